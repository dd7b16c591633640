#include "lockstep/syntax/notation/type_parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

/// Precedence climbing. Notations that start alike are read together, until a token tells them apart.
class TypeParser {
 public:
  TypeParser(const Signature& signature, Lexer& lexer, TypeMetasyntax* metasyntax)
      : signature_(signature),
        lexer_(lexer),
        metasyntax_(metasyntax),
        outer_(lexer.symbols()),
        symbols_(outer_) {
    for (const TypeFormer* former : signature.formers()) notations_.push_back({former, former->pieces()});
    for (const TypeFormer* former :
         metasyntax != nullptr ? metasyntax->more_formers() : std::span<const TypeFormer* const>()) {
      notations_.push_back({former, former->pieces()});
    }
    for (const Notation& notation : notations_) {
      for (const Piece& piece : notation.pieces) {
        if (piece.kind == Piece::Kind::literal) symbols_.emplace_back(piece.text);
        if (piece.list == nullptr) continue;
        symbols_.emplace_back(piece.list->separator);
        for (const Piece& part : piece.list->item) symbols_.emplace_back(part.text);
      }
    }
  }

  Type whole(Sort sort) {
    lexer_.use(symbols_);
    Type read = type(Form::binding, sort);
    lexer_.use(outer_);
    return read;
  }

 private:
  using Form = TypeFormer::Form;
  using Piece = TypeNotation::Piece;
  struct Notation {
    const TypeFormer* former;
    std::vector<Piece> pieces;
  };
  using Candidates = Vector<const Notation*>;

  Type type(Form loosest, Sort sort) {
    Lexer::Nested nested(lexer_);
    return deep([&] {
      const std::size_t start = lexer_.peek().offset;
      Type left = operand(sort);
      for (Candidates infix; !(infix = having(1, loosest, sort, start)).empty(); nested.deepen())
        left = read(infix, {left});
      return left;
    });
  }

  /// The notations whose first literal is the current token, and is at that position.
  [[gnu::noinline]] Candidates having(std::size_t position, Form loosest, Sort sort,
                                      std::size_t start = 0) const {
    Candidates found;
    for (const Notation& notation : notations_) {
      const bool is_infix = notation.pieces[0].kind == Piece::Kind::argument;
      if (is_infix != (position == 1) || notation.former->form > loosest) continue;
      if (notation.former->is_application()) {
        if (notation.pieces[0].sort == sort && starts_atom(notation.pieces[1].sort)) found.push_back(&notation);
        continue;
      }
      const TypeNotation::List* list = notation.pieces[0].list.get();
      if (list != nullptr
              ? lexer_.at(list->separator) || (lexer_.peek().kind == Token::Kind::dots &&
                                               metasyntax_->repeats(lexer_.peek(), start, list->separator))
              : lexer_.at(notation.pieces[position].text))
        found.push_back(&notation);
    }
    std::ranges::stable_partition(found, [&](const Notation* each) { return each->former->sort == sort; });
    return found;
  }

  /// Whether the next token can only begin an argument of the type before it.
  bool starts_atom(Sort sort) const {
    const auto has_it = [&](const auto& pieces) {
      return std::ranges::any_of(pieces, [&](const auto& piece) {
        return piece.kind == decltype(piece.kind)::literal && lexer_.at(piece.text);
      });
    };
    const auto is_its_start = [&](const Notation& own) {
      return own.former->form == Form::atom && own.former->sort == sort && lexer_.at(own.pieces[0].text);
    };
    if (lexer_.at("(") || std::ranges::any_of(notations_, is_its_start)) return true;
    if (lexer_.peek().kind != Token::Kind::word) return false;
    if (metasyntax_ != nullptr) return metasyntax_->starts_type(lexer_.peek());
    return std::ranges::none_of(notations_, has_it, &Notation::pieces) &&
           std::ranges::none_of(signature_.rows(),
                                [&](const Row& row) { return has_it(row.op->notation()); }) &&
           std::ranges::none_of(signature_.abbreviations,
                                [&](const Abbreviation& own) { return has_it(own.op->notation()); });
  }

