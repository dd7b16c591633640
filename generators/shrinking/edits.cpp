#include "lockstep/generators/shrinking/edits.hpp"

#include <algorithm>

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/generators/shrinking/items.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

bool is_number(const Term& term) {
  return term.op().payload() == Payload::natural && term.operands().empty() && !term.annotation();
}

/// Nothing for a location or a name.
std::vector<Nat> simpler_payloads(const Term& term) {
  const Payload payload = term.op().payload();
  if (payload == Payload::natural && term.op().role() != Role::run_time)
    return Edits::smaller_numbers(term.number());
  std::vector<Nat> simpler;
  const Int whole = Int::of_code(payload == Payload::integer ? term.number() : 0);
  for (const Nat& magnitude :
       payload == Payload::integer ? Edits::smaller_numbers(whole.magnitude()) : std::vector<Nat>())
    simpler.push_back(Int(magnitude, whole.is_negative()).code());
  const std::string text = payload == Payload::string ? Text::of_code(term.number()).bytes : "";
  if (!text.empty()) simpler.emplace_back(0);
  for (std::size_t at = 0, bytes = 0; at < text.size(); at += bytes) {
    bytes = first_character(std::string_view(text).substr(at)).bytes;
    for (const char* other : {"", "a"})
      simpler.push_back(Text{std::string(text).replace(at, bytes, other)}.code());
  }
  return simpler;
}

/// The leaves of the sorts that are no programs.
std::vector<Term> other_leaves(const Signature& signature) {
  std::vector<Term> leaves;
  for (const Row& row : signature.rows()) {
    const Operator& op = *row.op;
    if (row.is_of(0) || row.is_apart || op.arity() > 0 || op.annotations() > 0 || op.role() != Role::plain)
      continue;
    if (op.payload() == Payload::none) leaves.emplace_back(op);
    if (op.payload() == Payload::natural || op.payload() == Payload::integer)
      leaves.insert(leaves.begin(),
                    {Term::literal(op, 0), Term::literal(op, op.payload() == Payload::natural ? 1 : 2)});
  }
  return leaves;
}

/// The part in each form of one operand that is of another sort than that, as `return e` is; and in one that
/// shows it, too.
bool in_other_sorts(const Signature& signature, const Term& part, const Edits::Visit& visit) {
  const Operator* show = signature.abilities.show;
  return std::ranges::any_of(signature.rows(), [&](const Row& row) {
    const Operator& op = *row.op;
    if (op.arity() != 1 || op.binders() > 0 || op.payload() != Payload::none || op.role() != Role::plain ||
        op.has_lists() || row.is_of(row.operand_sort(0)) || !signature.is_sorted(part, row.operand_sort(0)))
      return false;
    return visit(Term(op, {part})) || (show != nullptr && visit(Term(op, {Term(*show, {part})})));
  });
}

