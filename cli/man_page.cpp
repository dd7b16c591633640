// lockstep(1), from the tables of usage.cpp.
#include <fmt/format.h>

#include "lockstep/cli/usage.hpp"

namespace lockstep::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    switch (c) {
      case '-': escaped += "\\-"; break;
      case '\'': escaped += "\\(aq"; break;
      case '`': escaped += "\\(ga"; break;
      default: escaped += c;
    }
  }
  return escaped;
}

}  // namespace

std::string man_page() {
  std::string page = fmt::format(
      ".TH LOCKSTEP 1 \"\" \"lockstep {}\"\n.SH NAME\nlockstep \\- {}\n.SH SYNOPSIS\n.B lockstep\n.I "
      "COMMAND\n[\\fIARGUMENTS\\fR]\n"
      ".SH DESCRIPTION\nRuns generated well-typed programs on a small-step machine and on a denotation into "
      "guarded\n"
      "interaction trees, compares the traces, and shrinks a failure to a small program.\n"
      "A language is one text file, FILE.lang, or is built in.\nlockstep tests, and proves "
      "nothing.\n.SH COMMANDS\n",
      LOCKSTEP_VERSION, product_summary);
  for (const Command& command : all_commands()) {
    page += fmt::format(".SS {} {}\n{}.\n", command.name, command.operand_name, roff(command.summary));
    if (!command.operand_name.empty())
      page += fmt::format(".TP\n.I {}\n{}.\n", command.operand_name, roff(command.operand_help));
    for (const Flag& flag : command.flags)
      page +=
          fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff(flag.name), roff(flag.value), roff(flag.help));
    page += ".PP\n.EX\n";
    for (const std::string_view example : command.examples) page += fmt::format("lockstep {}\n", roff(example));
    page += ".EE\n";
  }
  return page + fmt::format(
                    ".SH EXIT STATUS\n{}.\n.SH ENVIRONMENT\n.TP\n.B NO_COLOR\nIf set and not empty, turns "
                    "colour off.\n",
                    exit_statuses);
}

}  // namespace lockstep::cli
