#include "lockstep/syntax/notation/type_parser.hpp"

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

using Form = TypeFormer::Form;

class TypeParser {
 public:
  TypeParser(Formers formers, Lexer& lexer, std::vector<std::string>* variables)
      : formers_(formers), lexer_(lexer), variables_(variables) {
    for (const TypeFormer* former : formers) symbols_.push_back(former->symbol);
    lexer.use(symbols_);
  }

  Type type(Form loosest = Form::arrow) {
    const Lexer::Nested nested(lexer_);
    return deep([&] {
      Type left = operand();
      for (const Form form : {Form::product, Form::sum, Form::arrow}) {
        if (const TypeFormer* former = form <= loosest ? accept(form) : nullptr)
          left = Type(*former, left, type(form));
      }
      return left;
    });
  }

 private:
  Type operand() {
    if (const TypeFormer* former = accept(Form::atom)) return Type(*former);
    if (const TypeFormer* former = accept(Form::prefix)) return Type(*former, type(Form::prefix));
    if (lexer_.accept("(")) {
      Type inner = type();
      lexer_.expect(")");
      return inner;
    }
    if (variables_ == nullptr || lexer_.peek().kind != Token::Kind::word) lexer_.expected("a type");
    const std::string_view name = lexer_.peek().text;
    const bool is_letter =
        name.find_first_not_of("0123456789'", first_character(name).bytes) == std::string_view::npos;
    if (!is_letter && std::ranges::count(*variables_, name) == 0)
      lexer_.expected("a letter, or a type former that was added");
    lexer_.take();
    const auto number = static_cast<std::uint32_t>(std::ranges::find(*variables_, name) - variables_->begin());
    if (number == variables_->size()) variables_->emplace_back(name);
    return Type::variable(number);
  }

  const TypeFormer* accept(Form form) {
    for (const TypeFormer* former : formers_) {
      if (former->form == form && lexer_.accept(former->symbol)) return former;
    }
    return nullptr;
  }

  Formers formers_;
  Lexer& lexer_;
  std::vector<std::string>* variables_;
  Lexer::Symbols symbols_;
};

}  // namespace

Type parse_type(Formers formers, std::string_view text, std::vector<std::string>* variables) {
  Lexer lexer(text, 0);
  TypeParser parser(formers, lexer, variables);
  Type type = parser.type();
  if (lexer.peek().kind != Token::Kind::end) lexer.expected("the end of the type");
  return type;
}

Type parse_type(Formers formers, Lexer& lexer, const Lexer::Symbols& resumed) {
  TypeParser parser(formers, lexer, nullptr);
  Type type = parser.type();
  lexer.use(resumed);
  return type;
}

}  // namespace lockstep
