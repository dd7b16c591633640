// The fault catalogue. The real engines know nothing of it: each fault replaces one named part.
// corpus/faults has the smallest known witness of each one that a program can show.
#pragma once

#include "lockstep/properties/language.hpp"
#include "lockstep/properties/laws/laws.hpp"

namespace lockstep {

namespace iolang {
std::vector<Fault> faults();
std::vector<Fault> machine_faults();
std::vector<Fault> optimiser_faults();
}  // namespace iolang
namespace afflang {
std::vector<Fault> faults();
}
namespace interop {
std::vector<Fault> faults();
}

/// A fault in the tree library. One with the name of a language's fault is the same fault, as the laws see it.
struct ModelFault {
  std::string name;
  Fault::Part part;
  std::string description;
  std::string law;  // one that it breaks
  std::function<void(Model&)> plant;
};
std::vector<ModelFault> model_faults();

// Reifiers that are wrong for programs and for laws alike.
void input_does_not_advance(gitree::Reifiers& reifiers);
void write_is_lost(gitree::Reifiers& reifiers);

/// Plants `clause` as the clause of `op`.
inline auto clause_fault(const Operator& op, Denotation::Clause clause) {
  return [&op, clause = std::move(clause)](Language& language) { language.denotation.define(op, clause); };
}

/// Plants `special` before the clause of `op`. Where it gives nothing, the right clause applies.
inline auto special_case(const Operator& op,
                         std::function<std::optional<gitree::Tree>(const Meaning&)> special) {
  return [&op, special = std::move(special)](Language& language) {
    language.denotation.define(op, [special, right = language.denotation.clause(op)](const Meaning& e) {
      std::optional<gitree::Tree> tree = special(e);
      return tree ? *std::move(tree) : right(e);
    });
  };
}

/// Plants `wrong` as a rule. It is given the right one too.
inline auto rule_fault(std::string name, std::function<Expr(Redex&, const Rule&)> wrong) {
  return [name = std::move(name), wrong = std::move(wrong)](Language& language) {
    language.machine[name].reduce = [wrong, right = language.machine[name]](Redex& r) {
      return wrong(r, right);
    };
  };
}

inline auto typing_fault(const Operator& op, std::string_view rule) {
  return [&op, rule](Language& language) { language.signature.retype(op, rule); };
}

}  // namespace lockstep
