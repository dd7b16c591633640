#include "lockstep/syntax/notation/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <map>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/grammar.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/scope.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;
using Notations = Vector<const Operator*>;

/// What has been read of a notation.
struct Parts {
  std::size_t offset;
  Operands operands{};
  Binders binders{};
  Nat number{};
  Type annotation{};
};

/// Precedence climbing. Notations that start alike, such as `()`, `(_)` and `(_, _)`, are read together
/// until a token tells them apart. What is off the recursive path is not inlined, to keep frames small.
class Parser {
 public:
  Parser(const Signature& signature, std::string_view text, std::size_t start) : lexer_(text, start) {
    switch_to(signature);
  }

  Parsed program() {
    parsed_.term = expression(Level::binding);
    if (lexer_.peek().kind != Token::Kind::end) lexer_.expected("an operator or the end of the program");
    return std::move(parsed_);
  }

 private:
  Term expression(Level loosest) {
    return deep([&] {
      Lexer::Nested nested(lexer_);
      const std::size_t offset = lexer_.peek().offset;
      Term left = at_function() ? function() : notation(starting_here(), {offset}, 0);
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
    } else if (grammar_->function != nullptr && loosest <= Level::sequence && lexer_.accept(";")) {
      left = let(Name(), left, body(Name()), offset);
    } else if (grammar_->application != nullptr && (at_function() || !starting_here().empty())) {
      left = placed(Term(*grammar_->application, {left, atom()}), offset);
    } else {
      return false;
    }
    return true;
  }

  Term atom() {
    const Notations candidates = starting_here();
    if (at_function() || (!candidates.empty() && candidates[0]->level() != Level::atom)) {
      reject(fmt::format("an argument must be an atom: put parentheses around this `{}`", lexer_.peek().text));
    }
    return expression(Level::atom);
  }

  bool at_function() const { return grammar_->function != nullptr && (lexer_.at("fun") || lexer_.at("\\")); }

  // fun x y -> e        λx y. e
  [[gnu::noinline]] Term function() {
    const std::size_t offset = lexer_.take().offset;
    std::vector<Name> parameters;
    do {
      if (!grammar_->is_name(lexer_.peek())) expected_name(parameters.empty() ? "a parameter" : "`->`");
      parameters.emplace_back(lexer_.take().text);
      enter_function(parameters.back());
    } while (!lexer_.accept("->") && !lexer_.accept("."));
    Term term = expression(Level::binding);
    for (; !parameters.empty(); parameters.pop_back()) {
      scope_.pop(grammar_->function->binders());
      term = placed(grammar_->signature->function(parameters.back(), term), offset);
    }
    return term;
  }

  void enter_function(Name parameter) {
    for (std::size_t i = 1; i < grammar_->function->binders(); ++i) scope_.push(Name());
    scope_.push(parameter);
  }

  Term body(Name parameter) {
    enter_function(parameter);
    Term term = expression(Level::binding);
    scope_.pop(grammar_->function->binders());
    return term;
  }

  [[gnu::noinline]] Notations starting_here() const {
    Notations found;
    for (const Operator* op : grammar_->prefix) {
      if (grammar_->fits(*op, op->notation()[0], lexer_.peek())) found.push_back(op);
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
        parts.operands[piece.index] = operand(op, piece, parts.binders);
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
        wanted.insert(piece.kind == Piece::Kind::literal ? "`" + piece.text + "`" : "a name");
      }
      const std::string list = fmt::to_string(fmt::join(wanted, " or "));
      if (wanted.contains("a name")) expected_name(list);
      lexer_.expected(list);
    }
    std::erase_if(candidates, [&](const Operator* op) { return fitness(op) != best; });
    return *candidates[0];
  }

