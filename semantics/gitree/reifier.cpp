#include "lockstep/semantics/gitree/reifier.hpp"

#include <algorithm>

namespace lockstep::gitree {

Reifiers::Entry& Reifiers::own_entry(std::size_t operation) {
  if (!table_ || table_->references > 1) {
    table_ = detail::Ref<Table>(
        new Table{{}, {table().begin(), table().end()}, {state_types().begin(), state_types().end()}});
  }
  table_->by_operation.resize(std::max(table().size(), operation + 1));
  return table_->by_operation[operation];
}

// Only after `own_entry`, which leaves the table unshared.
void Reifiers::add(const StateType& state) {
  if (std::ranges::none_of(table_->states, [&](const StateType& known) { return *known.type == *state.type; }))
    table_->states.push_back(state);
}

Reifiers::Reify& Reifiers::entry(const OperationName& op, const StateType& state, const std::type_info& answer,
                                 bool takes_continuation) {
  Entry& own = own_entry(op.id());
  own = {{}, &answer, takes_continuation};
  add(state);
  return own.reify;
}

bool Reifiers::gives(const std::type_info& type) const {
  return std::ranges::any_of(table(), [&](const Entry& each) { return each.reify && *each.answer == type; });
}

Reifiers operator+(Reifiers some, const Reifiers& more) {
  for (std::size_t id = 0; id < more.table().size(); ++id) {
    if (more.table()[id].reify) some.own_entry(id) = more.table()[id];
  }
  for (const Reifiers::StateType& state : more.state_types()) some.add(state);
  return some;
}

bool Configuration::step() {
  if (head().kind() == Kind::tau) {
    ++log_.ticks;
    cursor_.advance();
    return true;
  }
  if (head().kind() != Kind::vis) return false;
  const OperationName& op = head().operation();
  const auto table = reifiers_.table();
  if (op.id() >= table.size() || !table[op.id()].reify) throw MissingReifier(op);
  if (table[op.id()].reify(cursor_, state_, log_)) return true;
  cursor_ = node::Cursor(Err(errors::runtime));
  return false;
}

bool Configuration::run(std::uint64_t fuel) {
  while (log_.ticks < fuel) {
    if (!step()) return true;
  }
  if (head().kind() == Kind::tau) return false;
  // A refusal takes no tick, so it comes before the timeout, and only the reifier can tell.
  const auto events_before = static_cast<std::ptrdiff_t>(log_.events.size());
  if (!step()) return true;
  --log_.ticks;
  log_.events.erase(log_.events.begin() + events_before, log_.events.end());
  return false;
}

}  // namespace lockstep::gitree
