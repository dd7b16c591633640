#include "lockstep/generators/shrinking/shrinker.hpp"

#include <algorithm>
#include <set>
#include <unordered_set>

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/random/names.hpp"
#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// Smaller is simpler. Every accepted edit lowers it, so shrinking ends.
struct Measure {
  std::size_t nodes;
  std::size_t annotations = 0;
  std::size_t inputs;
  std::size_t tape;
  Nat numbers;

  explicit Measure(const Program& program)
      : nodes(program.term.size()),
        inputs(count_inputs(program.term)),
        tape(program.input.rest().size() + program.input.schedule().entries().size()) {
    const BudgetScope room_for_the_sum({.number_bits = 2 * limits::number_bits});
    for_each_subterm(program.term, [&](const Term& node) {
      if (node.annotation())
        annotations += (2 * node.annotation().size()) + (node.annotation().is(types::nat) ? 0 : 1);
      if (!node.is_variable()) numbers = numbers + node.number();
    });
    for (const Nat& n : program.input.rest()) numbers = numbers + n;
    for (const Nat& n : program.input.schedule().entries()) numbers = numbers + n;
  }
  auto operator<=>(const Measure&) const = default;
};

std::uint64_t fingerprint(const Term& term, const Tape& tape) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t word) { hash = Random(hash ^ word).word(); };
  const auto mix_type = [&](const auto& self, const Type& type) -> void {
    if (type.is(types::named))
      mix(type.name().text().size() + static_cast<unsigned char>(type.name().text().back()));
    mix(type.former()->name.size() + (std::uint64_t{256} * static_cast<unsigned char>(type.former()->name[0])));
    for (std::size_t i = 0; i < type.arity(); ++i) deep([&] { self(self, type[i]); });
  };
  for_each_subterm(term, [&](const Term& node) {
    mix(node.op().id() + (node.number().bits() << 16U));
    mix(node.number().low_word());
    for (const Name name : node.binders()) {
      for (const char letter : name.text()) mix(static_cast<unsigned char>(letter));
    }
    if (node.annotation()) mix_type(mix_type, node.annotation());
  });
  for (const Nat& n : tape.rest()) mix(n.low_word() + (n.bits() << 48U));
  for (const Nat& n : tape.schedule().entries()) mix(~n.low_word());
  return hash;
}

std::optional<Program> admitted(const Population& population, const Program& like, const Term& term,
                                const Tape& tape) {
  const std::optional<Type> type = population.admit(term);
  if (!type) return {};
  return Program{legible(*population.signature, term), *type, tape, like.budget};
}

/// The wire names of the term's operators.
std::set<std::string> operators_of(const Term& term) {
  std::set<std::string> names;
  for_each_subterm(term, [&](const Term& node) { names.emplace(node.op().name()); });
  return names;
}

/// The operators of the program, and those that only bind or are constants.
std::set<std::string> vocabulary_of(const Signature& signature, const Term& term) {
  std::set<std::string> names = operators_of(term);
  for (const Row* row : signature.all_rows()) {
    const Role role = row->op->role();
    const bool constant = role == Role::plain && row->op->arity() == 0;
    if (constant || role == Role::variable || role == Role::function || role == Role::application)
      names.emplace(row->op->name());
  }
  return names;
}

class Shrinker {
 public:
  Shrinker(const Generator& generator, Program failing, const Shrinking& shrinking)
      : generator_(generator),
        population_(generator.population()),
        shrinking_(shrinking),
        edits_(*population_.signature, shrinking.evaluate),
        vocabulary_(vocabulary_of(*population_.signature, failing.term)),
        best_(std::move(failing)),
        measure_(best_),
        random_(fingerprint(best_.term, best_.input)) {}

  Program run() && {
    make_plain(unusual_names());
    descend();
    if (shrinking_.tries_each_form && generator_.repertoire().statements != 0) search_around_each_form();
    if (!shrinking_.descent_only) {
      const bool searched = search_smaller();
      if (measure_.nodes > certainly_minimal) wander(shrinking_.budget / (searched ? 15 : 2));
      start_afresh();
    }
    blank_unused_binders();
    for (const Name name : unusual_names()) make_plain({name});
    return std::move(best_);
  }

 private:
  static constexpr std::size_t certainly_minimal = 3;

  bool exhausted() const { return spent_ >= shrinking_.budget || shrinking_.interrupted(); }

  bool fails(const Program& candidate) {
    const Judgement judgement = shrinking_.judge(candidate);
    spent_ += judgement.cost;
    return judgement.fails;
  }

  void adopt(Program other) {
    best_ = std::move(other);
    measure_ = Measure(best_);
  }

  /// Adopts the candidate if it is simpler and still fails.
  bool attempt(const Term& term, const Tape& tape) {
    if (term.size() > measure_.nodes || Measure({term, {}, tape, {}}) >= measure_) return false;
    std::optional<Program> candidate = if_it_fails(term, tape);
    if (!candidate) return false;
    adopt(*std::move(candidate));
    return true;
  }

