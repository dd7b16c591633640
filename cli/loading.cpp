#include "lockstep/cli/loading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/warnings.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using definitions::Document;

constexpr std::string_view definition_extension = ".lang";

bool is_shipped(const std::string& name) { return std::ranges::count(definitions::shipped_names(), name) > 0; }

const Definition* definition_named(const Call& call, std::string_view name) {
  const auto found = std::ranges::find(call.definitions, name, &Definition::name);
  return found == call.definitions.end() ? nullptr : &*found;
}

void add_definition(Call& call, Definition definition) {
  Language language = definitions::language_of(definition.document);
  language.chosen_target = call.options.target;
  call.reference.define(std::move(language));
  std::string said;
  for (const auto& warning : definition.path.empty() ? std::vector<definitions::Warning>()
                                                     : definitions::warnings_of(definition.document)) {
    said += warning.diagnostic(call.options.strict ? "error" : "warning");
    definition.warnings.push_back(warning.summary());
  }
  if (call.options.strict && !said.empty()) throw definitions::Mistake(said);
  tell(said);
  std::erase_if(call.definitions, [&](const Definition& old) { return old.name() == definition.name(); });
  call.definitions.push_back(std::move(definition));
}

/// Calls `use` on the definition in the file. A `Mistake` then has all that are in it.
void with_definition(const Call& call, const std::string& path, const std::function<void(Definition)>& use) {
  std::vector<Document> known;
  for (const Definition& each : call.definitions) {
    if (!each.path.empty()) known.push_back(each.document);
  }
  try {
    use({path, definitions::read_file(path, known)});
  } catch (const definitions::Mistake& first) {
    if (first.file.empty()) throw;
    // What is left of a definition without its wrong lines has never been checked, so it gets a process.
    const auto all = [&] {
      silence_errors();
      return definitions::all_mistakes(path, known, first);
    };
    throw definitions::Mistake(watched(all, Seconds(20)).result.value_or(first.what()));
  }
}

/// Returns the name of its language.
std::string load_file(Call& call, const std::string& path) {
  for (const Definition& each : call.definitions) {
    if (std::error_code ignored; each.path == path || std::filesystem::equivalent(each.path, path, ignored))
      return each.name();
  }
  with_definition(call, path, [&](Definition definition) {
    if (const Definition* twin = definition_named(call, definition.name()); twin != nullptr)
      throw Abort(fmt::format("{} and {} both define {}: give one of them", twin->path, path, twin->name()));
    add_definition(call, std::move(definition));
  });
  return call.definitions.back().name();
}

void load_shipped(Call& call, const std::string& name) {
  if (call.reference.find(name) != nullptr) return;
  if (std::optional<Document> document = definitions::shipped(name))
    add_definition(call, {{}, *std::move(document)});
}

void load_origin(Call& call, const Origin& origin) {
  if (origin.is_shipped()) return load_shipped(call, origin.language);
  if (std::filesystem::path(origin.path).filename() == own_copy) {
    tell(printable(fmt::format("lockstep: warning: {}.lang is out of reach, so the copy {} is used\n",
                               origin.language, origin.path)));
  }
  with_definition(call, origin.path, [&](Definition definition) {
    if (definition.name() != origin.language) {
      definition.document.place.fail(fmt::format(
          "a case of {0} looks for its language here, so this must be `language {0}`", origin.language));
    }
    add_definition(call, std::move(definition));
  });
}

/// Loads the file of FILE.lang or FILE.lang/PROPERTY, and puts the name of its language in its place.
void load_named_file(Call& call, std::string& word) {
  const std::size_t end = names_definition(word) ? word.size() : word.rfind('/');
  const std::string path = word.substr(0, end);
  if (names_definition(path)) word.replace(0, path.size(), load_file(call, path));
}

std::string group_of(const std::string& selector) { return selector.substr(0, selector.find('/')); }

