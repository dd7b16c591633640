// A pattern is written in the notation of its language, so the parser of programs reads it too.
// These are the hooks by which that reads what only a pattern has, such as metavariables.
#pragma once

#include "lockstep/syntax/notation/lexer.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// What a pattern for a type has beyond the formers.
class TypeMetasyntax {
 public:
  virtual ~TypeMetasyntax() = default;
  /// A metavariable, or whatever else starts here and is no former; or none. `type` reads a part of it.
  virtual Type read_type(Lexer& lexer, const std::function<Type()>& type) = 0;
  /// That of a variable which `read_type` gave, if it has one.
  virtual std::optional<Sort> sort_of_variable(const Type& /*variable*/) const { return {}; }
  /// Whether `read_type` would take that word.
  virtual bool starts_type(const Token& /*word*/) const { return false; }
  /// The formers to read besides the signature's.
  virtual std::span<const TypeFormer* const> more_formers() const { return {}; }

  /// A metavariable for a label, or none.
  virtual Type read_label(Lexer& /*lexer*/) { return {}; }
  /// Whether the dots repeat what starts at that offset, with that separator.
  virtual bool repeats(const Token& /*dots*/, std::size_t /*offset*/, std::string_view /*separator*/) const {
    return false;
  }
  /// An element of a list, and the dots after it, if it has any.
  struct Element {
    Type type;
    Token dots{};
  };
  /// Only one that gives dots is asked for the list of such elements.
  virtual Type list_with_dots(std::span<const Element> /*elements*/) { return {}; }
};

class Metasyntax : public TypeMetasyntax {
 public:
  /// The parser, as `read` sees it.
  class Reader {
   public:
    virtual ~Reader() = default;
    virtual Lexer& lexer() = 0;
    virtual Term term() = 0;
    virtual const Signature& language() const = 0;
  };

  /// Whether a metavariable for a term starts here, or another atom that is not of the language.
  virtual bool starts(const Lexer& lexer) const = 0;
  virtual Term read(Reader& reader) = 0;
  /// Whether the token is a metavariable for the number of `op`, as `n` is.
  virtual bool stands_for_payload(const Operator& op, const Token& token) const = 0;
  virtual Term with_payload(const Term& term, const Token& metavariable) = 0;
  /// The forms that a pattern may have where that language is expected, those of run time too.
  virtual std::vector<const Operator*> notations(const Signature& language) const = 0;
  /// The language of the operands of `op`.
  virtual const Signature& inside(const Signature& language, const Operator& op) const = 0;
  /// Whether the token is a name of an open set, and stands for itself in that form.
  virtual bool is_word(const Operator& /*op*/, const Token& /*token*/) const { return false; }
  virtual const Lexer::Respellings* respellings() const { return nullptr; }
  /// The list that starts with an item which the dots repeat.
  virtual Term repeated(const Term& list, const Token& /*dots*/) { return list; }

  /// What `Resolver` needs to know of a node that `read` or `with_payload` has made.
  struct Sorting {
    Sorts own = sorts::any;
    bool is_its_first = false;  // in place of `own`: it has the sort of its first operand
    std::array<Sorts, 2> operands{sorts::any, sorts::any};
    bool is_guess = false;  // the sorts only help to choose among overloads
  };
  virtual Sorting sorting(const Term& /*node*/, Sorts /*wanted*/) const { return {}; }

  /// Throws the `Rejection` for a word that is nothing known.
  [[noreturn]] virtual void unknown(const Token& word) const = 0;
};

}  // namespace lockstep
