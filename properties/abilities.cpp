#include "lockstep/properties/abilities.hpp"

#include <bit>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

/// Runs tiny programs, to see what an operator does with numbers.
class Experiments {
 public:
  Experiments(const Language& language, const Signature& signature, const Operator& literal)
      : language_(language), signature_(signature), literal_(literal) {}

  Term number(const Nat& n) const { return Term::literal(literal_, n); }
  /// None if the operator has another shape.
  static Term applied(const Operator& op, std::initializer_list<Term> operands) {
    const bool fits = op.arity() == operands.size() && op.binders() == 0 && op.payload() == Payload::none &&
                      op.role() == Role::plain && !op.has_lists() &&
                      std::ranges::all_of(operands, [](const Term& each) { return static_cast<bool>(each); });
    return fits ? Term(op, std::span(operands), {}) : Term();
  }
  /// op(n), or op(n, second)
  Term on(const Operator& op, const Nat& n, const Nat& second) const {
    return op.arity() == 1 ? applied(op, {number(n)}) : applied(op, {number(n), number(second)});
  }
  Trace run(const Term& term, std::uint64_t fuel = 20) const {
    const Program program{
        term, term && signature_.is_sorted(term) ? type_of(signature_, term) : Type(), {}, case_budget(fuel)};
    if (!program.type) return {};
    return language_.has_machine() ? run_machine(language_, program) : run_reference(language_, program);
  }
  /// Whether it makes an event; if need be, inside a form that makes it a program, as `do e` does.
  bool shows(const Term& term) const {
    const auto has_event = [&](const Term& whole) {
      return std::ranges::any_of(run(whole).events, &Event::is_io);
    };
    if (!term || signature_.is_sorted(term)) return has_event(term);
    return std::ranges::any_of(signature_.rows(),
                               [&](const Row& row) { return has_event(applied(*row.op, {term})); });
  }
  bool gives(const Term& term, std::size_t n) const {
    return run(term).outcome == Outcome{Outcome::Kind::value, std::to_string(n)};
  }
  /// The branch that `test` takes at 0, if it takes the other one elsewhere. Otherwise 0.
  std::size_t branch_at_zero(const Operator& test, const Operator* compare) const {
    const auto at = [&](const Nat& n) {
      return applied(test, {compare != nullptr ? on(*compare, n, 0) : number(n), number(1), number(2)});
    };
    if (gives(at(0), 1) && gives(at(7), 2)) return 1;
    return gives(at(0), 2) && gives(at(7), 1) ? 2 : 0;
  }

 private:
  const Language& language_;
  const Signature& signature_;
  const Operator& literal_;
};

/// Looks for `X := 7; while TEST do X := STEP` among all that has that shape.
class LoopSearch {
 public:
  LoopSearch(const Experiments& lab, Signature& signature) : lab_(lab), signature_(signature) {}

  void run() {
    for (const Row& read : signature_.rows()) {
      for (const Row& assign : signature_.rows()) {
        if (!read.words.empty() && !read.is_apart && !assign.is_apart && read.words == assign.words &&
            read.op->arity() == 0 && assign.op->arity() == 1 && assign.op->binders() == 0 &&
            assign.op->annotations() == 0 && signature_.abilities.loops.empty())
          with_names(assign, Term::literal(*read.op, read.words[0]));
      }
    }
  }

 private:
  /// Those of one more form around each of the terms, with that number for its other operand.
  std::vector<Term> around(const std::vector<Term>& terms, const std::optional<Nat>& number) const {
    std::vector<Term> all;
    for (const Row& row : signature_.rows()) {
      for (const Term& term : terms) {
        all.push_back(Experiments::applied(*row.op, {term}));
        if (number)
          all.insert(all.end(), {Experiments::applied(*row.op, {term, lab_.number(*number)}),
                                 Experiments::applied(*row.op, {lab_.number(*number), term})});
      }
    }
    std::erase_if(all, [&](const Term& term) {
      return !term || !signature_.is_sorted(
                          term, static_cast<TermSort>(std::countr_zero(signature_.row(term.op())->sorts)));
    });
    return all;
  }

