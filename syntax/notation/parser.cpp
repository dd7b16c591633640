#include "lockstep/syntax/notation/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/grammar.hpp"
#include "lockstep/syntax/notation/metasyntax.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/resolver.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/terms/scope.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;
using Notations = Vector<const Operator*>;

/// What has been read of a notation.
struct Parts {
  std::size_t offset;
  Vector<Term> operands{};
  Vector<Name> binders{};
  Vector<Type> types{};
  Nat number{};
  Token metavariable{};  // if one stands for the number
};

/// Precedence climbing. Notations that start alike, such as `()`, `(_)` and `(_, _)`, are read together
/// until a token tells them apart. What is off the recursive path is not inlined, to keep frames small.
class Parser final : Metasyntax::Reader {
 public:
  Parser(const Grammar& grammar, std::string_view text, std::size_t start, Metasyntax* metasyntax)
      : lexer_(text, start), metasyntax_(metasyntax), outermost_(&grammar) {
    switch_to(*grammar.signature);
  }

  Parsed program(Sorts wanted = sorts::any) {
    parsed_.term = expression(Level::binding);
    if (lexer_.peek().kind != Token::Kind::end) lexer_.expected("an operator or the end of the program");
    if (metasyntax_ == nullptr && language().has_sorts())
      parsed_.term = Resolver(parsed_).resolved(language(), Term(parsed_.term), wanted);
    return std::move(parsed_);
  }

 private:
  Lexer& lexer() override { return lexer_; }
  Term term() override { return expression(Level::binding); }
  const Signature& language() const override { return *grammar_->signature; }

  Term expression(Level loosest) {
    return deep([&] {
      Lexer::Nested nested(lexer_);
      const std::size_t offset = lexer_.peek().offset;
      Term left = at_special() ? special() : notation(starting_here(), {offset}, 0);
      while (extend(left, loosest, offset)) nested.deepen();
      return left;
    });
  }

  /// Makes `left` the first operand of the operator that follows, if one does and binds tightly enough.
  [[gnu::noinline]] bool extend(Term& left, Level loosest, std::size_t offset) {
    if (loosest == Level::atom) return false;
    Notations infix;
    for (const Operator* op : grammar_->infix) {
      if (op->level() >= loosest && lexer_.at(op->notation()[1].text)) infix.push_back(op);
    }
    if (!infix.empty()) {
      left = notation(std::move(infix), {offset, {left}}, 1);
    } else if (grammar_->sugar.sequence && loosest <= Level::sequence && lexer_.accept(";")) {
      left = let(Name(), left, body(Name()), offset);
    } else if (grammar_->application != nullptr && (at_special() || !starting_here().empty())) {
      left = placed(Term(*grammar_->application, {left, atom()}), offset);
    } else {
      return false;
    }
    return true;
  }

  Term atom() {
    const Notations candidates = starting_here();
    const auto is_atom = [](const Operator* op) { return op->level() == Level::atom; };
    if (at_function() ||
        (!candidates.empty() && !at_metasyntax() && std::ranges::none_of(candidates, is_atom))) {
      reject(fmt::format("an argument must be an atom: put parentheses around this `{}`", lexer_.peek().text));
    }
    return expression(Level::atom);
  }

  bool at_function() const {
    return grammar_->sugar.fun && (lexer_.at("fun") || lexer_.at("\\")) && at_names(1);
  }
  bool at_metasyntax() const {
    return metasyntax_ != nullptr && !scope_.index_of(Name(lexer_.peek().text)) && metasyntax_->starts(lexer_);
  }
  bool at_function_let() const {
    if (!grammar_->sugar.let || !lexer_.at("let")) return false;
    return (grammar_->has_let_rec && lexer_.following().text == "rec") || (grammar_->sugar.fun && at_names(2));
  }
  bool at_special() const { return at_function() || at_function_let() || at_metasyntax(); }

  /// Whether that many names follow the current keyword, or else no notation of the language's could.
  [[gnu::noinline]] bool at_names(int count) const {
    Lexer ahead = lexer_;
    for (ahead.take(); count > 0 && grammar_->is_name(ahead.peek()); --count) ahead.take();
    const auto is_other = [&](const Operator* op) {
      return op != grammar_->function && lexer_.at(op->notation()[0].text);
    };
    return count == 0 || std::ranges::none_of(grammar_->prefix, is_other);
  }

  [[gnu::noinline]] Term special() {
    const std::size_t offset = lexer_.peek().offset;
    if (at_function_let()) return function_let();
    if (!at_function()) return placed(metasyntax_->read(*this), offset);
    lexer_.take();
    if (!grammar_->is_name(lexer_.peek())) expected_name("a parameter");
    return function("->", offset);
  }

