// A typing rule as written, cut into its parts. The types are still text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lockstep {

struct RuleText {
  struct Assumption {
    std::string binder;
    std::string type;
  };
  struct Premise {
    std::vector<Assumption> assumptions;
    std::string type;
  };
  std::vector<Premise> premises;
  std::string conclusion;
};

/// Splits "(x: a ⊢ b), (a) : b". `|-` may stand for `⊢`. Throws `std::invalid_argument`.
RuleText split_rule(std::string_view rule);

}  // namespace lockstep
