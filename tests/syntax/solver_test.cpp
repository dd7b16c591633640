// The solver against a direct definition of subtyping, on the relation that fsub declares.
#include "lockstep/syntax/types/solver.hpp"

#include <gtest/gtest.h>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"

namespace lockstep {
namespace {

class FsubRelation : public testing::Test {
 protected:
  std::string any_type(int height) {
    switch (random_.below(height == 0 ? 2 : 5)) {
      case 0: return "nat";
      case 1: return "top";
      case 2: return "(ref " + any_type(height - 1) + ")";
      default: break;
    }
    std::string type = "(" + any_type(height - 1);
    type += random_.percent(50) ? " -> " : " * ";
    return type + any_type(height - 1) + ")";
  }
  Type type(const std::string& text) const { return parse_type(fsub_.signature, text); }
  const TypeHelper& relation() const {
    return **std::ranges::find(fsub_.signature.helpers, false, &TypeHelper::is_function);
  }

  bool is_below(const Type& a, const Type& b) const {
    if (a == b || b == type("top")) return true;
    if (a.former() != b.former() || a.arity() != 2) return false;
    const bool is_arrow = a.former()->form == TypeFormer::Form::arrow;
    return (is_arrow ? is_below(b[0], a[0]) : is_below(a[0], b[0])) && is_below(a[1], b[1]);
  }

 private:
  Language fsub_ = definitions::language_of(definitions::shipped("fsub").value());
  Random random_{1};
};

TEST_F(FsubRelation, IsDecidedAsItsDefinitionSays) {
  int proper = 0;
  for (int i = 0; i < 5'000; ++i) {
    const std::array pair{type(any_type(2)), type(any_type(2))};
    const bool holds = is_below(pair[0], pair[1]);
    ASSERT_EQ(static_cast<bool>(call(relation(), pair)), holds) << "pair " << i;
    proper += holds && pair[0] != pair[1] && pair[1].arity() > 0 ? 1 : 0;
  }
  EXPECT_GT(proper, 10);
}

// The unknown is in two conditions, so a choice for one has to wake the other.
TEST_F(FsubRelation, FindsATypeBetweenTwoExactlyWhenThereIsOne) {
  const std::vector<Condition> between{
      {Condition::Kind::call, {Type::variable(0), Type::variable(1)}, &relation()},
      {Condition::Kind::call, {Type::variable(1), Type::variable(2)}, &relation()}};
  for (int i = 0; i < 2'000; ++i) {
    std::array types{type(any_type(2)), Type(), type(any_type(2))};
    ASSERT_EQ(satisfy(between, {}, types), is_below(types[0], types[2])) << "pair " << i;
  }
}

}  // namespace
}  // namespace lockstep
