// A program, a saved counterexample and a regression case are one format: directives, and then the program.
#pragma once

#include "lockstep/cli/options.hpp"
#include "lockstep/properties/runner/wording.hpp"
#include "lockstep/syntax/notation/encoding.hpp"
#include "lockstep/syntax/notation/rejection.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep::cli {

/// An error whose text is complete: it starts with its file, line and column.
class Diagnostic : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  bool is_inconclusive = false;  // the program may be right after all
};

/// "@input", "@fuel" and the others.
const std::vector<std::string>& directive_names();

/// What `@expect` and `@events` say, or would say of a run. What is absent is not compared.
struct Expectation {
  /// A directive as it is, and as it would have to be.
  struct Change {
    std::string before;
    std::string after;
  };

  std::optional<std::string> ending;               // "value 7", "error runtime", "timeout", "rejected WHY"
  std::optional<std::vector<std::string>> events;  // "input 5"

  static Expectation of(const Trace& trace);
  static Expectation of(const Rejection& rejection);

  bool is_rejection() const { return ending && ending->starts_with("rejected"); }
  bool accepts_ending(const Expectation& actual) const;
  bool accepts_events(const Expectation& actual) const { return !events || events == actual.events; }
  /// None if it accepts all of `actual`. Of many events, it gives those near the first that differs.
  std::vector<Change> changes_to(const Expectation& actual) const;
  /// The directives, or nothing for what is absent.
  std::string ending_line() const;
  std::string events_line() const;
};

class CaseFile {
 public:
  /// Reads the directives. Throws `Diagnostic`.
  CaseFile(std::string name, std::string_view bytes);
  /// Reads the file, and lets `--input`, `--schedule`, `--fuel`, `--max-memory` and `--unchecked` override it.
  static CaseFile load(const std::string& path, const Options& options);

  /// Throws `Rejection`.
  Program program(const Language& language) const;
  /// The same, but it throws `Diagnostic`.
  Program require_program(const Language& language) const;
  Diagnostic diagnostic(const Rejection& rejection) const {
    Diagnostic made{rejection.diagnostic(name, text_)};
    made.is_inconclusive = dynamic_cast<const Undecided*>(&rejection) != nullptr;
    return made;
  }
  std::string summary(const Rejection& rejection) const { return rejection.summary(text_); }
  /// The subject that `@property` names, if it names one other than LANG/against. Throws `Diagnostic`.
  std::optional<Subject> subject(const Catalogue& catalogue, const Language& language) const;

  /// The file's bytes with `actual` as its expectation, and without `@known` if it `passes_now`. All else
  /// stays: comments, line ends, the encoding.
  std::string blessed(const Expectation& actual, bool passes_now = false) const;
  /// Whether it holds the markers of a merge conflict.
  bool has_conflict() const;

  std::string name;
  Tape input;
  Schedule schedule;
  Budget budget;
  bool unchecked = false;
  bool has_program = false;
  std::string property;
  std::string known;  // why it fails, if that is accepted for now
  Expectation expected;

 private:
  struct Span {
    std::size_t start;
    std::size_t size;
  };

  void read_header();
  void read_directive(std::string_view line);
  void read_value(std::string_view directive, std::string_view value);
  void read_ending(std::string_view value);
  void read_events(std::string_view value);
  std::size_t offset_of(std::string_view part) const {
    return static_cast<std::size_t>(part.data() - text_.data());
  }

  Encoding encoding_;
  std::string original_;
  std::string text_;  // the same, with \n for each \r that ends a line by itself
  std::map<std::string, Span, std::less<>> directives_;  // without their comments
  std::size_t header_end_ = 0;                           // just past the last directive's line
  std::size_t program_start_ = 0;
};

/// A counterexample as a case file, with `comment` at its head. The comment and the property may be empty.
std::string case_text(std::string_view comment, std::string_view property,
                      const Counterexample::Source& program, const Expectation& expected);
/// One that expects nothing, from which any language can read the program again.
CaseFile case_file_of(const Counterexample::Source& program);

}  // namespace lockstep::cli
