// lockstep list: the languages and the properties.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/definitions/definition.hpp"

namespace lockstep::cli {
namespace {

std::string engines_of(const Language& language) {
  if (!language.semantics.empty()) return "with further semantics";
  if (!language.has_tree() && !language.has_machine()) return "which has no engine";
  if (!language.has_tree()) return "which has only a machine";
  if (!language.has_machine()) return "which has only a tree";
  return language.agreement == Language::Agreement::tick_for_tick ? "whose engines agree tick for tick"
                                                                  : "whose engines agree up to ticks";
}

std::string introduction(const Language& language) {
  std::string text =
      fmt::format(": the language of .{} files, {}\n  operators:", language.name(), engines_of(language));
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
  std::vector<std::string> more = definitions::shipped_names();
  std::erase_if(more, [&](const std::string& name) { return call.catalogue.find(name) != nullptr; });
  if (call.options.operands.empty() && !more.empty())
    print(fmt::format("\nshipped, and loaded when named: {}\n", fmt::join(more, ", ")));
  return Exit::held;
}

}  // namespace lockstep::cli
