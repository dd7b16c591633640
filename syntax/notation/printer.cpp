#include "lockstep/syntax/notation/printer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/limits.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;
using Form = TypeFormer::Form;

/// A function that does not name itself, so that `fun` and `let` can write it.
bool is_plain_function(const Term& term) {
  return term.op().role() == Role::function &&
         std::ranges::all_of(term.binders().first(term.binders().size() - 1), &Name::is_blank);
}

bool is_let(const Term& term) { return term.op().role() == Role::application && is_plain_function(term[0]); }

Level level_of(const Term& term) {
  if (!is_let(term)) return term.op().level();
  return term[0].binders().back().is_blank() ? Level::sequence : Level::binding;
}

/// Stops writing once it has more than `most` bytes.
class Printer {
 public:
  explicit Printer(std::size_t most, const void* marked = nullptr) : most_(most), marked_(marked) {}

  void write(const Term& term, Level loosest = Level::binding) {
    if (full()) return;
    const bool grouped = level_of(term) < loosest;
    if (grouped) text_ += '(';
    if (term.identity() == marked_) mark_start_ = text_.size();
    deep([&] {
      if (is_let(term)) return write_let(term[0], term[1]);
      if (is_plain_function(term)) return write_function(term);
      write_notation(term);
    });
    if (term.identity() == marked_) mark_end_ = text_.size();
    if (grouped) text_ += ')';
  }

  void write(const Type& type, Form loosest = Form::arrow) {
    if (full()) return;
    if (type.is_variable()) {
      constexpr unsigned letters = 26;
      text_ += static_cast<char>('a' + (type.number() % letters));
      if (type.number() >= letters) text_ += std::to_string(type.number() / letters);
      return;
    }
    const TypeFormer& former = *type.former();
    const Form tighter =
        former.arity() == 2 ? static_cast<Form>(static_cast<int>(former.form) - 1) : Form::prefix;
    if (former.form > loosest) text_ += '(';
    deep([&] {
      if (type.arity() == 2) {
        write(type[0], tighter);
        text_ += ' ';
      }
      text_ += former.symbol;
      if (type.arity() == 0) return;
      text_ += ' ';
      write(type[type.arity() - 1], former.form == Form::arrow ? Form::arrow : tighter);
    });
    if (former.form > loosest) text_ += ')';
  }

  std::string whole(std::string_view what) && {
    if (!full()) return std::move(text_);
    throw LimitExceeded(
        fmt::format("the printed {} exceeds the limit of {} MiB", what, most_ / limits::mebibyte));
  }

  std::string beginning() && { return full() ? printable(text_.substr(0, most_)) + "…" : std::move(text_); }

  Marked around_mark(std::size_t most) const {
    const std::string_view all = text_;
    if (mark_end_ == 0) return {abridged(all, most), "…", ""};
    return {abridged(all.substr(0, mark_start_), most),
            abridged(all.substr(mark_start_, mark_end_ - mark_start_), most),
            abridged(all.substr(mark_end_), most)};
  }

 private:
  bool full() const { return text_.size() > most_; }

  void write_operand(const Term& term, std::size_t index, Level loosest) {
    for (const std::size_t binder : term.op().scope(index)) names_.push_back(term.binders()[binder]);
    write(term[index], loosest);
    names_.resize(names_.size() - term.op().bound_in(index));
  }

  void write_let(const Term& function, const Term& bound) {
    const Name name = function.binders().back();
    const bool recursive = bound.is(function.op()) && bound.binders().size() == 2 && bound.binders()[0] == name;
    if (name.is_blank()) {
      write(bound, Level::branching);
      text_ += "; ";
    } else if (recursive) {
      text_ += "let rec " + name.text() + " " + bound.binders()[1].text() + " = ";
      write_operand(bound, 0, Level::binding);
      text_ += " in ";
    } else {
      text_ += "let " + name.text() + " = ";
      write(bound);
      text_ += " in ";
    }
    write_operand(function, 0, Level::binding);
  }

  void write_function(const Term& function) {
    text_ += "fun " + function.binders().back().text() + " -> ";
    write_operand(function, 0, Level::binding);
  }

  void write_notation(const Term& term) {
    for (const Piece& piece : term.op().notation()) {
      if (piece.spaced) text_ += ' ';
      switch (piece.kind) {
        case Piece::Kind::literal: text_ += piece.text; break;
        case Piece::Kind::binder: text_ += term.binders()[piece.index].text(); break;
        case Piece::Kind::operand: write_operand(term, piece.index, operand_level(term.op(), piece)); break;
        case Piece::Kind::payload: write_payload(term); break;
      }
    }
  }

  void write_payload(const Term& term) {
    switch (term.op().payload()) {
      case Payload::variable:
        text_ += term.index() < names_.size() ? names_[names_.size() - 1 - term.index()].text() : "[]";
        break;
      case Payload::boolean: text_ += term.number() == 0 ? "false" : "true"; break;
      case Payload::type: write(term.annotation()); break;
      default: text_ += term.number().to_string();
    }
  }

  std::string text_;
  std::vector<Name> names_;
  std::size_t most_;
  const void* marked_;
  std::size_t mark_start_ = 0;
  std::size_t mark_end_ = 0;
};

template <class T>
Printer written(const T& subject, std::size_t most, const void* marked = nullptr) {
  Printer printer(most, marked);
  printer.write(subject);
  return printer;
}

}  // namespace

Level operand_level(const Operator& op, const Piece& piece) {
  const auto& pieces = op.notation();
  const Level tighter = std::min(static_cast<Level>(static_cast<int>(op.level()) + 1), Level::atom);
  const bool to_the_right =
      op.level() == Level::assignment || op.level() == Level::cons || op.level() == Level::power;
  if (&piece == &pieces.front()) return to_the_right ? tighter : op.level();
  if (op.level() == Level::branching && piece.index > 0) return Level::branching;
  if (&piece != &pieces.back() || op.level() == Level::binding) return Level::binding;
  return to_the_right ? op.level() : tighter;
}

std::string print(const Term& term) { return written(term, limits::printed_bytes).whole("term"); }
std::string print(const Type& type) { return written(type, limits::printed_bytes).whole("type"); }
std::vector<std::string> decimals(std::span<const Nat> numbers) {
  std::vector<std::string> texts;
  texts.reserve(numbers.size());
  for (const Nat& n : numbers) texts.push_back(n.to_string());
  return texts;
}

std::string sketch(const Term& term, std::size_t most) { return written(term, most).beginning(); }
std::string sketch(const Type& type, std::size_t most) { return written(type, most).beginning(); }

Marked sketch_marked(const Term& term, const Term& node, std::size_t most) {
  constexpr std::size_t searched = limits::mebibyte / 4;
  return written(term, std::max(searched, most), node.identity()).around_mark(most);
}

}  // namespace lockstep
