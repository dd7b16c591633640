// Inference against a plain, slow checker, for System F with a `nil` that has no annotation.
#include <gtest/gtest.h>

#include <set>

#include "../defined.hpp"
#include "lockstep/generators/random/generator.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

constexpr std::string_view nil_text = R"(language fnil
syntax
  a, b ::= X | nat | list a | a -> b | forall X. a
  e ::= x | n | nil | e e | fun (x : a) -> e | fun [X] -> e | e [a]
  v ::= n | nil | fun (x : a) -> e | fun [X] -> e
typing
  var   x : a in scope ==> x : a
  nat   n : nat
  nil   nil : list a
  lam   x : a |- e : b ==> fun (x : a) -> e : a -> b
  app   e1 : a -> b and e2 : a ==> e1 e2 : b
  tlam  X |- e : a ==> fun [X] -> e : forall X. a
  tapp  e : forall X. a ==> e [b] : a[b / X]
reduction
  beta  (fun (x : a) -> e) v --> e[v / x]
)";

/// Types are in prefix notation: N, L a, F a b, A body. A variable that a type binds is its index, as a digit;
/// one that the term binds is its level, as a small letter.
class SlowChecker {
 public:
  using Types = std::set<std::string>;

  static std::string encoded(const Type& type, const std::vector<Name>& free, std::vector<Name> bound = {}) {
    if (type.is_variable() || type.is(types::nat)) return "N";
    if (type.is(types::named)) {
      const auto inner = std::ranges::find(bound.rbegin(), bound.rend(), type.name());
      if (inner != bound.rend()) return {static_cast<char>('0' + (inner - bound.rbegin()))};
      const auto outer = std::ranges::find(free.rbegin(), free.rend(), type.name());
      return {outer == free.rend() ? '?' : static_cast<char>('a' + (free.rend() - outer - 1))};
    }
    if (!type.former()->binds())
      return type.arity() == 1 ? "L" + encoded(type[0], free, bound)
                               : "F" + encoded(type[0], free, bound) + encoded(type[1], free, bound);
    bound.push_back(type[0].name());
    return "A" + encoded(type[1], free, bound);
  }

  /// All types of the term, where each `nil` is a list of nat, of a type variable, or of one of `elements`.
  Types types_of(const Term& term) {
    const std::string_view form = term.op().name();
    Types all;
    if (form == "var") return {scope_[scope_.size() - term.reach()]};
    if (form == "nat") return {"N"};
    if (form == "nil") return list_types();
    const std::string written = term.annotation() ? encoded(term.annotation(), atoms_) : "";
    const char own = static_cast<char>('a' + atoms_.size());
    if (form == "lam") scope_.push_back(written);
    if (form == "tlam") atoms_.push_back(term.binders()[0]);
    const Types arguments = form == "app" ? types_of(term[1]) : Types();
    for (const std::string& type : types_of(term[0])) {
      if (form == "lam") all.insert(std::string("F").append(written).append(type));
      if (form == "tlam")
        all.insert("A" + changed(type, [&](char c, int depth) {
                     return std::string{c == own ? static_cast<char>('0' + depth) : c};
                   }));
      if (form == "tapp" && type[0] == 'A')
        all.insert(changed(type.substr(1),
                           [&](char c, int depth) { return c == '0' + depth ? written : std::string{c}; }));
      if (form == "app" && type[0] == 'F' && arguments.contains(type.substr(1, end_of(type, 1) - 1)))
        all.insert(type.substr(end_of(type, 1)));
    }
    if (form == "lam") scope_.pop_back();
    if (form == "tlam") atoms_.pop_back();
    return all;
  }

  static std::size_t end_of(const std::string& type, std::size_t at) {
    if (type[at] == 'F') return end_of(type, end_of(type, at + 1));
    return type[at] == 'L' || type[at] == 'A' ? end_of(type, at + 1) : at + 1;
  }

  Types elements{"N"};

