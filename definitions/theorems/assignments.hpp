// The cases of a theorem: a term for each of its metavariables that is drawn. As text, one is
//
//   substitution where
//     e = \y. x
//     x = x
#pragma once

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/definitions/relations/system.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions {

class Assignments final : public Instances {
 public:
  Assignments(std::shared_ptr<Relations> system, const std::string& theorem, const Unknowns& unknowns,
              Metavariables drawn);

  /// The instance must have them all.
  Term of(const Instance& instance) const;
  /// False if a term is not one that its metavariable may stand for.
  bool assign(const Term& term, Instance& instance) const;

  bool has(const Term& term) const override {
    return term.op().full_name() == op_->full_name() && term.operands().size() == parts_.size();
  }
  Term read(std::string_view text, std::size_t start) const override;
  Program shrunk(Program failing, const Shrinking& shrinking) const override;

 private:
  std::shared_ptr<Relations> system_;
  Metavariables drawn_;
  std::vector<std::pair<std::string, Sorts>> parts_;
  std::shared_ptr<const Operator> op_;
};

/// The metavariables that were not given but found, each with its text, which is cut at so many bytes.
std::vector<std::pair<std::string, std::string>> outputs_of(const Instance& instance,
                                                            const Metavariables& given, std::size_t most);

/// Each of those metavariables, which were read from a concrete term, stands for itself: `x` for the variable
/// x, and `X` for the name X. Throws `Mistake` for one that cannot.
void take_literally(const Metavariables& drawn, Instance& instance);

}  // namespace lockstep::definitions