  std::optional<Program> if_it_fails(const Term& term, const Tape& tape) {
    const std::uint64_t print = fingerprint(term, tape);
    if (rejected_.contains(print)) return {};
    std::optional<Program> candidate = admitted(population_, best_, term, tape);
    if (candidate && failing_.contains(print)) {
      ++spent_;
      return candidate;
    }
    if (candidate && fails(*candidate)) {
      failing_.insert(print);
      return candidate;
    }
    if (!candidate && ++ill_typed_ % 8 == 0) ++spent_;  // far cheaper than a run, but not free
    rejected_.insert(print);
    return {};
  }

  bool simplify_tape() {
    bool progress = false;
    const auto accepted = [&](const Tape& tape) { return !exhausted() && attempt(best_.term, tape); };
    while (std::ranges::any_of(Edits::simpler_tapes(best_.input), accepted)) progress = true;
    return progress;
  }

  /// The tape is left for last, because an edit may need what it still holds.
  void descend() {
    for (bool progress = true; progress && !exhausted();) {
      progress = false;
      for (std::size_t position = 0; position < best_.term.size() && !exhausted();) {
        const Program before = best_;
        const bool changed =
            edits_.simplify(before, Site(*population_.signature, before.term, position),
                            [&](const Term& term) { return exhausted() || attempt_with_tapes(term); });
        progress = progress || changed;
        if (!changed) ++position;
      }
      progress = progress || simplify_tape();
    }
  }

  /// An edit that removes an `input` shifts what the others read, so also try without the tape's head. One
  /// that adds an `input` needs something to read.
  bool attempt_with_tapes(const Term& term) {
    if (attempt(term, best_.input)) return true;
    if (const Term mended = reannotated(*population_.signature, term, random_);
        mended && attempt(mended, best_.input))
      return true;
    Tape tail = best_.input;
    const std::size_t inputs = count_inputs(term);
    if (inputs > measure_.inputs) {
      return std::ranges::any_of(Enumerator::tapes(), [&](const Tape& tape) {
        return attempt(term, tape.scheduled(best_.input.schedule()));
      });
    }
    return inputs > 0 && inputs < measure_.inputs && tail.take() && attempt(term, tail);
  }

  /// True if it saw every smaller program, or the smallest that fails.
  bool search_smaller() {
    constexpr std::size_t largest = 9;
    std::set<Nat> literals{0, 1};
    for_each_subterm(best_.term, [&](const Term& node) {
      if (node.op().payload() == Payload::natural && literals.size() < 4) literals.insert(node.number());
    });
    constexpr std::size_t tiny = 6;
    const std::set<std::string> only =
        measure_.nodes <= tiny ? vocabulary_ : vocabulary_of(*population_.signature, best_.term);
    Enumerator smaller({population_.signature, population_.domain, {only.begin(), only.end()}},
                       std::min(measure_.nodes - 1, largest), {literals.begin(), literals.end()});
    smaller.give_up_after(shrinking_.budget / 2);
    for (const std::size_t stop = spent_ + (shrinking_.budget / 16); smaller.next();) {
      if (spent_ >= stop || exhausted()) return false;
      const Program candidate = smaller.program();
      if (!attempt(candidate.term, candidate.input)) continue;
      descend();
      return true;
    }
    return measure_.nodes <= largest + 1;
  }

  /// With statements, no edit leads from one way of binding and showing a value to another, and there are too
  /// many small programs to try. So this draws some around each form, from the program's own forms and the
  /// plainest others.
  void search_around_each_form() {
    const Repertoire& all = generator_.repertoire();
    const std::set<std::string> own = operators_of(best_.term);
    std::set<std::string> only = vocabulary_of(*population_.signature, best_.term);
    for (const Repertoire::Way& way : {all.has_let() && !all.lets.empty() ? all.lets[0] : Repertoire::Way(),
                                       all.literal, all.way_of(population_.signature->abilities.show)}) {
      if (way) only.emplace(way.row->op->name());
    }
    for (const auto& ways : all.descents) {
      if (!ways.empty()) only.emplace(ways[0].row->op->name());
    }
    const Generator small({population_.signature, population_.domain, {only.begin(), only.end()}}, {});
    const std::size_t stop = spent_ + (shrinking_.budget / 6);
    constexpr int rounds = 100;
    for (int round = 0; round < rounds && spent_ < stop && !exhausted(); ++round) {
      for (const Repertoire::Way& way : small.repertoire().ways) {
        if (way.row->op->arity() == 0 || !own.contains(std::string(way.row->op->name()))) continue;
        const std::optional<Program> other =
            small.draw_with(way, Random(random_.word()), random_.between(4, 10));
        if (other && attempt(other->term, other->input)) descend();
      }
    }
  }