 private:
  Types list_types() const {
    Types all;
    for (std::size_t level = 0; level < atoms_.size(); ++level)
      all.insert({'L', static_cast<char>('a' + level)});
    const auto is_in_scope = [&](char c) {
      return c < 'a' || static_cast<std::size_t>(c - 'a') < atoms_.size();
    };
    for (const std::string& element : elements) {
      if (std::ranges::all_of(element, is_in_scope)) all.insert("L" + element);
    }
    return all;
  }

  static std::string changed(const std::string& type, const std::function<std::string(char, int)>& leaf,
                             int depth = 0) {
    if (type.size() == 1) return leaf(type[0], depth);
    const std::size_t middle = end_of(type, 1);
    const std::string first = changed(type.substr(1, middle - 1), leaf, depth + (type[0] == 'A' ? 1 : 0));
    return type[0] + first + (middle < type.size() ? changed(type.substr(middle), leaf, depth) : "");
  }

  std::vector<std::string> scope_;
  std::vector<Name> atoms_;
};

/// Of any shape, so that most have no type.
Term random_f_term(const Signature& signature, Random& random, int size, std::uint32_t variables,
                   const std::vector<Name>& atoms) {
  const auto op = [&](std::string_view name) -> const Operator& {
    return *std::ranges::find(signature.rows(), name, [](const Row& row) { return row.op->name(); })->op;
  };
  const auto former = [&](std::string_view name) {
    return *std::ranges::find(signature.formers(), name, &TypeFormer::name);
  };
  const auto type = [&] {
    const Type element =
        atoms.empty() || random.percent(30) ? Type(types::nat) : Type::named(random.pick(atoms));
    if (random.percent(12))
      return Type(*former("forall"), Type::named(Name("Z")),
                  Type(*former("list"), random.percent(60) ? Type::named(Name("Z")) : element));
    return random.percent(40) ? Type(*former("list"), element) : element;
  };
  const auto part = [&](int nodes) { return random_f_term(signature, random, nodes, variables, atoms); };
  const auto lam = [&](int nodes) {
    const Term body = random_f_term(signature, random, nodes, variables + 1, atoms);
    return Term(op("lam"), std::span(&body, 1), std::array{Name("x")}, {}, type());
  };
  const auto tlam = [&](int nodes) {
    std::vector<Name> more = atoms;
    more.emplace_back("X" + std::to_string(atoms.size()));
    return Term(op("tlam"), {random_f_term(signature, random, nodes, variables, more)}, {more.back()});
  };
  if (size <= 1)
    return variables > 0 && random.percent(50)
               ? Term::variable(op("var"), static_cast<std::uint32_t>(random.below(variables)))
               : Term(op("nil"));
  switch (random.below(5)) {
    case 0: return lam(size - 1);
    case 1: return tlam(size - 1);
    case 2: {
      const Term function = lam(size / 2);
      return Term(op("app"), {function, part(size / 2)});
    }
    default: {
      const Term polymorphic = random.percent(70) ? tlam(size - 2) : part(size - 1);
      return Term::annotated(op("tapp"), type(), {polymorphic});
    }
  }
}

TEST(Inference, AgreesWithAPlainSlowChecker) {
  const Language language = defined(nil_text);
  int typed = 0;
  int untyped = 0;
  for (std::uint64_t seed = 0; seed < 6'000; ++seed) {
    Random random(seed);
    const Term term = rename_captured(random_f_term(language.signature, random, random.between(2, 11), 0, {}));
    SlowChecker slow;
    for (const char* element : {"LN", "La", "Lb", "Lc", "Ld", "AL0", "ALN", "ALa", "ALb"})
      slow.elements.insert(element);
    const SlowChecker::Types all = slow.types_of(term);
    const Type type = type_of(language.signature, term);
    ++(type ? typed : untyped);
    ASSERT_EQ(static_cast<bool>(type), !all.empty()) << print(term);
    ASSERT_TRUE(!type || all.contains(SlowChecker::encoded(type, {}))) << print(term) << " : " << print(type);
  }
  EXPECT_GT(std::min(typed, untyped), 1'000);
}

}  // namespace
}  // namespace lockstep
