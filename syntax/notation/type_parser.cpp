#include "lockstep/syntax/notation/type_parser.hpp"

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"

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
      Type left = operand(sort);
      for (Candidates infix; !(infix = having(1, loosest, sort)).empty(); nested.deepen())
        left = read(infix, {left});
      return left;
    });
  }

  /// The notations whose first literal is the current token, and is at that position.
  [[gnu::noinline]] Candidates having(std::size_t position, Form loosest, Sort sort) const {
    Candidates found;
    for (const Notation& notation : notations_) {
      const bool is_infix = notation.pieces[0].kind == Piece::Kind::argument;
      if (is_infix == (position == 1) && notation.former->form <= loosest &&
          lexer_.at(notation.pieces[position].text))
        found.push_back(&notation);
    }
    std::ranges::stable_partition(found, [&](const Notation* each) { return each->former->sort == sort; });
    return found;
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

  Type read(Candidates& candidates, Vector<Type> arguments) {
    const std::size_t start = lexer_.peek().offset;
    for (std::size_t position = arguments.size();; ++position) {
      const Notation& notation = narrow(candidates, position);
      if (position == notation.pieces.size()) {
        if (notation.pieces[0].kind == Piece::Kind::argument)
          require_sort(arguments[0], notation.pieces[0].sort, start);
        return {*notation.former, arguments};
      }
      const Piece& piece = notation.pieces[position];
      const std::size_t offset = lexer_.peek().offset;
      if (piece.kind == Piece::Kind::literal) {
        lexer_.take();
        continue;
      }
      const Type& argument =
          arguments.emplace_back(piece.kind == Piece::Kind::binder
                                     ? variable()
                                     : type(notation.former->form_at(notation.pieces, position), piece.sort));
      if (piece.kind == Piece::Kind::argument) require_sort(argument, piece.sort, offset);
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