  Term operand(const Operator& op, const Piece& piece, const Binders& binders) {
    if (piece.index == 1 && (&op == &sugar::let || &op == &sugar::let_rec)) return body(binders[0]);
    const Signature& outer = *grammar_->signature;
    const std::uint32_t outer_wall = wall_;
    const bool crossing = &outer.inside(op) != &outer;
    if (crossing) {
      switch_to(outer.inside(op));
      wall_ = scope_.depth();
    }
    scope_.enter(op, piece.index, binders);
    const Level level = operand_level(op, piece);
    Term term = level == Level::atom ? atom() : expression(level);
    scope_.pop(op.bound_in(piece.index));
    if (crossing) switch_to(outer);
    wall_ = outer_wall;
    return term;
  }

  [[gnu::noinline]] void read_token(const Operator& op, const Piece& piece, Parts& parts) {
    const Token token = lexer_.peek();
    if (piece.kind == Piece::Kind::binder) parts.binders[piece.index] = Name(token.text);
    if (piece.kind == Piece::Kind::payload) {
      if (op.payload() == Payload::type) {
        parts.annotation = parse_type(grammar_->signature->formers(), lexer_, grammar_->symbols);
        return;
      }
      if (op.payload() == Payload::variable) parts.number = variable_index(token.text);
      if (op.payload() == Payload::boolean) parts.number = token.text == "true" ? 1 : 0;
      if (op.payload() == Payload::natural) parts.number = number(token.text);
    }
    lexer_.take();
  }

  Nat number(std::string_view digits) const {
    try {
      if (auto value = Nat::parse(digits)) return *value;
    } catch (const LimitExceeded& exceeded) {
      reject(exceeded.what());
    }
    reject(fmt::format("`{}` is no decimal number", abridged(digits, 40)));
  }

  std::uint32_t variable_index(std::string_view name) const {
    if (name == "_") reject("`_` binds nothing, so it is no expression");
    const auto index = scope_.index_of(Name(name));
    if (!index)
      reject(fmt::format("unbound variable `{}` in {}", abridged(name, 40), grammar_->signature->name()));
    if (*index >= scope_.depth() - wall_) {
      reject(fmt::format("embedded code must be closed, but `{}` is bound outside it", abridged(name, 40)));
    }
    return *index;
  }

  [[gnu::noinline]] Term build(const Operator& op, const Parts& parts) {
    const auto& [offset, operands, binders, number, annotation] = parts;
    if (&op == &sugar::group) return operands[0];
    if (&op == &sugar::let) return let(binders[0], operands[0], operands[1], offset);
    if (&op == &sugar::let_rec) {
      return let(binders[0], placed(Term(*grammar_->function, operands, binders), offset), operands[1], offset);
    }
    return placed(Term(op, operands, binders, number, annotation), offset);
  }

  [[gnu::noinline]] Term let(Name name, const Term& bound, const Term& scope, std::size_t offset) {
    const Term term = grammar_->signature->let(name, bound, scope);
    placed(term[0], offset);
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
    grammar_ = &grammars_.try_emplace(&signature, signature).first->second;
    lexer_.use(grammar_->symbols);
  }

  [[noreturn]] void expected_name(std::string_view what) const {
    if (!grammar_->keywords.contains(lexer_.peek().text)) lexer_.expected(what);
    reject(fmt::format("expected {}, found the keyword `{}`", what, lexer_.peek().text));
  }

  [[noreturn]] void reject(const std::string& cause) const { throw Rejection(lexer_.peek().offset, cause); }

  Lexer lexer_;
  std::map<const Signature*, Grammar> grammars_;
  const Grammar* grammar_ = nullptr;
  Scope scope_;
  std::uint32_t wall_ = 0;  // binders at a smaller depth are beyond a boundary
  Parsed parsed_;
};

}  // namespace

std::size_t Parsed::offset_of(const Term& subterm) const {
  const auto found =
      std::ranges::find(offsets, subterm.identity(), [](const auto& entry) { return entry.first; });
  return found == offsets.end() ? 0 : found->second;
}

Parsed parse(const Signature& signature, std::string_view text, std::size_t start) {
  return Parser(signature, text, start).program();
}

}  // namespace lockstep