/// All closed terms of one node, and then the first few of each type.
std::vector<Term> smallest_terms(const Signature& signature) {
  std::vector<Term> terms = other_leaves(signature);
  const std::size_t most = 20 + terms.size();
  std::vector<Type> types;
  Enumerator all({&signature}, 3, {0, 1});
  all.give_up_after(5'000);
  while (terms.size() < most && all.next()) {
    const Program program = all.program();
    if ((all.size() > 1 || program.term.annotation()) &&
        std::ranges::count(types, program.type) >= (all.size() == 2 ? 3 : 1))
      continue;
    terms.push_back(program.term);
    types.push_back(all.size() == 1 ? Type() : program.type);
  }
  return terms;
}

/// A few numbers that the case has already, in its program or on its tape.
std::vector<Nat> numbers_in(const Program& program) {
  constexpr std::size_t most = 6;
  std::vector<Nat> numbers{2};
  const auto add = [&](const Nat& n) {
    if (n > 1 && numbers.size() < most && std::ranges::find(numbers, n) == numbers.end()) numbers.push_back(n);
  };
  for_each_subterm(program.term, [&](const Term& node) { add(is_number(node) ? node.number() : 0); });
  std::ranges::for_each(program.input.rest(), add);
  return numbers;
}

/// The type with one part replaced by a part of that, or by the first atom.
std::vector<Type> simpler_types(const Type& type, const Type& atom) {
  std::vector<Type> simpler;
  const bool is_one_type = !type.is(types::several) && type.former()->sort == 0;
  if (type != atom && is_one_type) simpler.push_back(atom);
  for (std::size_t i = type.former()->binds() ? 1 : 0; i < type.arity(); ++i) {
    if (is_one_type && type[i].former()->sort == 0) simpler.push_back(type[i]);
    for (const Type& element : is_one_type ? elements_of(type[i]) : Vector<Type>()) {
      const Type& part = element.is(types::entry) ? element[element.arity() - 1] : element;
      if (part.former()->sort == 0) simpler.push_back(part);
    }
    for (const Type& part : type.size() < 64 ? simpler_types(type[i], atom) : std::vector<Type>()) {
      simpler.push_back(type.map([&](const Type& own) { return &own == &type[i] ? part : own; }));
    }
  }
  return simpler;
}

/// Whether they differ only in the names of bound variables. `bound` has those of the binders around them.
bool are_alike(const Type& a, const Type& b, std::vector<std::pair<Name, Name>>& bound) {
  if (a.is_variable() || b.is_variable() || a.former() != b.former() || a.arity() != b.arity()) return a == b;
  if (a.is(types::named)) {
    const auto binder = std::ranges::find_if(bound.rbegin(), bound.rend(), [&](const auto& names) {
      return names.first == a.name() || names.second == b.name();
    });
    return binder == bound.rend() ? a == b : binder->first == a.name() && binder->second == b.name();
  }
  for (std::size_t i = a.former()->binds() ? 1 : 0; i < a.arity(); ++i) {
    const bool is_scope = a.former()->binds() && i + 1 == a.arity();
    if (is_scope) bound.emplace_back(a[0].name(), b[0].name());
    const bool alike = deep([&] { return are_alike(a[i], b[i], bound); });
    if (is_scope) bound.pop_back();
    if (!alike) return false;
  }
  return a.arity() > 0 || a == b;
}

/// The type, and if it is small its compound parts, outermost first.
void add_parts(const Type& type, std::vector<Type>& parts) {
  constexpr std::size_t small = 64;
  if (std::ranges::count(parts, type) == 0 && !is_of_lists(type.former()->sort)) parts.push_back(type);
  for (std::size_t i = 0; i < type.arity() && type.size() < small; ++i) {
    if (type[i].arity() > 0) add_parts(type[i], parts);
  }
}

/// The term with `simpler` wherever an annotation has `type`, whatever its bound variables are called.
Term retyped(const Term& term, const Type& type, const Type& simpler) {
  std::vector<std::pair<Name, Name>> bound;
  const auto replaced = [&](const auto& self, const Type& own) -> Type {
    return own.size() == type.size() && are_alike(own, type, bound)
               ? simpler
               : own.map([&](const Type& part) { return deep([&] { return self(self, part); }); });
  };
  const Term inner = map_operands(
      term, [&](const Term& operand, std::size_t /*index*/) { return retyped(operand, type, simpler); });
  return term.annotation() ? Term(term.op(), inner.operands(), term.binders(), term.number(),
                                  replaced(replaced, term.annotation()))
                           : inner;
}

/// A binding with what it binds put in place: `(fun x -> e) a`, or `let (x, y) = (a, b) in e`.
Term inlined(const Term& term) {
  if (term.op().role() == Role::application && term[0].op().role() == Role::function) {
    std::vector<Term> values(term[0].op().bound_in(0), term[0]);
    values.back() = term[1];
    return unbind(term[0][0], values);
  }
  if (term.op().role() == Role::let) return unbind(term[1], term.operands().first(1));
  // (fun (x1, ..., xn) -> e)(e1, ..., en)
  if (term.op().arity() == 2 && term.op().list(1) != nullptr && term[0].op().spread() &&
      term.op().bound_in(0) == 0) {
    std::vector<Term> values;
    for (const Term& item : items_of(term[1])) values.push_back(item[0]);
    const std::size_t body = term[0].op().arity() - 1;
    return values.size() == term[0].op().bound_in(body) ? unbind(term[0][body], values) : Term();
  }
  const bool splits = term.op().arity() == 2 && term.op().bound_in(0) == 0 && term.op().bound_in(1) > 0 &&
                      term[0].op().binders() == 0 && term[0].op().arity() == term.op().bound_in(1);
  return splits ? unbind(term[1], term[0].operands()) : Term();
}

/// `(let x = a in f) b` as `let x = a in f b`, or the reverse: the same size, but other redexes.
Term floated(const Term& term, std::size_t operand) {
  const auto is_let = [](const Term& t) {
    return t.op().role() == Role::application && t[0].op().role() == Role::function;
  };
  if (term.op().bound_in(operand) > 0 || !is_let(term[operand]) || term.annotation() || is_list(term.op()))
    return {};
  const Term& let = term[operand];
  const Term outer = lift(term, let[0].op().bound_in(0));
  return let.with_operand(0, let[0].with_operand(0, outer.with_operand(operand, let[0][0])));
}

}  // namespace

