// What people see: standard output, whose failure is an error; notes on standard error; colour; progress.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lockstep/cli/system/posix.hpp"

namespace lockstep::cli {

/// Buffered. Both throw `Abort` when standard output is closed or full.
void print(std::string_view text);
void flush();

/// To standard error, after what has been printed.
void tell(std::string_view text);

enum class Colour : std::uint8_t { bold = 1, faint = 2, marked = 7, red = 31, green = 32, yellow = 33 };
/// Whether standard output is a terminal, and NO_COLOR is not set.
bool has_colour();
std::string painted(Colour colour, std::string_view text);

/// "1 case", "12,000 cases".
std::string counted(std::uint64_t count, std::string_view noun);
/// "12,000".
std::string grouped(std::uint64_t count);
/// The text, and then spaces up to that many characters.
std::string padded(std::string_view text, std::size_t width);

/// On a terminal, one line that is redrawn and at last erased. In a log, a plain line now and then.
class Progress {
 public:
  /// `earlier` is how many seconds the work has had already.
  Progress(std::string title, double earlier)
      : title_(std::move(title)), earlier_(earlier), shown_at_(earlier) {}
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// `share` is how much of the work is done, from 0 to 1, if that is known.
  void show(std::uint64_t cases, std::optional<double> share);

 private:
  std::string title_;
  Stopwatch clock_;
  double earlier_;
  double shown_at_;
  bool drawn_ = false;
};

}  // namespace lockstep::cli
