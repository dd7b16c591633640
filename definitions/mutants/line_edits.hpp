// Small changes to one rule or clause. They work on its tokens, and leave it to the reader to refuse nonsense.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

struct Edit {
  std::string_view kind;
  std::string text;  // the line's new body; empty to remove the line
};

/// No two are the same up to the names of metavariables and the order of premises, and none is the line itself.
std::vector<Edit> edits_of(const Dialect& dialect, const Line& line, bool ticks_count);

/// Internal: one line, and the edits that the sections have in common.
class LineEditor {
 public:
  /// The text from `begin` to `end` gives way to `text`.
  struct Splice {
    std::size_t begin;
    std::size_t end;
    std::string text;

    Splice(const Token& token, std::string_view with) : begin(token.offset), end(token.end), text(with) {}
    Splice(const Phrase& part, std::string_view with)
        : begin(part.span().begin), end(part.span().end), text(with) {}
  };

  LineEditor(const Dialect& dialect, const Line& line);

  const Dialect& dialect() const { return dialect_; }
  const Phrase& whole() const { return whole_; }
  std::vector<Edit> edits() && { return std::move(edits_); }

  /// The sort of the metavariable at that index, if it is one.
  std::optional<Metavariable> sort_at(const Phrase& part, std::size_t index) const;
  /// A metavariable with that stem which the line does not have.
  std::string fresh(std::string_view stem) const;

  void offer(std::string_view kind, std::string text);
  /// The splices are in the order of the text.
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
  /// Each condition after `when` goes in turn, where `part` reaches to the end of the line.
  void drop_guards(const Phrase& part);

 private:
  Phrase read(const std::string& text) const;
  std::string normal_form(const std::string& text) const;

  const Dialect& dialect_;
  Section section_;
  Phrase whole_;
  std::set<std::string> seen_;
  std::vector<Edit> edits_;
};

// Internal: the edits of each section.

/// A rule of `typing` or `helpers`, or the line `program`.
void edit_typing(LineEditor& editor, const Line& line);
void edit_reduction(LineEditor& editor, const Line& line, bool ticks_count);
/// A line of `denotation` or `effect`.
void edit_formula(LineEditor& editor, const Line& line, bool ticks_count);

}  // namespace lockstep::definitions
