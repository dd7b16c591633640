#include "lockstep/properties/runner/catalogue.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/faults.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

template <class Range, class Project>
[[noreturn]] void unknown(std::string_view what, std::string_view name, const Range& known, Project name_of,
                          std::string_view see) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& each : known) names.emplace_back(std::invoke(name_of, each));
  const std::string hint = suggestion(name, names);
  throw std::invalid_argument(fmt::format("unknown {} `{}`{}", what, abridged(name, 60),
                                          hint.empty() ? fmt::format("; see `{}`", see) : hint));
}

}  // namespace

Subject Subject::of(const Language& language, const Property& property) {
  return {language.name() + "/" + property.name, property.statement, property.default_tests, &language,
          &property};
}

Subject Subject::of(std::string name, std::string statement, std::function<Verdict(Choices&)> law) {
  constexpr std::uint64_t tests = 5'000;
  return {std::move(name), std::move(statement), tests, nullptr, nullptr, std::move(law)};
}

std::string_view FaultEntry::part_name() const {
  constexpr std::array names{"typing",  "machine",    "substitution", "combinator",
                             "reifier", "denotation", "glue"};
  return names.at(static_cast<std::size_t>(part));
}

Catalogue::Catalogue(std::vector<Language> more)
    : languages_{iolang::language(), afflang::language(), interop::language()},
      model_(std::make_shared<Model>()) {
  for (Language& added : more) {
    if (added.properties.empty())
      throw std::invalid_argument(
          fmt::format("{} claims no property: begin with theorems::agreement()", added.name()));
    added.validate();
    for (const Fault& each : added.faults) {
      if (std::ranges::count(added.faults, each.name, &Fault::name) > 1)
        throw std::invalid_argument(fmt::format("there are two faults named {}", each.name));
    }
    define(std::move(added));
  }
}

void Catalogue::define(Language language) {
  // What was built on the old one has nothing to do with the new one's faults.
  for (Language& each : languages_) std::erase(each.includes, language.name());
  const auto old = std::ranges::find(languages_, language.name(), &Language::name);
  if (old == languages_.end()) return languages_.push_back(std::move(language));
  *old = std::move(language);
}

Catalogue Catalogue::with_fault(std::string_view name) const {
  fault(name);
  Catalogue faulty = *this;
  for (std::size_t i = 0; i < languages_.size(); ++i) {
    if (const Fault* found = fault_in(languages_[i], name)) found->plant(faulty.languages_[i]);
  }
  faulty.model_ = std::make_shared<Model>(*model_);
  for (const ModelFault& each : model_faults()) {
    if (each.name == name) each.plant(*faulty.model_);
  }
  return faulty;
}

const Language* Catalogue::find(std::string_view name) const {
  const auto found = std::ranges::find(languages_, name, &Language::name);
  return found == languages_.end() ? nullptr : &*found;
}

const Language& Catalogue::language(std::string_view name) const {
  if (const Language* found = find(name)) return *found;
  std::vector<std::string> names = mentioned_;
  for (const Language& each : languages_) names.push_back(each.name());
  unknown("language", name, names, std::identity(), "list");
}

std::vector<Subject> Catalogue::subjects() const {
  std::vector<Subject> all;
  for (const Language& each : languages_) {
    for (const Property& property : each.properties) all.push_back(Subject::of(each, property));
  }
  for (const auto& laws : {tree_laws(), reduction_laws(), nat_laws(), logic_laws()}) {
    for (const Law& law : laws) {
      all.push_back(Subject::of(law.name, law.statement, [model = model_, check = law.check](Choices& choices) {
        return check(*model, choices);
      }));
    }
  }
  return all;
}

std::vector<Subject> Catalogue::select(const std::vector<std::string>& selectors) const {
  std::vector<Subject> all = subjects();
  std::vector<std::string> names;
  for (const Subject& each : all) names.insert(names.end(), {each.name, std::string(each.group())});
  for (const std::string& selector : selectors) {
    if (selector.ends_with("/against")) throw std::invalid_argument(selector + " needs --against COMMAND");
    if (std::ranges::count(names, selector) > 0) continue;
    if (find(selector) != nullptr)
      throw std::invalid_argument(selector + " claims nothing: give it `theorems`, a `semantics` or a `claim`");
    names.insert(names.end(), mentioned_.begin(), mentioned_.end());
    unknown("property or group", selector, names, std::identity(), "list");
  }
  std::erase_if(all, [&](const Subject& each) {
    const auto selects = [&](const std::string& selector) {
      return selector == each.name || selector == each.group();
    };
    return !selectors.empty() && std::ranges::none_of(selectors, selects);
  });
  return all;
}

Subject Catalogue::subject(std::string_view name) const {
  const std::vector<Subject> all = subjects();
  const auto found = std::ranges::find(all, name, &Subject::name);
  if (found == all.end()) unknown("property", name, all, &Subject::name, "list");
  return *found;
}

Subject Catalogue::subject(const Language& language, const std::string& name) const {
  Subject named = subject(name.find('/') == std::string::npos ? language.name() + "/" + name : name);
  if (named.language != &language)
    throw std::invalid_argument(fmt::format("{} is no property of {} programs", named.name, language.name()));
  return named;
}

std::vector<FaultEntry> Catalogue::faults() const {
  std::vector<FaultEntry> all;
  for (const Language& home : languages_) {
    for (const Fault& each : home.faults)
      all.push_back({each.name, each.part, each.description, each.smallest, home.name() + "/" + each.property});
  }
  for (const ModelFault& each : model_faults()) {
    if (!each.description.empty()) all.push_back({each.name, each.part, each.description, 0, each.law});
  }
  return all;
}

FaultEntry Catalogue::fault(std::string_view name) const {
  const std::vector<FaultEntry> all = faults();
  const auto found = std::ranges::find(all, name, &FaultEntry::name);
  if (found == all.end()) unknown("fault", name, all, &FaultEntry::name, "faults");
  return *found;
}

bool Catalogue::has_fault(std::string_view name) const {
  return std::ranges::count(faults(), name, &FaultEntry::name) > 0;
}

const Fault* Catalogue::fault_in(const Language& language, std::string_view name) const {
  std::vector<const Language*> homes{&language};
  for (const std::string& included : language.includes) homes.push_back(find(included));
  std::erase(homes, nullptr);
  for (const Language* home : homes) {
    const auto found = std::ranges::find(home->faults, name, &Fault::name);
    if (found != home->faults.end()) return &*found;
  }
  return nullptr;
}

}  // namespace lockstep