  Type operand(Sort sort) {
    if (Candidates prefix = having(0, Form::binding, sort); !prefix.empty()) return read(prefix, {});
    if (lexer_.accept("(")) {
      Type inner = type(Form::binding, sort);
      lexer_.expect(")");
      return inner;
    }
    return variable();
  }

  [[gnu::noinline]] Type variable() {
    if (metasyntax_ != nullptr) {
      if (Type own = metasyntax_->read_type(lexer_, [&] { return type(Form::binding, 0); })) return own;
    }
    if (signature_.type_variable.empty() || lexer_.peek().kind != Token::Kind::word || lexer_.at("_"))
      lexer_.expected("a type");
    return Type::named(Name(lexer_.take().text));
  }

  void require_sort(const Type& argument, Sort sort, std::size_t offset) const {
    std::optional<Sort> own = argument.is_variable() ? std::nullopt : std::optional(argument.former()->sort);
    if (!own && metasyntax_ != nullptr) own = metasyntax_->sort_of_variable(argument);
    if (own.value_or(sort) != sort)
      throw Rejection(offset, "this is of another sort than the notation has here");
  }

  Type label() {
    if (Type own = metasyntax_ != nullptr ? metasyntax_->read_label(lexer_) : Type()) return own;
    if (lexer_.peek().kind != Token::Kind::word || lexer_.at("_")) lexer_.expected("a label");
    try {
      const Type made(label_former(number_of_word(lexer_.peek().text)));
      lexer_.take();
      return made;
    } catch (const LimitExceeded& exceeded) {
      throw Rejection(lexer_.peek().offset, exceeded.what());
    }
  }

  Type argument(const Piece& piece, Form form) {
    if (piece.kind == Piece::Kind::binder) return variable();
    if (piece.sort == label_sort) return label();
    const std::size_t offset = lexer_.peek().offset;
    Type made = type(form, piece.sort);
    require_sort(made, piece.sort, offset);
    return made;
  }

  Type element(const TypeNotation::List& list, Form form) {
    Vector<Type> parts;
    for (const Piece& piece : list.item) {
      if (piece.kind == Piece::Kind::literal) lexer_.expect(piece.text);
      if (piece.kind != Piece::Kind::literal)
        parts.push_back(argument(piece, &piece == &list.item.back() ? form : Form::binding));
    }
    return element_of(parts);
  }

  /// `first` is its first element, if that has been read.
  [[gnu::noinline]] Type list(const Notation& notation, std::size_t position, Type first) {
    const TypeNotation::List& list = *notation.pieces[position].list;
    const auto is_over = [&] {
      return position + 1 < notation.pieces.size() && lexer_.at(notation.pieces[position + 1].text);
    };
    const std::size_t start = lexer_.peek().offset;
    std::vector<TypeMetasyntax::Element> read;
    Vector<Type> elements;
    for (bool goes_on = first || list.least > 0 || !is_over(); goes_on;
         goes_on = list.separator.empty() ? !is_over() : lexer_.accept(list.separator)) {
      if (read.size() == limits::list_items)
        throw Rejection(lexer_.peek().offset,
                        fmt::format("the list exceeds the limit of {} items", read.size()));

      elements.push_back(first ? std::exchange(first, {})
                               : element(list, element_form(*notation.former, position)));
      read.push_back({elements.back(), lexer_.peek().kind == Token::Kind::dots ? lexer_.take() : Token()});
    }
    if (const TypeFormer* label = repeated_label(elements))
      throw Rejection(start, fmt::format("the label `{}` is in this list twice", label->name));
    if (std::ranges::any_of(read, [](const auto& each) { return each.dots.kind == Token::Kind::dots; }))
      return metasyntax_->list_with_dots(read);
    if (elements.size() < list.least && !is_group(notation, position, elements.size()))
      lexer_.expected(list.separator.empty() ? "a type" : "`" + list.separator + "`");
    return list_type(elements);
  }

