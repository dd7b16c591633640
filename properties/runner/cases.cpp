#include "lockstep/properties/runner/cases.hpp"

namespace lockstep {

Cases::Cases(const Subject& subject, const Plan& plan)
    : name_(subject.name),
      plan_(plan),
      generator_({&subject.language->signature, subject.property->domain, {}, subject.property->usual_type},
                 subject.language->idioms) {
  constexpr std::size_t most = 100;
  constexpr std::size_t largest = 6;
  if (plan.exhaustive > 0 || !subject.property->smallest_first) return;
  std::size_t whole_sizes = 0;
  Enumerator small(population(), std::min(largest, static_cast<std::size_t>(plan.size)));
  while (smallest_.size() <= most && small.next()) {
    if (!smallest_.empty() && smallest_.back().term.size() < small.size()) whole_sizes = smallest_.size();
    smallest_.push_back(small.program());
  }
  if (smallest_.size() > most) smallest_.resize(whole_sizes);
}

std::optional<Cases::Case> Cases::at(std::uint64_t index) {
  if (plan_.exhaustive == 0) {
    if (index < smallest_.size()) return Case{smallest_[index], true};
    return Case{generator_(Random::for_case(plan_.seed, name_, index), plan_.size), false};
  }
  if (!enumerator_ || index + 1 < enumerated_) {
    enumerator_.emplace(population(), plan_.exhaustive);
    enumerated_ = 0;
  }
  for (; enumerated_ <= index; ++enumerated_) {
    if (!enumerator_->next()) return {};
  }
  return Case{enumerator_->program(), true};
}

}  // namespace lockstep