/// Returns its name, or nothing if no shipped language has a fault of that name.
std::string load_home_of_fault(Call& call, const std::string& fault) {
  if (call.reference.has_fault(fault)) return {};
  for (const std::string& name : definitions::shipped_names()) {
    if (call.reference.find(name) != nullptr) continue;
    const std::vector<definitions::FaultText> faults = definitions::shipped(name).value().faults;
    if (std::ranges::count(faults, fault, &definitions::FaultText::name) == 0) continue;
    load_shipped(call, name);
    return name;
  }
  return {};
}

void plant_fault(Call& call) {
  const std::string& fault = call.options.fault;
  call.catalogue = call.reference.has_fault(fault) ? call.reference.with_fault(fault) : call.reference;
}

/// Or a run without the fault would pass for one that the fault survives.
void require_fault_in(const Call& call, const std::vector<std::string>& selected) {
  const std::string& fault = call.options.fault;
  if (fault.empty() || selected.empty() || call.definitions.empty()) return;
  std::vector<std::string> known;
  for (const std::string& name : selected) {
    const Language* language = call.reference.find(name);
    if (language == nullptr || call.reference.fault_in(*language, fault) != nullptr) return;
    for (const Fault& each : language->faults) known.push_back(each.name);
  }
  const std::string hint = suggestion(fault, known);
  throw Abort(fmt::format("{} has no fault `{}`{}", selected.size() == 1 ? selected[0] : "the selection",
                          abridged(fault, 60), hint.empty() ? "; `faults` lists those of a language" : hint));
}

/// The name that `--lang` or the extension gives.
std::string language_name_of(const Call& call, const std::string& case_path) {
  if (!call.options.language.empty()) return call.options.language;
  const std::string extension = std::filesystem::path(case_path).extension();
  return extension.empty() ? "" : extension.substr(1);
}

/// Makes the language the one operand, whether it was given so, by `--lang`, or as the only definition.
void settle_language_operand(Call& call) {
  std::vector<std::string>& operands = call.options.operands;
  if (!call.options.language.empty()) operands.push_back(std::exchange(call.options.language, {}));
  if (operands.size() > 1) throw Abort("the language is given twice: as an operand, and by --lang");
  if (operands.empty() && call.definitions.size() == 1) operands.push_back(call.definitions[0].name());
  if (operands.empty()) throw Abort("a language is needed: give its name or its FILE.lang; see `list`");
}

/// Returns the groups that the operands select.
std::vector<std::string> load_operands(Call& call, Naming naming) {
  std::vector<std::string>& operands = call.options.operands;
  for (std::string& operand : operands) load_named_file(call, operand);
  if (operands.empty()) {
    if (call.definitions.empty() && !call.options.fault.empty()) load_home_of_fault(call, call.options.fault);
    for (const Definition& each : call.definitions) operands.push_back(each.name());
  }
  std::vector<std::string> groups;
  groups.reserve(operands.size());
  for (const std::string& operand : operands) load_shipped(call, groups.emplace_back(group_of(operand)));
  for (const std::string& group : groups) {
    if (naming == Naming::faults && call.reference.find(group) == nullptr) load_home_of_fault(call, group);
  }
  return groups;
}

}  // namespace

std::string Definition::digest() const {
  std::string texts;
  for (const auto& source : document.sources) texts += source->text + '\0';
  std::erase(texts, '\r');  // a checkout may have either kind of line end
  return fmt::format("{:016x}", Random::for_case(0, texts, 0).word());
}

