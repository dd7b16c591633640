// JSON from outside, read within limits; and JSON that is valid whatever text it holds.
#pragma once

#include <nlohmann/json.hpp>

namespace lockstep::cli {

using Json = nlohmann::ordered_json;
/// For what is read. An ordered object finds a field in linear time, and copies all of them as it grows.
using ParsedJson = nlohmann::json;

/// Throws `std::invalid_argument` with the cause. A deep value can be read, but it must not be copied or
/// written, because the library does those by recursion.
ParsedJson parse_json(std::string_view text, std::size_t deepest = SIZE_MAX);

/// The library's message, without its code.
std::string cause_of(const Json::exception& error);

/// On one line, with U+FFFD for each byte that is not UTF-8.
std::string json_text(const Json& value);

}  // namespace lockstep::cli
