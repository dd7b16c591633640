#include "lockstep/properties/exploration/state_key.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <unordered_map>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep {
namespace {

using Digest = std::array<std::uint64_t, 2>;

void mix(Digest& digest, std::uint64_t word) {
  digest[0] = Random(digest[0] ^ word).word();
  digest[1] = Random(std::rotl(digest[1], 21) + digest[0] + word).word();
}

void mix(Digest& digest, const Digest& part) {
  digest[1] ^= part[1];
  mix(digest, part[0]);
}

class Hasher {
 public:
  Hasher(const Rules& rules, const Slots& state) : rules_(rules), state_(state) {}

  Digest of(const Term& term) {
    // Only a large term is worth remembering, and that is enough to keep shared ones from being exponential.
    constexpr std::uint32_t large = 64;
    if (term.size() < large) return digest(term);
    if (const auto known = digests_.find(term.identity()); known != digests_.end()) return known->second;
    return digests_[term.identity()] = deep([&] { return digest(term); });
  }

  Digest of_entry(const Rules::Table& table, std::size_t index) {
    const std::span<const Expr> entries = table.entries(state_);
    if (index >= entries.size() || !entries[index]) return {};
    const Term forced = kept_.emplace_back(entries[index].force());
    return deep([&] { return of(forced); });
  }

  std::size_t nodes() const { return nodes_; }

 private:
  Digest digest(const Term& term) {
    ++nodes_;
    Digest digest{term.op().id(), 0};
    const auto table = std::ranges::find(rules_.tables(), &term.op(), &Rules::Table::pointer);
    if (table != rules_.tables().end()) {
      digest = pointer(*table, term, digest);
    } else if (term.number().is_small()) {
      mix(digest, term.number().low_word());
    } else {
      for (const char digit : term.number().to_string()) mix(digest, static_cast<std::uint64_t>(digit));
    }
    if (term.annotation()) annotate(digest, term.annotation());
    for (std::size_t i = 0; term.op().binds_types() && i < term.binders().size(); ++i) {
      if (term.op().binds_type(i)) mix(digest, term.binders()[i].id());  // type variables go by name
    }
    for (const Term& operand : term.operands()) mix(digest, of(operand));
    return digest;
  }

  /// A pointer is named by the order in which it is met, and the first meeting brings in its content.
  Digest pointer(const Rules::Table& table, const Term& term, Digest digest) {
    const std::size_t index = term.number().low_word();
    const auto [entry, is_new] = order_.try_emplace({&table, index}, order_.size());
    mix(digest, entry->second);
    if (is_new) mix(digest, of_entry(table, index));
    return digest;
  }

  static void annotate(Digest& digest, const Type& type) {
    mix(digest, std::bit_cast<std::uint64_t>(type.former()));
    if (type.is(types::named)) mix(digest, type.number());
    for (std::size_t i = 0; i < type.arity(); ++i) deep([&] { annotate(digest, type[i]); });
  }

  const Rules& rules_;
  const Slots& state_;
  std::unordered_map<const void*, Digest> digests_;
  std::vector<Term> kept_;  // so that no address in `digests_` is used again
  std::map<std::pair<const Rules::Table*, std::size_t>, std::size_t> order_;
  std::size_t nodes_ = 0;
};

}  // namespace

StateKey::StateKey(const Rules& rules, const Slots& state, std::span<const Machine::Running> threads) {
  Hasher hasher(rules, state);
  for (const Machine::Running& thread : threads) {
    mix(hash, hasher.of(thread.term));
    mix(hash, (2 * thread.entered) + (thread.wrapped ? 1 : 0));
  }
  for (const Rules::Table& table : rules.tables()) {
    if (table.pointer == nullptr) mix(hash, hasher.of_entry(table, 0));
  }
  nodes = hasher.nodes();
  // What no table describes may differ unseen, so such a state equals no other.
  static std::uint64_t unknown_states = 0;
  if (!rules.describes(state)) mix(hash, ++unknown_states);
}

}  // namespace lockstep
