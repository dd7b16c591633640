// The report of `mutate`, and its forms.
#pragma once

#include "lockstep/cli/json.hpp"
#include "lockstep/definitions/mutants/witness.hpp"

namespace lockstep::cli {

struct Score {
  struct Entry {
    std::string name;  // "reduction/beta/change-tick-2"
    definitions::Mutant mutant;
    definitions::Notice notice;
  };

  std::string language;
  std::optional<std::uint64_t> seed{};  // none with --suite
  std::string suite{};
  std::size_t cases = 0;  // of the suite, that were run
  std::optional<double> fail_under{};
  std::vector<Entry> mutants{};
  std::vector<std::string> warnings{};
  std::vector<std::string> saved{};  // case files
  bool interrupted = false;
  std::vector<std::string> untested{};  // the mutants that could not be loaded within the limits

  std::size_t count(definitions::Notice::Status status) const;
  std::size_t noticed() const { return mutants.size() - count(definitions::Notice::Status::survived); }
  /// The percentage that is noticed, of those and the untested.
  double percent() const;
  bool is_too_low() const { return fail_under && percent() < *fail_under; }
};

/// As a mutant's entry in the JSON report has it, which is also its way from one process to another.
Json json_of_notice(const definitions::Notice& notice);
definitions::Notice notice_from(const Json& json);

std::string score_json(const Score& score);
/// The survivors come last, where a terminal leaves them in sight.
std::string score_text(const Score& score);
std::string score_page(const Score& score);

}  // namespace lockstep::cli