  void with_names(const Row& assign, const Term& name) {
    const auto set = [&](const Term& value) {
      return Term(*assign.op, std::span(&value, 1), {}, name.number());
    };
    for (const auto& [start, bound] :
         {std::pair<Nat, Nat>(Abilities::rounds, 1), {Abilities::rounds, 0}, {0, Abilities::rounds}}) {
      std::vector<Term> tests = around({name}, bound);
      if (signature_.has_sorts()) std::ranges::copy(around(tests, {}), std::back_inserter(tests));
      tests.push_back(name);
      for (const Term& step : around({name}, 1)) {
        for (const Term& test : tests) with_parts(set(lab_.number(start)), test, set(step));
      }
    }
  }

  void with_parts(const Term& start, const Term& test, const Term& step) {
    Abilities& found = signature_.abilities;
    for (const Row& sequence : signature_.rows()) {
      if (!lab_.run(Experiments::applied(*sequence.op, {start, step})).outcome.finished()) continue;
      for (std::size_t body = 0; body < 2; ++body) {
        for (const Row& loop : signature_.rows()) {
          const Term whole = Experiments::applied(
              *sequence.op,
              {start, Experiments::applied(*loop.op, {body == 0 ? step : test, body == 0 ? test : step})});
          const bool is_like_first =
              found.loops.empty() || (whole && found.loop_body == body && whole.is(found.loops[0].op()) &&
                                      whole[1].is(found.loops[0][1].op()));
          if (!whole || !is_like_first || found.loops.size() >= 8 || !counts(whole)) continue;
          found.loops.push_back(whole);
          found.loop_body = body;
          found.command = type_of(signature_, whole);
        }
      }
    }
  }

  /// Whether it ends, and takes longer by a tick at least for each round that it is given more.
  bool counts(const Term& loop) const {
    constexpr std::uint64_t fuel = 200;
    constexpr std::uint64_t more = 4;
    const auto longer = [&](const auto& self, const Term& term) -> Term {
      if (term == lab_.number(Abilities::rounds)) return lab_.number(Abilities::rounds + more);
      return map_operands(term, [&](const Term& part, std::size_t /*index*/) { return self(self, part); });
    };
    const Trace first = lab_.run(loop, fuel);
    if (first.outcome.kind != Outcome::Kind::value) return false;
    const Trace second = lab_.run(longer(longer, loop), fuel);
    return second.outcome.kind == Outcome::Kind::value && second.ticks >= first.ticks + more;
  }

  const Experiments& lab_;
  Signature& signature_;
};

void discover(const Language& language, Signature& signature) {
  const auto is_literal = [](const Row& row) {
    return row.op->payload() == Payload::natural && row.op->arity() == 0 && row.op->role() == Role::plain;
  };
  const auto literal = std::ranges::find_if(signature.rows(), is_literal);
  if (literal == signature.rows().end() || literal->op->annotations() > 0) return;
  const Experiments lab(language, signature, *literal->op);

  LoopSearch(lab, signature).run();
  Abilities& found = signature.abilities;
  std::vector<const Operator*> comparisons{nullptr};
  for (const Row& row : signature.rows()) {
    const Operator& op = *row.op;
    if (found.less == nullptr && lab.gives(lab.on(op, 7, 1), 6)) found.less = &op;
    if (found.show == nullptr && op.arity() == 1 && lab.shows(lab.on(op, 7, 0))) found.show = &op;
    if (lab.on(op, 7, 0)) comparisons.push_back(&op);
  }
  for (const Operator* compare : comparisons) {
    for (const Row& row : signature.rows()) {
      if (found.test != nullptr) return;
      found.on_zero = row.op->arity() == 3 ? lab.branch_at_zero(*row.op, compare) : 0;
      if (found.on_zero == 0) continue;
      found.test = row.op;
      found.compare = compare;
    }
  }
}

}  // namespace

void discover_abilities(Language& language) {
  discover(language, language.signature);
  for (const Row& row : language.signature.rows()) {
    if (row.boundary) discover(language, language.signature.own_inside(*row.op));
  }
}

}  // namespace lockstep