Site::Site(const Signature& signature, Term root, std::size_t position)
    : term(std::move(root)), language(&signature) {
  while (position > 0) {
    std::size_t operand = 0;
    for (--position; position >= term[operand].size(); ++operand) position -= term[operand].size();
    const Signature* inside = &language->inside(term.op());
    depth = (inside == language ? depth : 0) + term.op().bound_in(operand);
    language = inside;
    path.emplace_back(term, operand);
    term = path.back().first[operand];
  }
}

Term Site::with(Term replacement) const {
  for (std::size_t i = path.size(); i-- > 0;)
    replacement = path[i].first.with_operand(path[i].second, replacement);
  return replacement;
}

Edits::Edits(const Signature& signature, Evaluate evaluate)
    : signature_(signature), evaluate_(std::move(evaluate)) {
  fillers_[&signature] = smallest_terms(signature);
  for (const Row* row : signature.all_rows()) {
    if (row->boundary) fillers_[row->boundary->inner.get()] = smallest_terms(*row->boundary->inner);
  }
}

// `term` out from under that many binders. Their variables, if it uses them, all become one filler.
bool Edits::hoist(const Term& term, const Signature& language, std::uint32_t binders,
                  const Visit& visit) const {
  std::vector<Term> values(binders);
  if (const Term free = unbind(term, values)) return visit(free) || narrow_annotation(free, language, visit);
  return std::ranges::any_of(fillers_.at(&language), [&](const Term& filler) {
    if (filler.size() > 2) return false;
    std::ranges::fill(values, filler);
    return visit(unbind(term, values));
  });
}

bool Edits::descendants(const Term& term, const Signature& language, const Signature& wanted,
                        std::uint32_t binders, int levels, const Visit& visit) const {
  const Signature& inside = language.inside(term.op());
  if (levels == 0 || &inside != &wanted) return false;
  for (std::size_t i = 0; i < term.op().arity(); ++i) {
    const std::uint32_t under = binders + term.op().bound_in(i);
    const bool is_items = is_list(term[i].op());  // all of a list's items are at one level
    if (deep([&] { return descendants(term[i], inside, wanted, under, levels - (is_items ? 0 : 1), visit); }) ||
        (!is_items && hoist(term[i], inside, under, visit)))
      return true;
  }
  return false;
}

// An annotation and the code that it describes have to change together.
bool Edits::narrow_annotation(const Term& term, const Signature& language, const Visit& visit) const {
  const Type atom = term.annotation() ? first_atom(language) : Type();
  if (!atom) return false;
  const Signature& inside = language.inside(term.op());
  return std::ranges::any_of(simpler_types(term.annotation(), atom), [&](const Type& type) {
    if (&inside == &language)
      return visit(Term(term.op(), term.operands(), term.binders(), term.number(), type));
    const Visit wrapped = [&](const Term& code) {
      return visit(Term(term.op(), std::span(&code, 1), term.binders(), 0, type));
    };
    return wrapped(term[0]) || descendants(term[0], inside, inside, 0, 3, wrapped);
  });
}

bool Edits::replacements(const Program& program, const Site& site, const Visit& visit) const {
  const Term& term = site.term;
  const Signature& language = *site.language;
  const auto try_it = [&](const Term& replacement) {
    return replacement && replacement != term && visit(replacement);
  };
  const auto with_number = [&](const Nat& n) {
    return try_it(Term(term.op(), term.operands(), term.binders(), n, term.annotation()));
  };
  if (std::ranges::any_of(simpler_payloads(term), with_number)) return true;
  if (is_number(term)) return false;
  if (is_list(term.op())) return narrow_annotation(term, language, try_it);
  const std::vector<Term>& fillers = fillers_.at(&language);
  for (const Term& filler : fillers) {
    if (filler.size() <= term.size() && try_it(filler)) return true;
  }
  constexpr std::uint32_t nearest = 12;
  for (std::uint32_t index = 0;
       index < std::min(site.depth, nearest) && language.with_role(Role::variable) != nullptr; ++index) {
    if (try_it(Term::variable(*language.with_role(Role::variable), index))) return true;
  }
  if (term.is_closed() && evaluate_ && try_it(evaluate_(term, program.input))) return true;
  const int levels = term.size() < 24 ? 8 : 3;
  if (descendants(term, language, language, 0, levels, try_it) || try_it(inlined(term))) return true;
  const auto of_any_sort = [&](const Term& part) { return in_other_sorts(language, part, try_it); };
  if (language.has_sorts() && descendants(term, language, language, 0, 3, of_any_sort)) return true;
  if (narrow_annotation(term, language, try_it)) return true;
  const auto literal = std::ranges::find_if(fillers, is_number);
  return literal != fillers.end() && std::ranges::any_of(numbers_in(program), [&](const Nat& n) {
           return try_it(Term::literal(literal->op(), n));
         });
}

