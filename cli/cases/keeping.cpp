#include "lockstep/cli/cases/keeping.hpp"

#include <algorithm>

#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/definitions/definition.hpp"

namespace lockstep::cli {
namespace {

namespace fs = std::filesystem;

/// The texts that a language is read from.
class Keeping {
 public:
  Keeping(const Call& call, std::string language) : language_(std::move(language)) {
    const auto own = std::ranges::find(call.definitions, language_, &Definition::name);
    if (own == call.definitions.end() || own->path.empty()) return;
    digest_ = own->digest();
    for (const auto& source : own->document.sources) {
      // `extends` knows one that was given by its language's name, and any other by its file's.
      const auto given = std::ranges::find(call.definitions, source,
                                           [](const Definition& each) { return each.document.place.source; });
      const std::string name =
          given != call.definitions.end() ? given->name() : fs::path(source->name).stem().string();
      if (source->name.starts_with("<shipped>")) {
        shipped_.push_back(name);
      } else if (given == own) {
        own_ = source;
      } else {
        parents_.emplace(name, source);
      }
    }
  }

  const std::string& digest() const { return digest_; }

  /// Whether NAME.lang in the folder is some other definition than the one that the language has by that name.
  bool is_taken(const fs::path& folder, const std::string& name) const {
    const fs::path path = folder / (name + ".lang");
    std::error_code ignored;
    if (!fs::exists(path, ignored)) return false;
    const Text text = text_of(name);
    if (text == nullptr) return true;
    if (fs::equivalent(path, text->name, ignored)) return false;
    return !fs::is_regular_file(path, ignored) || (read_file(path) != text->text && !is_our_copy(folder, name));
  }

  /// Whether the language can be kept there, with no change to what the folder's other cases mean.
  bool fits(const fs::path& folder) const {
    if (!own_) return !is_taken(folder, language_) && !fs::exists(copies_for(folder, language_) / own_copy);
    const auto is_free = [&](const std::string& name) {
      return !is_taken(folder, name) && !would_hide(folder, name);
    };
    return is_free(language_) && std::ranges::all_of(shipped_, is_free) &&
           std::ranges::all_of(parents_, [&](const auto& parent) { return is_free(parent.first); });
  }

  void keep_in(const fs::path& folder) const {
    const fs::path copies = copies_for(folder, language_);
    if (!own_) {
      if (!definition_near(folder / "case", language_)) return;
      require_folder(copies);
      return write_file(copies / built_in_mark,
                        "These cases are of the language that is built into lockstep.\n");
    }
    require_folder(copies);
    link(folder, language_);
    for (const auto& [name, text] : parents_) link(folder, name);
    for (const fs::directory_entry& old : fs::directory_iterator(copies)) {
      if (old.path().extension() == ".lang" && !parents_.contains(old.path().stem())) fs::remove(old.path());
    }
    write_file(copies / own_copy, own_->text);
    for (const auto& [name, text] : parents_) write_file(copies / (name + ".lang"), text->text);
  }

 private:
  using Text = std::shared_ptr<const definitions::Source>;

  Text text_of(const std::string& name) const {
    if (name == language_) return own_;
    return parents_.contains(name) ? parents_.at(name) : nullptr;
  }

  /// One that stands in for a link, and that nobody has changed since.
  bool is_our_copy(const fs::path& folder, const std::string& name) const {
    const fs::path path = folder / (name + ".lang");
    const fs::path copy = copies_for(folder, language_) / (name == language_ ? own_copy : name + ".lang");
    const fs::path mark = copies_for(folder, language_) / (name + ".unlinked");
    return !fs::is_symlink(path) && fs::exists(mark) && fs::exists(copy) && read_file(path) == read_file(copy);
  }

  /// Whether a new NAME.lang would take the place of a shipped language that files in the folder may rely on.
  bool would_hide(const fs::path& folder, const std::string& name) const {
    const Text text = text_of(name);
    if (text == nullptr || std::ranges::count(definitions::shipped_names(), name) == 0 ||
        fs::exists(copies_for(folder, language_) / own_copy))
      return false;
    std::error_code ignored;
    if (fs::equivalent(definition_near(folder / "case", name).value_or(""), text->name, ignored)) return false;
    return std::ranges::any_of(fs::directory_iterator(folder), [&](const fs::directory_entry& entry) {
      const fs::path& path = entry.path();
      return path.extension() == "." + name || (path.extension() == ".lang" && text_of(path.stem()) == nullptr);
    });
  }

  void link(const fs::path& folder, const std::string& name) const {
    const fs::path path = folder / (name + ".lang");
    const Text text = text_of(name);
    std::error_code error;
    if (fs::equivalent(path, text->name, error)) return;
    if (fs::exists(path, error) && !is_our_copy(folder, name)) return;
    fs::remove(path);
    if (fs::is_regular_file(text->name, error)) {
      fs::create_symlink(fs::canonical(text->name).lexically_relative(fs::canonical(folder)), path, error);
      if (!error) return;
    }
    write_file(path, text->text);
    write_file(copies_for(folder, language_) / (name + ".unlinked"),
               "This definition is a copy, since no link could be made.\n");
  }

  std::string language_;
  std::string digest_ = "built-in";
  Text own_;  // null for a language that is compiled or shipped
  std::map<std::string, Text> parents_;
  std::vector<std::string> shipped_;  // the other parents
};

}  // namespace

std::optional<fs::path> other_definition(const Call& call, const std::string& language) {
  if (!Keeping(call, language).is_taken(call.options.save, language)) return {};
  return fs::path(call.options.save) / (language + ".lang");
}

fs::path folder_for_cases(const Call& call, const std::string& language) {
  const Keeping keeping(call, language);
  fs::path folder = call.options.save;
  require_folder(folder);
  // A language that is compiled into the program comes before any file.
  if (std::ranges::count(call.compiled, language) > 0 &&
      std::ranges::count(call.definitions, language, &Definition::name) == 0)
    return folder;
  if (!keeping.fits(folder)) require_folder(folder /= language + "-" + keeping.digest());
  keeping.keep_in(folder);
  return folder;
}

}  // namespace lockstep::cli
