#include "lockstep/cli/cases/finding.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/parser.hpp"

namespace lockstep::cli {
namespace {

/// Whether the file only shares its extension with a shipped language, as OCaml's do with `ml`: it has no
/// directive, and is no program of that language either.
bool is_foreign(Loader& loader, const Origin& shipped, const std::string& path) {
  try {
    const std::string bytes = read_file(path);
    const std::string text = Encoding::of(bytes).decode(bytes);
    if (std::ranges::any_of(directive_names(),
                            [&](const auto& name) { return text.find(name) != std::string::npos; }))
      return false;
    parse(loader.with(shipped).reference.language(shipped.language).signature, text);
    return false;
  } catch (const Rejection&) {
    return true;
  } catch (const Abort&) {
    return false;  // so that it is reported as unreadable
  }
}

/// Whether its first line that is no comment is a directive.
bool starts_with_directive(const std::string& path) try {
  constexpr std::size_t enough = 65'536;
  std::string bytes(enough, '\0');
  bytes.resize(
      static_cast<std::size_t>(std::ifstream(path, std::ios::binary).read(bytes.data(), enough).gcount()));
  const std::string text = Encoding::of(bytes).decode(bytes);
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = std::min(text.find_first_of("\r\n", at), text.size());
    const std::string_view line = trim(std::string_view(text).substr(at, end - at));
    if (line.empty() || line.starts_with('#')) continue;
    return std::ranges::count(directive_names(), line.substr(0, line.find_first_of(" \t"))) > 0;
  }
  return false;
} catch (const Rejection&) {
  return false;
}

/// Whether the name is that of a case with something after it, as in `a.iolang~` or `a.iolang.orig`.
bool is_backup(const Call& call, const std::filesystem::path& path) {
  const std::string original = path.parent_path() / path.stem();
  return path.string().ends_with('~') || find_language(call.catalogue, original, {}) != nullptr ||
         origin_for(call, original);
}

/// Each folder is entered once, however many links lead to it.
void collect_cases(const Call& call, Loader& loader, const std::filesystem::path& folder,
                   std::set<std::filesystem::path>& visited, std::vector<std::string>& found) {
  namespace fs = std::filesystem;
  if (!visited.insert(fs::canonical(folder)).second) return;
  std::set<fs::path> entries;
  for (const auto& entry : fs::directory_iterator(folder)) entries.insert(entry.path());
  for (const fs::path& path : entries) {
    std::error_code ignored;
    const fs::file_status status = fs::status(path, ignored);
    const std::optional<Origin> origin = origin_for(call, path);
    if (origin && origin->is_shipped() && is_regular_file(status) && is_foreign(loader, *origin, path))
      continue;
    // A link to nothing may stand for a folder of cases, so it is not passed over in silence.
    const bool is_case = find_language(call.catalogue, path, {}) != nullptr || origin ||
                         (!exists(status) && !path.has_extension());
    const bool is_hidden = path.filename().string().starts_with('.');  // as editors and archivers leave them
    if (is_directory(status)) {
      collect_cases(call, loader, path, visited, found);
    } else if (is_case && !is_hidden && !is_other(status)) {
      found.push_back(path);
    } else if (is_regular_file(status) && starts_with_directive(path)) {
      if (is_hidden || is_backup(call, path)) {
        pass_over(path, "its name is that of a hidden file or a backup");
      } else {
        found.push_back(path);  // its language is missing, which must not look like a pass
      }
    }
  }
}

}  // namespace

void pass_over(const std::string& path, std::string_view reason) {
  tell(printable(fmt::format("lockstep: warning: {} is passed over: {}\n", path, reason)));
}

const Language* find_language(const Catalogue& catalogue, const std::string& path, const Options& options) {
  if (!options.language.empty()) return &catalogue.language(options.language);
  const std::string extension = std::filesystem::path(path).extension();
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  for (const Language& language : catalogue.languages()) {
    if (std::ranges::equal(extension, "." + language.name(), {}, lower, lower)) return &language;
  }
  return nullptr;
}

const Language& language_of(const Catalogue& catalogue, const std::string& path, const Options& options) {
  if (const Language* language = find_language(catalogue, path, options)) return *language;
  std::vector<std::string> names;
  for (const Language& language : catalogue.languages()) names.push_back(language.name());
  if (path == "-") throw Abort(fmt::format("standard input needs --lang, one of {}", fmt::join(names, ", ")));
  if (names_definition(path))
    throw Abort(
        fmt::format("{0} is a definition, where a program is needed: give `--lang {0}` and a program", path));
  throw Abort(fmt::format("cannot tell the language of {}: give --lang, --define, or the extension .{}", path,
                          fmt::join(names, " or .")));
}

std::vector<std::string> find_cases(const Call& call, const std::vector<std::string>& paths) {
  namespace fs = std::filesystem;
  Call by_extension = call;
  by_extension.options.language.clear();
  Loader loader(by_extension);
  std::vector<std::string> found;
  for (const std::string& path : paths) {
    if (std::error_code ignored; !fs::is_directory(path, ignored)) {
      found.push_back(path);
      continue;
    }
    const auto first = static_cast<std::ptrdiff_t>(found.size());
    std::set<fs::path> visited;
    collect_cases(by_extension, loader, path, visited, found);
    std::sort(found.begin() + first, found.end());
  }
  return found;
}

}  // namespace lockstep::cli
