// Dots and indices, as in `{l1 = v1, ..., ln = vn}.lj`.
//
// Whether `ln` is the last of the labels depends on the whole entry, so each entry is *indexed* once, before
// anything reads it. That respells its tokens, and the line above then reads `{lₓ = vₓ …}.lⱼ`: one item, with
// the dots as a postfix. A *family* is a metavariable with indices, such as `v`. A *member* is one item of
// it, and its subscript is the *cursor* that says which:
//
//   x, y      each in turn, for the dots; y is for dots that have others inside
//   i, j, k   each in turn under `for each`, and otherwise one that makes the rule apply
//   1, n, m   the first, and the last
//
// An index by itself is a number, and is respelled `#j`.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "lockstep/syntax/notation/lexer.hpp"

namespace lockstep::definitions {

struct Span;
class Phrase;

struct Dots {
  std::size_t item;   // the offset of the item that they repeat
  std::size_t again;  // and that of its copy on their right
  std::string separator;
  char cursor;
  char last;
  char pick = 0;  // in `v1, ..., K, ..., en`, the cursor for the place between; these are then the first dots
};

struct Member {
  std::string family;
  char cursor;
  bool is_reversed = false;  // as in `vn, ..., v1`

  /// As it is respelled.
  std::string name() const;
};

/// What the indices of one entry mean.
struct Indexing {
  std::size_t end = 0;
  std::map<std::string, char, std::less<>> families{};  // each with its last index
  std::map<char, char> picks{};                         // the cursors i, j and k, each with a last index
  std::set<char> universal{};                           // those of them that a `for each` has
  std::map<std::size_t, Dots> dots{};                   // by the offset of their token
  std::map<std::size_t, Token> twins{};  // by the offset of a token on the left of dots, its copy on the right

  /// Nothing unless the word is one, as respelled.
  std::optional<Member> member(std::string_view word) const;
  /// The same for a word as it is written.
  std::optional<Member> written_member(std::string_view word) const;
};

/// In a grammar, `e1` outside its dots is a metavariable like any other. Throws `Mistake`.
void index_entry(const Span& entry, bool is_grammar = false, const Lexer::Symbols& symbols = {});

/// The separator of those dots, with the spaces that are written around it.
std::string spaced_separator(const Span& entry, const Token& dots);

/// The text from `begin` to `end` gives way to `text`, whose members are respelled.
struct Splice {
  std::size_t begin;
  std::size_t end;
  std::string text;

  Splice(const Token& token, std::string_view with) : begin(token.offset), end(token.end), text(with) {}
  Splice(const Phrase& part, std::string_view with);
};
/// The same edits of the text as it is written: one in an item is made on both sides of its dots.
std::vector<Splice> on_both_sides(const Span& entry, const std::vector<Splice>& splices);
/// The span's text, with those of the splices that lie in it. They are in the order of the text.
std::string spliced(const Span& span, const std::vector<Splice>& splices);

/// The message with each member in it as it is written before its dots.
std::string with_written_members(std::string message);

/// The phrase without dots, where each last index has that number.
std::string unrolled(const Phrase& phrase, const std::map<char, std::size_t>& lengths);

}  // namespace lockstep::definitions
