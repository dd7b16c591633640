// Random trees, closures and stores for the laws, each with the text that a counterexample shows.
#pragma once

#include "lockstep/properties/laws/laws.hpp"
#include "lockstep/semantics/denotation/denotation.hpp"

namespace lockstep {

/// Draws the variables of one instance of a law, and checks equations about them.
class Specimens {
 public:
  using Tree = gitree::Tree;

  /// Draws a state too: up to three cells, which may hold closures or computations, and tapes.
  Specimens(const Model& model, Choices& choices);

  Nat number(std::string_view name);
  /// A cell of the state, or now and then a missing one.
  gitree::Location location(std::string_view name);
  /// Mostly it runs safely to a number, but it may be anything.
  Tree tree(std::string_view name);
  Tree value(std::string_view name);
  Error error(std::string_view name);
  Model::Unary function(std::string_view name);
  /// A composition of the paper's homomorphisms.
  Model::Unary homomorphism(std::string_view name);
  /// One tree as the model builds it, and as `other` does, which must outlive it.
  std::pair<Tree, Tree> twins(std::string_view name, const Model& other);

  const logic::Resources& resources() const { return resources_; }
  gitree::State state() const { return resources_.state(); }
  const gitree::Reifiers& reifiers() const { return resources_.reifiers; }
  Choices& choices() { return choices_; }

  /// Requires the two trees to be observationally equal in the state.
  void equation(std::string_view law, const Tree& left, const Tree& right);
  void equation(std::string_view law, const gitree::Configuration& left, const gitree::Configuration& right);
  void require(std::string_view law, bool holds, std::string_view detail = {});
  /// Returns `holds`. If it is false, this instance is vacuous.
  bool premise(bool holds);
  /// The first failure, with all that was drawn.
  Verdict verdict() const;
  void note(std::string_view name, const std::string& text);

 private:
  Term numeric(int height, std::uint32_t variables);
  Term anything(int height, std::uint32_t variables);
  Term any_value(int height, std::uint32_t variables);
  Term cell();
  Tree build(std::string_view name, const Term& recipe);

  const Model& model_;
  Choices& choices_;

  std::size_t cells_;
  logic::Resources resources_;
  std::vector<std::pair<std::string, Term>> drawn_;  // printed only for a failure
  std::string notes_;
  Verdict verdict_;
};

/// A law whose cases `body` draws and checks. An instance that misses the premise, or that is cut short, is
/// drawn anew a few times, so that hardly a case is wasted.
Law law(std::string name, std::string statement, void (*body)(const Model&, Specimens&));

}  // namespace lockstep
