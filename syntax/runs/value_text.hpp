// The text of a value that is being read back, held to the limit on printing.
#pragma once

#include <algorithm>
#include <string>

#include "lockstep/support/limits.hpp"

namespace lockstep {

class ValueText {
 public:
  void append(std::string_view part) {
    // Reading back recurses once for every few bytes, so a small memory budget allows less text.
    constexpr std::size_t stack_for_each_byte = 32;
    const std::size_t most =
        std::min(limits::printed_bytes, BudgetScope::current().memory / stack_for_each_byte);
    if (text_.size() + part.size() > most) {
      throw LimitExceeded("the printed value exceeds the limit of " + std::to_string(most) + " bytes");
    }
    text_ += part;
  }
  std::string take() && { return std::move(text_); }

 private:
  std::string text_;
};

}  // namespace lockstep
