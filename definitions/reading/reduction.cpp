// The section `reduction`.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/definitions/reading/list_reduction.hpp"
#include "lockstep/definitions/reading/rewriting.hpp"
#include "lockstep/definitions/relations/system.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Frame;
using Frames = std::vector<Frame>;

patterns::Pattern pattern_of(const Shape& shape, const Placement& placement) {
  patterns::Pattern pattern{.op = shape.op,
                            .subset = placement.subset(shape.subset),
                            .number = shape.number,
                            .type_shapes = shape.annotations};
  for (const Shape& operand : shape.operands) pattern.operands.push_back(pattern_of(operand, placement));
  return pattern;
}

class ReductionReader {
 public:
  ReductionReader(const std::shared_ptr<Relations>& relations, const Placement& placement,
                  const std::vector<Frames>& contexts, patterns::Reduction& rule)
      : relations_(relations),
        dialect_(*relations->dialect),
        placement_(placement),
        contexts_(contexts),
        rule_(rule),
        rewriting_(dialect_, placement, rule) {}

  void read(const tree::Reduction& written) {
    const Pattern left = rewriting_.schema().term(written.left);
    const Sorts own_sorts = rewriting_.schema().possible();
    const Pattern& redex = find_redex(left);
    if (written.left.span().indexing() != nullptr ? !rule_.split || left.as<Pattern::Plugged>() != nullptr
                                                  : has_bound_list(left))
      lists_.emplace(relations_, placement_, rewriting_, rule_);
    if (!lists_) read_left(left, redex);
    for (const tree::Item& item : written.items) read_premise(item);
    if (lists_) lists_->read(written);
    if (written.fails)
      rule_.error = Error{interned(written.right.size() > 1 ? written.right.from(1).text() : "error")};
    // A term steps to one of its own sort.
    if (!written.fails && !lists_)
      read_right(left, embedded_ || !dialect_.signature->has_sorts()
                           ? rewriting_.schema().term(written.right, embedded_)
                           : rewriting_.schema().argument(written.right, own_sorts));
    for (const tree::Item& item : written.items) read_action(item);
    if (lists_) lists_->finish();
    if (rule_.split && rule_.split->slot != patterns::no_slot && !rewriting_.is_used(rule_.split->slot))
      rule_.split->slot = patterns::no_slot;
    rewriting_.finish();
  }

 private:
  bool can_be_value(const Operator& op) const {
    return std::ranges::any_of(placement_.system.subsets[0], [&](const patterns::Pattern& shape) {
      return shape.op != nullptr && shape.op->id() == op.id();
    });
  }
  /// Whether it has a list whose items bind variables for its form.
  static bool has_bound_list(const Pattern& pattern) {
    return (pattern.op() != nullptr && pattern.op()->spread()) ||
           std::ranges::any_of(pattern.parts, has_bound_list);
  }
  /// The `raise v` of `<v1, ..., raise v, ..., en>`, or null.
  const Pattern* redex_in_list(const Pattern& list) const {
    if (!list.is_repeated() || list.parts.back().op()->item() == nullptr || list.parts.back().is_repeated())
      return nullptr;
    const Pattern& item = list.parts.back();
    for (std::size_t i = 0; i + 1 < item.parts.size(); ++i) {
      if (item.parts[i].op() != nullptr && !can_be_value(*item.parts[i].op()) && has_frame(*item.op(), i))
        return &item.parts[i];
    }
    return nullptr;
  }
  bool has_frame(const Operator& op, std::size_t hole) const {
    return std::ranges::any_of(placement_.system.frames,
                               [&](const Frame& frame) { return frame.op == &op && frame.hole == hole; });
  }

  void split_at(const Pattern& plugged) {
    const std::size_t grammar = rewriting_.schema()[plugged].sort.index;
    rule_.split = {grammar == 0 ? std::nullopt : std::optional(contexts_[grammar])};
    rule_.split->slot = rewriting_.bind_context(plugged);
  }

  // The machine finds the innermost form, and looks outwards from there.
  const Pattern& find_redex(const Pattern& left) {
    const bool is_whole = left.as<Pattern::Plugged>() != nullptr;
    const Pattern* redex = is_whole ? left.parts.data() : &left;
    if (is_whole) split_at(left);
    for (std::size_t i = 0; !rule_.split && left.op() != nullptr && i < left.parts.size(); ++i) {
      const Pattern& operand = left.parts[i];
      if (operand.as<Pattern::Plugged>() != nullptr && !operand.is_metavariable()) {
        split_at(operand);
        redex = operand.parts.data();
      } else if (const Pattern* inside = redex_in_list(operand)) {
        rule_.split = {Frames()};
        std::ranges::copy_if(placement_.system.frames, std::back_inserter(*rule_.split->frames),
                             [&](const Frame& frame) { return frame.op == operand.op(); });
        redex = inside;
      } else if (operand.op() != nullptr && !is_list(*operand.op()) && !can_be_value(*operand.op()) &&
                 has_frame(*left.op(), i)) {  // as in `(raise v) e`
        rule_.split = {Frames()};
        redex = &operand;
      }
      if (rule_.split) rule_.split->hole = i;
    }
    return *redex;
  }

