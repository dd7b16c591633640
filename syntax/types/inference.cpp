#include "lockstep/syntax/types/inference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <list>
#include <map>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/types/list_types.hpp"
#include "lockstep/syntax/types/scheme.hpp"

namespace lockstep {
namespace {

using Node = Unifier::Node;
constexpr Node failed = Unifier::none;

/// Where a form has several rules, a run of inference takes the first that holds there. That may be the wrong
/// one for what comes later, so further runs pass over some: entry i is the first rule to try at the i-th such
/// form.
struct Decisions {
  struct Made {
    std::size_t rule;
    bool has_more;
  };
  std::vector<std::size_t> script;
  std::vector<Made> made;
  /// When a rule fails, a choice inside its operands may be to blame. Only a thorough search goes back to
  /// those.
  bool thorough = false;
  bool hasty = false;  // such a choice has been passed over

  /// Makes the script for the next run. False when all have been tried.
  bool advance() {
    while (!made.empty() && !made.back().has_more) made.pop_back();
    script.clear();
    for (const Made& each : made) script.push_back(each.rule);
    made.clear();
    if (script.empty()) return hasty && !std::exchange(thorough, true);
    ++script.back();
    return true;
  }
};

struct Options {
  bool explain = false;                                // a failure leaves an error
  bool reannotate = false;                             // the types in the term are inferred too
  bool record = false;                                 // keep the derivation
  std::size_t most_equations = SIZE_MAX;               // it stops after these, as if the last had failed
  std::uint32_t depth = Solver::without_transitivity;  // of the derivations of helpers
  bool describe = false;                               // its lines get their text
};

class Inference {
 public:
  Inference(const Signature& signature, const Typing& typing, Options options, Decisions& decisions)
      : signature_(signature),
        typing_(typing),
        options_(options),
        decisions_(decisions),
        unifier_(signature.is_plain() ? Unifier::Occurs::unchecked : Unifier::Occurs::checked) {
    unifier_.suspends = true;
    solver_.allow_depth(options.depth);
  }

  Type run(const Term& term) try {
    allow(term);
    answer_ = typing_.expected ? unifier_.rigid(typing_.expected) : unifier_.fresh();
    for (const Type& assumed : typing_.scope) scope_.push_back({{unifier_.rigid(assumed)}, Name("x"), nullptr});
    const Node type = typing_.is_part ? part(term) : whole_program(term);
    if (type == failed || !equate(type, answer_, term, {})) return {};
    for (const Term& thread : typing_.threads) {
      allow(thread);
      if (infer(signature_, thread, failed, {judgment_of_whole()}) == failed) return {};
    }
    if (!holds(solver_.settle(0)) || is_cyclic()) return {};
    if (typing_.covers) {
      solver_.cover();
      for (const TypingRule* rule : chosen_) rule->probe.hit();
    }
    if (typing_.derivation != nullptr) *typing_.derivation = derivation(term);
    if (typing_.probes != nullptr) {
      typing_.probes->assign(solver_.used().begin(), solver_.used().end());
      for (const TypingRule* rule : chosen_) typing_.probes->push_back(&rule->probe);
    }
    if (typing_.hole && hole_ == failed) return {};
    Unifier::Reader read = reader();
    for (const Node each : around_hole_) typing_.scope_at_hole->push_back(read(each));
    return read(typing_.hole ? type_in(hole_) : type);
  } catch (const LimitExceeded& exceeded) {
    if (signature_.is_plain()) throw;
    error_ = {fmt::format("no type is found: {}", exceeded.what()), term};
    error_.gave_up = true;
    return {};
  }

  /// With `atom` for each type that is open, and an end for each list.
  static Type closed(const Type& type, Sort sort, const Type& atom) {
    if (type.is_variable()) return sort == list_sort ? Type(types::no_cells) : atom;
    return type.map([&](const Type& part) {
      const auto index = static_cast<std::size_t>(&part - type.arguments().data());
      return deep([&] {
        return closed(part, type.is(types::cell) && index == 1 ? list_sort : type.former()->sort_of(index),
                      atom);
      });
    });
  }

  bool is_cyclic() const { return unifier_.has_cycle(); }
  bool was_cut() const { return solver_.was_cut() || is_cut_; }
  std::size_t equations() const { return equations_; }
  const TypeError& error() const { return error_; }

  /// With the types that were inferred in place of its own, and `atom` for what is still open in them.
  Term reannotated(const Term& term, const Type& atom) {
    Vector<Type> types;
    for (std::size_t i = 0; i < term.op().annotations(); ++i) {
      const auto known = opened_.find({term.identity(), i});
      types.push_back(known == opened_.end() ? term.annotation(i) : closed(reader()(known->second), 0, atom));
    }
    Vector<Term> operands;
    for (const Term& operand : term.operands())
      operands.push_back(deep([&] { return reannotated(operand, atom); }));
    return {term.op(), operands, term.binders(), term.number(), Term::annotation_of(types)};
  }

 private:
  struct Variable {
    Scheme scheme;
    Name name;
    const Term* use;
    bool is_many = false;
  };
  /// Which judgment is asked of a term.
  struct Asked {
    std::size_t judgment;
    std::uint32_t passed = 0;  // a bit for each that has been asked of this term already
    std::uint32_t rounds = 0;  // how often a rule has led back to one of those
  };
  /// By variable in scope, where it is used.
  using Uses = Vector<const Term*>;
  /// A rule that is being applied to a term.
  struct Application {
    const Signature& signature;
    const Row* row;
    const TypingRule& rule;
    const Term& term;
    Solver::Mark start;
    Unifier::Instance instance;
  };
  /// The premise to name, if an equation fails.
  struct Blame {
    const TypingRule* rule = nullptr;
    const std::string* premise = nullptr;
  };
  struct Use {
    std::size_t depth;
    const TypingRule* rule;
    std::string term;
    std::vector<std::pair<Name, Node>> assumed;
    Node type;
    Unifier::Instance instance;
    Term subject;
  };

