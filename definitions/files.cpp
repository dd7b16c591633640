// Finding and reading the texts of definitions.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/encoding.hpp"

namespace lockstep::definitions {
namespace {

constexpr auto shipped_texts = std::to_array<std::pair<std::string_view, std::string_view>>({
#include "shipped.inc"
});

constexpr std::size_t most_bytes = limits::mebibyte;

std::string bytes_of(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(most_bytes + 1, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!file.is_open() || file.bad())
    throw std::invalid_argument(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

/// With the primes, dashes and minus signs of pasted text as they are typed, except in quotations. A word with
/// a subscript is spelt with digits if the text has it so too: `e₁` is then `e1`, but the keyword `π₁` stays.
std::string as_typed(std::string_view text) {
  constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"′", "'"}, {"’", "'"}, {"″", "''"}, {"−", "-"}, {"–>", "->"}, {"—>", "-->"}});
  std::string typed;
  std::set<std::string_view> words;
  std::vector<std::array<std::size_t, 2>> subscripted;
  for (bool is_quoted = false; !text.empty();) {
    const auto* pasted =
        std::ranges::find_if(spellings, [&](const auto& each) { return text.starts_with(each.first); });
    std::size_t length = first_character(text).bytes;
    is_quoted =
        text[0] != '\n' && is_quoted != (text[0] == '"' || text.starts_with("“") || text.starts_with("”"));
    if (!is_quoted && is_name_start(first_character(text).code)) {
      while (length < text.size() && is_name_part(first_character(text.substr(length)).code))
        length += first_character(text.substr(length)).bytes;
      words.insert(text.substr(0, length));
      if (text.substr(0, length).find("\xE2\x82") != std::string_view::npos)
        subscripted.push_back({typed.size(), length});
    }
    const bool respells = !is_quoted && pasted != spellings.end();
    typed += respells ? pasted->second : text.substr(0, length);
    text.remove_prefix(respells ? pasted->first.size() : length);
  }
  for (; !subscripted.empty(); subscripted.pop_back()) {
    const auto [start, length] = subscripted.back();
    std::string plain;
    for (std::string_view rest = std::string_view(typed).substr(start, length); !rest.empty();
         rest.remove_prefix(first_character(rest).bytes)) {
      const char32_t code = first_character(rest).code;
      append_character(plain, code >= U'₀' && code <= U'₉' ? '0' + (code - U'₀') : code);
    }
    if (words.contains(plain)) typed.replace(start, length, plain);
  }
  return typed;
}

std::shared_ptr<Source> source_of(const std::string& path, std::string_view bytes) {
  auto source = std::make_shared<Source>(Source{path, {}});
  const Span start{source};
  if (bytes.size() > most_bytes) start.fail("the definition exceeds the limit of 1 MiB");
  source->text = start.reading([&] { return Encoding::of(bytes).decode(bytes); });
  for (std::size_t at = 0; at < source->text.size(); ++at) {
    if (source->text[at] == '\r' && source->text[at + 1] != '\n') source->text[at] = '\n';
  }
  if (std::ranges::any_of(source->text, [](char c) { return (c & 0x80) != 0; }))
    source->text = as_typed(source->text);
  return source;
}

class Reading {
 public:
  explicit Reading(std::span<const Document> known, Texts* texts = nullptr) : known_(known), texts_(texts) {}

  std::vector<std::string> sought;  // every file that would be read if it were there

  Document read(const std::string& path) {
    if (texts_ == nullptr) return read(source_of(path, bytes_of(path)), false);
    if (!texts_->contains(path)) texts_->emplace(path, source_of(path, bytes_of(path)));
    return read(texts_->at(path), false);
  }

  Document read(const std::shared_ptr<const Source>& source, bool is_shipped) {
    open_.push_back(source->name);
    Document document = Document::read(
        source, [&](const std::string& name, const Span& place) { return find(name, place, is_shipped); });
    open_.pop_back();
    return document;
  }

  std::optional<Document> shipped(std::string_view name) {
    const auto* found = std::ranges::find(shipped_texts, name, [](const auto& entry) { return entry.first; });
    return found == shipped_texts.end()
               ? std::nullopt
               : std::optional(read(source_of(fmt::format("<shipped>/{}.lang", name), found->second), true));
  }

 private:
  /// A shipped definition builds only on shipped ones, whatever else has their names.
  Document find(const std::string& name, const Span& place, bool is_shipped) {
    constexpr std::size_t most_files = 50;
    if (++files_ > most_files)
      place.fail(fmt::format("the definition exceeds the limit of {} files", most_files));
    namespace fs = std::filesystem;
    const std::string beside = fs::path(place.source->name).replace_filename(name + ".lang").string();
    const auto given = std::ranges::find(known_, name, &Document::name);
    if (!is_shipped && given != known_.end()) return *given;
    // Beside the file, and then, if that is a link, beside what it leads to.
    std::error_code ignored;
    const fs::path target = fs::is_symlink(place.source->name, ignored)
                                ? fs::canonical(place.source->name, ignored)
                                : fs::path(place.source->name);
    bool is_open = false;
    for (const fs::path& child : {fs::path(place.source->name), target}) {
      for (const char* extension : {".lang", ".LANG"}) {
        const std::string path = fs::path(child).replace_filename(name + extension).string();
        const auto is_it = [&](const std::string& open) {
          return open == path || fs::equivalent(open, path, ignored);
        };
        if (!is_shipped) sought.push_back(path);
        if (std::ranges::any_of(open_, is_it)) {
          is_open = true;
        } else if (!is_shipped && fs::exists(path, ignored)) {
          return read(path);
        }
      }
    }
    if (std::optional<Document> found = shipped(name)) return *std::move(found);
    if (is_open) place.fail(fmt::format("{} would be built on itself", name));
    const std::string hint = suggestion(name, shipped_names());
    place.fail(
        fmt::format("there is no {}, and no shipped language `{}`{}", beside, name,
                    hint.empty() ? fmt::format("; those are {}", fmt::join(shipped_names(), ", ")) : hint));
  }

  std::span<const Document> known_;
  Texts* texts_;
  std::vector<std::string> open_;
  std::size_t files_ = 0;
};

}  // namespace

std::vector<std::string> shipped_names() {
  std::vector<std::string> names;
  names.reserve(shipped_texts.size());
  for (const auto& entry : shipped_texts) names.emplace_back(entry.first);
  return names;
}

std::optional<Document> shipped(std::string_view name) { return Reading({}).shipped(name); }

Document read_text(const std::string& path, std::string_view bytes, std::span<const Document> known) {
  return Reading(known).read(source_of(path, bytes), false);
}

Document read_file(const std::string& path, std::span<const Document> known) {
  return Reading(known).read(path);
}

Document read_with(Texts& texts, const std::string& path, std::span<const Document> known) {
  Reading reading(known, &texts);
  return reading.read(path);
}

std::vector<std::string> files_of(const std::vector<std::string>& paths) {
  std::vector<std::string> all = paths;
  for (const std::string& path : paths) {
    Reading reading({});
    try {
      reading.read(path);
    } catch (const std::invalid_argument&) {  // NOLINT(bugprone-empty-catch): whoever loads it will say so
    }
    std::ranges::copy(reading.sought, std::back_inserter(all));
  }
  return all;
}

}  // namespace lockstep::definitions
