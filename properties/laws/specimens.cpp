#include "lockstep/properties/laws/specimens.hpp"

#include <fmt/format.h>

#include "lockstep/properties/logic/observation.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

using namespace gitree;

// A tree is drawn as a recipe, a term over these operators, so that it can be printed. The rules only
// say what binds what.
namespace recipes {
// clang-format off
const Operator var     {"tree/var",     "<name>",              Level::atom,        ": a", Role::variable};
const Operator nat     {"tree/nat",     "Ret <nat>",           Level::application, ": a"};
const Operator unit    {"tree/unit",    "Ret ()",              Level::application, ": a"};
const Operator pointer {"tree/pointer", "Ret ℓ<nat>",          Level::application, ": a"};
const Operator crash   {"tree/crash",   "Err runtime",         Level::application, ": a"};
const Operator refusal {"tree/refusal", "Err linearity",       Level::application, ": a"};
const Operator fun     {"tree/fun",     "Fun(λ x. _)",         Level::atom,        "(x: a ⊢ a) : a"};
const Operator tick    {"tree/tick",    "Tick(_)",             Level::atom,        "(a) : a"};
const Operator input   {"tree/input",   "INPUT",               Level::atom,        ": a"};
const Operator output  {"tree/output",  "get_nat(_, OUTPUT)",  Level::atom,        "(a) : a"};
const Operator let     {"tree/let",     "LET x = _ IN _",      Level::binding,     "(a), (x: a ⊢ a) : a"};
const Operator app     {"tree/app",     "APP(_, _)",           Level::atom,        "(a), (a) : a"};
const Operator app_lazy{"tree/lazy",    "APP_lazy(_, _)",      Level::atom,        "(a), (a) : a"};
const Operator branch  {"tree/if",      "IF(_, _, _)",         Level::atom,        "(a), (a), (a) : a"};
const Operator plus    {"tree/plus",    "NATOP(+, _, _)",      Level::atom,        "(a), (a) : a"};
const Operator seq     {"tree/seq",     "SEQ(_, _)",           Level::atom,        "(a), (a) : a"};
const Operator pair    {"tree/pair",    "PAIR(_, _)",          Level::atom,        "(a), (a) : a"};
const Operator first   {"tree/first",   "FIRST(_)",            Level::atom,        "(a) : a"};
const Operator alloc   {"tree/alloc",   "ALLOC(_, Ret)",       Level::atom,        "(a) : a"};
const Operator load    {"tree/read",    "get_ret(_, READ)",    Level::atom,        "(a) : a"};
const Operator assign  {"tree/write",   "get_ret(_, WRITE(-, _))", Level::atom,    "(a), (a) : a"};
const Operator release {"tree/dealloc", "get_ret(_, DEALLOC)", Level::atom,        "(a) : a"};
// clang-format on
}  // namespace recipes

Nat sum(const Nat& m, const Nat& n) { return m + n; }

Tree cook(const Model& m, const Term& recipe, const Environment& rho) {
  const auto part = [&](std::size_t i) { return cook(m, recipe[i], rho); };
  const auto body = [&](std::size_t i) {
    return [=, &m](const Tree& x) { return cook(m, recipe[i], rho.push(x)); };
  };
  if (recipe.is(recipes::var)) return *rho.find(recipe.index());
  if (recipe.is(recipes::nat)) return Ret(recipe.number());
  if (recipe.is(recipes::unit)) return Ret(Unit());
  if (recipe.is(recipes::pointer)) return Ret(Location{recipe.number().low_word()});
  if (recipe.is(recipes::crash)) return Err(errors::runtime);
  if (recipe.is(recipes::refusal)) return Err(errors::linearity);
  if (recipe.is(recipes::fun)) return Fun(body(0));
  if (recipe.is(recipes::tick)) return m.tick(part(0));
  if (recipe.is(recipes::input)) return INPUT();
  if (recipe.is(recipes::output)) return m.get_nat(part(0), OUTPUT);
  if (recipe.is(recipes::let)) return m.get_val(part(0), body(1));
  if (recipe.is(recipes::app)) return m.app(part(0), part(1));
  if (recipe.is(recipes::app_lazy)) return m.app_lazy(part(0), part(1));
  if (recipe.is(recipes::branch)) return m.branch(part(0), part(1), part(2));
  if (recipe.is(recipes::plus)) return m.natop(sum, part(0), part(1));
  if (recipe.is(recipes::seq)) return m.seq(part(0), part(1));
  if (recipe.is(recipes::pair)) return m.pair(part(0), part(1));
  if (recipe.is(recipes::first)) return m.first(part(0));
  if (recipe.is(recipes::alloc)) return ALLOC(part(0), [](Location l) { return Ret(l); });
  if (recipe.is(recipes::load)) return m.get_location(part(0), READ);
  if (recipe.is(recipes::assign))
    return m.get_location(part(0), [content = part(1)](Location l) { return WRITE(l, content); });
  return m.get_location(part(0), DEALLOC);
}

