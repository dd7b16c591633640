// Formulas, as the trees that they stand for.
#pragma once

#include "lockstep/semantics/denotation/formula.hpp"

namespace lockstep::formulas {

/// What a formula may mention. Outside a clause it has only locals.
struct Scope {
  const Denotation* denotation = nullptr;
  Term term{};
  Environment environment{};
  Stack<gitree::Tree> locals{};

  void bind(gitree::Tree tree) { locals = std::move(locals).push(std::move(tree)); }
};

/// A value of a `Constructor`, as a ground value.
class Constructed {
 public:
  Constructed(const Constructor& constructor, Vector<gitree::Tree> fields)
      : node_(new Node{{}, &constructor, std::move(fields)}) {}

  const Constructor& constructor() const { return *node_->constructor; }
  std::span<const gitree::Tree> fields() const { return node_->fields; }
  auto parts() const { return std::tie(node_->constructor, node_->fields); }
  std::string to_string() const { return constructor().name + (fields().empty() ? "" : "(…)"); }

 private:
  struct Node : detail::Counted {
    const Constructor* constructor;
    Vector<gitree::Tree> fields;
  };
  detail::Ref<const Node> node_;
};

/// Nothing unless it is a list.
std::optional<Vector<gitree::Tree>> items_in(const gitree::Tree& list);

gitree::Tree evaluate(const Formula& formula, const Scope& scope);

/// Whether the patterns match the values, and the guards hold. What they bind is added to the scope.
bool fits(const Case& own, std::span<const gitree::Tree> values, Scope& scope);

}  // namespace lockstep::formulas
