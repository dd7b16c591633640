#include "lockstep/syntax/notation/printer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/limits.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;
using Form = TypeFormer::Form;

/// A function that does not name itself, so that `fun` and `let` can write it.
bool is_anonymous(const Term& term) {
  return term.op().role() == Role::function &&
         std::ranges::all_of(term.binders().first(term.binders().size() - 1), &Name::is_blank);
}
bool is_plain_function(const Term& term) { return is_anonymous(term) && term.op().sugar().fun; }

/// Of a `let`, the node that binds its variable. Null for any other term.
const Term* binder_of_let(const Term& term) {
  if (term.op().role() == Role::let) return &term;
  const bool applies =
      term.op().role() == Role::application && is_anonymous(term[0]) && term[0].op().sugar().let;
  return applies ? &term[0] : nullptr;
}
bool is_sequence(const Term& binder) {
  return binder.binders().back().is_blank() && binder.op().sugar().sequence;
}

Level level_of(const Term& term) {
  const bool starts_with_sign = term.op().payload() == Payload::integer &&
                                (term.number().low_word() & 1U) != 0 &&
                                term.op().notation()[0].kind == Piece::Kind::payload;
  if (starts_with_sign) return std::min(term.op().level(), Level::sum);
  const Term* binder = binder_of_let(term);
  if (binder == nullptr) return term.op().level();
  return is_sequence(*binder) ? Level::sequence : Level::binding;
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
      if (const Term* binder = binder_of_let(term)) return write_let(*binder, term[binder == &term ? 0 : 1]);
      if (is_plain_function(term)) return write_function(term);
      term.op().item() != nullptr ? write_items(term, nullptr) : write_pieces(term, term.op().notation());
    });
    if (term.identity() == marked_) mark_end_ = text_.size();
    if (grouped) text_ += ')';
  }

  void write(const Type& type, Form loosest = Form::binding) {
    if (full()) return;
    if (type.is_variable()) {
      constexpr unsigned letters = 26;
      text_ += static_cast<char>('a' + (type.number() % letters));
      if (type.number() >= letters) text_ += std::to_string(type.number() / letters);
      return;
    }
    if (type.is(types::named)) return static_cast<void>(text_ += type.name().text());
    const TypeFormer& former = *type.former();
    if (former.sort == list_sort || former.sort == entry_sort) return write_bare(type);
    if (former.form > loosest) text_ += '(';
    const std::vector<TypeNotation::Piece> pieces = former.pieces();
    for (std::size_t position = 0, argument = 0; position < pieces.size(); ++position) {
      const bool is_empty = pieces[position].list != nullptr && type[argument].is(types::no_cells);
      if (pieces[position].spaced && !is_empty) text_ += ' ';
      if (pieces[position].list != nullptr) {
        deep([&] { write_elements(type[argument++], *pieces[position].list, element_form(former, position)); });
        continue;
      }
      if (pieces[position].kind == TypeNotation::Piece::Kind::literal) {
        text_ += pieces[position].text;
        continue;
      }
      // A product in a product is easier to read with its parentheses.
      const bool is_product = former.form == Form::product || former.form == Form::sum;
      const bool is_applied = former.is_application() && position == 0 && type[0].is(former);
      deep([&] {
        write(type[argument++], is_applied ? former.form : former.form_at(pieces, is_product ? 0 : position));
      });
    }
    if (former.form > loosest) text_ += ')';
  }

  void assume(std::span<const Name> names) { names_.assign(names.begin(), names.end()); }

  std::string whole(std::string_view what) && {
    if (!full()) return std::move(text_);
    throw LimitExceeded(
        fmt::format("the printed {} exceeds the limit of {} MiB", what, most_ / limits::mebibyte));
  }

  std::string beginning() && { return full() ? printable(leading(text_, most_)) + "…" : std::move(text_); }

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
    term.op().list(index) != nullptr ? write_items(term[index], &term) : write(term[index], loosest);
    names_.resize(names_.size() - term.op().bound_in(index));
  }

  void write_let(const Term& binder, const Term& bound) {
    const Name name = binder.binders().back();
    const bool recursive =
        bound.is(binder.op()) && !name.is_blank() && bound.binders().size() == 2 && bound.binders()[0] == name;
    if (is_sequence(binder)) {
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
    write_operand(binder, binder.operands().size() - 1, Level::binding);
  }

  void write_function(const Term& function) {
    text_ += "fun " + function.binders().back().text() + " -> ";
    write_operand(function, 0, Level::binding);
  }

  void write_elements(const Type& list, const TypeNotation::List& notation, Form form) {
    const Type* rest = &list;
    for (; rest->is(types::cell) && !full(); rest = &(*rest)[1]) {
      if (rest != &list) text_ += notation.spaced;
      const Type& element = (*rest)[0];
      for (std::size_t part = 0; const TypeNotation::Piece& piece : notation.item) {
        if (piece.spaced) text_ += ' ';
        if (piece.kind == TypeNotation::Piece::Kind::literal) {
          text_ += piece.text;
        } else {
          write(element.is(types::entry) ? element[part++] : element,
                &piece == &notation.item.back() ? form : Form::binding);
        }
      }
    }
    if (rest->is_variable()) text_ += (rest != &list ? notation.spaced : "") + "...";
  }

  /// A list or an entry by itself, as a message may have it.
  void write_bare(const Type& type) {
    static const TypeNotation::List plain{{{TypeNotation::Piece::Kind::argument, "_", false}}, ",", ", "};
    text_ += type.is(types::entry) ? "(" : "[";
    deep([&] {
      write_elements(type.is(types::entry) ? list_type(type.arguments()) : type, plain, Form::binding);
    });
    text_ += type.is(types::entry) ? ")" : "]";
  }

  /// `form` is null for a list by itself.
  void write_items(const Term& list, const Term* form) {
    const Term* rest = &list;
    for (std::size_t index = 0; rest->op().item() != nullptr && !full(); rest = &rest_of(*rest), ++index) {
      const Operator::Item& item = *rest->op().item();
      if (index > 0) text_ += separator_of(rest->op());
      const std::size_t joint = text_.size();
      const std::size_t binder = form != nullptr ? form->op().first_spread() + index : SIZE_MAX;
      const bool is_spread = item.spread && form != nullptr && binder < form->binders().size();
      // The next separator would be read as a part of an operand that reaches to the right.
      const bool is_last = rest_of(*rest).is(end_of_list);
      const bool trails = form != nullptr && form->op().notation().back().kind == Piece::Kind::operand &&
                          form->operands().back().identity() == list.identity();
      write_pieces(*rest, std::span(rest->op().notation()).first(item.pieces),
                   is_spread ? &form->binders()[binder] : nullptr,
                   trails && !is_last ? Level::assignment : Level::binding);
      part_words(joint);
    }
    if (!rest->is(end_of_list) && !full()) write(*rest);
  }

  /// `spread` is the name for an item's binder, if its form has that. The last piece binds as `tightly` at
  /// least.
  void write_pieces(const Term& term, std::span<const Piece> pieces, const Name* spread = nullptr,
                    Level tightly = Level::binding) {
    const Operator& op = term.op();
    for (const Piece& piece : pieces) {
      const bool is_list = piece.kind == Piece::Kind::operand && op.list(piece.index) != nullptr;
      if (piece.spaced && !(is_list && term[piece.index].is(end_of_list))) text_ += ' ';
      const std::size_t joint = text_.size();
      switch (piece.kind) {
        case Piece::Kind::literal: text_ += piece.text; break;
        case Piece::Kind::binder:
          text_ +=
              (spread != nullptr && op.item()->spread == piece.index ? *spread : term.binders()[piece.index])
                  .text();
          break;
        case Piece::Kind::operand:
          write_operand(
              term, piece.index,
              std::max(operand_level(op, piece), &piece == &pieces.back() ? tightly : Level::binding));
          break;
        case Piece::Kind::payload:
          piece.is_type() ? write(term.annotation(piece.index)) : write_payload(term);
          break;
      }
      if (op.role() != Role::run_time || piece.kind != Piece::Kind::payload) part_words(joint);
    }
  }

  /// Two words that touch would be read as one.
  void part_words(std::size_t joint) {
    const auto in_word = [&](std::size_t at) {
      return is_name_part(first_character(std::string_view(text_).substr(at)).code);
    };
    if (joint == 0 || joint == text_.size() || !in_word(joint)) return;
    std::size_t last = joint - 1;
    while (last > 0 && (static_cast<unsigned char>(text_[last]) & 0xC0U) == 0x80U) --last;
    if (!in_word(last) || text_.compare(last, joint - last, "Λ") == 0) return;
    text_.insert(joint, " ");
    for (std::size_t* mark : {&mark_start_, &mark_end_})
      *mark += *mark > joint || (mark == &mark_start_ && *mark == joint) ? 1 : 0;
  }

  void write_payload(const Term& term) {
    if (term.op().payload() == Payload::integer && text_.ends_with('-')) text_ += ' ';  // which is no sign
    if (!term.is_variable()) return static_cast<void>(text_ += payload_text(term.op(), term.number()));
    const bool is_hole = term.index() >= names_.size() || term.is(context_hole);
    text_ += is_hole ? "[]" : names_[names_.size() - 1 - term.index()].text();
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
  if (op.item() != nullptr) return &piece == &pieces[op.item()->pieces - 1] ? op.item()->level : Level::binding;
  const Level tighter = std::min(static_cast<Level>(static_cast<int>(op.level()) + 1), Level::atom);
  const bool to_the_right =
      op.level() == Level::assignment || op.level() == Level::cons || op.level() == Level::power;
  if (&piece == &pieces.front()) return to_the_right || op.level() == Level::binding ? tighter : op.level();
  if (op.level() == Level::branching && piece.index > 0) return Level::branching;
  if (&piece != &pieces.back() || op.level() == Level::binding) return Level::binding;
  return to_the_right ? op.level() : tighter;
}

Nat number_of_word(std::string_view word) {
  constexpr std::size_t longest = 200;
  if (word.size() > longest)
    throw LimitExceeded(fmt::format("the name exceeds the limit of {} bytes", longest));
  return Nat::of_bytes(std::string(word.rbegin(), word.rend()));
}

std::string word_of_number(const Nat& number) {
  const std::string digits = number.bytes();
  return {digits.rbegin(), digits.rend()};
}

std::string payload_text(const Operator& op, const Nat& number) {
  if (op.payload() == Payload::word) return word_of_number(number);
  if (op.payload() == Payload::integer) return Int::of_code(number).to_string();
  if (op.payload() == Payload::string) return Text::of_code(number).to_string();
  if (op.payload() == Payload::boolean) return number == 0 ? "false" : "true";
  // A location whose notation starts with its number would look like that number.
  const bool is_bare_location = op.role() == Role::run_time && op.payload() == Payload::natural &&
                                op.item() == nullptr && !op.notation().empty() &&
                                op.notation()[0].kind == Operator::Piece::Kind::payload &&
                                op.notation()[0].text != "<numeral>";
  if (is_bare_location) return "ℓ" + number.to_string();
  return op.payload() == Payload::name ? op.names().at(number.low_word()) : number.to_string();
}

std::string sketch_under(std::span<const Name> names, const Term& term, std::size_t most) {
  Printer printer(most);
  printer.assume(names);
  printer.write(term);
  return std::move(printer).beginning();
}

// In a case file, a line that starts with `@` is a directive.
std::string print(const Term& term) {
  std::string text = written(term, limits::printed_bytes).whole("term");
  return text.starts_with('@') ? "(" + text + ")" : text;
}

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
