// What a language makes of a program, and when a mutant makes something else of it.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep::definitions {

struct Behaviour {
  enum class Kind : std::uint8_t {
    rejected,
    ran,
    torn,     // the two engines disagree
    unknown,  // a run or the type checker met a limit
  };
  Kind kind;
  Program program{};  // as this language reads it, with its type
  Trace trace{};
  Sides engines{};       // if it is torn
  bool gave_up = false;  // it is rejected only in that the checker met a limit

  /// Only checks it, so the trace is empty. The program may have been made for another mutant of the language.
  static Behaviour checked(const Language& language, const Program& program);
  /// Runs one that has been checked.
  static Behaviour of_run(const Language& language, const Program& program);
  static Behaviour of(const Language& language, const Program& program);

  /// Whether a case file can expect it.
  bool can_be_expected() const;
};

/// The kinds of failure that `difference` gives. A case file can tell the first two, and not the last.
namespace differences {
inline constexpr std::string_view acceptance = "acceptance";
inline constexpr std::string_view result = "result";
inline constexpr std::string_view type = "type";
}  // namespace differences

/// Fails if the two treat one program differently. Merely taking more ticks is no difference.
Verdict difference(const Language& original, const Behaviour& before, const Language& mutant,
                   const Behaviour& after);

}  // namespace lockstep::definitions