  // x y -> e, after `fun`        x y. e, after λ        x y = e, after `let f`
  Term function(std::string_view arrow, std::size_t offset) {
    std::vector<Name> parameters;
    while (!lexer_.accept(arrow) && (arrow != "->" || !lexer_.accept("."))) {
      if (!grammar_->is_name(lexer_.peek()) || !grammar_->sugar.fun) expected_name(fmt::format("`{}`", arrow));
      parameters.emplace_back(lexer_.take().text);
      enter_function(parameters.back());
    }
    Term term = expression(Level::binding);
    for (; !parameters.empty(); parameters.pop_back()) {
      scope_.pop(grammar_->function->binders());
      term = placed(grammar_->signature->function(parameters.back(), term), offset);
    }
    return term;
  }

  // let f x y = a in b        let rec f x y = a in b
  Term function_let() {
    const std::size_t offset = lexer_.take().offset;
    const bool recursive = grammar_->has_let_rec && lexer_.accept("rec");
    std::vector<Name> names;
    while (names.size() < (recursive ? 2U : 1U)) {
      if (!grammar_->is_name(lexer_.peek())) expected_name("a name");
      names.emplace_back(lexer_.take().text);
      if (recursive) scope_.push(names.back());
    }
    Term bound = function("=", offset);
    if (recursive) {
      scope_.pop(2);
      bound = placed(Term(*grammar_->function, std::span(&bound, 1), names), offset);
    }
    lexer_.expect("in");
    return let(names[0], bound, body(names[0]), offset);
  }

  void enter_function(Name parameter) {
    for (std::size_t i = 1; i < grammar_->function->binders(); ++i) scope_.push(Name());
    scope_.push(parameter);
  }

  /// That of a `let`.
  Term body(Name name) {
    const std::uint32_t outside = scope_.depth();
    grammar_->own_let != nullptr ? scope_.push(name) : enter_function(name);
    Term term = expression(Level::binding);
    scope_.pop(scope_.depth() - outside);
    return term;
  }

  [[gnu::noinline]] Notations starting_here() const {
    Notations found;
    for (const Operator* op : grammar_->prefix) {
      if (grammar_->fits(*op, op->notation()[0], lexer_.peek())) found.push_back(op);
    }
    // In a pattern, a name that is bound is a variable; any other is one only if it is no other metavariable.
    // So it is in a program, beside an open set of names.
    const auto is_variable = [](const Operator* op) { return op->role() == Role::variable; };
    const auto is_word = [](const Operator* op) { return op->payload() == Payload::word; };
    if (found.size() > 1 && (metasyntax_ != nullptr || std::ranges::any_of(found, is_word)) &&
        std::ranges::any_of(found, is_variable)) {
      const bool is_bound = scope_.index_of(Name(lexer_.peek().text)).has_value();
      std::erase_if(found, [&](const Operator* op) { return is_variable(op) != is_bound; });
    }
    return found;
  }

  Term notation(Notations candidates, Parts&& parts, std::size_t position) {
    if (candidates.empty()) lexer_.expected("an expression");
    for (;; ++position) {
      const Operator& op = narrow(candidates, position);
      if (position == op.notation().size()) return build(op, parts);
      const Piece& piece = op.notation()[position];
      if (piece.kind == Piece::Kind::operand) {
        parts.operands.push_back(operand(op, piece, parts.binders));
      } else {
        read_token(op, piece, parts);
      }
    }
  }

  /// Keeps the candidates that fit the next token best: as a literal, else otherwise, else by ending.
  [[gnu::noinline]] const Operator& narrow(Notations& candidates, std::size_t position) const {
    const auto fitness = [&](const Operator* op) {
      if (position == op->notation().size()) return 1;
      const Piece& piece = op->notation()[position];
      if (!grammar_->fits(*op, piece, lexer_.peek())) return 0;
      return piece.kind == Piece::Kind::literal ? 3 : 2;
    };
    const int best = fitness(*std::ranges::max_element(candidates, {}, fitness));
    if (best == 0) {
      std::set<std::string> wanted;
      for (const Operator* op : candidates) {
        const Piece& piece = op->notation()[position];
        wanted.insert(piece.kind == Piece::Kind::literal ? "`" + piece.text + "`" : name_of(*op, piece));
      }
      const std::string list = fmt::to_string(fmt::join(wanted, " or "));
      if (wanted.contains("a name")) expected_name(list);
      lexer_.expected(list);
    }
    std::erase_if(candidates, [&](const Operator* op) { return fitness(op) != best; });
    return *candidates[0];
  }