Name name_at(std::uint32_t depth) { return Name("x" + std::to_string(depth)); }

constexpr int usual_height = 3;

}  // namespace

Specimens::Specimens(const Model& model, Choices& choices)
    : model_(model), choices_(choices), cells_(choices.below(4)) {
  resources_.reifiers = model.io + model.store;
  resources_.inquiry = std::make_shared<logic::Inquiry>(logic::Inquiry{choices.below(std::size_t{1} << 30U)});
  for (std::size_t index = 0; index < cells_; ++index) {
    const Term content = choices.below(4) < 3 ? Term::literal(recipes::nat, choices.below(4)) : anything(1, 0);
    resources_.cells[{index}] = build("the content of " + Location{index}.to_string(), content);
  }
  Vector<Nat> tape(choices.below(8));
  for (Nat& n : tape) n = choices.below(4);
  resources_.tapes = {Tape(std::move(tape)), {}};
}

Term Specimens::cell() {
  if (cells_ == 0) return Term(recipes::alloc, {Term::literal(recipes::nat, 0)});
  return Term::literal(recipes::pointer, choices_.below(cells_));
}

Term Specimens::any_value(int height, std::uint32_t variables) {
  switch (choices_.below(5)) {
    case 0:
    case 1: return Term::literal(recipes::nat, choices_.below(4));
    case 2: return Term(recipes::unit);
    case 3: return Term::literal(recipes::pointer, choices_.below(4));
    default: return Term(recipes::fun, {numeric(height - 1, variables + 1)}, {name_at(variables)});
  }
}

Term Specimens::anything(int height, std::uint32_t variables) {
  const auto part = [&] { return numeric(height - 1, variables); };
  switch (choices_.below(12)) {
    case 7:
    case 8: return any_value(height, variables);
    case 9: return Term(choices_.flip() ? recipes::refusal : recipes::crash);
    case 10: return Term(recipes::seq, {part(), any_value(height, variables)});
    case 11: return choices_.flip() ? Term(recipes::pair, {part(), part()}) : Term(recipes::release, {cell()});
    default: return numeric(height, variables);
  }
}

Term Specimens::numeric(int height, std::uint32_t variables) {
  const auto part = [&] {
    return choices_.below(16) < 15 ? numeric(height - 1, variables) : anything(height - 1, variables);
  };
  const auto body = [&] { return numeric(height - 1, variables + 1); };
  switch (choices_.below(height > 0 ? 16 : 5)) {
    case 1:
    case 2:
      if (variables == 0) return Term::literal(recipes::nat, 1);
      return Term::variable(recipes::var, static_cast<std::uint32_t>(choices_.below(variables)));
    case 3: return Term(recipes::input);
    case 5: return Term(recipes::tick, {part()});
    case 6: return Term(recipes::output, {part()});
    case 7: return Term(recipes::plus, {part(), part()});
    case 8: return Term(recipes::seq, {part(), part()});
    case 9: return Term(recipes::let, {part(), body()}, {name_at(variables)});
    case 10: return Term(recipes::branch, {part(), part(), part()});
    case 11:
      return Term(choices_.flip() ? recipes::app_lazy : recipes::app,
                  {Term(recipes::fun, {body()}, {name_at(variables)}), part()});
    case 12: return Term(recipes::first, {Term(recipes::pair, {part(), part()})});
    case 13: return Term(recipes::load, {cell()});
    case 14: return Term(recipes::seq, {Term(recipes::assign, {cell(), part()}), part()});
    case 15: return Term(recipes::seq, {Term(recipes::release, {Term(recipes::alloc, {part()})}), part()});
    default: return Term::literal(recipes::nat, choices_.below(4));
  }
}

Tree Specimens::build(std::string_view name, const Term& recipe) {
  drawn_.emplace_back(name, recipe);
  return cook(model_, recipe, {});
}

Nat Specimens::number(std::string_view name) {
  Nat n = choices_.below(6);
  note(name, n.to_string());
  return n;
}

