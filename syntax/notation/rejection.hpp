// Why a text is no program, and where.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lockstep {

class Rejection : public std::runtime_error {
 public:
  /// A second place that matters, such as the first use of an affine variable.
  struct Note {
    std::size_t offset;
    std::string message;
  };

  Rejection(std::size_t offset, const std::string& cause, std::optional<Note> note = {})
      : std::runtime_error(cause), offset_(offset), note_(std::move(note)) {}

  std::size_t offset() const { return offset_; }
  /// "FILE:LINE:COLUMN: error: CAUSE", the line and a caret; then the same for the note.
  std::string diagnostic(std::string_view file, std::string_view text, std::string_view kind = "error") const;
  /// The same on one line, without the file and the source.
  std::string summary(std::string_view text) const;

 private:
  std::size_t offset_;
  std::optional<Note> note_;
};

/// The file is no text, which no change to a language can mend.
class Unreadable : public Rejection {
 public:
  using Rejection::Rejection;
};

}  // namespace lockstep
