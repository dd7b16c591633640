#include "lockstep/cli/json.hpp"

#include <fmt/format.h>

#include "lockstep/support/limits.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// A value takes far more memory than its text, so they are counted before any is built.
void require_modest(std::string_view text, std::size_t deepest) {
  std::size_t values = 0;
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') in_string = !in_string;
    if (in_string) {
      at += c == '\\' ? 1 : 0;
      continue;
    }
    const bool opens = c == '[' || c == '{';
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if (opens && ++depth > deepest)
      throw std::invalid_argument(fmt::format("the JSON exceeds the nesting limit of {} levels", deepest));
    if ((opens || c == ',') && ++values > limits::json_values) {
      throw std::invalid_argument(fmt::format("the JSON exceeds the limit of {} values", limits::json_values));
    }
  }
}

}  // namespace

ParsedJson parse_json(std::string_view text, std::size_t deepest) {
  require_modest(text, deepest);
  try {
    return ParsedJson::parse(text);
  } catch (const Json::exception& error) {
    throw std::invalid_argument("it is not JSON: " + cause_of(error));
  }
}

std::string cause_of(const Json::exception& error) {
  const std::string_view message = error.what();
  return printable(abridged(message.substr(message.find(' ') + 1), 200));
}

std::string json_text(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace lockstep::cli