Location Specimens::location(std::string_view name) {
  const Location l{choices_.below(8) < 7 ? choices_.below(cells_) : cells_};
  note(name, l.to_string());
  return l;
}

Tree Specimens::tree(std::string_view name) { return build(name, anything(usual_height, 0)); }
Tree Specimens::value(std::string_view name) { return build(name, any_value(usual_height, 0)); }
Error Specimens::error(std::string_view name) {
  return build(name, Term(choices_.flip() ? recipes::refusal : recipes::crash)).error();
}

Model::Unary Specimens::function(std::string_view name) {
  return [f = build(name, Term(recipes::fun, {anything(usual_height - 1, 1)}, {name_at(0)}))](const Tree& x) {
    return f.call(x);
  };
}

Model::Unary Specimens::homomorphism(std::string_view name) {
  Term around = Term::variable(recipes::var, 0);
  const auto other = [&] { return numeric(1, 0); };
  const auto value = [&] { return Term::literal(recipes::nat, choices_.below(4)); };
  for (std::size_t layers = 1 + choices_.below(3); layers > 0; --layers) {
    switch (choices_.below(9)) {
      case 0: around = Term(recipes::seq, {around, other()}); break;
      case 1:
        around = Term(recipes::let, {around, Term(recipes::plus, {Term::variable(recipes::var, 0), other()})},
                      {name_at(1)});
        break;
      case 2: around = Term(recipes::branch, {around, other(), other()}); break;
      case 3: around = Term(recipes::plus, {other(), around}); break;
      case 4: around = Term(recipes::plus, {around, value()}); break;
      case 5: around = Term(recipes::app, {Term(recipes::fun, {numeric(1, 1)}, {name_at(1)}), around}); break;
      case 6: around = Term(choices_.flip() ? recipes::app_lazy : recipes::app, {around, value()}); break;
      case 7:
        around = Term(recipes::first, {choices_.flip() ? Term(recipes::pair, {other(), around})
                                                       : Term(recipes::pair, {around, value()})});
        break;
      default: around = Term(recipes::output, {around});
    }
  }
  return [f = build(name, Term(recipes::fun, {around}, {name_at(0)}))](const Tree& x) { return f.call(x); };
}

std::pair<Tree, Tree> Specimens::twins(std::string_view name, const Model& other) {
  const Term recipe = anything(usual_height + 1, 0);
  return {build(name, recipe), cook(other, recipe, {})};
}

void Specimens::note(std::string_view name, const std::string& text) {
  notes_ += fmt::format("\n{} = {}", name, text);
}

void Specimens::require(std::string_view law, bool holds, std::string_view detail) {
  if (holds || verdict_.failed()) return;
  std::string text = fmt::format("{} fails{}{}", law, detail.empty() ? "" : ": ", detail);
  for (const auto& [name, recipe] : drawn_) text += fmt::format("\n{} = {}", name, sketch(recipe, 400));
  verdict_ = Verdict::failure(text + notes_ + "\nstate = " + resources_.to_string());
}

bool Specimens::premise(bool holds) {
  if (!holds && !verdict_.failed()) verdict_ = Verdict::vacuous();
  return holds;
}

void Specimens::equation(std::string_view law, const Tree& left, const Tree& right) {
  equation(law, {reifiers(), left, state()}, {reifiers(), right, state()});
}

void Specimens::equation(std::string_view law, const Configuration& left, const Configuration& right) {
  constexpr std::uint64_t fuel = 200;  // a specimen that ends at all ends well within it
  if (verdict_.failed()) return;
  const Observation seen = observe(left, right, {.ticks = fuel, .seed = resources_.inquiry->seed++});
  require(law, !seen.differs(), seen.cause);
  seen.qualify(verdict_);
}

Verdict Specimens::verdict() const {
  Verdict verdict = verdict_;
  resources_.inquiry->qualify(verdict);
  return verdict;
}

Law law(std::string name, std::string statement, void (*body)(const Model&, Specimens&)) {
  const auto check = [body](const Model& model, Choices& choices) {
    constexpr int most_draws = 10;
    for (int draws = 1;; ++draws) {
      Specimens specimens(model, choices);
      body(model, specimens);
      Verdict verdict = specimens.verdict();
      if (verdict.failed() || verdict.status == Verdict::Status::held || draws == most_draws) return verdict;
    }
  };
  return {std::move(name), std::move(statement), check};
}

}  // namespace lockstep
