// What stands in braces, or is compared: arithmetic on naturals, integers and strings.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/terms/literals.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Arithmetic;

/// From loosest to tightest.
struct ArithmeticSign {
  std::string_view text;
  int level;
  Arithmetic::Kind kind;
  bool swapped = false;
};
constexpr auto arithmetic_signs = std::to_array<ArithmeticSign>({{"<", 0, Arithmetic::Kind::less},
                                                                 {">", 0, Arithmetic::Kind::less, true},
                                                                 {"<=", 0, Arithmetic::Kind::at_most},
                                                                 {">=", 0, Arithmetic::Kind::at_most, true},
                                                                 {"=", 0, Arithmetic::Kind::equal},
                                                                 {"==", 0, Arithmetic::Kind::equal},
                                                                 {"!=", 0, Arithmetic::Kind::unequal},
                                                                 {"+", 1, Arithmetic::Kind::sum},
                                                                 {"++", 1, Arithmetic::Kind::sum},
                                                                 {"-", 1, Arithmetic::Kind::difference},
                                                                 {"*", 2, Arithmetic::Kind::product},
                                                                 {"/", 2, Arithmetic::Kind::quotient},
                                                                 {"%", 2, Arithmetic::Kind::remainder}});

const ArithmeticSign* sign_named(std::string_view text) {
  const auto* sign = std::ranges::find(arithmetic_signs, text, &ArithmeticSign::text);
  return sign == arithmetic_signs.end() ? nullptr : sign;
}

std::string_view name_of(Payload domain) {
  if (domain == Payload::natural) return "a natural";
  return domain == Payload::integer ? "an integer" : "a string";
}

}  // namespace

// What a function gives is taken to be whatever is wanted of it.
Arithmetic Schema::converted(Arithmetic sum, Payload wanted, const Phrase& place) const {
  if (sum.kind == Arithmetic::Kind::slot && unknowns.terms[sum.slot].computed != nullptr) sum.domain = wanted;
  if (sum.range() == wanted) return sum;
  if (sum.range() != Payload::natural || wanted != Payload::integer)
    place.fail(fmt::format("this is {}, but {} is expected here", name_of(sum.range()), name_of(wanted)));
  return {.kind = Arithmetic::Kind::integer, .operands = {std::move(sum)}};
}

Arithmetic Schema::arithmetic(const Phrase& phrase, Payload wanted) {
  return converted(sum_of(phrase), wanted, phrase);
}

Arithmetic Schema::called(const Phrase& phrase) {
  const std::optional<Phrase> outer = current_;
  const auto call = std::make_shared<const Pattern>(read_whole(phrase, *language_, sorts::any));
  current_ = outer;
  return {.kind = Arithmetic::Kind::slot,
          .slot = unknowns.add(
              {.name = "_", .sort = {Metavariable::Kind::natural}, .place = phrase.span(), .computed = call})};
}