  /// Whether what began as `(a1, ..., an)` is one type in parentheses.
  bool is_group(const Notation& notation, std::size_t position, std::size_t length) const {
    const auto& pieces = notation.pieces;
    return position == 1 && length == 1 && pieces[0].text == "(" && pieces[1].list->item.size() == 1 &&
           lexer_.at(")") &&
           (pieces[1].list->least > 1 || (pieces.size() > 3 && lexer_.following().text != pieces[3].text));
  }

  Type read(Candidates& candidates, Vector<Type> arguments) {
    const std::size_t start = lexer_.peek().offset;
    if (!arguments.empty() && candidates[0]->pieces[0].list != nullptr) {
      candidates.resize(1);
      arguments[0] = list(*candidates[0], 0, arguments[0]);
    }
    for (std::size_t position = arguments.size();; ++position) {
      const Notation& notation = narrow(candidates, position);
      if (position == notation.pieces.size()) {
        if (notation.pieces[0].kind == Piece::Kind::argument && notation.pieces[0].list == nullptr)
          require_sort(arguments[0], notation.pieces[0].sort, start);
        return {*notation.former, arguments};
      }
      const Piece& piece = notation.pieces[position];
      if (piece.kind == Piece::Kind::literal) {
        lexer_.take();
      } else if (piece.list == nullptr) {
        arguments.push_back(argument(piece, notation.former->form_at(notation.pieces, position)));
      } else if (is_group(notation, position,
                          elements_of(arguments.emplace_back(list(notation, position, {}))).size())) {
        lexer_.take();
        return arguments[0][0];
      }
    }
  }

  /// Keeps the candidates that fit the next token best: as a literal, else as a type, else by ending.
  [[gnu::noinline]] const Notation& narrow(Candidates& candidates, std::size_t position) const {
    const auto fitness = [&](const Notation* notation) {
      if (position == notation->pieces.size()) return 1;
      if (notation->pieces[position].kind != Piece::Kind::literal) return 2;
      return lexer_.at(notation->pieces[position].text) ? 3 : 0;
    };
    const int best = fitness(*std::ranges::max_element(candidates, {}, fitness));
    if (best == 0) lexer_.expected("`" + candidates[0]->pieces[position].text + "`");
    std::erase_if(candidates, [&](const Notation* notation) { return fitness(notation) != best; });
    return *candidates[0];
  }

  const Signature& signature_;
  Lexer& lexer_;
  TypeMetasyntax* metasyntax_;
  const Lexer::Symbols& outer_;
  Lexer::Symbols symbols_;
  std::vector<Notation> notations_;
};

/// The variables of the rule of an `Operator`.
class Letters final : public TypeMetasyntax {
 public:
  explicit Letters(std::vector<std::string>* variables) : variables_(variables) {}

  Type read_type(Lexer& lexer, const std::function<Type()>& /*type*/) override {
    if (variables_ == nullptr || lexer.peek().kind != Token::Kind::word) return {};
    const std::string_view name = lexer.peek().text;
    const bool is_letter =
        name.find_first_not_of("0123456789'", first_character(name).bytes) == std::string_view::npos;
    if (!is_letter && std::ranges::count(*variables_, name) == 0)
      lexer.expected("a letter, or a type former that was added");
    lexer.take();
    const auto number = static_cast<std::uint32_t>(std::ranges::find(*variables_, name) - variables_->begin());
    if (number == variables_->size()) variables_->emplace_back(name);
    return Type::variable(number);
  }

 private:
  std::vector<std::string>* variables_;
};

}  // namespace

Type parse_type(const Signature& signature, std::string_view text, std::vector<std::string>* variables) {
  const Lexer::Symbols none;
  Lexer lexer(text, 0);
  lexer.use(none);
  Letters letters(variables);
  Type type = parse_type(signature, lexer, &letters);
  if (lexer.peek().kind != Token::Kind::end) lexer.expected("the end of the type");
  return type;
}

Type parse_type(const Signature& signature, Lexer& lexer, TypeMetasyntax* metasyntax, Sort sort) {
  return TypeParser(signature, lexer, metasyntax).whole(sort);
}

}  // namespace lockstep