  void read_left(const Pattern& left, const Pattern& redex) {
    rule_.patterns.push_back(rewriting_.pattern(redex));
    if (rule_.patterns[0].op == nullptr)
      redex.fail("a left side is a form of the language, and not a metavariable by itself");
    if (rule_.split && left.as<Pattern::Plugged>() == nullptr)
      rule_.split->outer = rewriting_.pattern(left, rule_.split->hole);
    const Form* form =
        dialect_.form_of(*(rule_.split && rule_.split->outer ? rule_.split->outer->op : rule_.patterns[0].op));
    embedded_ = form == nullptr || !form->text.inside.empty();
  }

  /// What must be known before the right side is built.
  void read_premise(const tree::Item& item) {
    using Kind = patterns::Premise::Kind;
    match(
        item.does,
        [&](const tree::When& own) {
          if (!lists_) rewriting_.condition(own.premise, embedded_);
        },
        [&](const tree::Fresh& own) {
          const std::size_t slot = rewriting_.bind_number(own.location, Metavariable::Kind::pointer);
          rule_.premises.push_back(
              {.kind = Kind::fresh,
               .slot = slot,
               .table = placement_.first_state + dialect_.metavariable(own.location[0].text)->index});
        },
        [&](const tree::Read& own) {
          rule_.premises.push_back(
              {.kind = Kind::read, .slot = rewriting_.bind_number(own.number, Metavariable::Kind::natural)});
        },
        [](const auto& /*action*/) {});
  }

  void read_right(const Pattern& left, const Pattern& right) {
    const bool is_whole = left.as<Pattern::Plugged>() != nullptr;
    const bool is_kept =
        is_whole && right.as<Pattern::Plugged>() != nullptr && right.unknown() == left.unknown();
    if (is_kept) rule_.split->kept = true;
    rule_.result = rewriting_.term(is_kept ? right.parts[0] : right);
    rule_.entered = !is_whole && right.op() == left.op() && (rule_.split || has_costly_frame(*left.op()));
  }

  bool has_costly_frame(const Operator& op) const {
    return std::ranges::any_of(placement_.system.frames,
                               [&](const Frame& frame) { return frame.op == &op && frame.ticks > 0; });
  }

  void read_action(const tree::Item& item) {
    using Kind = patterns::Action::Kind;
    const auto term = [&](const Phrase& part) {
      return lists_ ? lists_->term(part) : rewriting_.term(rewriting_.schema().term(part, embedded_));
    };
    const auto change = [&](Kind kind, const Phrase& written, const Phrase* content) {
      patterns::Template cell{.kind = patterns::Template::Kind::cell};
      if (lists_) std::tie(cell.table, cell.number) = lists_->cell(written);
      if (!lists_) cell = term(written);
      if (cell.kind != patterns::Template::Kind::cell)
        written.expected(0, "an entry of the state, such as `H(l)`");
      rule_.actions.push_back(
          {kind, cell.table, *cell.number, content != nullptr ? term(*content) : patterns::Template()});
    };
    match(
        item.does,
        [&](const tree::Ticks& own) { delay_ = std::exchange(rule_.ticks, rule_.ticks + own.count); },
        [&](const tree::Entered& /*mark*/) { rule_.entered = true; },
        [&](const tree::Store& own) { change(Kind::store, own.cell, &own.term); },
        [&](const tree::Delete& own) { change(Kind::erase, own.cell, nullptr); },
        [&](const tree::Spawn& own) {
          rule_.actions.push_back({.kind = Kind::spawn, .term = term(own.thread)});
        },
        [&](const tree::Emit& own) {
          rule_.actions.push_back(
              {.kind = Kind::event,
               .number = lists_ ? lists_->number(own.number) : rewriting_.arithmetic(own.number),
               .event = &event_named(own.event.text()),
               .delay = delay_});
        },
        [](const auto& /*premise*/) {});
  }

  const std::shared_ptr<Relations>& relations_;
  const Dialect& dialect_;
  const Placement& placement_;
  const std::vector<Frames>& contexts_;
  patterns::Reduction& rule_;
  Rewriting rewriting_;
  std::optional<ListReduction> lists_;
  bool embedded_ = false;    // its right side is in the embedded language
  std::uint32_t delay_ = 0;  // the ticks before those that were written last
};

void read_showing(const Dialect& dialect, const Placement& placement, const tree::Showing& written) {
  patterns::Showing& showing = placement.system.showings.emplace_back();
  Rewriting rewriting(dialect, placement, showing);
  const auto require_one = [](const tree::Call& call) {
    if (call.arguments.size() != 1) call.name.fail("here `show` takes one value");
  };
  require_one(written.head);
  showing.patterns.push_back(rewriting.pattern(rewriting.schema().term(written.head.arguments[0])));
  for (const tree::Premise& guard : written.guards) rewriting.condition(guard, false);
  for (const auto& piece : written.pieces) {
    match(
        piece, [&](const Phrase& text) { showing.pieces.push_back({*Phrase::unquoted(text[0]), {}}); },
        [&](const tree::Call& call) {
          require_one(call);
          showing.pieces.push_back({"", rewriting.term(rewriting.schema().term(call.arguments[0]))});
        });
  }
  rewriting.finish();
}