  std::vector<Derived> derivation(const Term& term) {
    std::vector<Derived> lines;
    lines.reserve(uses_.size());
    Unifier::Reader read = reader();
    for (const Use& use : uses_) {
      Derived& line = lines.emplace_back(
          Derived{use.depth, use.rule->name, {}, use.rule, {}, {}, use.subject, read(type_in(use.type))});
      for (std::size_t i = 0;
           i < use.rule->variables && !signature_.judgments.empty() && typing_.probes == nullptr; ++i)
        line.types.push_back(unifier_.slot(use.instance, i) != failed ? read(unifier_.slot(use.instance, i))
                                                                      : Type());
    }
    if (!options_.describe) return lines;
    if (signature_.elaborate) signature_.elaborate(term, lines);
    for (std::size_t i = 0; i < lines.size(); ++i) {
      std::vector<std::string> assumed;
      assumed.reserve(uses_[i].assumed.size());
      for (const auto& [name, type] : uses_[i].assumed)
        assumed.push_back(fmt::format("{} : {}", name.text(), sketch(read(type))));
      lines[i].judgment = fmt::format("{}{}{}", fmt::join(assumed, ", "), assumed.empty() ? "" : " ⊢ ",
                                      said(uses_[i].rule->judgment, uses_[i].term, shown(read, uses_[i].type),
                                           lines[i].output ? sketch(lines[i].output, 60) : "_"));
    }
    // Subsumption is tried on every term, and mostly changes nothing.
    for (std::size_t i = lines.size(); i-- > 0;) {
      const bool is_idle = signature_.subsumption && lines[i].by == &*signature_.subsumption &&
                           read(uses_[i].type) == read(uses_[i + 1].type);
      if (!is_idle) continue;
      for (std::size_t k = i + 1; k < lines.size() && lines[k].depth > lines[i].depth; ++k) --lines[k].depth;
      lines.erase(lines.begin() + static_cast<std::ptrdiff_t>(i));
    }
    return lines;
  }

  std::string said(std::size_t judgment, const std::string& term, const std::string& type,
                   const std::string& output) const {
    return fmt::format(
        fmt::runtime(signature_.judgments.empty() ? "{0} : {1}" : signature_.judgments[judgment].notation),
        term, type, output);
  }

  /// With the further indices, unless the only one is that which tells the judgments apart.
  std::string shown(Unifier::Reader& read, Node judgment) const {
    return sketch(
        read(signature_.judgments.empty() || signature_.judgment->arity() > 2 ? judgment : type_in(judgment)));
  }

  std::size_t judgment_of_whole() const {
    if (typing_.is_state && signature_.preserved) return signature_.preserved->premises[0].judgment;
    return typing_.judgment.value_or(signature_.usual_judgment);
  }

