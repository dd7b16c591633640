#include "lockstep/syntax/notation/wire.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/scope.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

using nlohmann::json;

class Writer {
 public:
  void write(const Term& term) {
    text_ += '[';
    quote(term.op().name());
    write_parts(term, nullptr);
    text_ += ']';
  }

  std::string text() && { return std::move(text_); }

 private:
  void next() {
    if (text_.back() != '[') text_ += ',';
  }

  /// `spread` is the name for an item's binder, if its form has that.
  void write_parts(const Term& term, const Name* spread) {
    const Operator& op = term.op();
    if (op.carries_number()) write_payload(term);
    for (std::size_t i = 0; i < op.annotations(); ++i) write(term.annotation(i));
    for (std::size_t i = 0; i < op.first_spread(); ++i) {
      next();
      quote((spread != nullptr && op.item()->spread == i ? *spread : term.binders()[i]).text());
    }
    for (std::size_t i = 0; i + (op.item() != nullptr ? 1 : 0) < op.arity(); ++i) {
      next();
      for (const std::size_t binder : op.scope(i)) names_.push_back(term.binders()[binder]);
      deep([&] { op.list(i) != nullptr ? write_items(term, i) : write(term[i]); });
      names_.resize(names_.size() - op.bound_in(i));
    }
  }

  void write_items(const Term& form, std::size_t operand) {
    text_ += '[';
    for (std::size_t binder = form.op().first_spread(); const Term& item : items_of(form[operand])) {
      next();
      text_ += '[';
      write_parts(item, form.op().spread() == operand ? &form.binders()[binder++] : nullptr);
      text_ += ']';
    }
    text_ += ']';
  }

  void write_payload(const Term& term) {
    next();
    switch (term.op().payload()) {
      case Payload::variable: return quote(names_.at(names_.size() - 1 - term.index()).text());
      case Payload::boolean: text_ += term.number() == 0 ? "false" : "true"; return;
      case Payload::string: text_ += payload_text(term.op(), term.number()); return;
      default: return quote(payload_text(term.op(), term.number()));
    }
  }

  void write_elements(const Type& list) {
    text_ += '[';
    for (const Type& element : elements_of(list)) {
      next();
      text_ += '[';
      for (const Type& part : element.is(types::entry) ? element.arguments() : std::span(&element, 1))
        write(part);
      text_ += ']';
    }
    text_ += ']';
  }

  void write(const Type& type) {
    next();
    if (type.former()->sort == list_sort) return write_elements(type);
    if (type.arity() == 0 && !type.is(types::named)) return quote(type.former()->name);
    text_ += '[';
    quote(type.former()->name);
    if (type.is(types::named)) {
      text_ += ',';
      quote(type.name().text());
    }
    for (const Type& argument : type.arguments()) deep([&] { write(argument); });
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
    descend(depth);
    return node(signature, row_of(signature, wire), wire, depth);
  }

 private:
  static std::size_t parts_of(const Operator& op) {
    return (op.carries_number() ? 1 : 0) + op.annotations() + op.first_spread() + op.arity() -
           (op.item() != nullptr ? 1 : 0);
  }

  /// The items of a list, each an array of that many parts.
  static std::span<const json> items(const json& wire, std::size_t parts, std::size_t least,
                                     std::string_view owner) {
    const auto is_item = [&](const json& item) { return item.is_array() && item.size() == parts; };
    if (!wire.is_array() || !std::ranges::all_of(wire, is_item))
      refuse(fmt::format("the list of `{}` must be an array of items, each an array of {}", owner,
                         plural(parts, "part")));
    if (wire.size() < least)
      refuse(fmt::format("the list of `{}` has at least {}", owner, plural(least, "item")));
    if (wire.size() > limits::list_items)
      throw LimitExceeded(fmt::format("the list exceeds the limit of {} items", limits::list_items));
    return wire.get_ref<const json::array_t&>();
  }

