#include "depth.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep {
namespace {

class Watcher {
 public:
  Watcher(const Language& language, const Program& program)
      : rules_(language.machine), machine_(rules_, program.term, program.input, program.budget.fuel) {}

  std::set<std::string> run() && {
    for (bool running = true; running;) {
      const Expr focus = machine_.focus();
      const std::size_t events = machine_.log().events.size();
      const std::size_t delimiter = depth_of_delimiter();
      note_resumption(focus);
      running = machine_.step() != nullptr;
      for (const Event& event :
           std::span(machine_.log().events).subspan(std::min(events, machine_.log().events.size())))
        note_access(focus, event);
      if (running) note_capture(focus, delimiter);
    }
    return std::move(seen_);
  }

 private:
  struct Access {
    Expr focus;  // which keeps the binding alive
    const Expr* binding;
    bool writes;
  };
  struct Captured {
    Term context;
    std::size_t depth;  // of the frames outside its delimiter
    bool returned = false;
    bool resumed = false;
  };

  void note_access(const Expr& focus, const Event& event) {
    const bool writes = event.kind == &events::write;
    if (!writes && event.kind != &events::read) return;
    const std::size_t cell = event.value.low_word();
    if (std::set<const void*> visited; writes && reaches(content(cell), cell, visited)) seen_.emplace("knot");
    if (focus.term().operands().empty() || !focus.term()[0].is_variable()) return;
    const Access access{focus, focus.substitution().find(focus.term()[0].index()), writes};
    const auto is_alias = [&](const Access& other) {
      return other.binding != access.binding && (writes || other.writes);
    };
    if (std::ranges::any_of(accesses_[cell], is_alias)) seen_.emplace("aliasing");
    if (accesses_[cell].size() < 50) accesses_[cell].push_back(access);
  }

  Term content(std::size_t cell) {
    const Expr& entry = rules_.tables()[0].entries(machine_.state())[cell];
    return entry ? forced_.emplace_back(entry.force()) : Term();
  }

  bool reaches(const Term& term, std::size_t cell, std::set<const void*>& visited) {
    if (!term || !visited.insert(term.identity()).second || visited.size() > 2'000) return false;
    if (term.is(*rules_.tables()[0].pointer))
      return term.number() == cell || reaches(content(term.number().low_word()), cell, visited);
    return std::ranges::any_of(term.operands(),
                               [&](const Term& operand) { return reaches(operand, cell, visited); });
  }

  std::size_t depth_of_delimiter() const {
    if (machine_.focus().term().op().binders() == 0) return SIZE_MAX;
    for (std::size_t inside = 0; inside < machine_.depth(); ++inside) {
      if (machine_.frame(inside).form->delimits) return machine_.depth() - inside - 1;
    }
    return SIZE_MAX;
  }

  // A capture binds its context as the innermost variable of what runs next, if that mentions it at all.
  void note_capture(const Expr& before, std::size_t delimiter) {
    for (Captured& each : captured_)
      each.returned = each.returned || machine_.depth() < each.depth ||
                      (machine_.depth() == each.depth && rules_.form(machine_.focus().term()).delimits);
    if (delimiter == SIZE_MAX || before.term().op().arity() != 1 || captured_.size() > 200) return;
    const Expr& body = machine_.depth() > delimiter + 1 ? *machine_.frame(machine_.depth() - delimiter - 2).expr
                                                        : machine_.focus();
    const auto find = [&](const auto& self, const Term& term, int levels) -> void {
      const auto is_it = [&](const Captured& known) { return known.context.identity() == term.identity(); };
      if (opaque_text(term.op()) == "<cont>")
        return std::ranges::none_of(captured_, is_it) ? captured_.push_back({term, delimiter}) : void();
      for (const Term& operand : levels > 0 && term.size() < 2'000 ? term.operands() : std::span<const Term>())
        self(self, operand, levels - 1);
    };
    find(find, &body == &machine_.focus() ? machine_.snapshot(0).redex : body.force(), 30);
  }

  void note_resumption(const Expr& focus) {
    const Rules::Form& form = rules_.form(focus.term());
    if (captured_.empty() || form.delimits || form.evaluated != 2 ||
        focus.term().op().role() == Role::application)
      return;
    const Term redex = machine_.snapshot(0).redex;
    for (Captured& each : captured_) {
      if (each.context.identity() != redex[0].identity()) continue;
      if (std::exchange(each.resumed, true)) seen_.emplace("resumed twice");
      if (each.returned) seen_.emplace("resumed late");
    }
  }

  const Rules& rules_;
  Machine machine_;
  std::map<std::size_t, std::vector<Access>> accesses_;
  std::vector<Captured> captured_;
  std::vector<Term> forced_;
  std::set<std::string> seen_;
};

}  // namespace

void print_depth(const Language& language, std::uint64_t cases) {
  std::map<std::string, std::uint64_t> counts{
      {"aliasing", 0}, {"knot", 0}, {"resumed twice", 0}, {"resumed late", 0}};
  std::vector<Probe> probes;
  for (const Row* row : language.signature.all_rows()) {
    const Rules::Form& form = language.machine.form(*row->op);
    std::ranges::copy_if(form.frames, std::back_inserter(probes), &Probe::index);
    for (const Rule& rule : form.rules) probes.push_back(rule.probe);
  }

  Cases generated(Subject::of(language, language.properties[0]), {.seed = 1});
  for (std::uint64_t index = 0; index < cases; ++index) {
    const Program program = generated.at(index, {})->program;
    Probe::hits = {};
    within(program.budget, [&] {
      for (const std::string& name : Watcher(language, program).run()) ++counts[name];
      return Outcome();
    });
    for (const Probe& probe : probes) counts[probe.name()] += Probe::hits[probe.index()] > 0 ? 1U : 0U;
  }
  std::string fields;
  for (const auto& [name, count] : counts) {
    fields += fmt::format("{}\"{}\": {}", fields.empty() ? "" : ", ", name,
                          static_cast<double>(count) / static_cast<double>(cases));
  }
  fmt::print("{{{}}}\n", fields);
}

}  // namespace lockstep
