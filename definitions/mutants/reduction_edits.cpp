// The edits of a reduction, or of a case of a function on terms.
#include <fmt/format.h>

#include "lockstep/definitions/mutants/line_edits.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

bool is_ticks(const Phrase& item) { return item.has(1, "tick") || item.has(1, "ticks"); }

/// With the tail of the rule as items: the ticks, each condition, and each action.
struct ReductionItems : ReductionParts {
  std::vector<Phrase> items;

  ReductionItems(const Dialect& dialect, const Phrase& whole) : ReductionParts(dialect, whole) {
    for (const Phrase& item : tail.split(",")) {
      for (Phrase part : item.split("and")) {
        if (is_ticks(part) && part.size() > 2) {
          items.push_back(part.until(2));
          part = part.from(2);
        }
        items.push_back(part);
      }
    }
  }

  /// The rule with `text` for that item, or before all of them for none.
  std::string with(const Phrase* replaced, const std::string& text) const {
    std::string rest = replaced == nullptr ? text : "";
    for (const Phrase& item : items) {
      std::string own = &item == replaced ? text : item.text();
      const bool continues_dropped = replaced != nullptr && &item == replaced + 1 && text.empty() &&
                                     kind_of_dropping(item) == "drop-condition" && !opens_condition(item);
      if (continues_dropped) own.insert(0, "when ");
      if (!own.empty()) rest += (rest.empty() ? "" : ", ") + own;
    }
    return fmt::format("{} --> {}  {}", left.text(), right.text(), rest);
  }

  static bool opens_condition(const Phrase& item) { return item.has(0, "when") || item.has(0, "where"); }

  /// Empty for an item that binds what the rest of the rule uses.
  static std::string_view kind_of_dropping(const Phrase& item) {
    if (item.has(0, "fresh") || item.has(0, "read") || is_ticks(item)) return "";
    if (item.has(0, "event") || item.has(0, "spawn")) return "drop-event";
    if (item.is("entered")) return "change-tick";
    const bool writes = item.has(0, "delete") || (!opens_condition(item) && item.find(":=") != Phrase::npos);
    return writes ? "drop-write" : "drop-condition";
  }
};

void change_ticks(LineEditor& editor, const ReductionItems& parts) {
  const auto item = std::ranges::find_if(parts.items, is_ticks);
  if (item == parts.items.end()) return editor.offer("change-tick", parts.with(nullptr, "1 tick"));
  const int ticks = std::stoi(std::string((*item)[0].text));
  for (const int other : {ticks - 1, ticks + 1}) {
    const std::string text = plural(other, "tick");
    if (other >= 0) editor.offer("change-tick", parts.with(&*item, other == 0 ? "" : text));
  }
}

/// What a right side, a condition or an action computes.
void edit_computed(LineEditor& editor, const Phrase& part, bool is_arithmetic) {
  editor.swap_metavariables(part, is_arithmetic);
  editor.replace_metavariables(part, editor.whole());
  editor.change_constants(part);
  if (is_arithmetic) editor.change_signs(part);
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (part.has(i, "{")) editor.change_signs(part.between(i, part.after(i)));
    if (editor.dialect().is(part[i], Metavariable::Kind::natural))
      editor.offer("change-constant", {{part[i], "0"}});
  }
}

/// The rule no longer waits for one of its values.
void allow_terms(LineEditor& editor, const Phrase& left) {
  const auto terms = std::ranges::find(editor.dialect().productions, "terms", &Production::label);
  for (const Token& value : left.tokens()) {
    if (!editor.dialect().is(value, Metavariable::Kind::subset)) continue;
    std::vector<LineEditor::Splice> splices;
    for (const Token& token : editor.whole().tokens()) {
      if (token.text == value.text) splices.emplace_back(token, editor.fresh(terms->letters[0]));
    }
    editor.offer("allow-term", splices);
  }
}

}  // namespace

void edit_reduction(LineEditor& editor, const Line& line, bool ticks_count) {
  const Phrase& whole = editor.whole();
  editor.offer("drop-rule", "");
  if (line.name().empty()) {
    const std::size_t when = whole.find("when");
    editor.drop_guards(whole);
    edit_computed(editor, whole.between(whole.after(1) + 1, when), false);
    if (when != Phrase::npos) edit_computed(editor, whole.from(when), true);
    return;
  }
  const ReductionItems parts(editor.dialect(), whole);
  editor.change_constants(parts.left);
  allow_terms(editor, parts.left);
  if (parts.right.has(0, "error")) {
    editor.offer("change-constant", {{parts.right, parts.right.is("error other") ? "error" : "error other"}});
  } else {
    edit_computed(editor, parts.right, false);
  }
  if (ticks_count) change_ticks(editor, parts);
  for (const Phrase& item : parts.items) {
    const std::string_view kind = ReductionItems::kind_of_dropping(item);
    if (kind.empty() || (kind == "change-tick" && !ticks_count)) continue;
    editor.offer(kind, parts.with(&item, ""));
    edit_computed(editor, item, kind == "drop-condition" || item.has(0, "event"));
  }
}

}  // namespace lockstep::definitions
