// lockstep list: the languages and the properties.
#include <fmt/format.h>

#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/cli/console.hpp"

namespace lockstep::cli {
namespace {

std::string introduction(const Language& language) {
  std::string text =
      fmt::format(": the language of .{} files, whose engines agree {}\n  operators:", language.name(),
                  language.agreement == Language::Agreement::tick_for_tick ? "tick for tick" : "up to ticks");
  for (const Row& row : language.signature.rows()) {
    if (row.op->role() != Role::run_time) text += fmt::format(" {}", row.op->name());
  }
  return text;
}

}  // namespace

Exit commands::list(const Call& call) {
  constexpr std::size_t name_width = 28;
  std::string group;
  for (const Subject& subject : call.catalogue.select(call.options.operands)) {
    if (subject.group() != group) {
      print(group.empty() ? "" : "\n");
      group = subject.group();
      print(painted(Colour::bold, group) +
            (subject.language != nullptr ? introduction(*subject.language)
                                         : ": laws of trees, with no object language") +
            "\n");
    }
    print("  " + padded(subject.name + " ", name_width) + subject.statement + "\n");
  }
  return Exit::held;
}

}  // namespace lockstep::cli
