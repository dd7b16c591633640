// A reduction with lists. The machine's own patterns are of fixed size, so it only finds the redex. The rest of
// the rule becomes a function on terms, from the redex to all that the step builds.
#pragma once

#include "lockstep/definitions/reading/rewriting.hpp"
#include "lockstep/definitions/relations/reader.hpp"

namespace lockstep::definitions {

/// Everything throws `Mistake`.
class ListReduction {
 public:
  ListReduction(std::shared_ptr<Relations> relations, const Placement& placement, Rewriting& machine,
                patterns::Reduction& rule);

  /// After the machine has the rule's context, and what `fresh` and `read` bind.
  void read(const tree::Reduction& written);
  /// The parts of the actions. Each is one more result of the function.
  patterns::Template term(const Phrase& phrase);
  patterns::Arithmetic number(const Phrase& phrase);
  /// The table and the key of `H(l)`.
  std::pair<std::size_t, patterns::Arithmetic> cell(const Phrase& phrase);
  void finish();

 private:
  void pass(const Phrase& name, patterns::Template argument);
  std::size_t output(Pattern pattern, const Phrase& source, bool is_number);

  std::shared_ptr<Relations> relations_;
  const Placement& placement_;
  Rewriting& machine_;
  patterns::Reduction& rule_;
  GoalReader reader_;
  Inference function_;
  patterns::Template call_{.kind = patterns::Template::Kind::call};
  std::vector<std::pair<Pattern, patterns::Pattern>> outputs_;
};

}  // namespace lockstep::definitions
