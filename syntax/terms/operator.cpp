#include "lockstep/syntax/terms/operator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "lockstep/support/limits.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/rule_text.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;

/// Never destroyed, because static operators are destroyed at exit in any order.
std::vector<bool>& ids_in_use() {
  static auto* const used = new std::vector<bool>;
  return *used;
}

std::uint16_t take_id() {
  std::vector<bool>& used = ids_in_use();
  const auto id =
      static_cast<std::size_t>(std::find(used.begin(), used.end(), false) - used.begin());  // NOLINT(*-ranges)
  if (id == Operator::most_operators) throw std::invalid_argument("there are more than 65,535 operators");
  used.resize(std::max(used.size(), id + 1));
  used[id] = true;
  return static_cast<std::uint16_t>(id);
}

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

void read_notation(std::string_view notation, const std::vector<std::string>& assumed, Operator::Parts& parts) {
  using Kind = Operator::Piece::Kind;
  std::size_t operands = 0;
  std::size_t binders = 0;
  std::size_t types = 0;
  for (bool spaced = false; !notation.empty();) {
    const std::string word(first_word(notation));
    notation.remove_prefix(word.size());
    if (word == "_") {
      parts.notation.push_back({Kind::operand, word, operands++, spaced});
    } else if (payload_named(word) == Payload::type) {
      parts.notation.push_back({Kind::payload, word, types++, spaced});
    } else if (payload_named(word) != Payload::none) {
      parts.payload = payload_named(word);
      parts.notation.push_back({Kind::payload, word, 0, spaced});
    } else if (std::ranges::find(assumed, word) != assumed.end()) {
      parts.notation.push_back({Kind::binder, word, binders++, spaced});
    } else if (word != " ") {
      parts.notation.push_back({Kind::literal, word, 0, spaced});
    }
    spaced = word == " ";
  }
  parts.scopes.resize(operands);
}

Operator::Parts parts_of(std::string_view full_name, std::string_view notation, Level level,
                         std::string_view typing, Role role) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw std::invalid_argument(fmt::format("the operator {} needs {}", full_name, what));
  };
  require(!typing.empty() || role == Role::run_time, "a typing rule");
  const RuleText rule = typing.empty() ? RuleText{} : split_rule(typing);
  std::vector<std::string> assumed;
  for (const auto& premise : rule.premises) {
    for (const auto& assumption : premise.assumptions) assumed.push_back(assumption.binder);
  }

  Operator::Parts parts{.full_name = std::string(full_name), .level = level, .role = role};
  read_notation(notation, assumed, parts);
  require(!parts.notation.empty(), "a notation");
  require(typing.empty() || rule.premises.size() == parts.scopes.size(),
          "one premise for each `_` of its notation");
  for (std::size_t i = 0; i < rule.premises.size(); ++i) {
    const auto operand = std::ranges::find_if(parts.notation, [&](const Piece& piece) {
      return piece.kind == Piece::Kind::operand && piece.index == i;
    });
    for (const auto& assumption : rule.premises[i].assumptions) {
      const auto binder = std::ranges::find(parts.notation.begin(), operand, assumption.binder, &Piece::text);
      require(binder != operand, "each binder in its notation, before the operand that it scopes over");
      parts.scopes[i].push_back(binder->index);
    }
  }
  // The sugar has no place for the type of an annotated function.
  if (role == Role::function && std::ranges::none_of(parts.notation, &Piece::is_type))
    parts.sugar = {true, true, true};
  if (role == Role::let) parts.sugar = {false, true, true};
  return parts;
}

}  // namespace

Operator::Operator(std::string_view full_name, std::string_view notation, Level level, std::string_view typing,
                   Role role)
    : Operator(parts_of(full_name, notation, level, typing, role)) {
  typing_ = typing;
}

Operator::Operator(Parts parts) : Operator(std::move(parts), nullptr) {}

Operator::Operator(Parts parts, const Operator* declared)
    : role_(parts.role), payload_(parts.payload), parts_(std::move(parts)), declared_(declared) {
  const auto count = [&](Piece::Kind kind) {
    return static_cast<std::size_t>(std::ranges::count(notation(), kind, &Piece::kind));
  };
  const std::size_t binders = count(Piece::Kind::binder) + parts_.hidden_binders;
  if (std::max({count(Piece::Kind::operand), binders, count(Piece::Kind::payload)}) > most_parts) {
    throw std::invalid_argument(
        fmt::format("the operator {} has more than {} operands, binders or types", full_name(), most_parts));
  }
  arity_ = static_cast<std::uint8_t>(count(Piece::Kind::operand));
  binders_ = static_cast<std::uint8_t>(binders);
  annotations_ = static_cast<std::uint8_t>(std::ranges::count_if(notation(), &Piece::is_type));
  if (payload_ == Payload::none && annotations_ > 0) payload_ = Payload::type;
  parts_.scopes.resize(arity_);
  parts_.type_scopes.resize(arity_);
  for (std::size_t i = 0; i < arity_; ++i) {
    bound_[i] = static_cast<std::uint8_t>(scope(i).size());
    binds_types_ = binds_types_ || !type_scope(i).empty();
    if (list(i) != nullptr && list(i)->item()->spread) spread_ = i;
  }
  first_spread_ = spread_ ? count(Piece::Kind::binder) : binders;
  id_ = declared != nullptr ? declared->id_ : take_id();
}

const Operator& Operator::at_length(std::size_t length) const {
  if (declared_ != nullptr) return declared_->at_length(length);
  if (!spread_ || length == 1) return *this;
  if (length > limits::list_binders)
    throw LimitExceeded(fmt::format("the list of binders exceeds the limit of {} items", limits::list_binders));
  lengths_.resize(std::max(lengths_.size(), length + 1));
  if (lengths_[length] != nullptr) return *lengths_[length];
  Parts longer = parts_;
  longer.hidden_binders = length;
  for (std::vector<std::size_t>& bound : longer.scopes) {
    auto place = std::ranges::find(bound, first_spread_);
    if (place == bound.end()) continue;
    place = bound.erase(place);
    for (std::size_t i = length; i-- > 0;) place = bound.insert(place, first_spread_ + i);
  }
  lengths_[length].reset(new Operator(std::move(longer), this));
  return *lengths_[length];
}

Operator::~Operator() {
  forget_literals();
  if (declared_ == nullptr) ids_in_use()[id_] = false;
}

bool Operator::binds_type(std::size_t binder) const {
  return std::ranges::any_of(parts_.type_scopes,
                             [&](const auto& bound) { return std::ranges::count(bound, binder) > 0; });
}

}  // namespace lockstep