/// The machine takes a list for a value once it has evaluated the items, whatever form the list is of.
void add_lists(const Dialect& dialect, patterns::System& system) {
  for (const Form& form : dialect.forms) {
    for (const Form& item : form.items) {
      if (std::ranges::count(system.operators, &end_of_list) == 0) {
        system.operators.push_back(&end_of_list);
        system.subsets[0].push_back({&end_of_list});
      }
      system.operators.push_back(item.op.get());
      const bool has_frames = std::ranges::count(system.frames, item.op.get(), &Frame::op) > 0;
      patterns::Pattern& shape = system.subsets[0].emplace_back(patterns::Pattern{item.op.get()});
      for (std::size_t i = 0; i < item.op->arity(); ++i) {
        const auto is_it = [&](const Frame& frame) { return frame.op == item.op.get() && frame.hole == i; };
        const bool is_value =
            has_frames ? std::ranges::any_of(system.frames, is_it) : item.op->bound_in(i) == 0;
        shape.operands.push_back({.subset = is_value ? 0 : Shape::any});
      }
    }
  }
}

void add_state(const Dialect& dialect, patterns::System& system) {
  for (const StateText& state : dialect.state) {
    patterns::StatePart& part = system.state.emplace_back(patterns::StatePart{state.name});
    for (const Form& form : dialect.forms) {
      if (!form.state || &dialect.state[*form.state] != &state) continue;
      if (part.pointer != nullptr)
        form.text.phrase.fail(
            fmt::format("only one form can point into `{}`: give this one a term there, and match that with a "
                        "location in its rules",
                        state.name));
      part.pointer = form.op.get();
    }
    part.is_keyed = state.is_keyed;
    if (!state.initial) continue;
    part.initial = constant_of(dialect, *state.initial);
  }
}

}  // namespace

Term constant_of(const Dialect& dialect, const Phrase& phrase, Sorts wanted) {
  Schema schema(dialect);
  const Pattern written = schema.argument(dialect.phrase(phrase.span()), wanted);
  const Unknowns unknowns = schema.finished();
  const bool is_closed =
      std::ranges::all_of(unknowns.terms, &Unknown::is_binder) &&
      std::ranges::count(unknowns.type_sorts, type_variable_sort) == std::ssize(unknowns.type_sorts);
  const Term term = is_closed ? Instance(*dialect.signature, unknowns).build(written) : Term();
  if (!term)
    written.fail("a register starts with a closed term, which has no metavariables; a default is one too");
  return term;
}

void read_reduction(const std::shared_ptr<Relations>& relations, patterns::System& system) {
  const Dialect& dialect = *relations->dialect;
  if (dialect.embedded) read_reduction(Relations::of({relations->dialect, dialect.embedded.get()}), system);
  Placement placement{system, system.subsets.size(), system.state.size(), &relations->callables};
  system.has_sorts = dialect.signature->has_sorts();
  if (dialect.signature->subsets[0].empty()) {
    dialect.document.place.fail(
        "a language with reductions needs values: add a line such as `v ::= n | fun x -> e` to `syntax`");
  }
  system.subsets.resize(system.subsets.size() + dialect.signature->subsets.size() - 1);
  for (std::size_t i = 0; i < dialect.signature->subsets.size(); ++i) {
    for (const Shape& shape : dialect.signature->subsets[i])
      system.subsets[placement.subset(i)].push_back(pattern_of(shape, placement));
  }
  for (const Form& form : dialect.forms) system.operators.push_back(form.op.get());
  const std::vector<Frames> contexts = read_contexts(dialect);
  system.frames.insert(system.frames.end(), contexts[0].begin(), contexts[0].end());
  add_lists(dialect, system);
  add_state(dialect, system);

  for (const auto& [name, callable] : relations->callables) {
    const auto call = [relations, function = callable.function, first = placement.first_state](
                          std::span<const Term> arguments, const patterns::Cells& cells) {
      return relations->call(*function, arguments,
                             [&](std::size_t part, const Nat& key) { return cells(first + part, key); });
    };
    placement.functions[name] =
        system.functions.emplace_back(std::make_unique<patterns::Function>(patterns::Function{call})).get();
  }
  for (const Entry& entry : dialect.entries(Section::reduction)) {
    match(
        entry.node, [&](const tree::Showing& own) { read_showing(dialect, placement, own); },
        [&](const tree::Reduction& own) {
          patterns::Reduction& rule = system.reductions.emplace_back();
          rule.name = entry.name();
          ReductionReader(relations, placement, contexts, rule).read(own);
        },
        [](const auto& /*other*/) {});
  }
}

}  // namespace lockstep::definitions
