#include "lockstep/generators/random/names.hpp"

#include <algorithm>
#include <unordered_set>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// The names of one program are mostly of one style and one stem, so that they are easy to confuse.
enum class NameStyle : std::uint8_t { reserved, primes, capitals, digits, long_prefix, mixed };

std::string styled_name(NameStyle style, const std::string& stem, Random& random) {
  static constexpr std::array primes{"", "'", "_", "'", "_", "''", "__", "'_", "_prime"};
  static constexpr std::array digits{"", "0", "1", "2", "10", "01", "_1", "1_", "1'"};
  switch (style) {
    case NameStyle::reserved: return std::string(random.pick(Names::reserved_elsewhere()));
    case NameStyle::primes: {
      const std::string prefix = random.percent(10) ? "_" : "";  // drawn first, whatever the compiler
      return prefix + stem + random.pick(primes);
    }
    case NameStyle::digits: return stem + random.pick(digits);
    case NameStyle::long_prefix: return stem + static_cast<char>('a' + random.below(26));
    case NameStyle::capitals: {
      std::string name = stem;
      const std::size_t capitals = random.pick(std::array<std::size_t, 3>{0, 1, stem.size()});
      for (char& letter : std::span(name).first(capitals)) letter = static_cast<char>(std::toupper(letter));
      return name;
    }
    default: return styled_name(static_cast<NameStyle>(random.below(4)), stem, random);
  }
}

std::string stem_for(NameStyle style, Random& random) {
  static constexpr std::array stems{"x", "f", "n", "acc", "go", "tmp", "count", "loop", "is_even", "myValue"};
  std::string stem = random.pick(stems);
  if (style != NameStyle::long_prefix) return stem;
  // Linkers and symbol tables have kept this many characters of a name.
  const std::size_t length = random.pick(std::array<std::size_t, 6>{8, 16, 32, 32, 64, 256});
  while (stem.size() < length) stem += std::string("_") + random.pick(stems);
  return stem;
}

}  // namespace

bool is_plain(Name name) {
  const std::string& text = name.text();
  return name.is_blank() ||
         (text[0] >= 'a' && text[0] <= 'z' && text.find_first_not_of("0123456789", 1) == std::string::npos);
}

std::vector<Name> names_in(const Term& term) {
  std::vector<Name> names;
  std::unordered_set<std::uint32_t> seen;
  for_each_subterm(term, [&](const Term& node) {
    for (std::size_t i = 0; i < node.binders().size(); ++i) {
      const Name name = node.binders()[i];
      if (!name.is_blank() && !node.op().binds_type(i) && seen.insert(name.id()).second) names.push_back(name);
    }
  });
  return names;
}

Term renamed(const Term& term, std::span<const Name> from, std::span<const Name> to) {
  Term inner = map_operands(
      term, [&](const Term& operand, std::size_t /*index*/) { return renamed(operand, from, to); });
  if (term.binders().empty()) return inner;
  Vector<Name> binders(term.binders().begin(), term.binders().end());
  for (Name& binder : binders) {
    if (term.op().binds_type(static_cast<std::size_t>(&binder - binders.data()))) continue;  // types go by name
    const auto found = std::ranges::find(from, binder);
    if (found != from.end()) binder = to[static_cast<std::size_t>(found - from.begin())];
  }
  return {term.op(), inner.operands(), binders, term.number(), term.annotation()};
}

const std::vector<std::string_view>& Names::reserved_elsewhere() {
  static const std::vector<std::string_view> words = split_words(
      "and as async auto await begin bool break case catch char class const continue def default define del "
      "delete do double elif end enum eval except export extern false final float fn for from func function "
      "global goto if impl import in int is lambda let local long loop match mod module mut new nil None not "
      "null of or pass private raise ref register return self short signed sizeof static struct super switch "
      "then this throw true True try type typeof undefined union use val var void when where while with yield "
      "arg args arguments closure constructor env exit len list main print printf result ret stack str "
      "toString __proto__ eax rax sp r0 t0 t1 v0 v1");
  return words;
}

Names::Names(const Signature& signature) {
  grammars_.emplace_back(signature);
  for (const Row* row : signature.all_rows()) {
    if (row->boundary) grammars_.emplace_back(*row->boundary->inner);
  }
}

bool Names::allows(std::string_view word) const {
  const Token token{Token::Kind::word, word};
  return is_name_start(static_cast<unsigned char>(word[0])) &&
         std::ranges::all_of(word, [](unsigned char c) { return is_name_part(c); }) &&
         std::ranges::all_of(grammars_, [&](const Grammar& grammar) { return grammar.is_name(token); });
}

Term Names::operator()(const Term& term, Random& random) const {
  const std::vector<Name> old = names_in(term);
  std::vector<Name> names = old;
  const auto style = static_cast<NameStyle>(random.below(static_cast<std::size_t>(NameStyle::mixed) + 1));
  const std::string stem = stem_for(style, random);
  for (Name& name : names) {
    for (int attempt = 0; attempt < 4; ++attempt) {
      const std::string word = styled_name(style, stem, random);
      if (!allows(word) || std::ranges::count(names, Name(word)) > 0) continue;
      name = Name(word);
      break;
    }
  }
  return renamed(term, old, names);
}

}  // namespace lockstep
