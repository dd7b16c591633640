// A definition as named lines. `extends`, a fault and a mutant are all patches: they add, replace or remove
// lines.
#pragma once

#include <functional>

#include "lockstep/definitions/phrase.hpp"

namespace lockstep::definitions {

enum class Section : std::uint8_t {
  syntax,
  sugar,
  state,
  judgment,
  program,
  typing,
  helpers,
  reduction,
  denotation,
  effect,
  equations,
  relation,     // a rule of one
  declaration,  // `relation e => v  gives v`
  theorems,
  semantics,
  print,

  claim,
  agree,
  conversion,
  send,
  use,    // `typing affine`
  store,  // `denotation with …`
};
std::string_view name_of(Section section);
/// Whether its entries start with a name, unless they start as a call does.
bool has_names(Section section);

/// One entry of a section, with the lines that continue it.
struct Line {
  Section section;
  Span span;
  bool removes = false;  // then it has only what names another
  /// What it stands under: the `with S = …` of an effect, `as written`, a relation's declaration, a
  /// semantics, or the name of a `print`.
  Span header{};
  std::size_t layer = 0;
  std::string home{};  // the language that has it

  Span bar{};  // of a rule over the line: the dashes and the name

  /// For a rule or an equation, the name that starts it. Empty for a line that has none.
  std::string name() const;
  /// What follows that.
  Span body() const;
  /// A later layer's line replaces those with its key: its name, or else its left side.
  std::string key() const;
};

/// The index of the `=>` or `|->` in a line of `effect`, or `Phrase::npos`.
std::size_t reifier_arrow(const Phrase& line);

/// What a section's lines are cut into tokens with, besides the symbols of the format.
Lexer::Symbols symbols_of(Section section);

/// The entry that has that offset, going by the indentation alone; or the whole section, if it is in its head.
Span entry_around(const std::shared_ptr<const Source>& source, std::size_t offset);
Span section_around(const std::shared_ptr<const Source>& source, std::size_t offset);

using Patch = std::vector<Line>;

struct FaultText {
  Span place;
  std::string name;
  std::string description;
  std::string property{};  // `caught by …`
  std::size_t smallest = 0;
  Patch patch{};
};

struct Document {
  /// The definition that `extends` or `embeds` names at `place`. Throws `Mistake` there if there is none.
  using Finder = std::function<Document(const std::string& name, const Span& place)>;

  /// Throws `Mistake`.
  static Document read(const std::shared_ptr<const Source>& source, const Finder& find);
  /// A patch, written as the body of a fault is.
  static Patch read_patch(const std::shared_ptr<const Source>& source);

  /// With the patch as a further layer, and without faults.
  Document patched(const Patch& patch) const;
  /// The lines of a section that no later layer replaces or removes. A named one takes the place of the one it
  /// replaces; other new ones come first, so that their cases are tried first. Syntax is patched by
  /// alternative, so of that section it gives every line.
  std::vector<Line> in_force(Section section) const;

  std::string name;
  Span place;               // of the name
  std::vector<Line> lines;  // layer by layer
  std::size_t layers = 0;
  std::vector<FaultText> faults;
  std::shared_ptr<const Document> embedded;  // the language inside its boundaries
  std::vector<std::shared_ptr<const Source>> sources;
};

}  // namespace lockstep::definitions
