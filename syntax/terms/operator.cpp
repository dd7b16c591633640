#include "lockstep/syntax/terms/operator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/rule_text.hpp"

namespace lockstep {
namespace {

constinit std::uint16_t operators_made = 0;

Payload payload_named(std::string_view word) {
  if (word == "<name>") return Payload::variable;
  if (word == "<nat>") return Payload::natural;
  if (word == "<bool>") return Payload::boolean;
  if (word == "<type>") return Payload::type;
  return Payload::none;
}

/// The payload that the notation starts with, or nothing.
std::string_view leading_payload(std::string_view notation) {
  const std::string_view bracketed = notation.substr(0, notation.find('>') + 1);
  return payload_named(bracketed) != Payload::none ? bracketed : std::string_view();
}

/// A payload, a word, a bracket or comma, or a run of other symbols.
std::string_view first_word(std::string_view notation) {
  if (const std::string_view payload = leading_payload(notation); !payload.empty()) return payload;
  const auto in_word = [](std::string_view rest) { return is_name_part(first_character(rest).code); };
  const auto alone = [](std::string_view rest) {
    return rest.find_first_of("()[]{}, ") == 0 || !leading_payload(rest).empty();
  };
  std::string_view rest = notation.substr(first_character(notation).bytes);
  while (!rest.empty() && !alone(notation) && !alone(rest) && in_word(rest) == in_word(notation)) {
    rest.remove_prefix(first_character(rest).bytes);
  }
  return notation.substr(0, notation.size() - rest.size());
}

}  // namespace

void Operator::read_notation(std::string_view notation, const std::vector<std::string>& assumed) {
  for (bool spaced = false; !notation.empty();) {
    const std::string word(first_word(notation));
    notation.remove_prefix(word.size());
    if (word == "_") {
      notation_.push_back({Piece::Kind::operand, word, arity_++, spaced});
    } else if (payload_named(word) != Payload::none) {
      payload_ = payload_named(word);
      notation_.push_back({Piece::Kind::payload, word, 0, spaced});
    } else if (std::ranges::find(assumed, word) != assumed.end()) {
      notation_.push_back({Piece::Kind::binder, word, binders_++, spaced});
    } else if (word != " ") {
      notation_.push_back({Piece::Kind::literal, word, 0, spaced});
    }
    spaced = word == " ";
  }
}

Operator::Operator(std::string_view full_name, std::string_view notation, Level level, std::string_view typing,
                   Role role)
    : id_(operators_made++), level_(level), role_(role), full_name_(full_name), typing_(typing) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw std::invalid_argument(fmt::format("the operator {} needs {}", full_name, what));
  };
  require(id_ < most_operators, "room among the 256 operators that a program may have");
  require(!typing.empty() || role == Role::run_time, "a typing rule");
  const RuleText rule = typing.empty() ? RuleText{} : split_rule(typing);
  std::vector<std::string> assumed;
  for (const auto& premise : rule.premises) {
    for (const auto& assumption : premise.assumptions) assumed.push_back(assumption.binder);
  }
  read_notation(notation, assumed);
  require(!notation_.empty(), "a notation");
  require(arity_ <= most_operands && binders_ <= most_binders, "at most four operands and four binders");
  require(typing.empty() || rule.premises.size() == arity_, "one premise for each `_` of its notation");

  for (std::size_t i = 0; i < rule.premises.size(); ++i) {
    const auto operand = std::ranges::find_if(
        notation_, [&](const Piece& piece) { return piece.kind == Piece::Kind::operand && piece.index == i; });
    for (const auto& assumption : rule.premises[i].assumptions) {
      const auto binder = std::ranges::find(notation_.begin(), operand, assumption.binder, &Piece::text);
      require(binder != operand, "each binder in its notation, before the operand that it scopes over");
      scopes_[i].push_back(binder->index);
      ++bound_[i];
    }
  }
}

}  // namespace lockstep
