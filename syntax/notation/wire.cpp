#include "lockstep/syntax/notation/wire.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/scope.hpp"

namespace lockstep {
namespace {

using nlohmann::json;

class Writer {
 public:
  void write(const Term& term) {
    text_ += '[';
    quote(term.op().name());
    if (term.op().carries_number()) write_payload(term);
    for (std::size_t i = 0; i < term.op().annotations(); ++i) {
      text_ += ',';
      write(term.annotation(i));
    }
    for (const Name name : term.binders()) {
      text_ += ',';
      quote(name.text());
    }
    for (std::size_t i = 0; i < term.op().arity(); ++i) {
      text_ += ',';
      for (const std::size_t binder : term.op().scope(i)) names_.push_back(term.binders()[binder]);
      deep([&] { write(term[i]); });
      names_.resize(names_.size() - term.op().bound_in(i));
    }
    text_ += ']';
  }

  std::string text() && { return std::move(text_); }

 private:
  void write_payload(const Term& term) {
    text_ += ',';
    switch (term.op().payload()) {
      case Payload::variable: return quote(names_.at(names_.size() - 1 - term.index()).text());
      case Payload::boolean: text_ += term.number() == 0 ? "false" : "true"; return;
      default: return quote(payload_text(term.op(), term.number()));
    }
  }

  void write(const Type& type) {
    if (type.arity() == 0 && !type.is(types::named)) return quote(type.former()->name);
    text_ += '[';
    quote(type.former()->name);
    if (type.is(types::named)) {
      text_ += ',';
      quote(type.name().text());
    }
    for (std::size_t i = 0; i < type.arity(); ++i) {
      text_ += ',';
      deep([&] { write(type[i]); });
    }
    text_ += ']';
  }

  void quote(std::string_view word) {
    text_ += '"';
    for (const char c : word) text_.append(c == '"' || c == '\\' ? 1 : 0, '\\') += c;
    text_ += '"';
  }

  std::string text_;
  std::vector<Name> names_;
};

class Reader {
 public:
  Term term(const Signature& signature, const json& wire, std::size_t depth) {
    const Operator& op = operator_of(signature, wire);
    descend(depth);
    std::size_t next = 1;
    const Nat number = op.carries_number() ? payload(op, wire[next++]) : Nat();
    Vector<Type> types;
    while (types.size() < op.annotations())
      types.push_back(type(signature, wire[next++], signature.row(op)->annotation_sort(types.size()), depth));
    const Type annotation = Term::annotation_of(types);
    Vector<Name> binders;
    while (binders.size() < op.binders()) binders.push_back(name(wire[next++]));
    Vector<Term> operands(op.arity());
    for (std::size_t i = 0; i < op.arity(); ++i) {
      scope_.enter(op, i, binders);
      operands[i] = deep([&] { return term(signature.inside(op), wire[next++], depth + 1); });
      scope_.pop(op.bound_in(i));
      if (&signature.inside(op) != &signature && !operands[i].is_closed())
        refuse("embedded code must be closed");
    }
    return {op, operands, binders, number, annotation};
  }

 private:
  [[noreturn]] static void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

  static std::string_view text(const json& wire, std::string_view what) {
    if (!wire.is_string()) refuse(fmt::format("{} must be a string, not {}", what, wire.type_name()));
    return wire.get_ref<const std::string&>();
  }

  static void descend(std::size_t depth) {
    if (depth <= 2 * limits::nesting) return;  // a `let` is one level of source, and two nodes
    throw LimitExceeded(fmt::format("the nesting exceeds the limit of {} levels", limits::nesting));
  }

  static const Operator& operator_of(const Signature& signature, const json& wire) {
    if (!wire.is_array() || wire.empty()) refuse("a term must be an array that starts with its operator");
    const std::string_view wanted = text(wire[0], "an operator");
    for (const Row& row : signature.rows()) {
      const Operator& op = *row.op;
      if (op.name() != wanted || op.role() == Role::run_time) continue;
      const std::size_t parts = (op.carries_number() ? 1 : 0) + op.annotations() + op.binders() + op.arity();
      if (wire.size() != parts + 1)
        refuse(fmt::format("`{}` takes {}, not {}", wanted, plural(parts, "part"), wire.size() - 1));
      return op;
    }
    refuse(fmt::format("{} has no operator `{}`", signature.name(), abridged(wanted, 40)));
  }

  static Name name(const json& wire) {
    const std::string_view word = text(wire, "a name");
    bool valid = !word.empty() && is_name_start(first_character(word).code);
    for (std::string_view rest = word; valid && !rest.empty();
         rest.remove_prefix(first_character(rest).bytes)) {
      valid = is_name_part(first_character(rest).code);
    }
    if (!valid) refuse(fmt::format("`{}` is no name", abridged(word, 40)));
    return Name(word);
  }

  Nat payload(const Operator& op, const json& wire) const {
    if (op.payload() == Payload::boolean) {
      if (!wire.is_boolean()) refuse(fmt::format("`{}` takes true or false", op.name()));
      return wire.get<bool>() ? 1 : 0;
    }
    if (op.payload() == Payload::variable) {
      if (const auto index = scope_.index_of(name(wire))) return *index;
      refuse(fmt::format("unbound variable `{}`", abridged(text(wire, "a name"), 40)));
    }
    if (op.payload() == Payload::word) return number_of_word(name(wire).text());
    if (op.payload() == Payload::name) {
      const auto found = std::ranges::find(op.names(), text(wire, "a name"));
      if (found == op.names().end())
        refuse(fmt::format("`{}` takes one of {}", op.name(), fmt::join(op.names(), ", ")));
      return static_cast<std::uint64_t>(found - op.names().begin());
    }
    if (auto number = Nat::parse(text(wire, "a natural"))) return *number;
    refuse(fmt::format("`{}` is no decimal number", abridged(text(wire, "a natural"), 40)));
  }

  static Type type(const Signature& signature, const json& wire, Sort sort, std::size_t depth) {
    descend(depth);
    const bool applied = wire.is_array() && wire.size() > 1;
    const std::string_view wanted = text(applied ? wire[0] : wire, "a type");
    if (wanted == types::named.name && applied && wire.size() == 2 &&
        (!signature.type_variable.empty() || std::ranges::any_of(signature.formers(), &TypeFormer::binds)))
      return Type::named(name(wire[1]));
    for (const TypeFormer* former : signature.formers()) {
      if (former->name != wanted || former->sort != sort || former->arity() != (applied ? wire.size() - 1 : 0))
        continue;
      Vector<Type> arguments;
      for (std::size_t i = 0; i < former->arity(); ++i)
        arguments.push_back(deep([&] { return type(signature, wire[i + 1], former->sort_of(i), depth + 1); }));
      if (former->binds() && !arguments[0].is(types::named))
        refuse(fmt::format("`{}` must first name its variable", wanted));
      return {*former, arguments};
    }
    refuse(fmt::format("{} has no type `{}` with that many arguments", signature.name(), abridged(wanted, 40)));
  }

  Scope scope_;
};

}  // namespace

std::string to_wire(const Term& term) {
  Writer writer;
  writer.write(term);
  return std::move(writer).text();
}

Term from_wire(const Signature& signature, const json& wire) {
  const Term term = Reader().term(signature, wire, 0);
  if (signature.has_sorts() && !signature.is_sorted(term))
    throw std::invalid_argument("a part of the term is of another sort than its place has");
  return term;
}

}  // namespace lockstep
