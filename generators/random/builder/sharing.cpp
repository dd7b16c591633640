// Which operands may use the variables that can be used only once.
#include "lockstep/generators/random/builder/term_builder.hpp"

namespace lockstep {

// Of branches, the first decides for all.
std::size_t TermBuilder::heir(const Opened& opened, std::span<const Term> operands, std::size_t last) {
  const std::vector<TypingRule::Premise>& premises = opened.way.rule->premises;
  const auto can = [&](std::size_t i) {
    return !operands[i] && !premises[i].is_likewise && !premises[i].sees_only_many && !premises[i].is_closed;
  };
  for (std::size_t i = 0; i < premises.size(); ++i) {
    if (const std::size_t own = (last + premises.size() - i) % premises.size(); can(own)) return own;
  }
  return last;
}

Vector<int> TermBuilder::hide(const std::function<bool(std::uint32_t)>& is_kept) {
  Vector<int> hidden(depth());
  for (std::uint32_t index = 0; index < depth(); ++index) {
    if (variables_.at(index).may_use == 1 && !is_kept(index))
      hidden[index] = std::exchange(variables_.at(index).may_use, 0);
  }
  return hidden;
}

void TermBuilder::reveal(std::span<const int> hidden) {
  for (std::uint32_t index = 0; index < hidden.size(); ++index) variables_.at(index).may_use += hidden[index];
}

Term TermBuilder::likewise(std::size_t since, Aim aim, const std::function<Term(const Aim&)>& operand) {
  const Vector<std::uint32_t> used = variables_.used_since(since);
  variables_.undo(since);
  const auto is_used = [&](std::uint32_t index) { return std::ranges::count(used, index) > 0; };
  const Vector<int> hidden = signature().is_linear() ? hide(is_used) : Vector<int>();
  aim.must_use_from = signature().is_linear() ? 0 : aim.must_use_from;
  Term made = operand(aim);
  reveal(hidden);
  for (const std::uint32_t index : used) {
    if (variables_.at(index).may_use != 1) continue;
    if (variables_.at(index).is_linear) made = {};
    variables_.note_use(index);
  }
  return made;
}

}  // namespace lockstep
