// A signature is the table that the parser, inference, the generators and the shrinker all read.
#pragma once

#include <functional>
#include <memory>

#include "lockstep/syntax/runs/coverage.hpp"
#include "lockstep/syntax/runs/run.hpp"
#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

class Signature;

/// A typing rule whose types are patterns over the variables 0, 1, 2…
struct TypingRule {
  static constexpr std::size_t most_variables = 8;
  /// The variables with a fixed meaning (see operator.hpp). The rule's own follow them.
  enum : std::uint8_t { annotation, inner, answer, first_free };

  struct Premise {
    std::vector<Type> assumptions;  // for the operand's binders, outermost first
    Type type;
  };
  std::vector<Premise> premises;
  Type conclusion;  // none for a run-time form that has no rule
  std::size_t variables = first_free;
};

/// What no rule can say: the operands of a row are closed terms of another language.
struct Boundary {
  std::shared_ptr<const Signature> inner;
  std::vector<const TypeFormer*> convertible;  // what the annotation may be built from
  std::function<Type(const Type&)> translate;  // from the annotation to the rule's `inner`

  bool converts(const Type& type) const;
};

struct Row {
  const Operator* op;
  TypingRule rule;
  Probe probe;
  std::optional<Boundary> boundary;
};

class Signature {
 public:
  enum class Use : std::uint8_t { unrestricted, affine };

  explicit Signature(std::string name, Use use = Use::unrestricted) : name_(std::move(name)), use_(use) {}

  void rename(std::string name) { name_ = std::move(name); }
  void add(const TypeFormer& former) { formers_.push_back(&former); }
  /// The formers of its rule must have been added. Throws `std::invalid_argument`.
  void add(const Operator& op, std::optional<Boundary> boundary = {});
  /// Replaces the typing rule of `op`, here or inside a boundary, by one with the same binders.
  void retype(const Operator& op, std::string_view typing);
  void set_use(Use use) { use_ = use; }

  const std::string& name() const { return name_; }
  bool is_affine() const { return use_ == Use::affine; }
  const std::vector<const TypeFormer*>& formers() const { return formers_; }
  const std::vector<Row>& rows() const { return rows_; }
  /// Null when `op` is not of this language.
  const Row* row(const Operator& op) const {
    return op.id() < positions_.size() && positions_[op.id()] != 0 ? &rows_[positions_[op.id()] - 1] : nullptr;
  }
  /// The first operator with that role, or null.
  const Operator* with_role(Role role) const;
  /// The language of the operands of `op`.
  const Signature& inside(const Operator& op) const;
  /// Its rows, and those of the languages inside its boundaries.
  std::vector<const Row*> all_rows() const;

  /// `fun x -> body` and `let x = bound in body`, in a language with a function and an application.
  Term function(Name parameter, Term body) const;
  Term let(Name name, Term bound, Term body) const;

 private:
  std::string name_;
  Use use_;
  std::vector<const TypeFormer*> formers_;
  std::vector<Row> rows_;
  std::vector<std::size_t> positions_;  // by operator: one more than its place in `rows_`
};

/// A closed term with all that it needs to run.
struct Program {
  Term term;
  Type type;  // by which its value is read back; none when it was not checked
  Tape input;
  Budget budget;
};

}  // namespace lockstep
