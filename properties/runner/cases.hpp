// The numbered cases of a property. Case i depends only on the plan, the property and i.
#pragma once

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/properties/runner/catalogue.hpp"

namespace lockstep {

struct Plan {
  std::uint64_t seed = 0;
  int size = Generator::default_size;
  std::size_t exhaustive = 0;  // if not 0, the cases are all programs up to this size, and no random ones
};

/// The smallest programs come first, as many whole sizes as make at most a hundred, and then random ones.
class Cases {
 public:
  Cases(const Subject& subject, const Plan& plan);

  struct Case {
    Program program;
    bool enumerated;  // then it is to be tried on each of the enumerator's tapes
  };
  /// Nothing past the last one. Quickest when the indices ascend.
  std::optional<Case> at(std::uint64_t index);
  const Population& population() const { return generator_.population(); }

 private:
  std::string name_;
  Plan plan_;
  Generator generator_;
  std::vector<Program> smallest_;
  std::optional<Enumerator> enumerator_;
  std::uint64_t enumerated_ = 0;
};

}  // namespace lockstep