  static std::string name_of(const Operator& op, const Piece& piece) {
    if (piece.kind == Piece::Kind::binder || op.payload() == Payload::variable || op.payload() == Payload::word)
      return "a name";
    return op.names().empty() ? "a literal" : fmt::format("`{}`", fmt::join(op.names(), "` or `"));
  }

  Term operand(const Operator& op, const Piece& piece, const Vector<Name>& binders) {
    if (piece.index == 1 && &op == &sugar::let) return body(binders[0]);
    const Signature& outer = *grammar_->signature;
    const std::uint32_t outer_wall = wall_;
    const Signature& inside = metasyntax_ != nullptr ? metasyntax_->inside(outer, op) : outer.inside(op);
    const bool crossing = &inside != &outer;
    if (crossing) switch_to(inside);
    if (crossing && metasyntax_ == nullptr) wall_ = scope_.depth();
    for (const std::size_t binder : op.scope(piece.index))
      scope_.push(binder < binders.size() ? binders[binder] : Name());
    const Level level = operand_level(op, piece);
    Term term = level == Level::atom ? atom() : expression(level);
    scope_.pop(op.bound_in(piece.index));
    if (crossing) switch_to(outer);
    wall_ = outer_wall;
    return term;
  }

  [[gnu::noinline]] void read_token(const Operator& op, const Piece& piece, Parts& parts) {
    const Token token = lexer_.peek();
    if (piece.is_type()) {
      const Row* row = grammar_->signature->row(op);
      const Sort sort = row != nullptr ? row->annotation_sort(piece.index) : Sort{0};
      const Type& type = parts.types.emplace_back(parse_type(*grammar_->signature, lexer_, metasyntax_, sort));
      if (row != nullptr && !type.is_variable() && type.former()->sort != sort)
        throw Rejection(token.offset, "this is of another sort than the notation has here");
      return;
    }
    if (piece.kind == Piece::Kind::binder) parts.binders.emplace_back(token.text);
    if (piece.kind == Piece::Kind::payload) {
      if (metasyntax_ != nullptr && !scope_.index_of(Name(token.text)) &&
          metasyntax_->stands_for_payload(op, token)) {
        parts.metavariable = token;
        while (token.text == "{" && !lexer_.at("}") && lexer_.peek().kind != Token::Kind::end) lexer_.take();

      } else {
        parts.number = payload(op, token.text);
      }
    }
    lexer_.take();
  }

  Nat payload(const Operator& op, std::string_view text) const {
    if (op.payload() == Payload::variable) return variable_index(text);
    if (op.payload() == Payload::boolean) return text == "true" ? 1 : 0;
    if (op.payload() == Payload::natural || op.payload() == Payload::word) return number(op, text);
    return static_cast<std::uint64_t>(std::ranges::find(op.names(), text) - op.names().begin());
  }

  Nat number(const Operator& op, std::string_view digits) const {
    if (digits == "_") reject("`_` binds nothing, so it is no expression");
    try {
      if (op.payload() == Payload::word) return number_of_word(digits);
      if (auto value = Nat::parse(digits)) return *value;
    } catch (const LimitExceeded& exceeded) {
      reject(exceeded.what());
    }
    reject(fmt::format("`{}` is no decimal number", abridged(digits, 40)));
  }

  std::uint32_t variable_index(std::string_view name) const {
    if (name == "_") reject("`_` binds nothing, so it is no expression");
    const auto index = scope_.index_of(Name(name));
    if (!index && metasyntax_ != nullptr) metasyntax_->unknown(lexer_.peek());
    if (!index)
      reject(fmt::format("unbound variable `{}` in {}", abridged(name, 40), grammar_->signature->name()));
    if (*index >= scope_.depth() - wall_) {
      reject(fmt::format("embedded code must be closed, but `{}` is bound outside it", abridged(name, 40)));
    }
    return *index;
  }

  [[gnu::noinline]] Term build(const Operator& op, const Parts& parts) {
    const auto& [offset, operands, binders, types, number, metavariable] = parts;
    if (&op == &sugar::group) return operands[0];
    if (&op == &sugar::let) return let(binders[0], operands[0], operands[1], offset);
    for (const Abbreviation& abbreviation : grammar_->signature->abbreviations) {
      if (abbreviation.op == &op) return expanded(abbreviation.expansion, op, parts);
    }
    const Type annotation = Term::annotation_of(types);
    const Term term = placed(Term(op, operands, binders, number, annotation), offset);
    return metavariable.text.empty() ? term : placed(metasyntax_->with_payload(term, metavariable), offset);
  }

