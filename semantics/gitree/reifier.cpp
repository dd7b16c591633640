#include "lockstep/semantics/gitree/reifier.hpp"

#include <algorithm>

namespace lockstep::gitree {

Reifiers::Reify& Reifiers::entry(const OperationName& op) {
  by_operation_.resize(std::max(by_operation_.size(), op.id() + 1));
  return by_operation_[op.id()];
}

Reifiers operator+(Reifiers some, const Reifiers& more) {
  some.by_operation_.resize(std::max(some.by_operation_.size(), more.by_operation_.size()));
  for (std::size_t id = 0; id < more.by_operation_.size(); ++id) {
    if (more.by_operation_[id]) some.by_operation_[id] = more.by_operation_[id];
  }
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
  const auto& table = reifiers_->by_operation_;
  if (op.id() >= table.size() || !table[op.id()]) throw MissingReifier(op);
  if (table[op.id()](cursor_, state_, log_)) return true;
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