  void allow(const Term& term) {
    allowed_ += 50 + std::uint64_t{term.size()};
    solver_.allow_steps(200 * allowed_);
    if (!signature_.is_plain()) unifier_.allow_work(5'000 * allowed_);
  }

  Unifier::Reader reader() const { return Unifier::Reader(unifier_, {}, signature_.type_variable); }

  /// The type in a judgment, without the other indices.
  Node type_in(Node judgment) const {
    const bool indexed = signature_.judgment != nullptr && unifier_.former(judgment) == signature_.judgment;
    return indexed ? unifier_.argument(judgment, 0) : judgment;
  }

  Application begin(const Signature& signature, const Row* row, const TypingRule& rule, const Term& term) {
    const Application use{signature, row, rule, term, solver_.mark(), unifier_.open(rule)};
    unifier_.slot(use.instance, TypingRule::answer) = answer_;
    return use;
  }

  Node part(const Term& term) {
    const Node judgment = infer(signature_, term, failed, {judgment_of_whole()});
    return judgment == failed ? failed : type_in(judgment);
  }

  Node whole_program(const Term& term) {
    const std::optional<TypingRule>& rule =
        typing_.is_state && signature_.preserved ? signature_.preserved : signature_.program;
    const Node judgment = infer(signature_, term, failed, {judgment_of_whole()});
    if (judgment == failed) return failed;
    return rule ? follow(begin(signature_, nullptr, *rule, term),
                         [&](const auto& /*premise*/) { return judgment; })
                : type_in(judgment);
  }

  /// A rule whose premises are about the term itself. `derive(premise)` gives what that has.
  template <class F>
  Node follow(const Application& use, const F& derive) {
    const Uses before = use.rule.premises.size() > 1 ? uses() : Uses();
    for (const TypingRule::Premise& premise : use.rule.premises) {
      const auto check = [&] {
        if (!assume_types(use, premise)) return false;
        const Node found = derive(premise);
        atoms_.resize(atoms_.size() - premise.type_assumptions.size());
        return found != failed && equate(found, unifier_.instantiate(premise.type, use.instance), use.term,
                                         {&use.rule, &premise.text});
      };
      if (&premise == use.rule.premises.data() ? !check() : !likewise(use, premise, before, check))
        return failed;
    }
    const bool fits = std::ranges::all_of(use.rule.conditions,
                                          [&](const Condition& condition) { return require(use, condition); });
    return fits ? unifier_.instantiate(use.rule.conclusion, use.instance) : failed;
  }

  /// `wanted`, unless it is `failed`, is what the type will be unified with. It helps to choose among rules.
  Node infer(const Signature& signature, const Term& term, Node wanted, Asked asked) {
    if (term.identity() == typing_.hole.identity() && !is_in_hole_)
      return at_hole(signature, term, wanted, asked);
    const Row* row = signature.row(term.op());
    if (row == nullptr && term.is_variable()) row = variable_row(signature);  // the hole of a context
    if (row == nullptr || !row->rule.conclusion) {
      return fail(term, [&] {
        return fmt::format("{} has no typing rule for `{}`", signature.name(), term.op().name());
      });
    }
    return deep([&] {
      if (signature.subsumption && signature.subsumption->judgment == asked.judgment)
        return subsume(signature, *row, term, asked);
      return row->alternatives.empty() && row->rule.judgment == asked.judgment && signature.bridges.empty()
                 ? apply(signature, *row, row->rule, term)
                 : choose(signature, *row, term, wanted, asked);
    });
  }

  [[gnu::noinline]] Node at_hole(const Signature& signature, const Term& term, Node wanted, Asked asked) {
    around_hole_.clear();
    for (std::size_t i = 0; i < scope_.size() && typing_.scope_at_hole != nullptr; ++i)
      around_hole_.push_back(scope_[i].scheme.type);
    is_in_hole_ = true;
    hole_ = typing_.is_filled ? infer(signature, term, wanted, asked) : unifier_.fresh();
    is_in_hole_ = false;
    return hole_;
  }

  [[gnu::noinline]] Node subsume(const Signature& signature, const Row& row, const Term& term, Asked asked) {
    const Application use = begin(signature, nullptr, *signature.subsumption, term);
    return recorded(use, [&] {
      return follow(use, [&](const auto& /*premise*/) { return choose(signature, row, term, failed, asked); });
    });
  }

  [[gnu::noinline]] Node cross(const Signature& signature, const TypingRule& bridge, const Term& term,
                               Asked asked) {
    const Application use = begin(signature, nullptr, bridge, term);
    chosen_.push_back(&bridge);
    return recorded(use, [&] {
      return follow(use, [&](const TypingRule::Premise& premise) {
        return infer(signature, term, unifier_.instantiate(premise.type, use.instance), beyond(asked, premise));
      });
    });
  }

  static Asked beyond(Asked asked, const TypingRule::Premise& premise) {
    const std::uint32_t passed = asked.passed | (1U << asked.judgment);
    return {premise.judgment, passed, asked.rounds + (passed >> premise.judgment & 1U)};
  }

  /// The rules that may give the term that judgment: those of its form, and then the bridges that lead to some.
  Vector<const TypingRule*> rules_for(const Signature& signature, const Row& row, const Term& term,
                                      Asked asked) {
    Vector<const TypingRule*> rules;
    for (std::size_t i = 0; i < row.rules(); ++i) {
      if (row.rule_at(i).judgment == asked.judgment && admits(signature, row.rule_at(i), term))
        rules.push_back(&row.rule_at(i));
    }
    const auto leads_on = [&](const TypingRule::Premise& premise) {
      const Asked next = beyond(asked, premise);
      const bool is_too_deep =
          next.rounds > (options_.depth == Solver::without_transitivity ? 0 : (options_.depth + 1) / 2);
      is_cut_ = is_cut_ || is_too_deep;
      const auto& restriction = premise.restriction;
      return !is_too_deep &&
             (!restriction || signature.is_in(restriction->subset, term) == restriction->holds) &&
             (next.rounds > asked.rounds || !rules_for(signature, row, term, next).empty());
    };
    for (const TypingRule& bridge : signature.bridges) {
      if (bridge.judgment == asked.judgment && std::ranges::all_of(bridge.premises, leads_on))
        rules.push_back(&bridge);
    }
    return rules;
  }

  [[gnu::noinline]] Node lacks_rule(const Signature& signature, const Row& row, const Term& term, Asked asked) {
    for (std::size_t i = 0; i < row.rules(); ++i) {
      if (row.rule_at(i).judgment == asked.judgment)
        return apply(signature, row, row.rule_at(i), term);  // which says why not
    }
    return fail(term, [&] {
      return fmt::format("no rule concludes `{}`",
                         said(asked.judgment, sketch_under(names(), term, 60), "_", "_"));
    });
  }

  std::vector<Name> names() const {
    std::vector<Name> all;
    all.reserve(scope_.size());
    for (const Variable& variable : scope_) all.push_back(variable.name);
    return all;
  }

  static const Row* variable_row(const Signature& signature) {
    static const Signature any = [] {
      Signature only_holes("contexts");
      only_holes.add(context_hole);
      return only_holes;
    }();
    const Operator* own = signature.with_role(Role::variable);
    return own != nullptr ? signature.row(*own) : any.row(context_hole);
  }

  static bool admits(const Signature& signature, const TypingRule& rule, const Term& term) {
    for (std::size_t i = 0; i < rule.premises.size(); ++i) {
      const auto& restriction = rule.premises[i].restriction;
      if (restriction && signature.is_in(restriction->subset, term[i]) != restriction->holds) return false;
    }
    return true;
  }

  [[gnu::noinline]] Node choose(const Signature& signature, const Row& row, const Term& term, Node wanted,
                                Asked asked) {
    const Vector<const TypingRule*> rules = rules_for(signature, row, term, asked);
    const auto by = [&](const TypingRule& rule) {
      const bool is_bridge =
          std::ranges::any_of(signature.bridges, [&](const TypingRule& each) { return &each == &rule; });
      return is_bridge ? cross(signature, rule, term, asked) : apply(signature, row, rule, term);
    };
    if (rules.size() < 2) return rules.empty() ? lacks_rule(signature, row, term, asked) : by(*rules[0]);

    const std::size_t place = decisions_.made.size();
    const Vector<Variable> scope = signature.is_affine() ? scope_ : Vector<Variable>();
    const auto store = store_;
    const std::size_t uses = uses_.size();
    const std::size_t chosen = chosen_.size();
    TypeError first;
    for (std::size_t i = place < decisions_.script.size() ? decisions_.script[place] : 0; i < rules.size();
         ++i) {
      if (++tries_ > 20 * allowed_) throw LimitExceeded("the choices among typing rules exceed their limit");
      const Solver::Mark before = solver_.mark();
      decisions_.made.push_back({i, i + 1 < rules.size()});
      const Node type = by(*rules[i]);
      if (type != failed && (wanted == failed || equate(type, wanted, term, {}))) return type;
      const bool inner_choices =
          std::ranges::any_of(std::span(decisions_.made).subspan(place + 1), &Decisions::Made::has_more);
      if (first.cause.empty()) first = error_;
      if (inner_choices && decisions_.thorough) break;
      decisions_.hasty = decisions_.hasty || inner_choices;
      solver_.undo(before);
      decisions_.made.resize(place);
      decisions_.script.resize(std::min(decisions_.script.size(), place));
      if (signature.is_affine()) scope_ = scope;
      forget_waiting(before.goals);
      store_ = store;
      uses_.resize(uses);
      chosen_.resize(chosen);
    }
    error_ = first;
    return failed;
  }

  Node apply(const Signature& signature, const Row& row, const TypingRule& rule, const Term& term) {
    const Application use = begin(signature, &row, rule, term);
    if (!row.alternatives.empty()) chosen_.push_back(&rule);
    const bool is_let = term.op().role() == Role::application && term[0].op().role() == Role::function &&
                        term[0].op().sugar().let;
    if (is_let && signature.is_plain() && !options_.record && signature.row(term[0].op()) != nullptr)
      return apply_let(use);
    return recorded(use, [&] { return conclude(use); });
  }

  template <class F>
  Node recorded(const Application& use, const F& derive) {
    if (!options_.record) return derive();
    const std::size_t index = record(use);
    const std::size_t outer = std::exchange(shown_, scope_.size());
    const Node type = derive();
    shown_ = outer;
    --depth_;
    return uses_[index].type = type;
  }

  [[gnu::noinline]] std::size_t record(const Application& use) {
    uses_.push_back({depth_++,
                     &use.rule,
                     options_.describe ? sketch_under(names(), use.term, 60) : "",
                     {},
                     failed,
                     use.instance,
                     use.term});
    for (const Variable& variable : std::span(scope_).subspan(std::min(shown_, scope_.size()))) {
      if (options_.describe && !variable.name.is_blank())
        uses_.back().assumed.emplace_back(variable.name, variable.scheme.type);
    }
    return uses_.size() - 1;
  }

  Node conclude(const Application& use) {
    return follow_steps(use) ? unifier_.instantiate(use.rule.conclusion, use.instance) : failed;
  }

  bool follow_steps(const Application& use) {
    const TypingRule& rule = use.rule;
    if (!signature_.is_plain() && !admits(use.signature, rule, use.term)) {
      return refuse(use.term,
                    [&] { return fmt::format("the rule `{}` is for other operands than these", rule.name); });
    }
    if ((use.term.annotation() || rule.payload || use.term.op().binds_types()) && !annotate(use)) return false;
    if (use.term.is_variable() && !look_up(use)) return false;
    Uses before;
    for (const TypingRule::Step& step : rule.steps) {
      bool passed = false;
      switch (step.kind) {
        case TypingRule::Step::Kind::premise:
          passed = signature_.is_plain() ? check_operand(use, step.index)
                                         : check_branch(use, rule.premises[step.index], step.index, before);
          break;
        case TypingRule::Step::Kind::further:
          passed = check_branch(use, rule.further[step.index], rule.further[step.index].operand, before);
          break;
        case TypingRule::Step::Kind::condition: passed = require(use, rule.conditions[step.index]); break;
        case TypingRule::Step::Kind::cell: passed = check_cell(use, step.index); break;
      }
      if (!passed || (!waiting_.empty() && !resume(use))) return false;
    }
    forget_waiting(use.start.goals);
    return true;
  }

  Uses uses() const {
    Uses all;
    for (std::size_t i = 0; i < scope_.size() && signature_.is_affine(); ++i) all.push_back(scope_[i].use);
    return all;
  }

  /// `before` is kept for the premises that are like this one.
  bool check_branch(const Application& use, const TypingRule::Premise& premise, std::size_t operand,
                    Uses& before) {
    const auto check = [&] { return check_operand(use, premise, operand); };
    if (premise.is_likewise) return likewise(use, premise, before, check);
    if (!use.rule.further.empty() || std::ranges::any_of(use.rule.premises, &TypingRule::Premise::is_likewise))
      before = uses();
    return check();
  }

  /// Checks a premise with the variables as they were `before` the one that it is like.
  template <class F>
  [[gnu::noinline]] bool likewise(const Application& use, const TypingRule::Premise& premise,
                                  const Uses& before, const F& check) {
    if (++tries_ > 20 * allowed_) throw LimitExceeded("the premises for one term exceed their limit");
    const Uses first = uses();
    for (std::size_t i = 0; i < before.size(); ++i) scope_[i].use = before[i];
    if (!check()) return false;
    for (std::size_t i = 0; i < first.size(); ++i) {
      Variable& variable = scope_[i];
      const bool differ = (variable.use == nullptr) != (first[i] == nullptr);
      if (variable.use == nullptr) variable.use = first[i];
      if (differ && must_be_used(variable)) {
        return refuse(*variable.use, [&] {
          return fmt::format("the linear variable `{}` is used in one branch and not in the other{}",
                             variable.name.text(), named({&use.rule, &premise.text}));
        });
      }
    }
    return true;
  }

  bool must_be_used(const Variable& variable) const {
    return signature_.is_linear() && typing_.affine && !variable.is_many;
  }

  [[gnu::noinline]] bool are_used(const Application& use, const TypingRule::Premise& premise,
                                  std::size_t first) {
    for (const Variable& variable : std::span(scope_).subspan(first)) {
      if (variable.use == nullptr && must_be_used(variable)) {
        return refuse(use.term, [&] {
          return fmt::format("the linear variable `{}` is never used{}",
                             variable.name.is_blank() ? "_" : variable.name.text(),
                             named({&use.rule, &premise.text}));
        });
      }
    }
    return true;
  }

  static std::string named(Blame blame) {
    if (blame.premise != nullptr)
      return fmt::format(" (rule `{}`, premise `{}`)", blame.rule->name, *blame.premise);
    return blame.rule != nullptr ? fmt::format(" (rule `{}`)", blame.rule->name) : "";
  }

  /// The rule's own conditions on lists go on as soon as they can, so that its premises know what they need.
  [[gnu::noinline]] bool resume(const Application& use) {
    for (std::size_t before = 0; std::exchange(before, waiting_.size()) != waiting_.size();) {
      for (std::size_t i = waiting_.size(); i-- > 0;) {
        if (waiting_[i] < use.start.goals) break;
        if (!holds(solver_.resume(waiting_[i]), &use)) return false;
        if (!solver_.is_waiting(waiting_[i])) waiting_.erase(waiting_.begin() + static_cast<std::ptrdiff_t>(i));
      }
    }
    return true;
  }

  void forget_waiting(std::size_t first) {
    while (!waiting_.empty() && waiting_.back() >= first) waiting_.pop_back();
  }

  bool refuse_length(const Application& use, const TypingRule::Premise& premise, Node list,
                     std::size_t length) {
    return refuse(use.term, [&] {
      Vector<Node> known;
      const bool is_open = unifier_.former(unifier_.walk(list, known)) == nullptr;
      return fmt::format("type mismatch: this has {}, but {}{} expected (rule `{}`{})", plural(length, "item"),
                         is_open ? "at least " : "",
                         known.size() == 1 ? "1 is" : fmt::format("{} are", known.size()), use.rule.name,
                         premise.text.empty() ? "" : ", premise `" + premise.text + "`");
    });
  }

  [[gnu::noinline]] bool check_items(const Application& use, std::size_t index) {
    const TypingRule::Premise& premise = use.rule.premises[index];
    const auto& [rule, lists, shared] = *premise.items;
    if (!is_well_formed_list(use.term, index)) return refuse(use.term, [] { return "a list is malformed"; });
    const Vector<Term> items = items_of(use.term[index]);
    std::vector<Vector<Node>> elements(lists.size());
    for (std::size_t k = 0; k < lists.size(); ++k) {
      const Node list = unifier_.instantiate(Type::variable(lists[k].first), use.instance);
      const Unifier::Mark before = unifier_.mark();
      if (unifier_.extend(list, items.size(), elements[k])) continue;
      unifier_.undo(before);
      return refuse_length(use, premise, list, items.size());
    }
    if (!resume(use)) return false;
    const Term* rest = &use.term[index];  // errors keep a pointer to their place
    for (std::size_t i = 0; i < items.size(); ++i, rest = &rest_of(*rest)) {
      for (const std::uint32_t variable : shared) unifier_.instantiate(Type::variable(variable), use.instance);
      const Application item = begin(use.signature, &use.row->items[index], rule, *rest);
      for (const std::uint32_t variable : shared)
        unifier_.slot(item.instance, variable) = unifier_.slot(use.instance, variable);
      for (std::size_t k = 0; k < lists.size(); ++k)
        unifier_.slot(item.instance, lists[k].second) = elements[k][i];
      if (!deep([&] { return follow_steps(item); })) return false;
    }
    return true;
  }

  /// x1 : a1, ..., xn : an
  [[gnu::noinline]] bool assume_each(const Application& use, std::size_t index, std::size_t assumption) {
    const TypingRule::Premise& premise = use.rule.premises[index];
    const std::span<const Name> names = use.term.binders().subspan(use.term.op().first_spread());
    const Node list = unifier_.instantiate(premise.assumptions[assumption], use.instance);
    const Unifier::Mark before = unifier_.mark();
    Vector<Node> types;
    if (!unifier_.extend(list, names.size(), types)) {
      unifier_.undo(before);
      return refuse_length(use, premise, list, names.size());
    }
    if (!resume(use)) return false;
    const bool generalised = !premise.generalised.empty() && premise.generalised[assumption];
    for (std::size_t i = 0; i < names.size(); ++i)
      scope_.push_back({generalised ? generalise(use, types[i]) : Scheme{types[i]}, names[i], nullptr,
                        is_many(premise, assumption)});
    return true;
  }

  /// The same rules in reading order, the bound term before the body, so that the blame falls as in a `let`.
  Node apply_let(const Application& use) {
    const Row& row = *use.signature.row(use.term[0].op());
    const Application function = begin(use.signature, &row, row.rule, use.term[0]);
    const TypingRule::Premise& premise = use.rule.premises[0];
    const bool typed =
        check_operand(use, 1) &&
        equate(unifier_.instantiate(row.rule.conclusion, function.instance),
               unifier_.instantiate(premise.type, use.instance), use.term[0], {&use.rule, &premise.text}) &&
        conclude(function) != failed;
    return typed ? unifier_.instantiate(use.rule.conclusion, use.instance) : failed;
  }

  static bool is_many(const TypingRule::Premise& premise, std::size_t assumption) {
    return assumption < premise.many.size() && premise.many[assumption];
  }

  bool check_operand(const Application& use, std::size_t index) {
    return check_operand(use, use.rule.premises[index], index);
  }
  bool check_operand(const Application& use, const TypingRule::Premise& premise, std::size_t index) {
    const Term& term = use.term;
    const auto& boundary = use.row->boundary;
    if (boundary && !term[index].is_closed())
      return refuse(term[index], [] { return "embedded code must be closed"; });

    if (premise.is_closed && term[index].reach() > term.op().bound_in(index)) {
      return refuse(term[index], [&] {
        return fmt::format("this mentions a variable that is not in its context (rule `{}`, premise `{}`)",
                           use.rule.name, premise.text);
      });
    }
    if (!premise.type_assumptions.empty() && !assume_types(use, premise)) return false;
    const std::size_t outside = scope_.size();
    for (std::size_t i = 0; i < premise.assumptions.size(); ++i) {
      if (premise.spread == i) {
        if (!assume_each(use, index, i)) return false;
        continue;
      }
      const Node type = unifier_.instantiate(premise.assumptions[i], use.instance);
      const bool generalised = !premise.generalised.empty() && premise.generalised[i];
      scope_.push_back({generalised ? generalise(use, type) : Scheme{type},
                        term.binders()[term.op().scope(index)[scope_.size() - outside]], nullptr,
                        is_many(premise, i)});
    }
    if (premise.sees_only_many) barriers_.push_back({outside, {&use.rule, &premise.text}});
    const Node wanted = premise.items ? failed : unifier_.instantiate(premise.type, use.instance);
    const Node type = premise.items ? failed
                                    : infer(boundary ? *boundary->inner : use.signature, term[index], wanted,
                                            {boundary ? boundary->inner->usual_judgment : premise.judgment});
    const bool is_typed = (premise.items ? check_items(use, index) : type != failed) &&
                          (!use.signature.is_linear() || are_used(use, premise, outside));
    if (premise.sees_only_many) barriers_.pop_back();
    scope_.resize(outside);
    atoms_.resize(atoms_.size() - premise.type_assumptions.size());
    if (!is_typed && options_.explain && !signature_.judgments.empty())
      blame_premise(term[index], {&use.rule, &premise.text});
    return is_typed && (premise.items || equate(type, wanted, term[index], {&use.rule, &premise.text}));
  }

  /// An error in the operand itself, which names no premise, is one of this.
  [[gnu::noinline]] void blame_premise(const Term& operand, Blame blame) {
    if (error_.place.identity() == operand.identity() && !error_.earlier_use &&
        error_.cause.find("premise `") == std::string::npos)
      error_.cause += named(blame);
  }

  /// A type variable is new, so the type of no variable that is in scope already may come to mention it.
  [[gnu::noinline]] bool assume_types(const Application& use, const TypingRule::Premise& premise) {
    for (const TypingRule::TypeAssumption& assumption : premise.type_assumptions) {
      atoms_.push_back(unifier_.slot(use.instance, assumption.variable));
      if (assumption.bound)
        unifier_.bound_atom(atoms_.back(), unifier_.instantiate(assumption.bound, use.instance));
      for (const Variable& variable : scope_) {
        if (!unifier_.is_ground(variable.scheme.type) &&
            !holds(solver_.keep_out(atoms_.back(), variable.scheme.type, &use.term)))
          return false;
      }
    }
    return true;
  }

  [[gnu::noinline]] Scheme generalise(const Application& use, Node type) {
    Vector<Node> cells;
    for (const auto& entry : store_) cells.push_back(entry.second);
    return Scheme::of(unifier_, solver_, type, use.start, cells);
  }

  [[gnu::noinline]] bool require(const Application& use, const Condition& condition) {
    const std::size_t index = solver_.size();
    if (!holds(solver_.post(condition, use.instance, &use.rule, &use.term), &use)) return false;
    if (condition.is_on_lists() && solver_.is_waiting(index)) waiting_.push_back(index);
    return true;
  }

  /// Explains the solver's failure. The types of a condition that has just been posted are shown too.
  bool holds(bool solved, const Application* use = nullptr) {
    if (solved) return true;
    const Solver::Origin& culprit = solver_.culprit();
    return refuse(*static_cast<const Term*>(culprit.place), [&] {
      if (culprit.rule == nullptr) return std::string("type mismatch: a type variable would escape its scope");
      std::vector<std::string> types;
      Unifier::Reader read = reader();
      for (const Type& argument : use != nullptr && culprit.rule == &use->rule && culprit.place == &use->term
                                      ? culprit.condition->arguments
                                      : std::vector<Type>()) {
        types.push_back(sketch(read(unifier_.instantiate(argument, use->instance))));
      }
      if (culprit.condition->kind == Condition::Kind::item && types.size() == 3)
        return no_item(*use, *culprit.condition, types);
      return fmt::format("type mismatch: in the rule `{}`, the premise `{}` fails{}{}",
                         static_cast<const TypingRule*>(culprit.rule)->name, culprit.condition->text,
                         types.empty() ? "" : " for ", fmt::join(types, " and "));
    });
  }

  std::string no_item(const Application& use, const Condition& item,
                      const std::vector<std::string>& arguments) {
    const bool has_position = unifier_.former(unifier_.instantiate(item.arguments[2], use.instance)) != nullptr;
    return fmt::format("type mismatch: {} has no item {} (rule `{}`)", arguments[0],
                       has_position ? arguments[2] + " of the type that is needed" : "`" + arguments[1] + "`",
                       use.rule.name);
  }

  /// A cell's content is checked when it is first pointed to. From then on the store typing speaks for it.
  [[gnu::noinline]] bool check_cell(const Application& use, std::size_t table) {
    const Node wanted = unifier_.instantiate(use.rule.cell, use.instance);
    const auto [entry, is_new] = store_.try_emplace({table, use.term.number().low_word()}, type_in(wanted));
    if (!is_new) return equate(entry->second, type_in(wanted), use.term, {});
    const Term& content =
        contents_.emplace_back(typing_.content ? typing_.content(table, use.term.number()) : Term());
    if (!content) return refuse(use.term, [] { return "it points to what is freed or spent"; });
    allow(content);
    const Node type = infer(signature_, content, wanted, {use.rule.judgment});
    return type != failed && equate(type, wanted, content, {});
  }

  bool look_up(const Application& use) {
    const Term& term = use.term;
    if (term.index() >= scope_.size()) return refuse(term, [] { return "a variable is unbound"; });
    Variable& variable = scope_[scope_.size() - 1 - term.index()];
    if (use.signature.is_affine() && typing_.affine && !variable.is_many && !may_use(variable, term))
      return false;
    variable.use = &term;
    const auto has = [&](const Variable& entry, const Type& pattern) {
      if (!pattern) return true;
      const Node type = entry.scheme.instance(unifier_);
      if (pattern.is_variable() && unifier_.slot(use.instance, pattern.number()) == failed)
        return unifier_.match(pattern, type, use.instance);
      return equate(type, unifier_.instantiate(pattern, use.instance), term, {});
    };
    return has(variable, use.rule.in_scope) && has(scope_.back(), use.rule.innermost);
  }

  [[gnu::noinline]] bool may_use(const Variable& variable, const Term& term) {
    const auto called = [&] {
      return fmt::format("the {} variable `{}`", signature_.is_linear() ? "linear" : "affine",
                         variable.name.text());
    };
    if (!barriers_.empty() && &variable < scope_.data() + barriers_.back().first)
      return refuse(term,
                    [&] { return called() + " is not in this context" + named(barriers_.back().second); });
    if (variable.use == nullptr) return true;
    fail(term, [&] { return called() + " is used twice"; });
    error_.earlier_use = *variable.use;
    return false;
  }

  /// Gives the rule's variables the types, names and type variables that the term writes out.
  [[gnu::noinline]] bool annotate(const Application& use) {
    const Term& term = use.term;
    const auto& boundary = use.row->boundary;
    for (std::size_t i = 0; i < use.rule.premises.size(); ++i) {
      const auto& assumptions = use.rule.premises[i].type_assumptions;
      for (std::size_t j = 0; j < assumptions.size(); ++j) {
        const Node atom = unifier_.instantiate(Type::variable(assumptions[j].variable), use.instance);
        unifier_.name_atom(atom, term.binders()[term.op().type_scope(i)[j]]);
      }
    }
    if (boundary && boundary->translate && term.annotation()) {
      if (!boundary->converts(term.annotation()))
        return refuse(term, [&] { return inconvertible(*boundary, term); });
      const Type inner = boundary->translate(term.annotation());
      const Node node = inner ? unifier_.rigid(inner) : failed;
      unifier_.slot(use.instance, TypingRule::inner) = node;
    }
    for (std::size_t i = 0; i < use.rule.annotations.size(); ++i) {
      Name unbound;
      const bool is_open = options_.reannotate && !boundary && !mentions_type_variable(term.annotation(i));
      const Node type = is_open ? opened_[{term.identity(), i}] = unifier_.fresh()
                                : unifier_.rigid(term.annotation(i), atoms_, &unbound);
      if (!unbound.is_blank())
        return refuse(term, [&] { return fmt::format("unbound type variable `{}`", unbound.text()); });
      if (!equate(type, unifier_.instantiate(use.rule.annotations[i], use.instance), term, {&use.rule}))
        return false;
    }
    return !use.rule.payload || equate(unifier_.rigid(use.row->payload_type(term.number())),
                                       unifier_.instantiate(use.rule.payload, use.instance), term, {&use.rule});
  }

  static bool mentions_type_variable(const Type& type) {
    return type.is(types::named) ||
           deep([&] { return std::ranges::any_of(type.arguments(), mentions_type_variable); });
  }

  static std::string inconvertible(const Boundary& boundary, const Term& term) {
    std::vector<std::string_view> symbols;
    symbols.reserve(boundary.convertible.size());
    for (const TypeFormer* former : boundary.convertible) symbols.push_back(former->symbol);
    return fmt::format("`{}` cannot convert the type {}: it must be built from {}", term.op().name(),
                       sketch(term.annotation()), fmt::join(symbols, ", "));
  }

  bool equate(Node found, Node expected, const Term& place, Blame blame) {
    const Unifier::Mark before = unifier_.mark();
    const bool unified = unifier_.unify(found, expected);
    if (unified && ++equations_ < options_.most_equations)
      return holds(solver_.take_suspensions({.place = &place}));
    return refuse(place, [&] {
      const bool is_cycle = unified || unifier_.met_cycle();
      unifier_.undo(before);
      Unifier::Reader read = reader();
      const std::string has = shown(read, found);
      return fmt::format("type mismatch: this has type {}, but {} is expected{}{}", has, shown(read, expected),
                         is_cycle ? ", and no type contains itself" : "", named(blame));
    });
  }

  template <class F>
  [[gnu::noinline]] Node fail(const Term& place, F cause) {
    if (options_.explain) error_ = {cause(), place};
    return failed;
  }
  template <class F>
  bool refuse(const Term& place, F cause) {
    return fail(place, cause) != failed;
  }

  const Signature& signature_;
  const Typing& typing_;
  Options options_;
  Decisions& decisions_;
  Unifier unifier_;
  Solver solver_{unifier_};
  std::size_t equations_ = 0;
  std::uint64_t allowed_ = 0;  // the limits grow with this
  std::uint64_t tries_ = 0;
  Node answer_ = failed;
  Node hole_ = failed;
  bool is_in_hole_ = false;
  Vector<Node> around_hole_;
  Vector<Variable> scope_;
  Vector<Node> atoms_;
  Vector<std::pair<std::size_t, Blame>> barriers_;  // below each, only unrestricted variables are seen
  bool is_cut_ = false;          // a rule for any term was left untried, because of the depth
  Vector<std::size_t> waiting_;  // the conditions on lists of the rules that are being applied
  std::map<std::pair<std::size_t, std::uint64_t>, Node> store_;  // the store typing, by table and index
  std::list<Term> contents_;
  std::map<std::pair<const void*, std::size_t>, Node> opened_;  // the annotations that are inferred
  std::vector<Use> uses_;
  Vector<const TypingRule*> chosen_;  // where a form has several
  std::size_t depth_ = 0;
  std::size_t shown_ = 0;  // how many of the variables in scope an enclosing use shows
  TypeError error_;
};

/// Runs inference until some choice of rules succeeds, and then calls `succeeded`. The error is the first
/// run's.
template <class F>
std::variant<Type, TypeError> choose_rules(const Signature& signature, const Term& term, const Typing& typing,
                                           Options options, F succeeded, bool& was_cut) {
  constexpr int most_runs = 300;
  Decisions decisions;
  TypeError error;
  for (int run = 0; run == 0 || decisions.advance(); ++run) {
    Inference inference(signature, typing, options, decisions);
    if (Type type = inference.run(term)) {
      succeeded(inference);
      return type;
    }
    was_cut = was_cut || inference.was_cut();
    if (run == 0 || inference.error().gave_up) error = inference.error();
    if (run == most_runs)
      error = {"no type is found: the choices among typing rules exceed their limit", term, {}, true};
    if (error.gave_up) break;
    options.explain = false;
  }
  return error;
}

/// A helper such as transitivity need not end, depth first. Then derivations of growing depth are tried.
template <class F>
std::variant<Type, TypeError> search(const Signature& signature, const Term& term, const Typing& typing,
                                     Options options, F succeeded) {
  constexpr std::uint32_t deepest = 6;
  bool was_cut = false;
  options.record = options.record || typing.derivation != nullptr;
  auto first = choose_rules(signature, term, typing, options, succeeded, was_cut);
  if (first.index() == 0) return first;
  auto& error = std::get<TypeError>(first);
  if (was_cut && !error.gave_up)
    error = {"no type is found within the limit on the depth of derivations; at first, " + error.cause,
             error.place,
             {},
             true};
  if (!error.gave_up || (signature.helpers.empty() && signature.bridges.empty())) return first;
  for (options.depth = 0; options.depth <= deepest; ++options.depth) {
    was_cut = false;
    auto next = choose_rules(signature, term, typing, options, succeeded, was_cut);
    if (next.index() == 1 && std::get<TypeError>(next).gave_up) break;
    if (next.index() == 0 || !was_cut) return next;
  }
  return first;
}

/// With plain rules, cycles are looked for only at the end. So find by bisection the equation that closed the
/// first.
std::variant<Type, TypeError> infer_plainly(const Signature& signature, const Term& term,
                                            const Typing& typing) {
  Decisions none;
  std::size_t cyclic = 0;  // a number of equations that is known to make a cycle
  {
    Inference whole(signature, typing, {.explain = true}, none);
    if (Type type = whole.run(term)) return type;
    if (!whole.is_cyclic()) return whole.error();
    cyclic = whole.equations();
  }
  for (std::size_t acyclic = 0; acyclic + 1 < cyclic;) {
    const std::size_t middle = (acyclic + cyclic) / 2;
    Inference prefix(signature, typing, {.most_equations = middle}, none);
    prefix.run(term);
    (prefix.is_cyclic() ? cyclic : acyclic) = middle;
  }
  Inference blamed(signature, typing, {.explain = true, .most_equations = cyclic}, none);
  blamed.run(term);
  return blamed.error();
}

}  // namespace

std::variant<Type, TypeError> infer_silently(const Signature& signature, const Term& term,
                                             const Typing& typing) {
  return search(signature, term, typing, {}, [](const Inference& /*done*/) {});
}

Type type_of(const Signature& signature, const Term& term, const Typing& typing) {
  const auto result = infer_silently(signature, term, typing);
  return result.index() == 0 ? std::get<Type>(result) : Type();
}

std::variant<Type, TypeError> infer(const Signature& signature, const Term& term, const Typing& typing) {
  if (signature.is_plain()) return infer_plainly(signature, term, typing);
  return search(signature, term, typing, {.explain = true}, [](const Inference& /*done*/) {});
}

Term with_inferred_annotations(const Signature& signature, const Term& term, const Type& atom) {
  Term result;
  search(signature, term, {}, {.reannotate = true},
         [&](Inference& done) { result = done.reannotated(term, atom); });
  return result;
}

std::vector<Derived> derivation_of(const Signature& signature, const Term& term, const Typing& typing) {
  std::vector<Derived> lines;
  Typing recording = typing;
  recording.derivation = &lines;
  search(signature, term, recording, {.describe = true}, [](const Inference& /*done*/) {});
  return lines;
}

}  // namespace lockstep