Arithmetic Schema::sum_of(const Phrase& phrase) {
  const ArithmeticSign* loosest = nullptr;
  std::size_t at = 0;
  for (std::size_t i = 1; i < phrase.size(); i = phrase.after(i)) {
    if (i == 1) i = std::max<std::size_t>(phrase.after(0), 1);
    const ArithmeticSign* sign =
        sign_named(phrase[i - 1].text) == nullptr ? sign_named(phrase[i].text) : nullptr;
    if (sign != nullptr && (loosest == nullptr || sign->level <= loosest->level))
      std::tie(loosest, at) = std::pair(sign, i);
  }
  const bool is_repeated = phrase.is_repeated();
  if (is_repeated) loosest = sign_named(phrase.dots(at = phrase.size() - 1).separator);
  if (loosest == nullptr) return factor_of(phrase);

  const std::array sides{phrase.until(at), phrase.from(at + 1)};
  Arithmetic made{.kind = loosest->kind};
  for (const Phrase& side : std::span(sides).first(is_repeated ? 1 : 2))
    made.domain = std::max(made.domain, made.operands.emplace_back(sum_of(side)).range());
  // In a language of integers, so are the numerals and the lengths.
  const Operator* naturals = dialect_.literal(Payload::natural);
  const auto is_index = [&](const Arithmetic& own) {
    return own.kind == Arithmetic::Kind::slot && unknowns.terms[own.slot].computed == nullptr;
  };
  if (made.domain == Payload::natural && dialect_.literal(Payload::integer) != nullptr &&
      (naturals == nullptr || naturals->role() == Role::run_time) &&
      std::ranges::none_of(made.operands, is_index))
    made.domain = Payload::integer;
  if (loosest->text == "++") made.domain = Payload::string;
  if (made.domain == Payload::string && loosest->text != "++" && loosest->level > 0)
    phrase.fail_at(at, "strings have `++`, `length` and comparisons");
  for (std::size_t i = 0; i < made.operands.size(); ++i)
    made.operands[i] = converted(std::move(made.operands[i]), made.domain, sides[i]);
  if (loosest->swapped && !is_repeated) std::swap(made.operands[0], made.operands[1]);
  if (is_repeated && made.kind != Arithmetic::Kind::sum && made.kind != Arithmetic::Kind::product)
    phrase.fail_at(at, "dots go with `+`, `*` and `++`");
  if (is_repeated) made.cursor = cursor_of(phrase.from(at));
  return made;
}

Arithmetic Schema::factor_of(const Phrase& phrase) {
  if (phrase.size() > 1 && (phrase.has(0, "-") || phrase.has(0, "+"))) {
    const Arithmetic zero{.domain = Payload::integer};
    return {.kind = sign_named(phrase[0].text)->kind,
            .operands = {zero, arithmetic(phrase.from(1), Payload::integer)},
            .domain = Payload::integer};
  }
  if (phrase.starts_as_call() && phrase.after(1) == phrase.size()) {
    if (phrase.has(0, "length") && callable("length") == nullptr)
      return {.kind = Arithmetic::Kind::length,
              .operands = {arithmetic(phrase.from(1), Payload::string)},
              .domain = Payload::string};
    if (is_relational) return called(phrase);
  }
  if (phrase.after(0) < phrase.size()) phrase.expected(phrase.after(0), "one of + - * / % < <= = != >= >");
  if (phrase.has(0, "(") || phrase.has(0, "{")) return sum_of(phrase.between(1, phrase.size() - 1));
  if (const auto number = phrase[0].kind == Token::Kind::number ? Nat::parse(phrase[0].text) : std::nullopt)
    return {.constant = *number};
  if (phrase[0].kind == Token::Kind::string) {
    try {
      return {.constant = Text::parse(phrase[0].text).code(), .domain = Payload::string};
    } catch (const std::invalid_argument& malformed) {
      phrase.fail(malformed.what());
    }
  }
  if (phrase[0].kind != Token::Kind::word) phrase.expected(0, "a number");
  if (!dialect_.metavariable(phrase[0].text) || !dialect_.is_arithmetic(phrase))
    phrase.fail(dialect_.misplaced(phrase[0].text, "a number, such as `n`,"));
  const std::size_t slot = unknown(phrase[0].text, phrase.span());
  return {.kind = Arithmetic::Kind::slot, .slot = slot, .domain = unknowns.terms[slot].sort.payload()};
}

// In a language that has braces of its own.
bool Schema::is_sum(const Phrase& inside) const {
  const auto is_part = [&](const Token& token) {
    if (token.kind == Token::Kind::dots)
      return sign_named(inside.span().indexing()->dots.at(token.offset).separator) != nullptr;
    return token.kind == Token::Kind::word ? dialect_.is(token, Metavariable::Kind::natural) ||
                                                 (token.text == "length" && dialect_.is_arithmetic(inside))
                                           : token.text != ",";
  };
  const bool has_sign =
      inside.size() == 2 && (inside.has_dots() || (sign_named(inside[0].text) != nullptr &&
                                                   dialect_.literal(Payload::integer) != nullptr));
  return (inside.size() > 2 || has_sign) && std::ranges::all_of(inside.tokens(), is_part);
}

}  // namespace lockstep::definitions
