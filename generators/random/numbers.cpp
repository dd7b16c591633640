#include "lockstep/generators/random/numbers.hpp"

#include <algorithm>

#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

// In a hundred. A large number by itself may be the count of a loop, which then runs out of fuel.
constexpr int pairs_moved = 80;
constexpr int lone_numbers_moved = 4;

/// 2^k, or a neighbour. Any k may matter, because tags take any number of bits; those of hardware do most
/// often.
Nat boundary_number(Random& random, const std::optional<Nat>& most) {
  static constexpr std::array<std::size_t, 8> usual{8, 16, 31, 32, 53, 62, 63, 64};
  const std::size_t widest = most ? std::min<std::size_t>(most->bits(), 64) : 64;
  const std::size_t width = random.percent(20) ? random.pick(usual) : 1 + random.below(widest);
  const Nat number = Nat::power_of_two(width) + random.pick(std::array<std::uint64_t, 5>{0, 0, 1, 1, 2}) - 1;
  return most && number > *most ? *most - random.below(2) : number;
}

/// A signature does not say what an operator computes. Its symbol is a good guess, and else any will do.
char arithmetic_of(const Operator& op, Random& random) {
  constexpr std::string_view symbols = "+-*";
  for (const Operator::Piece& piece : op.notation()) {
    if (piece.text.size() == 1 && symbols.find(piece.text[0]) != std::string_view::npos) return piece.text[0];
  }
  return random.pick(symbols);
}

/// Two numbers that give `result`. For a product that has no such factors, they give a little more.
std::pair<Nat, Nat> operands_giving(const Nat& result, char arithmetic, Random& random) {
  Nat part = result;
  Nat factor = 1;
  for (std::size_t halvings = random.below(result.bits() + 1); halvings > 0 && part > 1; --halvings) {
    part = (part + 1).half();
    factor = factor * 2;
  }
  if (arithmetic == '-') return {result + part, part};
  const Nat other = arithmetic == '*' ? factor : result - part;
  return random.percent(50) ? std::pair(part, other) : std::pair(other, part);
}

Term with_boundaries(const Term& term, Random& random, const std::optional<Nat>& most) {
  if (is_numeral(term))
    return random.percent(lone_numbers_moved) ? Term::literal(term.op(), boundary_number(random, most)) : term;
  const auto is_pair = [](const Term& a, const Term& b) { return is_numeral(a) && is_numeral(b); };
  Term inner = map_operands(
      term, [&](const Term& operand, std::size_t /*index*/) { return with_boundaries(operand, random, most); });
  Vector<Term> operands(inner.operands().begin(), inner.operands().end());
  const auto pair = std::ranges::adjacent_find(operands, is_pair);
  if (pair == operands.end() || !random.percent(pairs_moved)) return inner;
  const Nat result = boundary_number(random, most);
  const char arithmetic = arithmetic_of(term.op(), random);
  const auto [left, right] = operands_giving(result, arithmetic, random);
  pair[0] = Term::literal(pair[0].op(), left);
  pair[1] = Term::literal(pair[1].op(), right);
  return inner.with_operands(operands);
}

Term with_numerals(const Term& term, const std::function<Nat(const Nat&)>& change) {
  if (is_numeral(term)) return Term::literal(term.op(), change(term.number()));
  return map_operands(
      term, [&](const Term& operand, std::size_t /*index*/) { return with_numerals(operand, change); });
}

Tape with_numerals(const Tape& tape, const std::function<Nat(const Nat&)>& change) {
  Vector<Nat> numbers;
  for (const Nat& n : tape.rest()) numbers.push_back(change(n));
  return Tape(std::move(numbers)).scheduled(tape.schedule());
}

}  // namespace

// Strings have what printers, parsers and UTF-16 get wrong.
Nat random_literal(Payload payload, Random& random, int large) {
  if (payload == Payload::integer) {
    Nat magnitude = random.natural(large);
    return Int(std::move(magnitude), random.percent(35)).code();
  }
  static constexpr std::array plain{"a", "b", "ab", "A", " ", "0"};
  static constexpr std::array awkward{"\"",   "'", "\\",     "\n",     "\r\n", "\t", "#",
                                      "\x01", "é", "\u2028", "\uFFFD", "😀",   "𝔸"};
  Text text;
  for (int parts = random.pick(std::array{0, 0, 1, 1, 1, 2, 3, 5}); parts > 0; --parts)
    text.bytes += random.percent(45) ? random.pick(awkward) : random.pick(plain);
  return text.code();
}

bool is_numeral(const Term& term) {
  return term.op().payload() == Payload::natural && term.op().role() != Role::run_time &&
         term.operands().empty() && !term.annotation();
}

Nat largest_written(const Program& program) {
  Nat largest;
  for_each_subterm(program.term, [&](const Term& node) {
    if (is_numeral(node)) largest = std::max(largest, node.number());
  });
  for (const Nat& n : program.input.rest()) largest = std::max(largest, n);
  return largest;
}

Program at_boundaries(Program program, Random& random, const std::optional<Nat>& most) {
  program.term = with_boundaries(program.term, random, most);
  program.input = with_numerals(program.input, [&](const Nat& n) {
    return random.percent(lone_numbers_moved) ? boundary_number(random, most) : n;
  });
  return program;
}

Program capped(Program program, Random& random, const Nat& most) {
  const auto cap = [&](const Nat& n) { return n > most ? boundary_number(random, most) : n; };
  program.term = with_numerals(program.term, cap);
  program.input = with_numerals(program.input, cap);
  return program;
}

}  // namespace lockstep
