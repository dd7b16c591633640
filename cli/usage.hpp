// The commands and their flags, as tables. Parsing, --help, the man page and the completions all read them.
#pragma once

#include "lockstep/cli/loading.hpp"

namespace lockstep::cli {

struct Flag {
  std::string_view name;   // "--seed"
  std::string_view value;  // "N"; empty for a switch
  std::string_view help;
  /// Throws `std::invalid_argument` for a value that will not do.
  void (*set)(Options&, const std::string& value);
  bool repeatable = false;  // `set` gets each value, and not just the last
};

struct Command {
  /// How many it takes. `some` is one or more.
  enum class Operands : std::uint8_t { none, at_most_one, one, two, any, some };

  std::string_view name;
  Exit (*run)(const Call&);
  std::string_view summary;
  Operands operands;
  Naming naming;
  std::string_view operand_name;
  std::string_view operand_help;
  std::vector<Flag> flags;
  std::vector<std::string_view> examples;  // without the program's name
};

inline constexpr std::string_view product_summary = "Differential tester for programming-language semantics";
inline constexpr std::string_view exit_statuses =
    "0 all held; 1 a counterexample or a changed case; 2 a wrong call or file; 3 inconclusive; 130 interrupted";

const std::vector<Command>& all_commands();
/// In roff.
std::string man_page();
/// A script for bash to source.
std::string completions();

}  // namespace lockstep::cli
