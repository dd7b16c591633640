#include "lockstep/cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

std::string& pending() {
  static std::string text;
  return text;
}

bool is_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

void print(std::string_view text) {
  constexpr std::size_t buffered = 32'768;
  pending() += text;
  if (pending().size() > buffered) flush();
}

void flush() {
  const bool written = write_all(STDOUT_FILENO, pending());
  pending().clear();
  if (!written) fail_with_errno("cannot write to standard output");
}

void tell(std::string_view text) {
  flush();
  write_all(STDERR_FILENO, text);
}

bool has_colour() {
  static const bool wanted = [] {
    const char* refusal = std::getenv("NO_COLOR");
    return is_terminal(STDOUT_FILENO) && (refusal == nullptr || *refusal == '\0');
  }();
  return wanted;
}

std::string painted(Colour colour, std::string_view text) {
  return has_colour() ? fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(colour), text) : std::string(text);
}

std::string grouped(std::uint64_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(count), noun, count == 1 ? "" : "s");
}

std::string padded(std::string_view text, std::size_t width) {
  return std::string(text) + std::string(width - std::min(width, count_characters(text)), ' ');
}

namespace {

/// Spaces and not an escape sequence erase the line, so that it suits every terminal.
void redraw(const std::string& line) {
  constexpr std::size_t usual_width = 80;
  winsize size{};
  const std::size_t width =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : usual_width;
  write_all(STDERR_FILENO, "\r" + padded(line.substr(0, width - 1), width - 1) + "\r");
}

}  // namespace

Progress::~Progress() {
  if (drawn_) redraw("");
}

void Progress::show(std::uint64_t cases, std::optional<double> share) {
  static const bool terminal = is_terminal(STDERR_FILENO);
  const double now = earlier_ + clock_.elapsed().count();
  if (now - shown_at_ < (terminal ? 0.1 : 10)) return;
  shown_at_ = now;
  const double rate = static_cast<double>(cases) / now;
  std::string line =
      fmt::format("{}: {}, {}/s", title_, counted(cases, "case"),
                  rate < 10 ? fmt::format("{:.1f}", rate) : grouped(static_cast<std::uint64_t>(rate)));
  if (share && *share > 0) line += fmt::format(", {:.0f}s left", now * std::max(1 - *share, 0.0) / *share);
  drawn_ = terminal;
  if (terminal) return redraw(line);
  write_all(STDERR_FILENO, line + "\n");
}

}  // namespace lockstep::cli
