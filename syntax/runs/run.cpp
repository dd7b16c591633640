#include "lockstep/syntax/runs/run.hpp"

#include <algorithm>

namespace lockstep {

Schedule::Schedule(Vector<Nat> entries) {
  if (!entries.empty())
    entries_ = detail::Ref<const detail::Numbers>(new detail::Numbers{{}, std::move(entries)});
}

std::size_t Schedule::pick(std::size_t live) {
  const std::size_t choice = position_++;
  return choice < entries().size() ? (entries()[choice] % live).low_word() : choice % live;
}

std::span<const Nat> Schedule::entries() const { return entries_ ? entries_->numbers : std::span<const Nat>(); }

bool Schedule::operator==(const Schedule& other) const {
  return position_ == other.position_ && waits_for_all == other.waits_for_all &&
         std::ranges::equal(entries(), other.entries());
}

Tape Tape::scheduled(Schedule schedule) const {
  Tape tape = *this;
  tape.schedule_ = std::move(schedule);
  return tape;
}

Tape Tape::endless() const {
  Tape longer = *this;
  longer.endless_ = true;
  return longer;
}

std::optional<Nat> Tape::take() {
  if (cells_ && position_ < cells_->numbers.size()) return cells_->numbers[position_++];
  if (endless_) return Nat(0);
  return {};
}

std::span<const Nat> Tape::rest() const {
  return cells_ ? std::span(cells_->numbers).subspan(position_) : std::span<const Nat>();
}

std::string Event::to_string() const { return std::string(kind->name) + " " + value.to_string(); }

std::string_view Outcome::kind_name() const {
  constexpr std::array names{"value", "error", "timeout", "limit", "stalled"};
  return names.at(static_cast<std::size_t>(kind));
}

std::string Outcome::to_string() const {
  std::string words(kind_name());
  if (!text.empty()) words += (finished() ? " " : ": ") + text;
  return words;
}

Trace Trace::of(Log log, Outcome outcome) {
  constexpr std::size_t bits_in_a_digit = 3;
  std::size_t bits = 0;
  for (const Event& event : log.events) bits += event.value.is_small() ? 0 : event.value.bits();
  if (bits / bits_in_a_digit <= limits::printed_bytes) return {std::move(log), std::move(outcome)};
  return {{{}, log.ticks},
          {Outcome::Kind::limit, "the large numbers in the events exceed the printing limit of 16 MiB"}};
}

}  // namespace lockstep