bool Edits::simplify(const Program& program, const Site& site, const Visit& visit) const {
  if (signature_.has_lists() && (without_items(program.term, site, fillers_.at(site.language), visit) ||
                                 relabelled(program.term, site, visit)))
    return true;
  const bool could_be_root =
      !site.path.empty() && !is_list(site.term.op()) && site.language == &signature_ && site.term.size() > 1;
  // A type is mostly written in several places, which must change together.
  const Type atom = site.term.annotation() ? first_atom(signature_) : Type();
  std::vector<Type> parts;
  for (std::size_t i = 0; atom && site.language == &signature_ && i < site.term.op().annotations(); ++i)
    add_parts(site.term.annotation(i), parts);
  for (const Type& type : parts) {
    if (std::ranges::any_of(simpler_types(type, atom),
                            [&](const Type& simpler) { return visit(retyped(program.term, type, simpler)); }))
      return true;
  }
  return (could_be_root && hoist(site.term, signature_, site.depth, visit)) ||
         replacements(program, site, [&](const Term& replacement) { return visit(site.with(replacement)); });
}

Term Edits::leaf(const Program& program, const Site& site, Random& random) const {
  if (site.depth > 0 && site.language->with_role(Role::variable) != nullptr && random.percent(55)) {
    const std::size_t index = random.below(std::min<std::size_t>(site.depth, random.percent(50) ? 3 : 99));
    return Term::variable(*site.language->with_role(Role::variable), static_cast<std::uint32_t>(index));
  }
  const std::vector<Term>& fillers = fillers_.at(site.language);
  if (fillers.empty()) return site.term;
  const Term& filler = fillers[random.below(1 + random.below(fillers.size()))];
  if (!is_number(filler) || random.percent(40)) return filler;
  if (random.percent(30)) return Term::literal(filler.op(), random.natural(50));
  const Nat known = random.pick(numbers_in(program));
  return Term::literal(filler.op(), random.percent(70) ? known : known + known);
}

// A random operator over leaves, the site's own operands, or the site itself.
Term Edits::fragment(const Program& program, const Site& site, Random& random) const {
  const Row& row = random.pick(site.language->rows());
  const Operator& op = *row.op;
  if (op.arity() == 0 || op.role() == Role::run_time || op.payload() != Payload::none || op.binds_types() ||
      op.has_lists())
    return leaf(program, site, random);
  Vector<Term> operands(op.arity());
  for (std::size_t i = 0; i < op.arity(); ++i) {
    Site under = site;
    under.depth += op.bound_in(i);
    const std::size_t own = random.below(site.term.op().arity() + 2);
    if (own < site.term.op().arity() && site.term.op().bound_in(own) == 0 && !site.term.annotation()) {
      operands[i] = lift(site.term[own], op.bound_in(i));
    } else {
      operands[i] = random.percent(35) ? lift(site.term, op.bound_in(i)) : leaf(program, under, random);
    }
  }
  return {op, operands, {}};
}

