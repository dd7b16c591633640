#include "lockstep/semantics/gitree/reifier.hpp"

#include <algorithm>

#include "lockstep/support/limits.hpp"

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

[[gnu::always_inline]] inline bool Configuration::step(node::Cursor& cursor) {
  if (cursor.head().kind() == Kind::tau) {
    ++log_.ticks;
    cursor.advance();
    return true;
  }
  if (cursor.head().kind() != Kind::vis) return false;

  const OperationName& op = cursor.head().operation();
  const auto table = reifiers_.table();
  if (op.id() >= table.size() || !table[op.id()].reify) throw MissingReifier(op);
  if (!table[op.id()].reify(cursor, state_, log_, spawned_)) {
    spawned_.clear();
    cursor = node::Cursor(Err(errors::runtime));
    return false;
  }
  if (!spawned_.empty()) [[unlikely]]
    adopt_spawned();
  return true;
}

[[gnu::always_inline]] inline bool Configuration::step_any() {
  if (has_threads()) [[unlikely]]
    return step_pool();
  moved_ = 0;
  return step(cursor_);
}

bool Configuration::step() {
  BudgetScope::earn_work(1);
  return step_any();
}

void Configuration::spawn(Tree tree) {
  node::Cursor cursor(std::move(tree));
  if (!cursor.head().is_value()) others_.push_back({std::move(cursor), threads_made_});
  ++threads_made_;
}

void Configuration::adopt_spawned() {
  for (Tree& tree : std::exchange(spawned_, {})) spawn(std::move(tree));
}

bool Configuration::has_ended() const { return head().is_value() && !state_.read<Schedule>().waits_for_all; }

bool Configuration::step_pool() {
  if (has_ended()) return false;
  const std::size_t own = head().is_value() ? 0 : 1;
  const std::size_t live = own + others_.size();
  const std::size_t picked = live > 1 ? state_.get<Schedule>().pick(live) : 0;
  moved_ = picked < own ? 0 : others_[picked - own].number;

  // It moves out of the pool for its step, because that may add to the pool.
  node::Cursor cursor = std::move(picked < own ? cursor_ : others_[picked - own].cursor);
  const bool stepped = step(cursor);
  if (!stepped) others_.clear();
  if (!stepped || picked < own) {
    cursor_ = std::move(cursor);
  } else if (cursor.head().is_value()) {
    others_.erase(others_.begin() + static_cast<std::ptrdiff_t>(picked - own));
  } else {
    others_[picked - own].cursor = std::move(cursor);
  }
  return stepped;
}

const Tree& Configuration::next_head() const {
  if (!has_threads() || has_ended()) return head();
  const std::size_t own = head().is_value() ? 0 : 1;
  const std::size_t picked = Schedule(state_.read<Schedule>()).pick(own + others_.size());
  return picked < own ? head() : others_[picked - own].cursor.head();
}

bool Configuration::run(std::uint64_t fuel) {
  constexpr std::uint64_t stretch = 64;  // so that the inner loop keeps no accounts
  while (log_.ticks < fuel) {
    const std::uint64_t ticks = std::min(stretch, fuel - log_.ticks);
    for (const std::uint64_t end = log_.ticks + ticks; log_.ticks < end;) {
      if (!step_any()) return true;
    }
    BudgetScope::earn_work(static_cast<std::uint32_t>(ticks));
  }
  if (next_head().kind() == Kind::tau) return false;
  // A refusal takes no tick, so it comes before the timeout, and only the reifier can tell.
  const auto events_before = static_cast<std::ptrdiff_t>(log_.events.size());
  if (!step()) return true;
  --log_.ticks;
  log_.events.erase(log_.events.begin() + events_before, log_.events.end());
  return false;
}

}  // namespace lockstep::gitree
