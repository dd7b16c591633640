// All that one program can test: its languages, the laws of the tree library, and the faults.
#pragma once

#include "lockstep/properties/language.hpp"
#include "lockstep/properties/laws/laws.hpp"

namespace lockstep {

/// A property of a language, or a law. It points into its catalogue.
struct Subject {
  std::string name;  // "iolang/agreement"
  std::string statement;
  std::uint64_t default_tests;
  const Language* language = nullptr;
  const Property* property = nullptr;
  std::function<Verdict(Choices&)> law{};

  static Subject of(const Language& language, const Property& property);
  static Subject of(std::string name, std::string statement, std::function<Verdict(Choices&)> law);
  std::string_view group() const { return std::string_view(name).substr(0, name.find('/')); }
};

struct FaultEntry {
  std::string name;
  Fault::Part part;
  std::string description;
  std::size_t smallest;  // 0 if it is not known, or only a law shows the fault
  std::string property;  // with its group

  std::string_view part_name() const;
};

/// Whatever takes a name throws `std::invalid_argument` for an unknown one, and suggests the nearest.
class Catalogue {
 public:
  /// The paper's languages and then `more`, which are validated. Each takes the place of one of its name.
  explicit Catalogue(std::vector<Language> more = {});

  /// Adds a language that is known to be valid. One of the same name goes, with its faults.
  void define(Language language);
  /// Names that could be loaded, for the suggestion after a misspelt one.
  void mention(std::vector<std::string> names) { mentioned_ = std::move(names); }

  /// With that fault planted wherever it applies. Languages may each have their own of one name.
  Catalogue with_fault(std::string_view name) const;

  const std::vector<Language>& languages() const { return languages_; }
  /// Null for an unknown name.
  const Language* find(std::string_view name) const;
  const Language& language(std::string_view name) const;
  std::vector<Subject> subjects() const;
  /// A selector is a group or a property. None selects all.
  std::vector<Subject> select(const std::vector<std::string>& selectors) const;
  Subject subject(std::string_view name) const;
  /// A property of that language, whose name may leave the language out.
  Subject subject(const Language& language, const std::string& name) const;
  std::vector<FaultEntry> faults() const;
  FaultEntry fault(std::string_view name) const;
  bool has_fault(std::string_view name) const;
  /// The language's own of that name, or else that of one which it includes, or else null.
  const Fault* fault_in(const Language& language, std::string_view name) const;

 private:
  std::vector<Language> languages_;
  std::vector<std::string> mentioned_;
  std::shared_ptr<Model> model_;
};

}  // namespace lockstep