  /// Gives up after `patience` steps that lead to nothing smaller.
  void wander(std::size_t patience) {
    constexpr std::size_t slack = 4;
    Program current = best_;
    for (std::size_t idle = 0; idle < patience / shrinking_.usual_cost && !exhausted(); ++idle) {
      Term term = edits_.perturb(current, random_);
      if (term && random_.percent(35)) term = edits_.perturb({term, {}, current.input, {}}, random_);
      // An edit that drops an argument leaves a function, which shows nothing until it gets one from outside.
      if (term && term.size() + 1 < current.term.size() && random_.percent(25))
        term = edits_.applied(term, current, random_);

      if (!term || term.size() > measure_.nodes + slack) continue;
      if (term.size() > current.term.size() && !random_.percent(5)) continue;
      const bool reads_more = count_inputs(term) > current.input.rest().size();
      const Tape& tape = reads_more ? Enumerator::tapes()[random_.below(2)] : current.input;
      std::optional<Program> candidate = if_it_fails(term, tape);
      if (const Term mended = candidate ? Term() : reannotated(*population_.signature, term, random_))
        candidate = if_it_fails(mended, tape);
      if (!candidate) continue;
      current = *std::move(candidate);
      if (current.term.size() >= measure_.nodes) continue;
      adopt(current);
      descend();
      current = best_;
      idle = 0;
    }
  }

  /// Another failing program often descends to a lower minimum. That counts if it has no foreign operator,
  /// which would be a sign of another bug.
  void start_afresh() {
    const std::size_t before = spent_;
    while (measure_.nodes > certainly_minimal &&
           spent_ - before < 50 * measure_.nodes * measure_.nodes * measure_.nodes && !exhausted()) {
      const auto nodes = static_cast<int>(std::min<std::size_t>(measure_.nodes, Generator::default_size));
      const int size = random_.between(nodes / 3, nodes);
      Program other = generator_(Random(random_.word()), size);
      if (!fails(other)) continue;
      const Program champion = best_;
      adopt(std::move(other));
      descend();
      if (measure_.nodes < std::size_t{2} * champion.term.size()) wander(16 * measure_.nodes * measure_.nodes);
      if (measure_.nodes >= champion.term.size() ||
          !std::ranges::includes(vocabulary_, operators_of(best_.term)))
        adopt(champion);
    }
  }

  void blank_unused_binders() {
    const auto blanked = [](const auto& self, const Term& term) -> Term {
      Vector<Name> used(term.binders().size());
      for (std::size_t i = 0; i < used.size(); ++i)
        used[i] = term.op().binds_type(i) ? term.binders()[i] : Name();
      for (std::size_t i = 0; i < term.op().arity(); ++i) {
        std::uint32_t index = term.op().bound_in(i);
        for (const std::size_t binder : term.op().scope(i)) {
          if (count_uses(term[i], --index) > 0) used[binder] = term.binders()[binder];
        }
      }
      const Term inner =
          map_operands(term, [&](const Term& operand, std::size_t /*index*/) { return self(self, operand); });
      return {term.op(), inner.operands(), used, term.number(), term.annotation()};
    };
    if (exhausted() && best_.term.size() > 1000) return;
    Program plainer = best_;
    plainer.term = blanked(blanked, best_.term);
    if (!shrinking_.interrupted() && fails(plainer)) adopt(plainer);
  }

  std::vector<Name> unusual_names() const {
    std::vector<Name> names = names_in(best_.term);
    std::erase_if(names, is_plain);
    return names;
  }

  void make_plain(const std::vector<Name>& names) {
    constexpr std::string_view letters = "xyzfghuvw";
    if (names.empty() || shrinking_.interrupted()) return;
    const std::vector<Name> taken = names_in(best_.term);
    std::vector<Name> plain;
    for (std::size_t next = 0; plain.size() < names.size(); ++next) {
      const std::size_t round = next / letters.size();
      const Name name(letters[next % letters.size()] + (round == 0 ? "" : std::to_string(round)));
      if (std::ranges::count(taken, name) == 0 && !population_.signature->is_keyword(name))
        plain.push_back(name);
    }
    Program plainer = best_;
    plainer.term = renamed(best_.term, names, plain);
    if (fails(plainer)) adopt(plainer);
  }

  const Generator& generator_;
  const Population& population_;
  const Shrinking& shrinking_;
  Edits edits_;
  std::set<std::string> vocabulary_;
  Program best_;
  Measure measure_;
  Random random_;
  std::size_t spent_ = 0;
  std::size_t ill_typed_ = 0;
  std::unordered_set<std::uint64_t> rejected_;
  std::unordered_set<std::uint64_t> failing_;
};

}  // namespace

Program shrink(const Generator& generator, Program failing, const Shrinking& shrinking) {
  return Shrinker(generator, std::move(failing), shrinking).run();
}

std::vector<Program> simpler_programs(const Population& population, const Program& program) {
  std::vector<Program> simpler;
  const Measure measure(program);
  const auto offer = [&](const Term& term, const Tape& tape) {
    if (Measure({term, {}, tape, {}}) >= measure) return false;
    if (auto candidate = admitted(population, program, term, tape)) simpler.push_back(*std::move(candidate));
    return false;
  };
  const Edits edits(*population.signature, {});
  for (std::size_t position = 0; position < program.term.size(); ++position) {
    edits.simplify(program, Site(*population.signature, program.term, position),
                   [&](const Term& term) { return offer(term, program.input); });
  }
  for (const Tape& tape : Edits::simpler_tapes(program.input)) offer(program.term, tape);
  return simpler;
}

}  // namespace lockstep
