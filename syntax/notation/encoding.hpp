// Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lockstep {

struct Encoding {
  enum class Form : std::uint8_t { utf8, utf16_little, utf16_big };
  Form form = Form::utf8;
  bool marked = false;

  /// Throws `Rejection` for UTF-32.
  static Encoding of(std::string_view bytes);
  /// As UTF-8 without the mark. Bytes of an 8-bit file that are not UTF-8 stay, so a comment may hold them.
  /// Throws `Rejection` for UTF-16 that is broken.
  std::string decode(std::string_view bytes) const;
  /// The inverse.
  std::string encode(std::string_view text) const;
};

}  // namespace lockstep
