#include "lockstep/definitions/relations/closure.hpp"

#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {

Closure::Closure(Search& search, const Relation& relation, Vector<Term> start, World world)
    : search_(search),
      relation_(relation),
      start_(start),
      current_{std::move(start), world},
      landmark_(current_) {
  if (search.explains) current_.proof = search.record({&relation, "", start_, start_, {}, true});
  if (relation.is_the_machine() && search.machine != nullptr)
    machine_.emplace(*search.machine, start_[0], search.tape_of(world), UINT64_MAX / 2);
}

Answers Closure::successors() {
  if (!relation_.is_the_machine()) return search_.solve(relation_, current_.outputs, {}, current_.world);
  BudgetScope::earn_work(1);
  const std::size_t events = machine_ ? machine_->log().events.size() : 0;
  const Rule* rule =
      machine_ && search_.step() && search_.spend(current_.outputs[0].size()) ? machine_->step() : nullptr;
  if (rule == nullptr || machine_->failed_rule() != nullptr) return {};
  Answer next{{machine_->threads()[0].term}, current_.world, 1};
  for (const Event& event : std::span(machine_->log().events).subspan(events))
    next.world = search_.after(next.world, *event.kind, event.value);
  if (search_.explains) next.proof = search_.record({&relation_, rule->name, current_.outputs, next.outputs});
  return {std::move(next)};
}

bool Closure::is_new(const Answer& answer) {
  std::uint64_t hash = 0;
  for (const Term& output : answer.outputs) {
    if (!search_.spend(output.size())) return false;
    for_each_subterm(output, [&](const Term& node) {
      hash = (hash * 0x9E3779B97F4A7C15) + node.op_id() +
             (std::uint64_t{257} * (node.number().low_word() + node.reach()));
    });
  }
  const auto [first, last] = seen_.equal_range(hash);
  if (std::any_of(first, last, [&](const auto& known) { return search_.is_same(known.second, answer); }))
    return false;
  seen_.emplace(hash, answer);
  return true;
}

const Answer* Closure::next() {
  if (!std::exchange(has_begun_, true)) return &current_;
  Answers after = successors();
  for (Answer& each : after) {
    each.uses += current_.uses;
    if (search_.explains)
      each.proof = search_.record({&relation_, "", start_, each.outputs, {current_.proof, each.proof}, true});
  }
  if (after.size() == 1 && seen_.empty()) {
    // Terms share their parts, and so may be too large to compare. And the machine may have a state besides.
    constexpr std::uint32_t comparable = 100'000;
    const bool may_repeat = after[0].outputs[0].size() < comparable &&
                            after[0].outputs[0].size() == landmark_.outputs[0].size() &&
                            (!machine_ || search_.machine->tables().empty());
    if (may_repeat && search_.is_same(after[0], landmark_)) return nullptr;
    current_ = std::move(after[0]);
    if (std::has_single_bit(++length_)) landmark_ = current_;
    return &current_;
  }
  if (seen_.empty() && !after.empty()) is_new(current_);
  for (Answer& each : after) {
    if (is_new(each)) frontier_.push_back(std::move(each));
  }
  if (frontier_.empty() || search_.is_cut()) return nullptr;
  current_ = std::move(frontier_.front());
  frontier_.pop_front();
  return &current_;
}

}  // namespace lockstep::definitions
