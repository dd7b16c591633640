// The edits of a reduction, of a rule of a relation, and of a case of a function on terms.
#include <bit>

#include "lockstep/definitions/mutants/line_edits.hpp"

namespace lockstep::definitions {
namespace {

/// Empty for an item that binds what the rest of the rule uses, and for its ticks.
std::string_view kind_of_dropping(const tree::Item& item) {
  if (item.as<tree::When>() != nullptr) return "drop-condition";
  if (item.as<tree::Emit>() != nullptr || item.as<tree::Spawn>() != nullptr) return "drop-event";
  if (item.as<tree::Store>() != nullptr || item.as<tree::Delete>() != nullptr) return "drop-write";
  return item.as<tree::Entered>() != nullptr ? "change-tick" : "";
}

void change_ticks(LineEditor& editor, const tree::Reduction& rule) {
  const auto item = std::ranges::find_if(rule.items, &tree::Item::as<tree::Ticks>);
  const bool has_ticks = item != rule.items.end();
  const std::uint32_t ticks = has_ticks ? item->as<tree::Ticks>()->count : 0;
  for (const std::uint32_t other : {ticks - 1, ticks + 1}) {
    tree::Reduction changed = rule;
    const auto place = has_ticks ? changed.items.erase(changed.items.begin() + (item - rule.items.begin()))
                                 : changed.items.begin();
    if (other > 0) changed.items.insert(place, {rule.right, tree::Ticks{other}});
    if (other != UINT32_MAX) editor.offer_node("change-tick", changed);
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
  const Dialect& dialect = editor.dialect();
  for (const Token& value : left.tokens()) {
    if (!dialect.is(value, Metavariable::Kind::subset)) continue;
    const std::string& letter = dialect.signature->sort_names[static_cast<std::size_t>(
        std::countr_zero(dialect.sorts_of(*dialect.metavariable(value.text))))];
    std::vector<Splice> splices;
    for (const Token& token : editor.whole().tokens()) {
      const Indexing* indexing = left.span().indexing();
      const std::optional<Member> one = indexing != nullptr ? indexing->member(value.text) : std::nullopt;
      const std::optional<Member> own = one ? indexing->member(token.text) : std::nullopt;
      if (own && own->family == one->family)
        splices.emplace_back(token, Member{letter + "''", own->cursor, own->is_reversed}.name());
      if (!one && token.text == value.text) splices.emplace_back(token, editor.fresh(letter));
    }
    editor.offer("allow-term", splices);
  }
}

}  // namespace

void edit_relation(LineEditor& editor) {
  editor.offer_removal();
  if (const auto* own = editor.entry().as<tree::Case>()) {
    editor.drop_guards<tree::Case>();
    if (own->result) edit_computed(editor, *own->result, false);
    for (const tree::Premise& guard : own->guards) edit_computed(editor, guard.place, true);
    return;
  }
  const tree::Rule& rule = *editor.entry().as<tree::Rule>();
  allow_terms(editor, rule.conclusion.place);
  if (editor.entry().section == Section::reduction) return;
  editor.drop_each(&tree::Rule::premises, [](const tree::Premise& /*premise*/) { return "drop-premise"; });
  editor.drop_each(&tree::Rule::items, [](const tree::Item& /*item*/) { return "drop-event"; });
  for (const tree::Premise& premise : rule.premises)
    edit_computed(editor, premise.place, editor.dialect().is_arithmetic(premise.said));
  edit_computed(editor, rule.conclusion.place, false);
  for (const tree::Item& item : rule.items) edit_computed(editor, item.place, true);
}

void edit_reduction(LineEditor& editor, bool ticks_count) {
  editor.offer_removal();
  const tree::Reduction& rule = *editor.entry().as<tree::Reduction>();
  editor.change_constants(rule.left);
  allow_terms(editor, rule.left);
  if (rule.fails) {
    editor.offer("change-constant", {{rule.right, rule.right.is("error other") ? "error" : "error other"}});
  } else {
    edit_computed(editor, rule.right, false);
  }
  if (ticks_count) change_ticks(editor, rule);
  for (const tree::Item& item : rule.items) {
    const std::string_view kind = kind_of_dropping(item);
    if (kind.empty() || (kind == "change-tick" && !ticks_count)) continue;
    tree::Reduction less = rule;
    less.items.erase(less.items.begin() + (&item - rule.items.data()));
    editor.offer_node(kind, less);
    edit_computed(editor, item.place, item.as<tree::When>() != nullptr || item.as<tree::Emit>() != nullptr);
  }
}

}  // namespace lockstep::definitions
