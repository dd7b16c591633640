// The report of `check`, and its forms.
#pragma once

#include "lockstep/cli/options.hpp"
#include "lockstep/properties/runner/wording.hpp"

namespace lockstep::cli {

struct Report {
  /// What decides the results, besides the seed. Shards of one run have the same.
  struct Settings {
    std::vector<std::string> selectors;
    std::optional<std::uint64_t> tests;
    std::optional<double> seconds;
    int size = Generator::default_size;
    std::size_t exhaustive = 0;
    std::string fault;
    std::string against;
    std::string exec{};
    std::vector<std::string> without{};
    std::string max_number{};
    bool keep_going = false;
    std::vector<std::string> focus{};
    std::string target{};
  };

  /// A definition that was tested.
  struct Defined {
    std::string name;
    std::string path;  // empty for a shipped one
    std::string digest;
    std::vector<std::string> warnings{};
  };

  std::string version;
  std::uint64_t seed = 0;
  Settings settings;
  Shard shard;
  bool interrupted = false;
  std::vector<Result> properties;
  std::vector<Defined> definitions{};
  /// A stored report may lack the list, and is then written back as it was.
  bool lists_warnings = true;

  /// Records the definitions that the call has loaded.
  void add_definitions(const Call& call);
  Result::Status status() const;
  /// What looks wrong in the definitions; and, unless the run was cut short, what it never used.
  std::vector<std::string> warnings() const;
  /// "2 failed, 8 passed".
  std::string tally() const;
};

/// What the properties of one language came to together.
struct LanguageSummary {
  std::string name;
  Statistics statistics{};
  std::map<std::string, std::uint64_t> coverage{};
};
std::vector<LanguageSummary> summarise(const Report& report);
/// An entry of a language's coverage, without its kind.
std::string short_name(const std::string& probe, const std::string& language);

std::string to_json(const Report& report);
/// Throws `std::invalid_argument` for what is no report.
Report report_from(std::string_view json);
/// The name of the first setting in which they differ, with both values, or nothing.
std::string first_difference(const Report::Settings& one, const Report::Settings& other);

// For the way from one process to another.
std::string serialised(const Verdict& verdict);
std::string serialised(const Counterexample& counterexample);
Verdict verdict_from(std::string_view text);
Counterexample counterexample_from(std::string_view text);

// Text for people. The table is printed row by row, as results come.
std::string table_head(const Report& report);
std::string table_row(const Result& result);
/// For one that is shown before the run ends.
std::string failure_text(std::uint64_t seed, const std::string& property, const Counterexample& found);
std::string conclusion(const Report& report, bool with_coverage);

/// Writes the files that the options ask for, and prints the JSON or the conclusion.
Exit publish(const Call& call, const Report& report);

}  // namespace lockstep::cli
