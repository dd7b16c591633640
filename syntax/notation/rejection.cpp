#include "lockstep/syntax/notation/rejection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

struct Place {
  std::size_t line;
  std::string_view before;  // on its line
  std::string_view after;

  Place(std::string_view text, std::size_t offset)
      : before(text.substr(0, offset)), after(text.substr(before.size())) {
    line = 1 + static_cast<std::size_t>(std::ranges::count(before, '\n'));
    before.remove_prefix(before.rfind('\n') + 1);
    after = after.substr(0, after.find('\n'));
  }

  std::string position() const { return fmt::format("{}:{}", line, 1 + count_characters(before)); }

  std::string excerpt() const {
    constexpr std::size_t width = 100;
    const std::string left = printable(abridged(before, width));
    std::string padding;
    for (std::string_view rest = left; !rest.empty(); rest.remove_prefix(first_character(rest).bytes)) {
      padding += rest[0] == '\t' ? '\t' : ' ';
    }
    return fmt::format("  {}{}\n  {}^\n", left, printable(abridged(after, width)), padding);
  }
};

}  // namespace

std::string Rejection::diagnostic(std::string_view file, std::string_view text, std::string_view kind) const {
  const auto entry = [&](std::size_t offset, std::string_view label, std::string_view message) {
    const Place place(text, offset);
    return fmt::format("{}:{}: {}: {}\n{}", file, place.position(), label, printable(message), place.excerpt());
  };
  return entry(offset_, kind, what()) + (note_ ? entry(note_->offset, "note", note_->message) : "");
}

std::string Rejection::summary(std::string_view text) const {
  std::string line = fmt::format("{}: {}", Place(text, offset_).position(), what());
  if (note_) line += fmt::format(" ({}: {})", Place(text, note_->offset).position(), note_->message);
  return line;
}

}  // namespace lockstep
