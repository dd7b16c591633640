// The shapes of afflang program that its typing rules would seldom give.
#include "lockstep/generators/random/idioms.hpp"

#include "lockstep/properties/idioms.hpp"
#include "lockstep/syntax/afflang.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::afflang {
namespace {

// let r = alloc a in b
Term cell(Builder& b, const Goal& goal) {
  const Type type(ref, b.type_for(goal));
  return bind(b, goal, type, 1 + lesser_share(b, goal), 1);
}

// dealloc r; b, which leaves a location for b to take again
Term freeing(Builder& b, const Goal& goal) {
  const int size = 2 + lesser_share(b, goal);
  const Term freed = b.instance(dealloc, goal.part(Type(unit_type), size));
  return b.let(freed, {}, goal.rest(goal.type, goal.size - size - 2));
}

}  // namespace

std::vector<Idiom> idioms() {
  std::vector<Idiom> all = binding_idioms(app);
  all.insert(all.end(), {{&alloc, 4, cell}, {&dealloc, 1, freeing}});
  return all;
}

}  // namespace lockstep::afflang
