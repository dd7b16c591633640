// How a tree is written: as the format's own words, and its leaves. Printing and typesetting both follow this.
#pragma once

#include "lockstep/definitions/tree/entry.hpp"

namespace lockstep::definitions::tree {

/// What a leaf is written in.
enum class Voice : std::uint8_t {
  language,  // terms and types
  formula,   // trees, with the language only inside ⟦ ⟧
  plain,     // a name or a quoted text, which is never a keyword
};

/// It points into the tree.
class Layout {
 public:
  struct Piece {
    std::variant<std::string, const Phrase*> what;  // a word of the format, or a leaf
    Voice voice;
    bool spaced;  // a space comes before it
  };

  explicit Layout(Section section)
      : voice_(section == Section::denotation || section == Section::effect || section == Section::store
                   ? Voice::formula
                   : Voice::language) {}
  /// Without its name.
  explicit Layout(const Entry& entry);

  Layout& operator<<(std::string_view word);
  Layout& operator<<(const Phrase& leaf) { return add(leaf, voice_); }
  Layout& operator<<(const Call& call);
  Layout& operator<<(const Assumption& assumption);
  Layout& operator<<(const Premise& premise);
  Layout& operator<<(const std::vector<Item>& items);
  Layout& operator<<(const Alternative& alternative);
  Layout& operator<<(const std::variant<Phrase, Call>& shown);
  Layout& add(const Phrase& leaf, Voice voice);
  Layout& guards(const std::vector<Premise>& premises);
  template <class Nodes>
  Layout& list(const Nodes& nodes, std::string_view separator) {
    for (const auto& node : nodes)
      (&node == &nodes[0] || separator.empty() ? *this : *this << separator) << node;
    return *this;
  }

  const std::vector<Piece>& pieces() const { return pieces_; }
  /// Parsing it gives the same tree. `leaf`, if given, writes each leaf.
  std::string text(const std::function<std::string(const Phrase&)>& leaf = {}) const;

 private:
  Layout& dots(const std::optional<Phrase>& written);

  Voice voice_;
  std::vector<Piece> pieces_;
  bool touches_ = false;
};

/// The entry with its name, on one line unless it is a grammar.
std::string print(const Entry& entry, const std::function<std::string(const Phrase&)>& leaf = {});

}  // namespace lockstep::definitions::tree
