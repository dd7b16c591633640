#include "lockstep/definitions/reading/formulas.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/literals.hpp"

namespace lockstep::definitions {
namespace {

using formulas::Builtin;
using formulas::Formula;

struct BuiltinName {
  std::string_view name;
  Builtin builtin;
  std::size_t arity;
};
constexpr auto builtins =
    std::to_array<BuiltinName>({{"Tick", Builtin::Tick, 1},         {"Tau", Builtin::Tick, 1},
                                {"get_val", Builtin::get_val, 2},   {"LET", Builtin::get_val, 2},
                                {"get_fun", Builtin::get_fun, 2},   {"get_nat", Builtin::get_nat, 2},
                                {"get_ret", Builtin::get_ret, 2},   {"APP", Builtin::APP, 2},
                                {"APP_lazy", Builtin::APP_lazy, 2}, {"IF", Builtin::IF, 3},
                                {"NATOP", Builtin::NATOP, 3},       {"SEQ", Builtin::SEQ, 2},
                                {"WHILE", Builtin::WHILE, 2},       {"PAIR", Builtin::PAIR, 2},
                                {"FIRST", Builtin::FIRST, 1},       {"π1", Builtin::FIRST, 1},
                                {"SECOND", Builtin::SECOND, 1},     {"π2", Builtin::SECOND, 1},
                                {"INPUT", Builtin::INPUT, 0},       {"OUTPUT", Builtin::OUTPUT, 1},
                                {"ALLOC", Builtin::ALLOC, 2},       {"ALLOC_hidden", Builtin::ALLOC_hidden, 2},
                                {"READ", Builtin::READ, 1},         {"WRITE", Builtin::WRITE, 2},
                                {"DEALLOC", Builtin::DEALLOC, 1},   {"FORK", Builtin::FORK, 1},
                                {"ATOMIC", Builtin::ATOMIC, 1},     {"ALL", Builtin::ALL, 1},
                                {"REVERSE", Builtin::REVERSE, 1},   {"length", Builtin::length, 1}});
/// These take one argument. Every value is a tree already, so the first four change nothing.
constexpr auto special_names = std::to_array<std::string_view>({"Ret", "Fun", "ρ", "rho", "Err", "Rec", "fix"});

/// From loosest to tightest.
struct FormulaSign {
  std::string_view text;
  int level;
  formulas::Arithmetic arithmetic{};
  bool swapped = false;
};
constexpr auto formula_signs = [] {
  using enum formulas::Arithmetic;
  return std::to_array<FormulaSign>({{";", 0},
                                     {"<", 1, less},
                                     {">", 1, less, true},
                                     {"<=", 1, at_most},
                                     {">=", 1, at_most, true},
                                     {"=", 1, equal},
                                     {"==", 1, equal},
                                     {"!=", 1, unequal},
                                     {"::", 2},
                                     {"+", 3, sum},
                                     {"++", 3, sum},
                                     {"-", 3, difference},
                                     {"*", 4, product},
                                     {"/", 4, quotient},
                                     {"%", 4, remainder}});
}();

const FormulaSign* sign_at(const Phrase& phrase, std::size_t index) {
  const auto* sign = std::ranges::find(formula_signs, phrase[index].text, &FormulaSign::text);
  return sign == formula_signs.end() ? nullptr : sign;
}

Formula of_kind(Formula::Kind kind, std::vector<Formula> parts = {}) {
  return {.kind = kind, .parts = std::move(parts)};
}
Formula local(std::size_t index) {
  return {.kind = Formula::Kind::local, .index = static_cast<std::uint32_t>(index)};
}
Formula combinator(Builtin builtin, std::vector<Formula> parts) {
  return {.kind = Formula::Kind::builtin, .builtin = builtin, .parts = std::move(parts)};
}
Formula constructed(const formulas::Constructor& constructor, std::vector<Formula> parts) {
  return {.kind = Formula::Kind::construct, .parts = std::move(parts), .constructor = &constructor};
}
bool has_other_literals(const Dialect& dialect) {
  return dialect.literal(Payload::integer) != nullptr || dialect.literal(Payload::string) != nullptr;
}
Formula computed(const Dialect& dialect, const FormulaSign& sign, Formula left, Formula right) {
  if (sign.swapped) std::swap(left, right);
  return {.kind = Formula::Kind::arithmetic,
          .arithmetic = sign.arithmetic,
          .index = has_other_literals(dialect) ? 1U : 0U,
          .parts = {std::move(left), std::move(right)}};
}

/// `[a, b]`, and not `[[e]]`.
bool is_list_formula(const Phrase& phrase) {
  return phrase.has(0, "[") && phrase.after(0) == phrase.size() &&
         (!phrase.has(1, "[") || phrase.closing(1) + 1 != phrase.closing(0));
}

std::optional<Text> text_in(const Phrase& phrase) try {
  return phrase.size() == 1 && phrase[0].text.starts_with('"') ? std::optional(Text::parse(phrase[0].text))
                                                               : std::nullopt;
} catch (const std::invalid_argument& malformed) {
  phrase.fail(malformed.what());
}

/// The local that has all of a member's family, as a list.
std::string family_local(std::string_view member, const Span& place) {
  const std::optional<Member> own =
      place.indexing() != nullptr ? place.indexing()->member(member) : std::nullopt;
  return own ? own->family + "*" : "_";
}

/// One of these reaches as far right as it can.
bool opens_body(const Phrase& phrase, std::size_t at) {
  const bool is_let = phrase.has(at, "let") || (phrase.has(at, "LET") && !phrase.from(at).starts_as_call());
  return is_let || phrase.has(at, "\\") || phrase.has(at, "if") || phrase.has(at, "case");
}

/// The `closer` that goes with the `opener` at the start, past any nested pair of them.
std::size_t partner(const Phrase& phrase, std::string_view opener, std::string_view closer) {
  std::size_t open = 0;
  for (std::size_t at = 0; at < phrase.size(); at = phrase.after(at)) {
    if (phrase.has(at, opener) && opens_body(phrase, at)) ++open;
    if (phrase.has(at, closer) && --open == 0) return at;
  }
  phrase.fail(fmt::format("this `{}` has no `{}`", opener, closer));
}

/// What is written side by side. A `⟦e⟧` takes a `[x := …]` that touches it.
std::vector<Phrase> atoms_of(const Phrase& phrase) {
  std::vector<Phrase> atoms;
  for (std::size_t at = 0, end = 0; at < phrase.size(); at = end) {
    end = opens_body(phrase, at) ? phrase.size() : phrase.after(at);
    while (phrase.has(at, "[ [") && phrase.has(end, "[") && !phrase.has(end, "[ [") && phrase.touches(end))
      end = phrase.after(end);
    atoms.push_back(phrase.between(at, end));
  }
  return atoms;
}

/// The same after a function, where `(a, b)` is two arguments.
std::vector<Phrase> arguments_in(const Phrase& phrase) {
  std::vector<Phrase> arguments;
  for (const Phrase& atom : atoms_of(phrase)) {
    const bool is_list = atom.has(0, "(") && atom.size() > 2;
    std::ranges::copy(is_list ? atom.between(1, atom.size() - 1).split(",") : std::vector{atom},
                      std::back_inserter(arguments));
  }
  return arguments;
}

}  // namespace

const TypeFormer* FormulaReader::constant(std::string_view name) const {
  for (const auto& formers : {glossary_.dialect.signature->formers(), glossary_.dialect.other_formers}) {
    const auto found = std::ranges::find_if(
        formers, [&](const TypeFormer* former) { return former->arity() == 0 && former->symbol == name; });
    if (found != formers.end()) return *found;
  }
  return nullptr;
}

formulas::Pattern FormulaReader::bind(std::string_view name) {
  using Kind = formulas::Pattern::Kind;
  if (name == "_" || name.empty()) return {};
  for (std::size_t i = first_of_pattern_; i < locals_.size(); ++i) {
    if (locals_[i].name == name)
      return {.kind = Kind::same, .index = static_cast<std::uint32_t>(locals_.size() - 1 - i)};
  }
  locals_.push_back({std::string(name)});
  return {.kind = Kind::variable};
}

formulas::Pattern FormulaReader::pattern(const Type& type, const std::vector<std::string>& names) {
  if (type.is_variable()) return bind(names[type.number()]);
  formulas::Pattern made{.kind = formulas::Pattern::Kind::type, .former = type.former()};
  for (const Type& part : type.arguments()) made.parts.push_back(pattern(part, names));
  return made;
}

formulas::Pattern FormulaReader::pattern(const Phrase& phrase) {
  using Kind = formulas::Pattern::Kind;
  const auto of = [&](const formulas::Constructor& constructor, const std::vector<Phrase>& parts) {
    formulas::Pattern made{.kind = Kind::constructed, .constructor = &constructor};
    for (const Phrase& part : parts) made.parts.push_back(pattern(part));
    return made;
  };
  if (phrase.empty()) phrase.expected(0, "a pattern");
  if (const std::size_t at = phrase.find("::"); at != Phrase::npos)
    return of(formulas::cons(), {phrase.until(at), phrase.from(at + 1)});
  if (is_list_formula(phrase)) return list_pattern(phrase.between(1, phrase.size() - 1));
  if (const std::optional<Text> text = text_in(phrase))
    return {.kind = Kind::constant, .constant = gitree::Ret(*text)};
  if (phrase.is("( )")) return {.kind = Kind::constant, .constant = gitree::Ret(gitree::Unit())};
  if (phrase.has(0, "Ret")) return pattern(phrase.from(1));
  if (phrase.has(0, "(") && phrase.after(0) == phrase.size()) {
    const std::vector<Phrase> parts = phrase.between(1, phrase.size() - 1).split(",");
    return parts.size() == 1 ? pattern(parts[0]) : of(formulas::tuple(), parts);
  }
  if (const auto known = glossary_.constructors.find(phrase[0].text); known != glossary_.constructors.end()) {
    const std::vector<Phrase> parts = arguments_in(phrase.from(1));
    if (parts.size() != known->second->arity)
      phrase.fail(fmt::format("`{}` has {} fields", known->first, known->second->arity));
    return of(*known->second, parts);
  }
  if (const auto n = phrase.size() == 1 ? Nat::parse(phrase[0].text) : std::nullopt)
    return {.kind = Kind::constant,
            .index = has_other_literals(glossary_.dialect) ? 1U : 0U,
            .constant = gitree::Ret(*n)};

  const Dialect& dialect = glossary_.dialect;
  const Phrase as_type = dialect.phrase(phrase.span());
  const auto is_of_types = [&](const Token& token) {
    return dialect.type_keywords.contains(token.text) && token.text.find_first_of("(),") != 0;
  };
  if (std::ranges::any_of(as_type.tokens(), is_of_types)) {
    Schema schema(dialect);
    schema.any_word_is_a_type = true;
    const Type type = schema.type(as_type);
    return pattern(type, schema.unknowns.type_names);
  }
  const bool is_capitalised =
      stem_of(phrase[0].text).size() > 1 && std::isupper(static_cast<unsigned char>(phrase[0].text[0])) != 0;
  if (is_capitalised)
    phrase.fail(
        fmt::format("there is no constructor `{0}`: declare it, as in `data {0}(x, y)`", phrase[0].text));
  if (phrase.size() > 1 || phrase[0].kind != Token::Kind::word)
    phrase.expected(phrase[0].kind == Token::Kind::word ? 1 : 0, "a pattern, or its end");
  return bind(phrase[0].text);
}

// [p1, ..., pn] binds each variable of p to a list.
formulas::Pattern FormulaReader::list_pattern(const Phrase& inside) {
  using Kind = formulas::Pattern::Kind;
  if (inside.empty()) return {.kind = Kind::constructed, .constructor = &formulas::nil()};
  const std::size_t comma = inside.find(",");
  const Phrase first = inside.until(comma);
  if (!first.is_repeated()) {
    formulas::Pattern made{
        .kind = Kind::constructed, .constructor = &formulas::cons(), .parts = {pattern(first)}};
    made.parts.push_back(list_pattern(inside.from(comma == Phrase::npos ? comma : comma + 1)));
    return made;
  }
  if (comma != Phrase::npos) inside.fail_at(comma, "in a pattern, a list ends with its dots");
  const std::size_t outside = locals_.size();
  formulas::Pattern made{.kind = Kind::each, .parts = {pattern(first.until(first.size() - 1))}};
  made.index = static_cast<std::uint32_t>(locals_.size() - outside);
  for (Local& own : std::span(locals_).subspan(outside)) own.name = family_local(own.name, inside.span());
  return made;
}

Formula FormulaReader::list(const Phrase& inside) {
  if (inside.empty()) return constructed(formulas::nil(), {});
  const std::size_t comma = inside.find(",");
  const Phrase first = inside.until(comma);
  if (!first.is_repeated())
    return constructed(formulas::cons(),
                       {formula(first), list(inside.from(comma == Phrase::npos ? comma : comma + 1))});
  if (comma != Phrase::npos) inside.fail_at(comma, "in a formula, a list ends with its dots");
  return each(first);
}

Formula FormulaReader::each(const Phrase& repeated) {
  const Phrase body = repeated.until(repeated.size() - 1);
  const Dots& dots = repeated.dots(body.size());
  const auto as_member = [&](const std::string& name) {
    return Member{repeated.span().indexing()->member(name).value_or(Member{name, 'x'}).family, dots.cursor}
        .name();
  };
  Formula made = of_kind(Formula::Kind::each, {{}});
  std::vector<Local> members;
  for (const Token& token : body.tokens()) {
    const std::optional<Member> own = repeated.span().indexing()->member(token.text);
    const std::optional<Formula> family =
        own && own->cursor == dots.cursor ? named(own->family + "*") : std::nullopt;
    if (!family || std::ranges::count(members, token.text, &Local::name) > 0) continue;
    members.push_back({std::string(token.text)});
    made.parts.push_back(own->is_reversed ? combinator(Builtin::REVERSE, {*family}) : *family);
  }
  const std::size_t outside = locals_.size();
  const auto list = std::ranges::find(lists, dots.last, &List::last);
  made.index = list != lists.end() ? list->operand : UINT32_MAX;
  if (list == lists.end() && members.empty()) repeated.fail("these dots go through no list that is known here");
  const std::vector<Operand> outer = operands;
  const std::vector<List> all = lists;
  if (list != lists.end()) {
    for (const std::string& name : list->written) locals_.push_back({as_member(name)});
    operands = list->operands;
    for (Operand& operand : operands) operand.name = as_member(operand.name);
    lists.clear();
  }
  locals_.insert(locals_.end(), members.begin(), members.end());
  made.parts[0] = formula(body);
  locals_.resize(outside);
  operands = outer;
  lists = all;
  return made;
}

// x1, ..., xn, for an operand that has them all in scope
Formula FormulaReader::binders(const Operand& operand, const Phrase& phrase) {
  const std::optional<Formula> trees = named(family_local(operand.spread, phrase.span()));
  const std::string family = phrase.span().indexing()->member(operand.spread)->family;
  if (!trees)
    phrase.fail(fmt::format(
        "this may mention `{0}1, ..., {0}n`, so say what they denote: as in `\\[{0}1, ..., {0}n]. …`", family));
  return of_kind(Formula::Kind::spread,
                 {*trees, *named(std::string{'#', phrase.span().indexing()->families.at(family)})});
}

void FormulaReader::guards(const std::vector<tree::Premise>& written, formulas::Case& own) {
  for (const tree::Premise& guard : written) {
    const auto* equal = guard.as<tree::Equality>();
    own.guards.push_back({formula(equal != nullptr ? equal->left : guard.said)});
    if (equal != nullptr) own.guards.back().pattern = pattern(equal->right);
  }
}

Formula FormulaReader::formula(const Phrase& phrase) {
  constexpr std::size_t deepest = 300;
  if (phrase.empty()) phrase.expected(0, "a tree");
  if (++depth_ > deepest) phrase.fail(fmt::format("the nesting exceeds the limit of {} levels", deepest));
  Formula made;
  if (!opens_body(phrase, 0)) {
    made = infix(phrase);
  } else if (phrase.has(0, "\\")) {
    made = lambda(phrase);
  } else if (phrase.has(0, "if")) {
    made = conditional(phrase);
  } else {
    made = phrase.has(0, "case") ? cases(phrase) : let(phrase);
  }
  --depth_;
  return made;
}

// The body, as that of a function of each parameter in turn. Only the outermost `lambda` is left to the caller.
Formula FormulaReader::under(const std::vector<Phrase>& parameters, const Phrase& body) {
  const std::size_t outside = locals_.size();
  const Phrase& parameter = parameters[0];
  const bool is_name = parameter.size() == 1 && parameter[0].kind == Token::Kind::word &&
                       !glossary_.constructors.contains(parameter[0].text);
  locals_.push_back({std::string(is_name ? parameter[0].text : "_")});
  Formula matching = of_kind(Formula::Kind::cases, {local(0)});
  const std::size_t first = std::exchange(first_of_pattern_, locals_.size());
  if (!is_name) matching.patterns.push_back(pattern(parameter));
  first_of_pattern_ = first;

  matching.parts.push_back(
      parameters.size() == 1
          ? formula(body)
          : of_kind(Formula::Kind::lambda, {under({parameters.begin() + 1, parameters.end()}, body)}));
  locals_.resize(outside);
  return is_name ? std::move(matching.parts[1]) : std::move(matching);
}

Formula FormulaReader::lambda(const Phrase& phrase) {
  const std::size_t dot = phrase.find(".");
  if (dot == Phrase::npos || dot == 1) phrase.fail("a function is written `\\x. …`");
  return of_kind(Formula::Kind::lambda, {under(atoms_of(phrase.between(1, dot)), phrase.from(dot + 1))});
}

// LET runs its tree to a value. `let` only names one.
Formula FormulaReader::let(const Phrase& phrase) {
  const bool runs = phrase.has(0, "LET");
  const std::size_t in = partner(phrase, phrase[0].text, runs ? "IN" : "in");
  const std::size_t sign = phrase.find("=");
  if (sign > in) phrase.expected(2, "`=`");
  Formula bound = formula(phrase.between(sign + 1, in));
  Formula body = under({phrase.between(1, sign)}, phrase.from(in + 1));
  return runs ? combinator(Builtin::get_val,
                           {std::move(bound), of_kind(Formula::Kind::lambda, {std::move(body)})})
              : of_kind(Formula::Kind::let, {std::move(bound), std::move(body)});
}

Formula FormulaReader::conditional(const Phrase& phrase) {
  const std::size_t then = partner(phrase, "if", "then");
  const std::size_t otherwise = partner(phrase, "if", "else");
  return combinator(Builtin::IF,
                    {formula(phrase.between(1, then)), formula(phrase.between(then + 1, otherwise)),
                     formula(phrase.from(otherwise + 1))});
}

// case α of Inl x -> … | Inr y -> …
Formula FormulaReader::cases(const Phrase& phrase) {
  const std::size_t of = partner(phrase, "case", "of");
  Formula made = of_kind(Formula::Kind::cases, {formula(phrase.between(1, of))});
  for (const Phrase& branch : phrase.from(of + (phrase.has(of + 1, "|") ? 2 : 1)).split("|")) {
    const std::size_t arrow = branch.find("->");
    if (arrow == Phrase::npos) branch.fail("a branch is written `PATTERN -> …`");
    const std::size_t outside = locals_.size();
    const std::size_t first = std::exchange(first_of_pattern_, outside);
    made.patterns.push_back(pattern(branch.until(arrow)));
    first_of_pattern_ = first;
    made.parts.push_back(formula(branch.from(arrow + 1)));
    locals_.resize(outside);
  }
  return made;
}

Formula FormulaReader::infix(const Phrase& phrase) {
  const FormulaSign* loosest = nullptr;
  std::size_t at = 0;
  for (std::size_t i = 0; i < phrase.size() && !opens_body(phrase, i); i = phrase.after(i)) {
    const FormulaSign* sign = sign_at(phrase, i);
    const bool to_the_left = sign != nullptr && sign->level >= 3;
    if (sign != nullptr && (loosest == nullptr || sign->level < loosest->level + (to_the_left ? 1 : 0)))
      std::tie(loosest, at) = std::pair(sign, i);
  }
  if (loosest == nullptr) return application(phrase);
  const bool is_arithmetic = loosest->text != ";" && loosest->text != "::";
  if (phrase.size() == 1 && is_arithmetic) {
    return of_kind(
        Formula::Kind::lambda,
        {of_kind(Formula::Kind::lambda, {computed(glossary_.dialect, *loosest, local(1), local(0))})});
  }
  Formula left = formula(phrase.until(at));
  Formula right = formula(phrase.from(at + 1));
  if (is_arithmetic) return computed(glossary_.dialect, *loosest, std::move(left), std::move(right));
  return loosest->text == ";" ? combinator(Builtin::SEQ, {std::move(left), std::move(right)})
                              : constructed(formulas::cons(), {std::move(left), std::move(right)});
}

std::optional<Formula> FormulaReader::named(std::string_view name) const {
  for (std::size_t i = locals_.size(); i-- > 0 && name != "_";) {
    if (locals_[i].name != name) continue;
    Formula found = local(locals_.size() - 1 - i);
    if (locals_[i].delayed) found.kind = Formula::Kind::delayed;
    return found;
  }
  if (name == variable) return of_kind(Formula::Kind::variable);
  if (name == number) return of_kind(Formula::Kind::number);
  return {};
}

std::optional<FormulaReader::Callee> FormulaReader::callee(std::string_view name) const {
  using enum Formula::Kind;
  if (const auto found = glossary_.functions.find(name); found != glossary_.functions.end())
    return Callee{{.kind = call, .function = found->second}, found->second->arity};
  if (const auto found = glossary_.effects.find(name); found != glossary_.effects.end())
    return Callee{{.kind = perform, .effect = found->second}, found->second->arity};
  if (const auto found = glossary_.constructors.find(name); found != glossary_.constructors.end())
    return Callee{constructed(*found->second, {}), found->second->arity};
  if (const auto found = glossary_.dialect.helpers.find(name); found != glossary_.dialect.helpers.end()) {
    return Callee{{.kind = type_call, .helper = found->second},
                  found->second->arity - (found->second->is_function ? 1 : 0)};
  }
  const auto* found = std::ranges::find(builtins, name, &BuiltinName::name);
  if (found == builtins.end()) return {};
  glossary_.system.uses_store =
      glossary_.system.uses_store || (found->builtin >= Builtin::ALLOC && found->builtin <= Builtin::DEALLOC);
  glossary_.system.uses_threads =
      glossary_.system.uses_threads || found->builtin == Builtin::FORK || found->builtin == Builtin::ATOMIC;
  glossary_.system.spawns = glossary_.system.spawns || found->builtin == Builtin::FORK;
  glossary_.system.observes_cells = glossary_.system.observes_cells || found->builtin == Builtin::ALLOC;
  Callee made{combinator(found->builtin, {}), found->arity};
  // In a language of integers, a length is one.
  const Operator* naturals = glossary_.dialect.literal(Payload::natural);
  if (glossary_.dialect.literal(Payload::integer) != nullptr &&
      (naturals == nullptr || naturals->role() == Role::run_time))
    made.node.index = 1;
  return made;
}

// Takes its arguments off the front. With none at all, it is the function of them.
Formula FormulaReader::called(Callee callee, const Phrase& name, std::vector<Phrase>& arguments) {
  Formula& made = callee.node;
  if (arguments.empty() || callee.arity == 0) {
    for (std::size_t i = callee.arity; i-- > 0;) made.parts.push_back(local(i));
    for (std::size_t i = 0; i < callee.arity; ++i) made = of_kind(Formula::Kind::lambda, {std::move(made)});
    return made;
  }
  const bool gives_function = made.kind != Formula::Kind::builtin && made.kind != Formula::Kind::construct;
  if (arguments.size() < callee.arity || (arguments.size() > callee.arity && !gives_function)) {
    name.fail(fmt::format("`{}` takes {}, and has {} here", name[0].text, plural(callee.arity, "argument"),
                          arguments.size()));
  }
  const FormulaSign* sign = name.is("NATOP") && arguments[0].size() == 1 ? sign_at(arguments[0], 0) : nullptr;
  if (sign != nullptr && !sign->swapped && sign->text != ";" && sign->text != "::") {
    made = computed(glossary_.dialect, *sign, formula(arguments[1]), formula(arguments[2]));
  } else {
    for (std::size_t i = 0; i < callee.arity; ++i) made.parts.push_back(formula(arguments[i]));
  }
  arguments.erase(arguments.begin(), arguments.begin() + static_cast<std::ptrdiff_t>(callee.arity));
  return made;
}

Formula FormulaReader::special(const Phrase& name, const std::vector<Phrase>& arguments) {
  if (name.is("Ret") && arguments.empty()) return of_kind(Formula::Kind::lambda, {local(0)});
  if (arguments.size() != 1)
    name.fail(fmt::format("`{}` takes one argument: put parentheses around it", name[0].text));
  const Phrase& argument = arguments[0];
  if (name.is("Err")) {
    const std::map<std::string, Error> usual{{"Lin", errors::linearity}, {"RunTime", errors::runtime}};
    return {.constant = gitree::Err(usual.contains(argument.text()) ? usual.at(argument.text())
                                                                    : Error{interned(argument.text())})};
  }
  if (!name.is("Rec") && !name.is("fix")) return formula(argument);

  const std::size_t count = name.is("Rec") ? 2 : 1;
  if (!argument.has(0, "\\") || argument.find(".") != count + 1)
    argument.fail(count == 2 ? "`Rec` is given `\\f x. …`" : "`fix` is given `\\again. …`");
  for (std::size_t i = 1; i <= count; ++i) locals_.push_back({std::string(argument[i].text), count == 1});
  Formula body = formula(argument.from(count + 2));
  locals_.resize(locals_.size() - count);
  return of_kind(count == 2 ? Formula::Kind::rec : Formula::Kind::fix, {std::move(body)});
}

Formula FormulaReader::application(const Phrase& phrase) {
  const Phrase head = atoms_of(phrase)[0];
  std::vector<Phrase> arguments = arguments_in(phrase.from(head.size()));
  const bool is_global = head.size() == 1 && !named(head[0].text);
  if (is_global && std::ranges::count(special_names, head[0].text) > 0) {
    const Phrase rest = phrase.from(1);
    const bool is_one =
        glossary_.constructors.contains(rest[0].text) || (rest.after(0) == rest.size() && arguments.size() > 1);
    return special(head, is_one ? std::vector{rest} : arguments);  // as in Ret Pair(x, y), and Ret (x, y)
  }
  std::optional<Callee> known = is_global ? callee(head[0].text) : std::nullopt;
  Formula made = known ? called(*std::move(known), head, arguments) : atom(head);
  for (const Phrase& argument : arguments)
    made = of_kind(Formula::Kind::apply, {std::move(made), formula(argument)});
  return made;
}

Formula FormulaReader::atom(const Phrase& phrase) {
  if (is_list_formula(phrase)) return list(phrase.between(1, phrase.size() - 1));
  if (phrase.has(0, "[ [")) return meaning(phrase);
  if (const std::optional<Text> text = text_in(phrase)) return {.constant = gitree::Ret(*text)};
  if (phrase.is("( )")) return {.constant = gitree::Ret(gitree::Unit())};
  if (phrase.has(0, "(") || phrase.has(0, "{")) {
    std::vector<Formula> parts;
    for (const Phrase& part : phrase.between(1, phrase.size() - 1).split(",")) parts.push_back(formula(part));
    return parts.size() == 1 ? std::move(parts[0]) : constructed(formulas::tuple(), std::move(parts));
  }
  if (const auto n = Nat::parse(phrase[0].text)) return {.constant = gitree::Ret(*n)};
  if (phrase[0].kind != Token::Kind::word) phrase.expected(0, "a tree");
  if (std::optional<Formula> found = named(phrase[0].text)) return *std::move(found);
  if (const TypeFormer* former = constant(phrase[0].text)) return {.constant = gitree::Ret(Type(*former))};
  unknown(phrase);
}

// ⟦e⟧, in which each variable that e may mention is the local of its name. ⟦e⟧[x := α] says otherwise, and
// ⟦e⟧[] has none.
Formula FormulaReader::meaning(const Phrase& phrase) {
  const Phrase inside = phrase.between(2, phrase.closing(1));
  if (std::optional<Formula> program = named("[[program]]")) return *std::move(program);
  const auto operand =
      std::ranges::find(operands, inside.size() == 1 ? inside[0].text : inside.text(), &Operand::name);
  if (operand == operands.end()) {
    std::vector<std::string> known;
    known.reserve(operands.size());
    for (const Operand& each : operands) known.push_back(each.name);
    inside.fail(
        fmt::format("`{}` is no operand of the left side, and a clause is built from the meanings of those{}",
                    abridged(inside.text(), 40), suggestion(inside.text(), known)));
  }
  Formula made{.kind = Formula::Kind::operand, .index = operand->index};
  std::map<std::string, Phrase> given;
  for (std::size_t at = phrase.after(0); at < phrase.size(); at = phrase.after(at)) {
    if (phrase.has(at, "[ ]")) made.kind = Formula::Kind::closed;
    for (const Phrase& part : phrase.between(at + 1, phrase.closing(at)).split(",")) {
      if (!part.has(1, ":=") && !part.has(1, "|->")) part.expected(1, "`:=`");
      if (std::ranges::count(operand->binders, part[0].text) == 0)
        part.fail(fmt::format("the left side does not bind `{}` in `{}`", part[0].text, operand->name));
      given.emplace(part[0].text, part.from(2));
    }
  }
  if (operand->binders == std::vector<std::string>{"[]"}) {
    made.parts.push_back(local(0));
    return of_kind(Formula::Kind::lambda, {std::move(made)});
  }
  for (const std::string& binder : operand->binders) {
    if (binder == operand->spread) {
      made.parts.push_back(binders(*operand, phrase));
      continue;
    }
    const std::optional<Formula> tree = given.contains(binder) ? formula(given.at(binder)) : named(binder);
    if (!tree && binder != "_")
      phrase.fail(fmt::format(
          "`{1}` may mention `{0}`, so say what that denotes: as in `\\{0}. [[{1}]]`, or `[[{1}]][{0} := …]`",
          binder, operand->name));
    made.parts.push_back(tree.value_or(Formula{.constant = gitree::Err(errors::runtime)}));
  }
  return made;
}

void FormulaReader::unknown(const Phrase& name) const {
  const std::string word(name[0].text);
  if (std::ranges::count(operands, word, &Operand::name) > 0)
    name.fail(fmt::format("`{0}` is a term: its tree is `[[{0}]]`", word));
  std::vector<std::string> known(special_names.begin(), special_names.end());
  for (const BuiltinName& builtin : builtins) known.emplace_back(builtin.name);
  for (const Local& each : locals_) known.push_back(each.name);
  for (const auto& each : glossary_.functions) known.push_back(each.first);
  for (const auto& each : glossary_.effects) known.push_back(each.first);
  for (const auto& each : glossary_.constructors) known.push_back(each.first);
  if (count_characters(stem_of(word)) == 1) name.fail(fmt::format("nothing binds `{}` here", word));
  const std::string hint = suggestion(word, known);
  name.fail(fmt::format(
      "`{}` is no combinator, definition or constructor, and no operation with a reifier under `effect`{}",
      abridged(word, 40), hint));
}

}  // namespace lockstep::definitions
