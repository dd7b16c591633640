#include "lockstep/definitions/patterns/maps.hpp"

#include "lockstep/support/deep.hpp"

namespace lockstep::definitions {

Term entry_of(const Term& map, const Term& key) {
  for (const Term* rest = &map; !rest->operands().empty(); rest = &(*rest)[0]) {
    if ((*rest)[1].number() == key.number()) return (*rest)[2];
  }
  return {};
}

Term with_entry(const MapSort& sort, const Term& map, const Term& key, const Term& value) {
  if (map.operands().empty() || map[1].number() < key.number()) return Term(*sort.update, {map, key, value});
  if (map[1].number() == key.number()) return Term(*sort.update, {map[0], key, value});
  return map.with_operand(0, deep([&] { return with_entry(sort, map[0], key, value); }));
}

bool is_default_map(const Dialect& dialect, const Operator* op) {
  return std::ranges::any_of(dialect.maps,
                             [&](const MapSort& sort) { return sort.empty == op && sort.fallback; });
}

bool are_equal(const Dialect& dialect, const Term& one, const Term& other) {
  if (one == other) return true;
  const auto has = [](const MapSort& sort, const Term& term) {
    return term.is(*sort.empty) || term.is(*sort.update);
  };
  const auto sort = std::ranges::find_if(
      dialect.maps, [&](const MapSort& each) { return each.fallback && has(each, one) && has(each, other); });
  if (sort == dialect.maps.end()) return false;
  for (const auto& [first, second] : {std::pair(&one, &other), std::pair(&other, &one)}) {
    for (const Term* rest = first; !rest->operands().empty(); rest = &(*rest)[0]) {
      const Term its = entry_of(*second, (*rest)[1]);
      if (!((its ? its : sort->fallback) == (*rest)[2])) return false;
    }
  }
  return true;
}

}  // namespace lockstep::definitions
