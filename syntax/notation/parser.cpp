#include "lockstep/syntax/notation/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/cursor.hpp"
#include "lockstep/syntax/notation/grammar.hpp"
#include "lockstep/syntax/notation/metasyntax.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/resolver.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/terms/scope.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;
using Notations = Vector<const Operator*>;

using Cursors = Vector<NotationCursor>;

/// A number of a notation, or the metavariable that stands for it.
struct Numeral {
  Nat number{};
  Token token{};
  bool is_metavariable = false;
};

/// What has been read of a notation, in the order of the text, whichever item it belongs to.
struct Parts {
  std::size_t offset;
  Vector<Term> operands{};
  Vector<Name> binders{};
  Vector<Type> types{};
  Vector<Numeral> numbers{};
  Vector<std::pair<std::size_t, Token>> dots{};  // each after that many of the above
  const Vector<Name>* spread = nullptr;          // the binders of its list, if they are known ahead
  const Abbreviation* abbreviation = nullptr;    // if it is known ahead

  std::size_t size() const { return operands.size() + binders.size() + types.size() + numbers.size(); }
};

/// What a first reading of a notation has found.
struct Skimmed {
  NotationCursor end;
  Vector<Name> spread;
};

/// How many binders the notation has before that place, with those of the items that it has passed.
std::size_t binders_before(const NotationCursor& place, std::size_t position) {
  std::size_t count = 0;
  std::size_t list = 0;
  for (const Piece& piece : std::span(place.op->notation()).first(position)) {
    const Operator* item = piece.kind == Piece::Kind::operand ? place.op->list(piece.index) : nullptr;
    if (item != nullptr) count += item->binders() * place.lengths[list++];
    if (piece.kind == Piece::Kind::binder) ++count;
  }
  return count;
}

std::size_t position_of(const Operator& op, Piece::Kind kind, std::size_t index) {
  const auto is_it = [&](const Piece& piece) { return piece.kind == kind && piece.index == index; };
  return static_cast<std::size_t>(std::ranges::find_if(op.notation(), is_it) - op.notation().begin());
}

/// The names that the items of the form's list have given it, at a place after that list.
Vector<Name> spread_names(const NotationCursor& place, const Parts& parts) {
  const Operator& op = *place.op;
  const Operator& item = *op.list(*op.spread());
  const std::size_t position = position_of(op, Piece::Kind::operand, *op.spread());
  Vector<Name> names;
  for (std::size_t at = binders_before(place, position); at < binders_before(place, position + 1);
       at += item.binders())
    names.push_back(parts.binders[at + *item.item()->spread]);
  return names;
}