  /// A form, or an item by itself.
  Term node(const Signature& signature, const Row& row, const json& wire, std::size_t depth) {
    std::size_t next = row.op->item() != nullptr ? 0 : 1;
    const Nat number = row.op->carries_number() ? payload(*row.op, wire[next++]) : Nat();
    Vector<Type> types;
    while (types.size() < row.op->annotations())
      types.push_back(type(signature, wire[next++], row.annotation_sort(types.size()), depth));
    Vector<Name> binders;
    while (binders.size() < row.op->first_spread()) binders.push_back(name(wire[next++]));
    const auto items_at = [&](std::size_t operand) {
      const Operator& item = *row.op->list(operand);
      return items(wire[next + operand], parts_of(item), item.item()->least, row.op->name());
    };
    if (const std::optional<std::size_t> spread = row.op->spread()) {
      const Operator& item = *row.op->list(*spread);
      for (const json& each : items_at(*spread)) {
        const Name own =
            name(each[(item.carries_number() ? 1 : 0) + item.annotations() + *item.item()->spread]);
        row.op->at_length(binders.size() + 1 - row.op->first_spread());
        if (!own.is_blank() && std::ranges::count(std::span(binders).subspan(row.op->first_spread()), own) > 0)
          refuse(fmt::format("`{}` is bound twice in one list", own.text()));
        binders.push_back(own);
      }
    }
    const Operator& op = row.op->at_length(binders.size() - row.op->first_spread());
    Vector<Term> operands(op.arity(), Term::literal(end_of_list, 0));
    for (std::size_t i = 0; next + i < wire.size(); ++i) {
      scope_.enter(op, i, binders);
      operands[i] = deep([&] {
        return op.list(i) != nullptr ? list(signature, row.items[i], items_at(i), depth + 1)
                                     : term(signature.inside(op), wire[next + i], depth + 1);
      });
      scope_.pop(op.bound_in(i));
      if (&signature.inside(op) != &signature && !operands[i].is_closed())
        refuse("embedded code must be closed");
    }
    return {op, operands, binders, number, Term::annotation_of(types)};
  }

  Term list(const Signature& signature, const Row& row, const json& wire, std::size_t depth) {
    Vector<Term> read;
    for (const json& item : wire) read.push_back(node(signature, row, item, depth));
    if (const Term twice = repeated_label(read))
      refuse(fmt::format("the label `{}` is in one list twice", word_of_number(twice.number())));
    return list_of(read);
  }

  [[noreturn]] static void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

  static std::string_view text(const json& wire, std::string_view what) {
    if (!wire.is_string()) refuse(fmt::format("{} must be a string, not {}", what, wire.type_name()));
    return wire.get_ref<const std::string&>();
  }

  static void descend(std::size_t depth) {
    if (depth <= 2 * limits::nesting) return;  // a `let` is one level of source, and two nodes
    throw LimitExceeded(fmt::format("the nesting exceeds the limit of {} levels", limits::nesting));
  }

  static const Row& row_of(const Signature& signature, const json& wire) {
    if (!wire.is_array() || wire.empty()) refuse("a term must be an array that starts with its operator");
    const std::string_view wanted = text(wire[0], "an operator");
    for (const Row& row : signature.rows()) {
      const Operator& op = *row.op;
      if (op.name() != wanted || op.role() == Role::run_time) continue;
      const std::size_t parts = parts_of(op);
      if (wire.size() != parts + 1)
        refuse(fmt::format("`{}` takes {}, not {}", wanted, plural(parts, "part"), wire.size() - 1));
      return row;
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
    if (op.payload() == Payload::string) return Text{std::string(text(wire, "a string"))}.code();
    if (op.payload() == Payload::integer) {
      if (const auto number = Int::parse(text(wire, "an integer"))) return number->code();
    }
    if (auto number = Nat::parse(text(wire, "a natural"))) return *number;
    refuse(fmt::format("`{}` is no decimal number", abridged(text(wire, "a natural"), 40)));
  }

  static Type elements(const Signature& signature, const json& wire, const TypeFormer& former,
                       std::size_t index, std::size_t depth) {
    const TypeNotation::List& notation = *list_in(former, index);
    const std::vector<Sort> sorts = notation.sorts();
    Vector<Type> read;
    for (const json& item : items(wire, sorts.size(), notation.least, former.name)) {
      Vector<Type> parts;
      for (const Sort sort : sorts) parts.push_back(type(signature, item[parts.size()], sort, depth));
      read.push_back(element_of(parts));
    }
    if (const TypeFormer* twice = repeated_label(read))
      refuse(fmt::format("the label `{}` is in one list twice", twice->name));
    return list_type(read);
  }

  static Type type(const Signature& signature, const json& wire, Sort sort, std::size_t depth) {
    descend(depth);
    if (sort == label_sort) return Type(label_former(number_of_word(name(wire).text())));
    const bool applied = wire.is_array() && wire.size() > 1;
    const std::string_view wanted = text(applied ? wire[0] : wire, "a type");
    if (wanted == types::named.name && applied && wire.size() == 2 &&
        (!signature.type_variable.empty() || std::ranges::any_of(signature.formers(), &TypeFormer::binds)))
      return Type::named(name(wire[1]));
    for (const TypeFormer* former : signature.formers()) {
      if (former->name != wanted || former->sort != sort || former->arity() != (applied ? wire.size() - 1 : 0))
        continue;
      Vector<Type> arguments;
      for (std::size_t i = 0; i < former->arity(); ++i) {
        arguments.push_back(deep([&] {
          return former->sort_of(i) == list_sort ? elements(signature, wire[i + 1], *former, i, depth + 1)
                                                 : type(signature, wire[i + 1], former->sort_of(i), depth + 1);
        }));
      }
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
