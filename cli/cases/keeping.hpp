// What a folder of saved cases holds besides them, so that it replays from anywhere.
#pragma once

#include <filesystem>

#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// LANGUAGE.lang in `--save`, if it is there and is not the call's definition of that language.
std::optional<std::filesystem::path> other_definition(const Call& call, const std::string& language);

/// Where to save cases of the language: `--save`, or a folder in it if a name there stands for another
/// definition. It gets links to the definition and its parents, so that the cases follow what becomes of those,
/// and copies, for when the links lead nowhere.
std::filesystem::path folder_for_cases(const Call& call, const std::string& language);

}  // namespace lockstep::cli