/// Precedence climbing. Notations that start alike, such as `()`, `(_)` and `(_, _)`, are read together
/// until a token tells them apart. What is off the recursive path is not inlined, to keep frames small.
class Parser final : Metasyntax::Reader {
 public:
  Parser(const Grammar& grammar, std::string_view text, std::size_t start, Metasyntax* metasyntax)
      : lexer_(text, start, metasyntax != nullptr ? metasyntax->respellings() : nullptr),
        metasyntax_(metasyntax),
        outermost_(&grammar) {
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
      Term left = at_special() ? special() : notation(starting_here(), {offset});
      while (extend(left, loosest, offset)) nested.deepen();
      return left;
    });
  }

  /// Makes `left` the first operand of the operator that follows, if one does and binds tightly enough.
  [[gnu::noinline]] bool extend(Term& left, Level loosest, std::size_t offset) {
    Notations infix;
    for (const Operator* op : grammar_->infix) {
      if (op->level() >= loosest &&
          (lexer_.at(Grammar::infix_token(*op)) || (op->list(0) != nullptr && at_dots(offset, *op))))
        infix.push_back(op);
    }
    if (infix.empty() && loosest == Level::atom) return false;
    if (!infix.empty()) {
      left = notation(infix, {offset, {left}});
    } else if (grammar_->sugar.sequence && loosest <= Level::sequence && lexer_.accept(";")) {
      left = let(Name(), left, body(Name()), offset);
    } else if (grammar_->application != nullptr && at_expression() && next().end == lexer_.peek().end) {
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
  /// Whether dots follow that repeat what starts at `offset`, with the separator of the form's first list.
  bool at_dots(std::size_t offset, const Operator& op) const {
    return lexer_.peek().kind == Token::Kind::dots &&
           metasyntax_->repeats(lexer_.peek(), offset, Grammar::infix_token(op));
  }
  bool at_expression() const { return at_special() || !starting_here().empty(); }
  /// The next token, where an operand may start.
  Token next() const { return grammar_->has_integers ? lexer_.signed_number() : lexer_.peek(); }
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
    const Token token = next();
    for (const Operator* op : grammar_->prefix) {
      if (grammar_->fits(*op, op->notation()[0], token)) found.push_back(op);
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

  /// An infix one has its first operand among the parts already.
  Term notation(const Notations& candidates, Parts&& parts) {
    if (candidates.empty()) lexer_.expected("an expression");
    Cursors places = begin(candidates, parts);
    return build(read(places, parts), parts);
  }

  [[gnu::noinline]] Cursors begin(const Notations& candidates, Parts& parts) {
    Cursors places;
    for (const Operator* op : candidates) NotationCursor{op}.enter(places);
    if (!parts.operands.empty()) advance(places, parts);
    if (is_skimming_ || std::ranges::none_of(candidates, [&](const Operator* op) { return looks_ahead(*op); }))
      return places;

    const std::size_t start = lexer_.peek().offset;
    if (!skimmed_.contains(start)) {
      const Lexer before = lexer_;
      const std::size_t nodes = parsed_.offsets.size();
      Cursors first = places;
      Parts found = parts;
      is_skimming_ = true;
      read(first, found);
      is_skimming_ = false;
      lexer_ = before;
      parsed_.offsets.resize(nodes);
    }
    const Skimmed& known = skimmed_.at(start);
    parts.spread = &known.spread;
    const Abbreviation* sugar = abbreviation_of(*known.end.op);
    if (sugar == nullptr || !sugar->unrolled) {
      std::erase_if(places, [&](const NotationCursor& place) { return place.op != known.end.op; });
      return places;
    }
    try {
      parts.abbreviation = &sugar->unrolled(std::span(known.end.lengths).first(known.end.lists));
    } catch (const std::invalid_argument& refusal) {
      throw Rejection(parts.offset, refusal.what());
    }
    return begin({parts.abbreviation->op}, parts);
  }

  /// Whether what an operand may mention depends on what follows it, as in `letrec`. Such a notation is first
  /// skimmed, with any name allowed.
  bool looks_ahead(const Operator& op) const {
    return op.has_lists() &&
           (abbreviation_of(op) != nullptr ||
            (op.spread() && std::ranges::count(op.scope(*op.spread()), op.first_spread()) > 0));
  }

  const Abbreviation* abbreviation_of(const Operator& op) const {
    const auto& all = grammar_->signature->abbreviations;
    const auto found = std::ranges::find(all, &op, &Abbreviation::op);
    return found == all.end() ? nullptr : &*found;
  }

  /// To the end of one of the notations.
  NotationCursor read(Cursors& places, Parts& parts) {
    for (const std::size_t start = lexer_.peek().offset;; advance(places, parts)) {
      const NotationCursor& place = narrow(places);
      if (place.is_at_end()) return is_skimming_ ? noted(start, place, parts) : place;
      if (place.piece().kind == Piece::Kind::operand) {
        parts.operands.push_back(operand(place, parts));
      } else {
        read_token(place, parts);
      }
    }
  }

  [[gnu::noinline]] NotationCursor noted(std::size_t start, const NotationCursor& end, const Parts& parts) {
    skimmed_.insert_or_assign(start,
                              Skimmed{end, end.op->spread() ? spread_names(end, parts) : Vector<Name>()});
    return end;
  }

  [[gnu::noinline]] void advance(Cursors& places, Parts& parts) {
    const bool dots =
        lexer_.peek().kind == Token::Kind::dots && std::ranges::any_of(places, &NotationCursor::ends_item);
    if (dots) parts.dots.emplace_back(parts.size(), lexer_.take());
    for (const NotationCursor& place : std::exchange(places, {})) {
      if (place.is_in_list() && place.lengths[place.lists] == limits::list_items && place.inner == 0)
        reject(fmt::format("the list exceeds the limit of {} items", limits::list_items));
      place.advance(places, dots);
    }
  }

  /// How well the next token goes on from there: as a literal, else otherwise, else by ending. A word that the
  /// right literal follows is surely no operand, as the `l` of `<l = e>`.
  int fitness(const NotationCursor& place, bool is_contested) const {
    if (place.is_at_end()) return 1;
    const Piece& piece = place.piece();
    if (piece.kind == Piece::Kind::operand) return place.inner != 0 || at_expression() ? 3 : 0;
    const Token token = piece.kind == Piece::Kind::payload ? next() : lexer_.peek();
    if (!grammar_->fits(place.owner(), piece, token)) return 0;
    if (piece.kind == Piece::Kind::literal) return 5;
    const bool has_literal_next =
        &piece != &place.owner().notation().back() && (&piece)[1].kind == Piece::Kind::literal;
    if (!is_contested || piece.is_type() || !has_literal_next || token.kind != Token::Kind::word) return 3;
    const Token following = lexer_.following();
    return following.text == (&piece)[1].text || following.kind == Token::Kind::dots ? 4 : 2;
  }

  /// Keeps the places that fit best.
  [[gnu::noinline]] const NotationCursor& narrow(Cursors& places) const {
    const bool is_contested = places.size() > 1 && std::ranges::any_of(places, [](const NotationCursor& place) {
                                return !place.is_at_end() && place.piece().kind == Piece::Kind::operand;
                              });
    const auto merit = [&](const NotationCursor& place) { return fitness(place, is_contested); };
    const NotationCursor first = *std::ranges::max_element(places, {}, merit);
    const int best = merit(first);
    if (best == 0) {
      std::set<std::string> wanted;
      for (const NotationCursor& place : places) {
        const Piece& piece = place.piece();
        wanted.insert(piece.kind == Piece::Kind::literal ? "`" + piece.text + "`"
                                                         : name_of(place.owner(), piece));
      }
      const std::string list = fmt::to_string(fmt::join(wanted, " or "));
      if (wanted.contains("a name") || wanted.contains("a label")) expected_name(list);
      lexer_.expected(list);
    }
    if (places.size() == 1) return places[0];
    std::erase_if(places, [&](const NotationCursor& place) {
      return merit(place) != best || (best > 1 && (place.piece().kind != first.piece().kind ||
                                                   place.piece().is_type() != first.piece().is_type()));
    });
    return places[0];
  }

  static std::string name_of(const Operator& op, const Piece& piece) {
    if (piece.kind == Piece::Kind::operand) return "an expression";
    if (piece.kind == Piece::Kind::payload && op.is_label()) return "a label";
    if (piece.kind == Piece::Kind::binder || op.payload() == Payload::variable || op.payload() == Payload::word)
      return "a name";
    return op.names().empty() ? "a literal" : fmt::format("`{}`", fmt::join(op.names(), "` or `"));
  }

  /// Brings into scope what the form binds at that place, and then what its item does.
  [[gnu::noinline]] void enter_scope(const NotationCursor& place, const Parts& parts) {
    const Operator& op = *place.op;
    const auto push = [&](std::size_t at) {
      scope_.push(at < parts.binders.size() ? parts.binders[at] : Name());
    };
    for (const std::size_t binder : op.scope(place.list())) {
      if (!op.has_lists()) {
        push(binder);
      } else if (!op.spread() || binder != op.first_spread()) {
        push(binders_before(place, position_of(op, Piece::Kind::binder, binder)));
      } else if (!is_skimming_) {
        for (const Name name : parts.spread != nullptr ? *parts.spread : spread_names(place, parts))
          scope_.push(name);
      }
    }
    if (!place.is_in_list()) return;
    for (const std::size_t binder : place.owner().scope(place.piece().index))
      push(binders_before(place, place.position + 1U) + binder);
  }

  Term operand(const NotationCursor& place, const Parts& parts) {
    const Operator& op = *place.op;
    if (&op == &sugar::let && place.piece().index == 1) return body(parts.binders[0]);
    const Signature& outer = *grammar_->signature;
    const std::uint32_t outer_wall = wall_;
    const Signature& inside = metasyntax_ != nullptr ? metasyntax_->inside(outer, op) : outer.inside(op);
    const bool crossing = &inside != &outer;
    if (crossing) switch_to(inside);
    if (crossing && metasyntax_ == nullptr) wall_ = scope_.depth();
    const std::uint32_t outside = scope_.depth();
    enter_scope(place, parts);
    const Level level = operand_level(place.owner(), place.piece());
    Term term = level == Level::atom ? atom() : expression(level);
    scope_.pop(scope_.depth() - outside);
    if (crossing) switch_to(outer);
    wall_ = outer_wall;
    return term;
  }

  [[gnu::noinline]] void read_token(const NotationCursor& place, Parts& parts) {
    const Operator& op = place.owner();
    const Piece& piece = place.piece();
    const Token token = piece.kind == Piece::Kind::payload ? next() : lexer_.peek();
    if (piece.is_type()) {
      const Row* row = grammar_->signature->row(*place.op);
      if (row != nullptr && place.is_in_list()) row = &row->items[place.list()];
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
        parts.numbers.push_back({{}, token, true});
        while (token.text == "{" && !lexer_.at("}") && lexer_.peek().kind != Token::Kind::end) lexer_.take();
      } else {
        parts.numbers.push_back({payload(op, token.text), token});
        if (token.end > lexer_.peek().end) lexer_.take();  // its sign
      }
    }
    lexer_.take();
  }

  Nat payload(const Operator& op, std::string_view text) const {
    if (op.payload() == Payload::variable) return variable_index(text);
    if (op.payload() == Payload::boolean) return text == "true" ? 1 : 0;
    if (op.payload() != Payload::name) return number(op, text);
    return static_cast<std::uint64_t>(std::ranges::find(op.names(), text) - op.names().begin());
  }

  Nat number(const Operator& op, std::string_view digits) const {
    if (digits == "_") reject("`_` binds nothing, so it is no expression");
    try {
      if (op.payload() == Payload::word) return number_of_word(digits);
      if (op.payload() == Payload::string) return Text::parse(digits).code();
      if (const auto value = Int::parse(digits))
        return op.payload() == Payload::integer ? value->code() : value->magnitude();
    } catch (const LimitExceeded& exceeded) {
      reject(op.payload() == Payload::string ? fmt::format("the string exceeds the limit of {} bytes",
                                                           BudgetScope::current().number_bits / 8)
                                             : exceeded.what());
    } catch (const std::invalid_argument& malformed) {
      reject(malformed.what());
    }
    reject(fmt::format("`{}` is no decimal number", abridged(digits, 40)));
  }

  std::uint32_t variable_index(std::string_view name) const {
    if (name == "_") reject("`_` binds nothing, so it is no expression");
    if (is_skimming_) return 0;
    const auto index = scope_.index_of(Name(name));
    if (!index && metasyntax_ != nullptr) metasyntax_->unknown(lexer_.peek());
    if (!index)
      reject(fmt::format("unbound variable `{}` in {}", abridged(name, 40), grammar_->signature->name()));
    if (*index >= scope_.depth() - wall_) {
      reject(fmt::format("embedded code must be closed, but `{}` is bound outside it", abridged(name, 40)));
    }
    return *index;
  }

  /// How many of each kind of the parts have been used.
  struct Used {
    std::size_t operands = 0;
    std::size_t binders = 0;
    std::size_t types = 0;
    std::size_t numbers = 0;
    std::size_t dots = 0;
  };

  Term node(const Operator& op, const Parts& own) {
    const Numeral number = own.numbers.empty() ? Numeral() : own.numbers[0];
    const Term term =
        placed(Term(op, own.operands, own.binders, number.number, Term::annotation_of(own.types)), own.offset);
    return number.is_metavariable ? placed(metasyntax_->with_payload(term, number.token), own.offset) : term;
  }

  static void take(const Piece& piece, const Parts& all, Used& used, Parts& own) {
    if (piece.kind == Piece::Kind::operand) own.operands.push_back(all.operands[used.operands++]);
    if (piece.kind == Piece::Kind::binder) own.binders.push_back(all.binders[used.binders++]);
    if (piece.is_type()) own.types.push_back(all.types[used.types++]);
    if (piece.kind == Piece::Kind::payload && !piece.is_type())
      own.numbers.push_back(all.numbers[used.numbers++]);
  }

  Term list(const Operator& item, std::size_t length, const Parts& all, Used& used) {
    std::vector<Parts> items(length, Parts{all.offset});
    std::set<Nat> labels;
    for (Parts& own : items) {
      for (const Piece& piece : std::span(item.notation()).first(item.item()->pieces))
        take(piece, all, used, own);
      if (used.dots < all.dots.size() &&
          all.dots[used.dots].first == used.operands + used.binders + used.types + used.numbers)
        own.dots.push_back(all.dots[used.dots++]);
      if (!item.is_label()) continue;
      const auto& [label, token, is_metavariable] = own.numbers[0];
      if (!is_metavariable && !labels.insert(label).second)
        throw Rejection(token.offset, fmt::format("the label `{}` is in this list already", token.text));
    }
    Term made = Term::literal(end_of_list, 0);
    for (; !items.empty(); items.pop_back()) {
      items.back().operands.push_back(made);
      made = node(item, items.back());
      if (!items.back().dots.empty())
        made = placed(metasyntax_->repeated(made, items.back().dots[0].second), all.offset);
    }
    return made;
  }

  Term with_lists(const NotationCursor& end, const Parts& all) try {
    const Operator& op = *end.op;
    Parts own{all.offset};
    Used used;
    std::size_t lists = 0;
    for (const Piece& piece : op.notation()) {
      const Operator* item = piece.kind == Piece::Kind::operand ? op.list(piece.index) : nullptr;
      item != nullptr ? own.operands.push_back(list(*item, end.lengths[lists++], all, used))
                      : take(piece, all, used, own);
    }
    const Vector<Name> spread = op.spread() ? spread_names(end, all) : Vector<Name>();
    const Operator& sized = op.at_length(spread.size());
    for (const Name& name : spread) {
      if (!name.is_blank() && std::ranges::count(std::span(spread.data(), &name), name) > 0)
        throw Rejection(all.offset, fmt::format("`{}` is bound twice in this list", name.text()));
      own.binders.push_back(name);
    }
    return node(sized, own);
  } catch (const LimitExceeded& exceeded) {
    throw Rejection(all.offset, exceeded.what());
  }

  [[gnu::noinline]] Term build(const NotationCursor& end, const Parts& parts) {
    const Operator& op = *end.op;
    if (&op == &sugar::group) return parts.operands[0];
    if (is_skimming_) return Term::literal(abbreviated, 0);
    if (&op == &sugar::let) return let(parts.binders[0], parts.operands[0], parts.operands[1], parts.offset);
    if (const Abbreviation* sugar = parts.abbreviation != nullptr ? parts.abbreviation : abbreviation_of(op))
      return expanded(sugar->expansion, op, parts);
    return op.has_lists() ? with_lists(end, parts) : node(op, parts);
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
  bool is_skimming_ = false;
  std::map<std::size_t, Skimmed> skimmed_;  // by the offset at which the reading began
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
