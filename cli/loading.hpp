// Which languages a call is about. A definition is loaded only when something names it.
#pragma once

#include <filesystem>
#include <map>

#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// What a command's operands are.
enum class Naming : std::uint8_t { nothing, language, first_language, selectors, faults, case_file, cases };

/// Loads `--define`, and whatever `--lang` and the operands name. In the call's options, each FILE.lang has
/// become the name of its language, and no selector at all has become the names of the defined languages.
Call load_call(std::string program, Options options, Naming operands, std::vector<Language> compiled);

/// The text of a language: its definition, or for a compiled one the shipped text of that name. Throws `Abort`
/// if there is none.
definitions::Document document_of(const Call& call, const std::string& language);

/// Where a language is defined.
struct Origin {
  std::string language;
  std::string path{};  // empty for a shipped one

  bool is_shipped() const { return path.empty(); }
};

/// Where `--save` keeps copies of a language's definition, named `own_copy`, and of its parents; or else the
/// mark that the folder's cases are of the compiled or shipped language, whatever file is above them.
std::filesystem::path copies_for(const std::filesystem::path& folder, const std::string& language);
inline constexpr const char* own_copy = "definition";
inline constexpr const char* built_in_mark = "built-in";

/// Whether it ends in `.lang`, in capitals or not.
bool names_definition(std::string_view path);

/// LANGUAGE.lang, or else a saved copy of it, in the folder of a case file or above it. The path is relative if
/// the case's own is.
std::optional<std::string> definition_near(const std::string& case_path, const std::string& language);

/// That of a case file's language, if the call has yet to load it: a file near the case, or else a shipped one.
std::optional<Origin> origin_for(const Call& call, const std::string& case_path);

/// " --define FILE" for each file that the call has loaded, for a command that is to load them again.
std::string define_flags(const Call& call);

/// Throws unless `--fault` is absent, or one of the call's.
void require_fault(const Call& call);

/// For a command that learns of languages as it goes: the call, with one more definition. Each is loaded once.
class Loader {
 public:
  explicit Loader(const Call& call) : call_(call) {}

  /// A file takes the place of a language of the same name.
  const Call& with(const Origin& origin);
  const Call& for_case(const std::string& path);
  /// The call as it is, for a name that it knows or that nothing has.
  const Call& for_name(const std::string& language);

 private:
  const Call& call_;
  std::map<std::pair<std::string, std::string>, Call> loaded_;  // by language and path
};

}  // namespace lockstep::cli