Term Edits::perturb(const Program& program, Random& random) const {
  const auto any_site = [&] { return Site(signature_, program.term, random.below(program.term.size())); };
  const Site site = any_site();
  const Term& term = site.term;
  if (is_list(term.op())) return {};
  const std::size_t operand = random.below(term.op().arity());
  Term replacement;
  switch (random.below(term.operands().empty() ? 4 : 10)) {
    case 0:
    case 1: replacement = leaf(program, site, random); break;
    case 2: replacement = fragment(program, site, random); break;
    case 3: {  // another part of the program, whose variables take on what their indices mean here
      const Site other = any_site();
      if (other.language == site.language && other.term.reach() <= site.depth) replacement = other.term;
      break;
    }
    case 4: {
      const std::size_t other = random.below(term.op().arity());
      if (term.op().bound_in(other) != term.op().bound_in(operand)) break;
      replacement = term.with_operand(operand, term[other]).with_operand(other, term[operand]);
      break;
    }
    case 5: replacement = random.percent(50) ? inlined(term) : floated(term, operand); break;
    case 6: replacement = fragment(program, site, random); break;
    default: {
      std::size_t seen = 0;
      const Visit sample = [&](const Term& candidate) {
        if (random.below(++seen) == 0) replacement = candidate;
        return false;
      };
      if (term.annotation() && (site.language != &site.language->inside(term.op()) || random.percent(30))) {
        narrow_annotation(term, *site.language, sample);
        break;
      }
      // An operand, with a leaf for each variable that it loses.
      std::vector<Term> values(term.op().bound_in(operand));
      for (Term& value : values) value = leaf(program, site, random);
      replacement = unbind(term[operand], values);
      if (replacement.op().role() == Role::function && random.percent(60)) {
        values.assign(replacement.op().bound_in(0), leaf(program, site, random));
        replacement = unbind(replacement[0], values);
      }
    }
  }
  return replacement ? site.with(replacement) : Term();
}

Term Edits::applied(const Term& term, const Program& program, Random& random) const {
  const Operator* application = signature_.with_role(Role::application);
  if (application == nullptr || application->arity() != 2 || fillers_.at(&signature_).empty()) return {};
  const auto with_known_number = [&](const auto& self, const Term& own) -> Term {
    if (is_number(own)) return Term::literal(own.op(), random.pick(numbers_in(program)));
    return own.operands().empty() ? own : own.with_operand(0, self(self, own[0]));
  };
  const std::vector<Term>& fillers = fillers_.at(&signature_);
  const Term& filler = fillers[random.below(1 + random.below(fillers.size()))];
  return Term(*application, {term, random.percent(70) ? with_known_number(with_known_number, filler) : filler});
}

std::vector<Nat> Edits::smaller_numbers(const Nat& n) {
  constexpr std::size_t most = 72;
  std::vector<Nat> smaller;
  const Nat top_bit = Nat::power_of_two(n.half().bits());
  const Nat top_digit = Nat::parse("1" + std::string(n.to_string().size() - 1, '0')).value_or(0);
  for (const Nat& simple :
       {Nat(0), Nat(1), Nat(2), Nat::power_of_two(n.bits() / 2), top_digit, top_bit, top_bit + 1}) {
    if (simple < n) smaller.push_back(simple);
  }
  for (Nat step = n.half(); step > 0 && smaller.size() < most; step = step.half()) smaller.push_back(n - step);
  return smaller;
}

std::vector<Vector<Nat>> Edits::simpler_lists(std::span<const Nat> numbers) {
  std::vector<Vector<Nat>> simpler;
  const auto spliced = [&](std::size_t from, std::size_t to, std::optional<Nat> middle) {
    Vector<Nat>& changed =
        simpler.emplace_back(numbers.begin(), numbers.begin() + static_cast<std::ptrdiff_t>(from));
    if (middle) changed.push_back(*middle);
    std::ranges::copy(numbers.subspan(to), std::back_inserter(changed));
  };
  for (std::size_t cut = numbers.size(); cut > 0; cut /= 2) spliced(numbers.size() - cut, numbers.size(), {});
  if (!numbers.empty()) simpler.emplace_back(numbers.size());
  constexpr std::size_t first_few = 24;
  for (std::size_t i = 0; i < std::min(numbers.size(), first_few); ++i) {
    spliced(i, i + 1, {});
    for (const Nat& n : smaller_numbers(numbers[i])) spliced(i, i + 1, n);
  }
  return simpler;
}

std::vector<Tape> Edits::simpler_tapes(const Tape& tape) {
  std::vector<Tape> simpler;
  for (Vector<Nat>& entries : simpler_lists(tape.schedule().entries()))
    simpler.push_back(tape.scheduled(Schedule(std::move(entries))));
  for (Vector<Nat>& numbers : simpler_lists(tape.rest()))
    simpler.push_back(Tape(std::move(numbers)).scheduled(tape.schedule()));
  return simpler;
}

}  // namespace lockstep
