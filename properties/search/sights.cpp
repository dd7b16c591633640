#include "lockstep/properties/search/sights.hpp"

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/preservation.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep {
namespace {

using Rank = Sight::Rank;

/// Whether they have different formers at one place.
bool clash(const Type& one, const Type& other, int levels = 4) {
  if (!one || !other || one.is_variable() || other.is_variable() || levels == 0) return false;
  if (one.former() != other.former()) return true;
  for (std::size_t i = 0; i < one.arity(); ++i) {
    if (clash(one[i], other[i], levels - 1)) return true;
  }
  return false;
}

/// Numbers are only compared, and never ordered, so that the search does not depend on where things are in
/// memory.
class Surveyor {
 public:
  Surveyor(const Language& language, Survey& survey) : language_(language), survey_(survey) {}

  void run() && {
    for (const Probe* probe : survey_.probes) see(Rank::shape, 'h', probe->index());
    Vector<const Derived*> above;
    for (const Derived& line : survey_.derivation) {
      above.resize(line.depth);
      see(Rank::shape, 't', line.by, above.empty() ? nullptr : above.back()->by, line.type.former());
      above.push_back(&line);
    }
    walk(survey_.program.term, survey_.derivation.data(), {});
    if (language_.has_machine()) within(survey_.program.budget, [&] { return watch(); });
  }

 private:
  /// The forms that take a term apart, innermost first, each with the operand that it is in.
  using Path = std::array<std::uint64_t, 2>;
  struct Binder {
    std::uint64_t made;  // by which rule, and to what form it is bound
    std::uint64_t outline;
    bool is_open;  // it has a scheme, with variables in it
    Rank rank;
    Type first_type{};
    Path first_use{};
  };
  /// A closure, a cell or the like, with the latest rules that it met.
  struct Thing {
    Term term;
    Type type;
    std::size_t thread;
    std::array<std::uint64_t, 3> uses{};
    bool has_clashed = false;
    bool is_shared = false;  // between threads
  };

  template <class... Parts>
  static std::uint64_t hash_of(const Parts&... parts) {
    std::uint64_t hash = 0;
    const auto add = [&]<class Part>(const Part& part) {
      if constexpr (std::is_pointer_v<Part>) {
        hash = std::bit_cast<std::uintptr_t>(part) ^ std::rotl(hash, 29);
      } else {
        hash = static_cast<std::uint64_t>(part) ^ std::rotl(hash, 29);
      }
      hash *= 0x9E3779B97F4A7C15U;
    };
    (add(parts), ...);
    return hash;
  }
  template <class... Parts>
  void see(Rank rank, const Parts&... parts) {
    survey_.sights.push_back({hash_of(parts...), rank});
  }

  /// Null for a node that the machine has made. With subsumption a node has two, and the last is its own.
  const Derived* line_of(const Term& term) const {
    const auto found = std::ranges::find(survey_.derivation, term.identity(),
                                         [](const Derived& line) { return line.subject.identity(); });
    return found == survey_.derivation.end() ? nullptr : own_line(&*found);
  }
  const Derived* own_line(const Derived* line) const {
    while (line != nullptr && line != &survey_.derivation.back() && line[1].depth > line->depth &&
           line[1].subject.identity() == line->subject.identity())
      ++line;
    return line;
  }
  /// Leaves are shared between all their places, so an operand is looked for under its parent.
  const Derived* premise_of(const Derived* parent, const Term& operand) const {
    if (parent == nullptr) return nullptr;
    for (const Derived* line = parent + 1; line <= &survey_.derivation.back() && line->depth > parent->depth;
         ++line) {
      if (line->depth == parent->depth + 1 && line->subject.identity() == operand.identity()) return line;
    }
    return nullptr;
  }
  static Type type_at(const Derived* line) { return line != nullptr ? line->type : Type(); }

  /// Its formers near the top, and whether it is open below them.
  static std::uint64_t outline(const Type& type, int levels) {
    if (!type || type.is_variable()) return type ? 1 : 0;
    std::uint64_t hash = hash_of(levels > 0 ? type.former() : nullptr);
    for (const Type& part : type.arguments()) {
      const std::uint64_t own =
          levels > -3 ? outline(part, type.arity() > 1 ? std::min(levels - 1, 0) : levels - 1) : 0;
      hash = levels > 0 ? hash_of(hash, own) : (hash | own);
    }
    return hash;
  }

  // How each variable is used, and whether at two types.
  void walk(const Term& term, const Derived* line, Path path) {
    if (term.is_variable() && term.index() < binders_.size()) {
      Binder& binder = binders_[binders_.size() - 1 - term.index()];
      const Type type = type_at(line);
      see(Rank::shape, 'v', binder.made, path[0]);
      if (binder.first_type) see(Rank::shape, 'w', binder.made, binder.first_use[0], path[0]);
      if (binder.is_open)
        see(binder.rank, 'g', binder.made, binder.outline, path[0], path[1],
            static_cast<bool>(binder.first_type));
      if (clash(binder.first_type, type))
        see(binder.rank, 'p', binder.made, binder.outline, binder.first_use[1], path[0], path[1]);
      if (!binder.first_type) binder = {binder.made, binder.outline, binder.is_open, binder.rank, type, path};
    }
    survey_.weight += 1 + (term.annotation() ? term.annotation().size() / 3 : 0);
    line = own_line(line);
    for (std::size_t i = 0; i < term.operands().size(); ++i) {
      const std::size_t bound = term.op().bound_in(i);
      const bool generalises = bound > 0 && line != nullptr && i < line->by->premises.size() &&
                               !line->by->premises[i].generalised.empty();
      const Type given = generalises ? type_at(premise_of(line, term[0])) : Type();
      // What is computed once and has many types is one thing, which may be seen at them all.
      const bool is_open = given && outline(given, 0) == 1;
      const Binder binder{hash_of(line != nullptr ? line->by : nullptr, i > 0 ? term[0].op_id() : 0),
                          outline(given, 3), is_open,
                          is_open && !language_.signature.is_in(0, term[0]) ? Rank::clash : Rank::history};
      if (binder.is_open) see(binder.rank, 'b', binder.made, binder.outline);
      binders_.insert(binders_.end(), bound, binder);
      deep([&] {
        walk(term[i], premise_of(line, term[i]), bound > 0 ? Path() : Path{hash_of(term.op_id(), i), path[0]});
      });
      binders_.resize(binders_.size() - bound, binder);
    }
  }

  Outcome watch() {
    constexpr int most_steps = 200;
    const Program& program = survey_.program;
    survey_.ends = false;
    Machine machine(language_.machine, program.term, program.input, program.budget.fuel);
    for (int steps = 0; steps < most_steps && machine.is_running(); ++steps) {
      // Which thread moves is known only afterwards.
      std::optional<Machine> before = machine.has_threads() ? std::optional(machine) : std::nullopt;
      if (!before) look_at(machine);
      const Rule* rule = machine.step();
      if (rule == nullptr) break;
      if (before) {
        before->turn_to(machine.thread());
        look_at(*before);
      }
      note(*rule, before ? before->thread() : 0);
    }
    survey_.ends = !machine.is_running() && machine.outcome().finished();
    survey_.spoils_a_cell = std::ranges::any_of(
        things_, [&](const Thing& thing) { return thing.has_clashed && is_spoilt(machine, thing.term); });
    return {};
  }

  bool is_spoilt(const Machine& machine, const Term& pointer) const {
    const Row* row = language_.signature.row(pointer.op());
    if (row == nullptr || !row->rule.cell) return false;
    bool is_gone = false;
    const auto content = [&](std::size_t table, const Nat& index) {
      const std::span<const Expr> entries = language_.machine.tables().at(table).entries(machine.state());
      is_gone = is_gone || index >= entries.size() || !entries[index.low_word()];
      return is_gone ? Term() : entries[index.low_word()].force();
    };
    return !type_of(language_.signature, pointer, {.content = content, .is_part = true}) && !is_gone;
  }

  void look_at(const Machine& machine) {
    const Evaluated redex = machine.redex();
    redex_ = redex.expr->term();
    values_.clear();
    for (std::size_t i = 0; i < redex_.operands().size(); ++i)
      values_.push_back(redex.has_value(i) ? redex.operand(i).term() : Term());
    depth_ = machine.depth();
    for (std::size_t i = 0; i < frames_.size(); ++i) {
      const std::optional<Evaluated> frame = i < depth_ ? std::optional(machine.frame(i)) : std::nullopt;
      const Term* term = frame ? &frame->expr->term() : nullptr;
      frames_[i] = frame ? std::pair(hash_of(term->op_id(), frame->hole), (*term)[frame->hole].op_id())
                         : std::pair(0UL, 0UL);
    }
  }

  void note(const Rule& rule, std::size_t thread) {
    survey_.steps.emplace_back(&rule, &redex_.op());
    see(Rank::shape, 'f', &rule, frames_[0].first, frames_[1].first);
    for (const auto& [frame, source] : frames_) see(Rank::shape, 'u', &rule, frame, source);
    if (thread != thread_) see(Rank::history, 's', last_, &rule);
    const auto again =
        std::min<std::ptrdiff_t>(std::ranges::count(done_, redex_.identity(), &Term::identity), 2);
    done_.push_back(redex_);
    see(again > 0 ? Rank::history : Rank::shape, 'a', &rule, again, again > 0 ? last_ : nullptr);
    last_ = &rule;
    thread_ = thread;
    const Derived* line = redex_.operands().empty() ? nullptr : line_of(redex_);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (values_[i])
        note_value(hash_of(&rule, i), values_[i], redex_[i], type_at(premise_of(line, redex_[i])));
    }
  }

  /// `source` is what the program has in its place.
  void note_value(std::uint64_t use, const Term& value, const Term& source, const Type& type) {
    see(Rank::shape, 'c', use, value.op_id(), source.op_id());

    const bool is_pointer = value.op().role() == Role::run_time && value.op().carries_number();
    // Where there is subtyping, that is no sign of anything.
    if (value.op().binders() > 0 && clash(type, type_at(line_of(value))))
      see(language_.signature.helpers.empty() ? Rank::clash : Rank::shape, 'o', use, value.op_id(),
          source.op_id(), type.former());
    if (!is_pointer && value.op().binders() == 0) return;
    const auto is_it = [&](const Thing& each) {
      return is_pointer ? each.term.is(value.op()) && each.term.number() == value.number()
                        : each.term.identity() == value.identity();
    };
    const auto known = std::ranges::find_if(things_, is_it);
    Thing& thing = known != things_.end() ? *known : things_.emplace_back(Thing{value, type, thread_});
    const bool differs = clash(thing.type, type);
    thing.has_clashed = thing.has_clashed || differs;
    thing.is_shared = thing.is_shared || thing.thread != thread_;
    thing.uses = {hash_of(use, differs, thing.thread != thread_), thing.uses[0], thing.uses[1]};
    const std::uint64_t how = differs ? hash_of(outline(thing.type, 2), outline(type, 2))
                                      : hash_of(values_.back() ? values_.back().op_id() : 0);
    // A polymorphic function is seen at several types all the time, and what the machine has made seldom is.
    const bool is_suspect = value.op().role() == Role::run_time;
    see(Rank::history, 'm', value.op_id(), thing.uses[0], thing.uses[1], thing.uses[2]);
    if (thing.has_clashed || thing.is_shared)
      see(is_suspect ? Rank::clash : Rank::history, 'x', value.op_id(), thing.uses[0], thing.uses[1], how);
    if (type) thing.type = type;
    thing.thread = thread_;
  }

  const Language& language_;
  Survey& survey_;
  Vector<Binder> binders_;
  Term redex_;
  Vector<Term> values_;  // by operand; none for one that is not evaluated
  std::size_t depth_ = 0;
  std::array<std::pair<std::uint64_t, std::uint64_t>, 3> frames_{};  // each with the form that its hole had
  Vector<Term> done_;
  Vector<Thing> things_;
  const Rule* last_ = nullptr;
  std::size_t thread_ = 0;
};

}  // namespace

bool has_typed_states(const Language& language) {
  return language.has_machine() && !language.signature.untyped &&
         std::ranges::all_of(language.signature.all_rows(),
                             [](const Row* row) { return row->is_apart || row->rule.conclusion; });
}

Verdict keeps_its_type(const Language& language, const Program& program) try {
  return check_preservation(language, program);
} catch (const std::exception&) {
  return Verdict::vacuous();
}

std::optional<Survey> Survey::of(const Language& language, Program program) try {
  const Signature& signature = language.signature;
  if ((signature.has_sorts() || signature.has_lists()) && !signature.is_sorted(program.term)) return {};
  Survey survey{std::move(program)};
  survey.program.type =
      type_of(signature, survey.program.term, {.derivation = &survey.derivation, .probes = &survey.probes});
  if (!survey.program.type) return {};
  Surveyor(language, survey).run();
  return survey;
} catch (const std::exception&) {  // a rule that throws is for the property to report
  return {};
}

}  // namespace lockstep