Call load_call(std::string program, Options options, Naming operands, std::vector<Language> compiled) {
  std::vector<std::string> own;
  own.reserve(compiled.size());
  for (const Language& language : compiled) own.push_back(language.name());
  Catalogue catalogue(std::move(compiled));
  catalogue.mention(definitions::shipped_names());
  Call call{std::move(program), std::move(options), catalogue, catalogue, {}, std::move(own)};
  for (const std::string& path : call.options.define) load_file(call, path);
  if (operands == Naming::language) settle_language_operand(call);
  load_named_file(call, call.options.language);

  std::vector<std::string> selected;
  if (operands == Naming::case_file) {
    const std::string& path = call.options.operands[0];
    if (path == "-" && call.options.language.empty() && call.definitions.size() == 1)
      call.options.language = call.definitions[0].name();
    if (const std::optional<Origin> origin = origin_for(call, path)) load_origin(call, *origin);
    selected = {language_name_of(call, path)};
  } else if (operands == Naming::first_language) {
    load_named_file(call, call.options.operands[0]);
    load_shipped(call, selected.emplace_back(call.options.operands[0]));
  } else if (operands == Naming::nothing) {
    if (!call.options.language.empty()) load_shipped(call, selected.emplace_back(call.options.language));
    if (selected.empty() && !call.options.fault.empty()) load_home_of_fault(call, call.options.fault);
  } else if (operands != Naming::cases) {
    selected = load_operands(call, operands);
  }
  require_fault_in(call, selected);
  if (operands != Naming::cases) require_fault(call);
  plant_fault(call);
  return call;
}

Document document_of(const Call& call, const std::string& language) {
  if (const Definition* definition = definition_named(call, language)) return definition->document;
  if (std::optional<Document> document = definitions::shipped(language)) return *std::move(document);
  throw Abort(fmt::format("{} is written in C++, and this needs the text of a definition",
                          call.reference.language(language).name()));
}

std::filesystem::path copies_for(const std::filesystem::path& folder, const std::string& language) {
  return folder / ".lockstep" / language;
}

bool names_definition(std::string_view path) {
  return path.size() >= definition_extension.size() &&
         std::ranges::equal(path.substr(path.size() - definition_extension.size()), definition_extension, {},
                            [](unsigned char c) { return std::tolower(c); });
}

std::optional<std::string> definition_near(const std::string& case_path, const std::string& language) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  fs::path folder = fs::absolute(case_path, ignored).lexically_normal();
  while (case_path != "-" && folder.has_relative_path()) {
    folder = folder.parent_path();
    fs::path file = folder / (language + std::string(definition_extension));
    if (!fs::is_regular_file(file, ignored)) file = folder / (language + ".LANG");
    if (!fs::is_regular_file(file, ignored)) file = copies_for(folder, language) / own_copy;
    if (!fs::is_regular_file(file, ignored)) {
      if (fs::exists(copies_for(folder, language) / built_in_mark, ignored)) break;
      if (fs::path link = folder / (language + ".lang"); fs::is_symlink(link, ignored))
        return link;  // which will be refused
      continue;
    }
    return fs::path(case_path).is_absolute() ? file : file.lexically_proximate(fs::current_path(ignored));
  }
  return {};
}

std::optional<Origin> origin_for(const Call& call, const std::string& case_path) {
  const std::string written = language_name_of(call, case_path);
  std::string lower = written;
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  for (const std::string& name : {written, lower}) {
    if (name.empty() || definition_named(call, name) != nullptr || std::ranges::count(call.compiled, name) > 0)
      return {};
    if (const std::optional<std::string> file = definition_near(case_path, name)) return Origin{name, *file};
  }
  return call.reference.find(lower) == nullptr && is_shipped(lower) ? std::optional(Origin{lower})
                                                                    : std::nullopt;
}

std::string define_flags(const Call& call) {
  std::string flags;
  for (const Definition& each : call.definitions) {
    if (!each.path.empty()) flags += " --define " + shell_word(each.path);
  }
  return flags;
}

void require_fault(const Call& call) {
  if (!call.options.fault.empty()) call.reference.fault(call.options.fault);
}

const Call& Loader::with(const Origin& origin) {
  const std::pair key(origin.language, origin.path);
  if (const auto found = loaded_.find(key); found != loaded_.end()) return found->second;
  Call call = call_;
  load_origin(call, origin);
  plant_fault(call);
  return loaded_.emplace(key, std::move(call)).first->second;
}

const Call& Loader::for_case(const std::string& path) {
  const std::optional<Origin> origin = origin_for(call_, path);
  return origin ? with(*origin) : call_;
}

const Call& Loader::for_name(const std::string& language) {
  return call_.reference.find(language) == nullptr && is_shipped(language) ? with({language}) : call_;
}

}  // namespace lockstep::cli
