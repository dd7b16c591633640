// A further semantics, in lockstep with the first.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

/// A program's results in one of a language's `semantics`, beside its run on the machine; or else on the tree;
/// or else in the first semantics. Events are compared, and ticks are not.
struct Beside {
  Beside(const Language& language, const Semantics& semantics, Program program);

  std::vector<Trace> results;  // none if it does not take the program
  Verdict verdict;
};

namespace theorems {
/// `agreement-NAME`
Property agreement_with(const std::string& semantics);
}  // namespace theorems

}  // namespace lockstep
