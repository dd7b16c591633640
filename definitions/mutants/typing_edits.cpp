// The edits of a typing rule, or of a case of a helper.
#include "lockstep/definitions/mutants/line_edits.hpp"

namespace lockstep::definitions {
namespace {

/// No program has such a form, or needs such a judgment. So a laxer rule accepts no more programs, and no claim
/// about them can fail by it.
bool types_only_states(const Dialect& dialect, const Line& line) {
  const std::uint32_t needed = dialect.signature->judgments_under(dialect.signature->usual_judgment);
  return line.section == Section::typing && std::ranges::any_of(dialect.forms, [&](const Form& form) {
           const auto rule = std::ranges::find(form.rules, line.name(), &TypingRule::name);
           return rule != form.rules.end() &&
                  (form.op->role() == Role::run_time || (needed >> rule->judgment & 1U) == 0);
         });
}

const TypeFormer* former_written(const Dialect& dialect, std::string_view symbol) {
  const auto found =
      std::ranges::find(dialect.formers, symbol, [](const auto& each) { return each.first->symbol; });
  return found == dialect.formers.end() ? nullptr : found->first;
}

/// Any type at all, for each type that is a metavariable or a constant.
void loosen_types(LineEditor& editor, const Phrase& part) {
  const Dialect& dialect = editor.dialect();
  for (std::size_t i = 0; i < part.size(); ++i) {
    const TypeFormer* former = former_written(dialect, part[i].text);
    std::optional<Metavariable> sort = editor.sort_at(part, i);
    if (former != nullptr && former->arity() == 0) sort = {Metavariable::Kind::type, former->sort};
    if (!sort || sort->kind != Metavariable::Kind::type) continue;
    const auto grammar = std::ranges::find_if(dialect.productions, [&](const Production& each) {
      return each.sort.kind == sort->kind && each.sort.index == sort->index;
    });
    if (grammar != dialect.productions.end())
      editor.offer("any-type", {{part[i], editor.fresh(grammar->letters[0])}});
  }
}

/// The first constant of its sort, for each metavariable throughout the part.
void narrow_types(LineEditor& editor, const Phrase& part) {
  for (std::size_t i = 0; i < part.size(); ++i) {
    const std::optional<Metavariable> sort = editor.sort_at(part, i);
    if (!sort || sort->kind != Metavariable::Kind::type) continue;
    const auto& formers = editor.dialect().formers;
    const auto constant = std::ranges::find_if(
        formers, [&](const auto& each) { return each.first->arity() == 0 && each.first->sort == sort->index; });
    if (constant == formers.end()) continue;
    std::vector<Splice> splices;
    for (std::size_t at = 0; at < part.size(); ++at) {
      if (part[at].text == part[i].text) splices.emplace_back(part[at], constant->first->symbol);
    }
    editor.offer("one-type", splices);
  }
}

/// `a * b` becomes `a + b`; and `ref a`, `gen(a)` and `a[b / X]` become `a`.
void change_formers(LineEditor& editor, const Phrase& part) {
  const Dialect& dialect = editor.dialect();
  const auto is_type = [&](std::size_t at) {
    return dialect.is(part[at], Metavariable::Kind::type) || former_written(dialect, part[at].text) != nullptr;
  };
  const auto is_infix = [](const TypeFormer* former) {
    return former != nullptr && former->pieces().size() == 3 && former->arity() == 2;
  };
  for (std::size_t i = 0; i < part.size(); ++i) {
    const TypeFormer* former = former_written(dialect, part[i].text);
    if (is_infix(former) && is_type(i + 1)) {
      const auto other = std::ranges::find_if(
          dialect.formers, [&](const auto& each) { return each.first != former && is_infix(each.first); });
      if (other != dialect.formers.end()) editor.offer("change-type", {{part[i], other->first->symbol}});
    }
    if (former != nullptr && former->arity() == 1 && is_type(i + 1))
      editor.offer("change-type", {{part[i], ""}});
    if (is_type(i) && part.has(i + 1, "[") && part.touches(i + 1))
      editor.offer("change-type", {{part.between(i + 1, part.after(i + 1)), ""}});
    const Phrase call = part.from(i);
    if (!call.starts_as_call() ||
        !(call.has(0, "gen") || call.has(0, "many") || dialect.helpers.contains(call[0].text)))
      continue;
    const std::vector<Phrase> arguments = call.arguments();
    if (!arguments.empty() && i > 0)
      editor.offer("drop-call", {{call.until(call.after(1)), arguments.back().text()}});
  }
}

/// A premise loses its `likewise` or its `many`, or is made in another judgment of the same shape that leads
/// there.
void change_judgments(LineEditor& editor, const tree::Rule& rule) {
  const Dialect& dialect = editor.dialect();
  for (std::size_t i = 0; i < rule.premises.size(); ++i) {
    const auto offer = [&](std::string_view kind, const auto& change) {
      tree::Rule changed = rule;
      change(changed.premises[i]);
      if (!(changed == rule)) editor.offer_node(kind, std::move(changed));
    };
    offer("drop-likewise", [](tree::Premise& own) { own.is_likewise = false; });
    offer("drop-condition", [](tree::Premise& own) {
      if (own.context && std::erase(*own.context, tree::Assumption(tree::Many{})) > 0 && own.context->empty())
        own.context.reset();
    });
    const auto* typing = rule.premises[i].as<tree::Typing>();
    const std::uint32_t reached = typing != nullptr ? dialect.signature->judgments_under(typing->judgment) : 0;
    for (std::size_t other = 0; other < dialect.judgments.size(); ++other) {
      if ((reached >> other & 1U) == 0 || dialect.judgments[other].notation.size() != typing->notation.size())
        continue;
      offer("change-judgment", [&](tree::Premise& own) {
        std::get<tree::Typing>(own.says).notation = dialect.judgments[other].notation;
      });
    }
  }
}

}  // namespace

void edit_typing(LineEditor& editor) {
  const Entry& entry = editor.entry();
  const bool may_loosen = !types_only_states(editor.dialect(), entry);
  if (entry.section == Section::helpers) editor.offer_removal();

  Phrase rule = editor.whole();
  std::vector<Phrase> parts;
  const auto add_parts = [&](const std::vector<tree::Premise>& premises, const Phrase& last) {
    for (const tree::Premise& premise : premises) parts.push_back(premise.place);
    parts.push_back(last);
  };
  const auto kind_of_dropping = [](const tree::Premise& premise) {
    return premise.as<tree::Typing>() != nullptr || premise.as<tree::Lookup>() != nullptr ? "drop-premise"
                                                                                          : "drop-condition";
  };
  match(
      entry.node,
      [&](const tree::Rule& own) {
        if (may_loosen) editor.drop_each(&tree::Rule::premises, kind_of_dropping);
        change_judgments(editor, own);
        add_parts(own.premises, own.conclusion.place);
      },
      [&](const tree::Case& own) {
        editor.drop_guards<tree::Case>();
        add_parts(own.guards, own.place);
      },
      [&](const tree::Program& own) { parts = {rule = own.typing}; }, [](const auto& /*other*/) {});
  for (const Phrase& part : parts) {
    editor.swap_metavariables(part, false);
    editor.replace_metavariables(part, rule);
    editor.change_constants(part);
    change_formers(editor, part);
  }
  if (may_loosen) loosen_types(editor, rule);
  narrow_types(editor, rule);
}

}  // namespace lockstep::definitions
