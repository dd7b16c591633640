// Which languages a call is about. A definition is loaded only when something names it.
#pragma once

#include <map>

#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// What a command's operands are.
enum class Naming : std::uint8_t { nothing, language, selectors, faults, case_file, cases };

/// Loads `--define`, and whatever `--lang` and the operands name. In the call's options, each FILE.lang has
/// become the name of its language, and no selector at all has become the names of the defined languages.
Call load_call(std::string program, Options options, Naming operands, std::vector<Language> compiled);

/// The text of a language: its definition, or for a compiled one the shipped text of that name. Throws `Abort`
/// if there is none.
definitions::Document document_of(const Call& call, const std::string& language);

/// Where the language of a case file is defined, if it is one that the call has yet to load: the path of
/// NAME.lang in the file's folder or above, or else the name of a shipped language.
std::optional<std::string> definition_for(const Call& call, const std::string& case_path);

/// Throws unless `--fault` is absent, or one of the call's.
void require_fault(const Call& call);

/// For a command that learns of languages as it goes: the call, with one more definition. Each is loaded once.
class Loader {
 public:
  explicit Loader(const Call& call) : call_(call) {}

  /// A path that ends in .lang, or a shipped name. It takes the place of a language of the same name.
  const Call& with(const std::string& definition);
  const Call& for_case(const std::string& path);
  /// The call as it is, for a name that it knows or that nothing has.
  const Call& for_name(const std::string& language);

 private:
  const Call& call_;
  std::map<std::string, Call> loaded_;
};

}  // namespace lockstep::cli
