// A program as the text of a target.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/definitions/printing/target.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::definitions::printing {
namespace {

struct Written {
  std::string text;
  Level level = Level::atom;
};

/// Its later lines start as far in as the last line of the text does.
void append_indented(std::string& text, std::string_view more) {
  const std::size_t line = text.rfind('\n') + 1;
  const std::string margin = line == 0 ? "" : text.substr(line, text.find_first_not_of(" \t", line) - line);
  for (const char c : more) (text += c) += c == '\n' ? std::string_view(margin) : "";
  if (text.size() > limits::printed_bytes)
    throw LimitExceeded(
        fmt::format("the printed term exceeds the limit of {} MiB", limits::printed_bytes / limits::mebibyte));
}

/// A form that is written as nothing leaves such a line behind.
std::string without_blank_lines(std::string_view text) {
  std::string kept;
  for (std::size_t length = 0; !text.empty(); text.remove_prefix(std::min(length + 1, text.size()))) {
    length = std::min(text.find('\n'), text.size());
    if (length == 0 || text.find_first_not_of(" \t") < length) kept += text.substr(0, length + 1);
  }
  return kept;
}

class Writer {
 public:
  Writer(const Target& target, const Tape& tape) : target_(target), tape_(tape) {}

  Written write(const Term& term) {
    for (const Spelling& spelling : target_.spellings) {
      if (spelling.form.op() != nullptr ? !term.is(*spelling.form.op()) : !is_atom(term)) continue;
      if (std::optional<Written> made = deep([&] { return by(spelling, term); })) return *std::move(made);
    }
    if (is_atom(term)) return {name_of(term)};
    if (term.is(type_operator()))
      return {print(term.annotation()), term.annotation().arity() == 0 ? Level::atom : Level::binding};
    if (!needs_no_spelling(term.op()))
      throw std::invalid_argument(
          fmt::format("no line of `print {}` fits `{}`", target_.name, shown(term, 80)));
    const std::string literal = payload_text(term.op(), term.number());
    return {literal, literal.starts_with('-') ? Level::binding : Level::atom};
  }

  /// Nothing unless the line fits.
  std::optional<Written> by(const Spelling& spelling, const Term& term) {
    Branches branches;
    do {
      Instance instance(*target_.language, spelling.unknowns);
      if (!instance.match(spelling.form, term, branches) || !instance.settle(branches)) continue;
      name_binders(spelling, instance, term);
      Written made;
      for (const Piece& piece : spelling.pieces) add(piece, instance, made);
      made.level = spelling.level.value_or(made.level);
      return made;
    } while (branches.next());
    return {};
  }

 private:
  const std::string& name_of(const Term& atom) const { return names_.at(atom.number().low_word()); }

  /// Small letters first, and then ASCII letters, digits and `_`, are a name in nearly every language.
  bool is_legal(const std::string& name) const {
    return !name.empty() && name[0] >= 'a' && name[0] <= 'z' && !target_.reserved.contains(name) &&
           std::ranges::all_of(name,
                               [](unsigned char c) { return c < 0x80 && (std::isalnum(c) != 0 || c == '_'); });
  }

  // A binder that shadows may take the name of any variable that its whole form does not mention. Any other
  // gets a name that is new in the program, so that it does not matter how far its scope is in the target.
  void name_binders(const Spelling& spelling, const Instance& instance, const Term& form) {
    Vector<Term> atoms;
    for (std::size_t i = 0; i < instance.terms.size(); ++i) {
      if (!spelling.unknowns.terms[i].is(Metavariable::Kind::variable)) continue;
      const std::size_t family = spelling.unknowns.family_of(i, false).second;
      if (family != Unknowns::none && instance.terms[family])
        std::ranges::copy(Loop::items_in(instance.terms[family]), std::back_inserter(atoms));
      atoms.push_back(instance.terms[i]);
    }
    std::erase_if(atoms, [&](const Term& own) {
      return !own || !is_atom(own) || names_.contains(own.number().low_word());
    });
    for (const Term& atom : atoms) {
      if (names_.contains(atom.number().low_word())) continue;
      const auto is_in_the_way = [&](const Term& other) {
        return !spelling.shadows || std::ranges::count(atoms, other) > 0 || mentions(form, other);
      };
      std::string name = atom.binders()[0].text();
      const std::string stem = is_legal(name) ? name.substr(0, name.find_last_not_of("0123456789") + 1) : "x";
      while (!is_legal(name) || std::ranges::any_of(holders_[name], is_in_the_way)) {
        const std::size_t number = numbers_[stem]++;
        name = number == 0 ? stem : stem + std::to_string(number);
      }
      holders_[name].push_back(atom);
      names_[atom.number().low_word()] = name;
    }
  }

  std::string grouped(const Piece& piece, Written operand) const {
    if (operand.level >= piece.needs) return std::move(operand.text);
    const auto grouping = target_.groupings.find(piece.sort);
    if (piece.kind == Piece::Kind::type || grouping == target_.groupings.end()) {
      const bool is_statement =
          piece.kind != Piece::Kind::type && (target_.statements & sorts::only(piece.sort)) != 0;
      return is_statement ? operand.text : "(" + operand.text + ")";
    }
    std::string text;
    for (const Piece& own : grouping->second.pieces)
      own.kind == Piece::Kind::text ? static_cast<void>(text += own.text) : append_indented(text, operand.text);
    return text;
  }

  void add(const Piece& piece, Instance& instance, Written& made) {
    switch (piece.kind) {
      case Piece::Kind::text: made.text += piece.text; break;
      case Piece::Kind::variable: made.text += name_of(instance.terms[piece.index]); break;
      case Piece::Kind::tape: made.text += fmt::to_string(fmt::join(decimals(tape_.rest()), piece.text)); break;
      case Piece::Kind::list: add_items(piece, instance, made); break;
      case Piece::Kind::payload: {
        const Operator* op = instance.unknowns().terms[piece.index].op;
        const Nat& number = instance.terms[piece.index].number();
        made.text += op != nullptr ? payload_text(*op, number) : number.to_string();
        break;
      }
      case Piece::Kind::operand:
      case Piece::Kind::type: {
        Written operand = write(piece.kind == Piece::Kind::type ? wrapped(instance.types[piece.index])
                                                                : instance.terms[piece.index]);
        made.level = operand.level;
        append_indented(made.text, grouped(piece, std::move(operand)));
      }
    }
  }

  void add_items(const Piece& list, Instance& instance, Written& made) {
    Loop loop(instance, list.index);
    const std::size_t length = loop.length().value_or(0);
    loop.begin(instance, length);
    for (std::size_t i = 0; i < length && loop.enter(instance, i); ++i) {
      if (i > 0) made.text += list.text;
      for (const Piece& piece : list.item) add(piece, instance, made);
      loop.leave(instance, i);
    }
  }

  const Target& target_;
  const Tape& tape_;
  std::map<std::uint64_t, std::string> names_;        // by atom
  std::map<std::string, std::vector<Term>> holders_;  // by name, its atoms
  std::map<std::string, std::size_t> numbers_;        // by stem, the next to try
};

}  // namespace

std::string text_in(const Target& target, const Program& program) {
  Writer writer(target, program.input);
  const std::optional<Written> whole = target.program ? writer.by(*target.program, program.term) : std::nullopt;
  return without_blank_lines(whole ? whole->text : writer.write(program.term).text);
}

}  // namespace lockstep::definitions::printing
