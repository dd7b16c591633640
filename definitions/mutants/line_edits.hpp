// Small changes to the tree of one rule or clause: a node goes, or words in its leaves change. They leave it to
// the reader to refuse nonsense.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

struct Edit {
  std::string_view kind;
  std::string text;  // the new line; empty to remove the line
};

/// No two are the same up to the names of metavariables and the order of premises, and none is the line itself.
std::vector<Edit> edits_of(const Dialect& dialect, const Entry& line, bool ticks_count);

/// Internal: one line, and the edits that the sections have in common.
class LineEditor {
 public:
  LineEditor(const Dialect& dialect, const Entry& line);

  const Dialect& dialect() const { return dialect_; }
  const Entry& entry() const { return entry_; }
  /// All its tokens, for a look at what is near one.
  const Phrase& whole() const { return whole_; }
  std::vector<Edit> edits() && { return std::move(edits_); }

  /// The sort of the metavariable at that index, if it is one.
  std::optional<Metavariable> sort_at(const Phrase& part, std::size_t index) const;
  /// A metavariable with that stem which the line does not have.
  std::string fresh(std::string_view stem) const;

  void offer_removal() { edits_.push_back({"drop-rule", ""}); }
  void offer_node(std::string_view kind, tree::Node node);
  /// The entry without each element of that list of its node in turn.
  template <class Node, class Element, class F>
  void drop_each(std::vector<Element> Node::* list, F kind_of) {
    const Node& own = *entry_.as<Node>();
    for (std::size_t i = 0; i < (own.*list).size(); ++i) {
      Node less = own;
      (less.*list).erase((less.*list).begin() + static_cast<std::ptrdiff_t>(i));
      offer_node(kind_of((own.*list)[i]), std::move(less));
    }
  }
  template <class Node>
  void drop_guards() {
    drop_each(&Node::guards, [](const tree::Premise& /*guard*/) { return "drop-condition"; });
  }
  /// Each splice is in one leaf.
  void offer(std::string_view kind, const std::vector<Splice>& splices);
  /// Exchanges two words throughout the part, unless they only meet as the operands of a commutative sign.
  void swap_words(const Phrase& part, std::string_view one, std::string_view other, bool is_arithmetic);
  /// In that part, each two metavariables of one sort change places.
  void swap_metavariables(const Phrase& part, bool is_arithmetic);
  /// Each metavariable there becomes the next of its sort in `source`.
  void replace_metavariables(const Phrase& part, const Phrase& source);
  /// Each number moves by one, and each name of a set or type without arguments becomes another.
  void change_constants(const Phrase& part);
  /// Each arithmetic sign or comparison becomes another.
  void change_signs(const Phrase& part);

  /// The slips that people make with lists: another item than the j-th, a reversed order, a length that is not
  /// tied.
  void slip_in_lists();

 private:
  void offer_text(std::string_view kind, const std::string& text);
  std::string normal_form(const Entry& entry) const;

  const Dialect& dialect_;
  Entry entry_;
  Phrase whole_;
  std::set<std::size_t> in_leaves_;  // the offsets of the tokens that are no words of the format
  std::set<std::string> seen_;
  std::vector<Edit> edits_;
};

// Internal: the edits of each section.

/// A rule of `typing` or `helpers`, or the line `program`.
void edit_typing(LineEditor& editor);
void edit_reduction(LineEditor& editor, bool ticks_count);
/// A rule of a relation, a congruence rule, or a case of a function on terms.
void edit_relation(LineEditor& editor);
/// A line of `denotation` or `effect`.
void edit_formula(LineEditor& editor, bool ticks_count);

}  // namespace lockstep::definitions
