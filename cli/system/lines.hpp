// Cuts a stream into lines, in bounded memory and linear time.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "lockstep/support/limits.hpp"

namespace lockstep::cli {

class Lines {
 public:
  /// The next whole line of `buffer`, which the caller only appends to. What has been returned is dropped from
  /// it.
  std::optional<std::string> next(std::string& buffer) {
    const std::size_t end = buffer.find('\n', searched_);
    if (end == std::string::npos) {
      buffer.erase(0, std::exchange(start_, 0));
      searched_ = buffer.size();
      return {};
    }
    std::string line = buffer.substr(start_, end - start_);
    start_ = searched_ = end + 1;
    return line;
  }

  /// How many bytes at the end of `buffer` have not been returned.
  std::size_t unread(const std::string& buffer) const { return buffer.size() - start_; }

  /// Whether the unfinished line is past the limit.
  bool overflows() const { return searched_ - start_ > limits::input_bytes; }

 private:
  std::size_t start_ = 0;
  std::size_t searched_ = 0;
};

}  // namespace lockstep::cli