  Term expanded(const Term& expansion, const Operator& notation, const Parts& parts) {
    if (expansion.is(abbreviated)) return parts.operands[expansion.number().low_word()];
    Vector<Term> operands;
    for (const Term& operand : expansion.operands())
      operands.push_back(deep([&] { return expanded(operand, notation, parts); }));
    Vector<Name> binders;
    for (const Name name : expansion.binders()) {
      const auto own = std::ranges::find_if(notation.notation(), [&](const Piece& piece) {
        return piece.kind == Piece::Kind::binder && piece.text == name.text();
      });
      binders.push_back(own == notation.notation().end() ? name : parts.binders[own->index]);
    }
    Vector<Type> types = parts.types;
    const Type annotation =
        expansion.annotation() ? filled(expansion.annotation(), types, Type::variable) : Type();
    Term term(expansion.op(), operands, binders, expansion.number(), annotation);
    // An operand that is used twice is shared, so counting the nodes that are made is not enough.
    constexpr std::size_t most_in_a_definition = 250'000;
    if (const std::size_t most = metasyntax_ != nullptr ? most_in_a_definition : limits::term_nodes;
        term.size() > most)
      throw Rejection(parts.offset,
                      fmt::format("the expansion of this sugar exceeds the limit of {} nodes", most));
    return placed(std::move(term), parts.offset);
  }

  [[gnu::noinline]] Term let(Name name, const Term& bound, const Term& scope, std::size_t offset) {
    const Term term = grammar_->signature->let(name, bound, scope);
    if (grammar_->own_let == nullptr) placed(term[0], offset);
    return placed(term, offset);
  }

  Term placed(Term term, std::size_t offset) {
    if (parsed_.offsets.size() == limits::term_nodes) {
      reject(fmt::format("the program exceeds the limit of {} nodes", limits::term_nodes));
    }
    parsed_.offsets.emplace_back(term.identity(), offset);
    return term;
  }

  [[gnu::noinline]] void switch_to(const Signature& signature) {
    grammar_ = &signature == outermost_->signature
                   ? outermost_
                   : &grammars_.try_emplace(&signature, signature, metasyntax_).first->second;
    lexer_.use(grammar_->symbols);
  }

  [[noreturn]] void expected_name(std::string_view what) const {
    if (!grammar_->keywords.contains(lexer_.peek().text)) lexer_.expected(what);
    reject(fmt::format("expected {}, found the keyword `{}`", what, lexer_.peek().text));
  }

  [[noreturn]] void reject(const std::string& cause) const { throw Rejection(lexer_.peek().offset, cause); }

  Lexer lexer_;
  Metasyntax* metasyntax_;
  const Grammar* outermost_;
  std::map<const Signature*, Grammar> grammars_;  // of the languages inside its boundaries
  const Grammar* grammar_ = nullptr;
  Scope scope_;
  std::uint32_t wall_ = 0;  // binders at a smaller depth are beyond a boundary
  Parsed parsed_;
};

/// Advice, if the text around an error is as other languages would write it.
std::string hint_at(std::string_view text, std::size_t offset) {
  constexpr std::string_view comment = "a comment starts with `#`, and ends with its line";
  constexpr auto habits =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"(*", comment},
                                                                    {"/*", comment},
                                                                    {"--", comment},
                                                                    {"//", comment},
                                                                    {"==", "this language has no `==`"},
                                                                    {"=>", "an arrow is written `->`"}});
  for (const auto& [habit, advice] : habits) {
    const bool starts_here = text.substr(std::min(offset, text.size())).starts_with(habit);
    if (starts_here || (offset > 0 && text.substr(offset - 1).starts_with(habit)))
      return fmt::format("; {}", advice);
  }
  return {};
}

}  // namespace

std::size_t Parsed::offset_of(const Term& subterm) const {
  const auto found =
      std::ranges::find(offsets, subterm.identity(), [](const auto& entry) { return entry.first; });
  return found == offsets.end() ? 0 : found->second;
}

Parsed parse(const Signature& signature, std::string_view text, std::size_t start) {
  return parse(Grammar(signature), text, start);
}

Parsed parse(const Grammar& grammar, std::string_view text, std::size_t start, Sorts wanted) {
  try {
    return Parser(grammar, text, start, nullptr).program(wanted);
  } catch (const Rejection& rejection) {
    const std::string hint = hint_at(text, rejection.offset());
    if (hint.empty()) throw;
    throw Rejection(rejection.offset(), rejection.what() + hint);
  }
}

Parsed parse(const Signature& signature, std::string_view text, std::size_t start, Metasyntax& metasyntax) {
  const Grammar grammar(signature, &metasyntax);
  return Parser(grammar, text, start, &metasyntax).program();
}

}  // namespace lockstep
