// The sections `syntax` and `state`: which grammar is which, and what each metavariable stands for.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

using SortKind = Metavariable::Kind;

std::vector<Alternative> alternatives_of(const Entry& entry) {
  std::vector<Alternative> all;
  std::size_t unmarked = 0;
  for (const tree::Alternative& own : entry.as<tree::Grammar>()->alternatives) {
    if (own.starts_line) unmarked = all.size();
    all.push_back({own, entry.home, own.is_marked()});
    for (; own.is_marked() && unmarked < all.size(); ++unmarked) all[unmarked].level = own.level;
  }
  return all;
}

std::string stems_of(const Phrase& phrase) {
  std::string key;
  for (const Token& token : phrase.tokens()) key += fmt::format("{} ", stem_of(token.text));
  return key;
}

void remove_alternatives(Dialect& dialect, Production& production, const std::vector<Alternative>& gone,
                         const Line& line) {
  for (const Alternative& each : gone) {
    const auto is_it = [&](const Alternative& known) {
      return stems_of(known.phrase) == stems_of(each.phrase);
    };
    if (std::erase_if(production.alternatives, is_it) == 0) {
      std::vector<std::string> known;
      known.reserve(production.alternatives.size());
      for (const Alternative& other : production.alternatives) known.push_back(other.phrase.text());
      each.phrase.fail(fmt::format("`{}` has no such alternative to remove{}", production.letters[0],
                                   suggestion(each.phrase.text(), known)));
    }
    for (const Token& token : each.phrase.tokens()) {
      if (token.kind != Token::Kind::dots) dialect.removed.emplace_back(token.text, line.layer);
    }
  }
}

void read_production(Dialect& dialect, const Entry& line) {
  const tree::Grammar& grammar = *line.as<tree::Grammar>();
  const Phrase whole(line.span);
  Production read{whole, {}, grammar.label, alternatives_of(line)};
  for (const Phrase& letter : grammar.letters) read.letters.push_back(letter.text());

  const auto known = std::ranges::find_if(dialect.productions, [&](const Production& other) {
    return std::ranges::find_first_of(other.letters, read.letters) != other.letters.end();
  });
  if (known == dialect.productions.end()) {
    if (line.removes || grammar.adds)
      whole.fail(fmt::format("there is no grammar `{0}` yet: begin it with `{0} ::=`", read.letters[0]));
    return dialect.productions.push_back(std::move(read));
  }
  if (known->alternatives.empty() != read.alternatives.empty() && !line.removes &&
      (known->label == "labels" || known->label == "integers" || known->label == "strings"))
    whole.fail(fmt::format("`{}` stands for {}, which have no grammar", read.letters[0], known->label));
  if (line.removes) return remove_alternatives(dialect, *known, read.alternatives, line);
  if (!grammar.adds) {
    if (known->head.span().source == line.span.source && line.layer == 0) {
      whole.fail(fmt::format("`{}` has a grammar already: add to it with `+=`", read.letters[0]),
                 known->head.span(), "it is here");
    }
    for (const Alternative& old : known->alternatives) {
      for (const Token& token : old.phrase.tokens()) {
        if (std::ranges::count(whole.tokens(), token.text, &Token::text) == 0 &&
            count_characters(token.text) > 1)
          dialect.replaced[std::string(token.text)] =
              fmt::format("`{}` replaces the grammar of `{}`", line.home, read.letters[0]);
      }
    }
    known->alternatives.clear();
  }
  std::ranges::copy_if(read.letters, std::back_inserter(known->letters),
                       [&](const auto& letter) { return std::ranges::count(known->letters, letter) == 0; });
  known->alternatives.insert(known->alternatives.end(), read.alternatives.begin(), read.alternatives.end());
}

bool refers_to(const Production& production, const Production& other) {
  return std::ranges::any_of(production.alternatives, [&](const Alternative& alternative) {
    return std::ranges::any_of(alternative.phrase.tokens(), [&](const Token& token) {
      return std::ranges::count(other.letters, stem_of(token.text)) > 0;
    });
  });
}

/// Whether each alternative is one of the terms', with something narrower for its operands: `u ::= 0 | succ u`.
bool narrows(const Production& production, const Production& terms) {
  const auto fits = [&](const Token& own, const Token& general) {
    return own.text == general.text || std::ranges::count(terms.letters, stem_of(general.text)) > 0;
  };
  return std::ranges::all_of(production.alternatives, [&](const Alternative& own) {
    return std::ranges::any_of(terms.alternatives, [&](const Alternative& general) {
      if (own.phrase.size() == 1 && own.phrase[0].kind == Token::Kind::number && general.phrase.is("n"))
        return true;
      return (general.phrase.size() > 1 || general.phrase.text() == own.phrase.text()) &&
             std::ranges::equal(own.phrase.tokens(), general.phrase.tokens(), fits);
    });
  });
}

bool is_arrow(const Alternative& own) { return own.phrase.size() == 3 && own.phrase.has(1, "->"); }

/// For a grammar that neither its letter nor a hole gives away.
std::string label_by_use(const Production& each, const Production& terms, const std::vector<Production>& all,
                         bool is_typed) {
  const auto is_mentioned_as = [&](std::string_view label) {
    return std::ranges::any_of(
        all, [&](const Production& other) { return other.label == label && refers_to(other, each); });
  };
  const auto has_terms = [&](const Production& other) {
    return (other.label == "terms" || other.label == "values") && refers_to(each, other);
  };
  const auto has = [&](std::string_view label) {
    return std::ranges::count(all, label, &Production::label) > 0;
  };
  const auto is_word = [](const Alternative& own) {
    return own.phrase.size() == 1 && own.phrase[0].kind == Token::Kind::word;
  };
  const auto is_narrowed = [&](const Production& other) {
    return other.label == "terms" && narrows(each, other);
  };
  if (!is_typed && each.letters[0] != "K") {
    if (is_mentioned_as("values") || std::ranges::any_of(all, is_narrowed)) return "subset";
    const auto is_value = [&](const Production& other) {
      return other.label == "values" && refers_to(each, other);
    };

    if (std::ranges::any_of(each.alternatives, is_arrow) && !std::ranges::any_of(all, has_terms))
      return "types";
    if (!is_mentioned_as("types")) return std::ranges::any_of(all, is_value) ? "subset" : "terms";
  }
  if (std::ranges::any_of(all, has_terms))

    return refers_to(each, each) && !has("contexts") && each.letters[0] == "K" ? "contexts" : "subset";
  if (!has("types") || is_mentioned_as("types")) return "types";
  if (is_mentioned_as("terms")) return std::ranges::all_of(each.alternatives, is_word) ? "names" : "types";
  return is_mentioned_as("values") || narrows(each, terms) || std::ranges::any_of(all, is_narrowed) ? "subset"
                                                                                                    : "types";
}

/// Gives the label to the first grammar that has one of those letters, unless some grammar has it.
void label_by_letter(std::vector<Production>& productions, const std::string& label,
                     std::initializer_list<std::string_view> letters) {
  for (const std::string_view letter : letters) {
    const auto fits = [&](const Production& each) {
      return each.label.empty() && std::ranges::count(each.letters, letter) > 0;
    };
    const auto found = std::ranges::find_if(productions, fits);
    if (found != productions.end() && std::ranges::count(productions, label, &Production::label) == 0)
      found->label = label;
  }
}

/// A `terms` line adds a sort to a bare `e`. But a child's that has all the forms of `e`, in a file
/// that has no use for a second sort, takes its place, and `e` is then a subset.
void keep_inherited_terms(Dialect& dialect) {
  std::vector<Production>& all = dialect.productions;
  const auto labelled = std::ranges::find(all, "terms", &Production::label);
  if (labelled == all.end()) return;
  const auto is_new = [](const Line& line) {
    return line.section >= Section::relation && line.section <= Section::semantics;
  };
  const bool has_use = !dialect.is_typed || std::ranges::any_of(dialect.document.lines, is_new);
  std::vector<Production> older;
  std::copy_if(
      all.begin(), has_use ? all.end() : labelled, std::back_inserter(older), [&](const Production& each) {
        return each.label.empty() && (has_use || each.head.span().source != labelled->head.span().source);
      });
  label_by_letter(older, "terms", {"e", "M"});
  const auto inherited = std::ranges::find(older, "terms", &Production::label);
  if (inherited == older.end() ||
      (!has_use && narrows(*inherited, *labelled) && std::ranges::count(all, "terms", &Production::label) == 1))
    return;
  std::ranges::find(all, inherited->letters, &Production::letters)->label = "terms";
}

bool is_of_programs(const Dialect& dialect, const Production& production) {
  for (const Line& line : dialect.document.in_force(Section::program)) {
    const Phrase whole(line.span);
    const Token subject = whole[whole.find("|-") + 1];
    if (std::ranges::count(production.letters, stem_of(subject.text)) > 0) return production.label == "terms";
  }
  return false;
}

void label_productions(Dialect& dialect) {
  std::vector<Production>& all = dialect.productions;
  for (Production& each : all) {
    const auto is_context = [](const Alternative& own) {
      return own.phrase.is("[ ]") || own.phrase.has(1, "without");
    };
    if (each.label != "terms" && std::ranges::any_of(each.alternatives, is_context)) each.label = "contexts";
  }
  keep_inherited_terms(dialect);
  label_by_letter(all, "terms", {"e", "M"});
  label_by_letter(all, "values", {"v", "V", "w"});
  const auto terms = std::ranges::find(all, "terms", &Production::label);
  if (terms == all.end())
    dialect.document.place.fail(
        "the language has no terms: call their grammar `e`, or begin its line with `terms`");

  for (Production& each : all) {
    if (each.label.empty()) each.label = label_by_use(each, *terms, all, dialect.is_typed);
  }
  if (dialect.is_typed && std::ranges::count(all, "types", &Production::label) == 0) {
    dialect.document.place.fail(
        "the language has no types: begin `syntax` with a line such as `a, b ::= nat | a -> b`");
  }
}

void declare_letters(Dialect& dialect, const Production& grammar) {
  for (const std::string& letter : grammar.letters)
    dialect.metavariables.insert_or_assign(letter, grammar.sort);
}

void declare_literals(Dialect& dialect, Production& grammar) {
  if (grammar.label == "labels") {
    dialect.label_sorts |= sorts::only(grammar.sort.index);
    ++dialect.signature->label_sorts;
  }
  if (grammar.label == "integers") grammar.sort = {SortKind::natural, 1};
  if (grammar.label != "strings") return;
  grammar.sort = {SortKind::natural, 2};
  dialect.symbols.insert(dialect.symbols.end(), {Lexer::strings, "++"});
}

void declare_metavariables(Dialect& dialect) {
  constexpr std::size_t most_grammars = 100;
  std::size_t sorts = 1;
  std::size_t subsets = 1;
  std::size_t contexts = 0;
  bool has_types = false;
  std::vector<std::string>& term_sorts = dialect.signature->sort_names;
  auto programs = std::ranges::find_if(dialect.productions,
                                       [&](const Production& each) { return is_of_programs(dialect, each); });
  if (programs == dialect.productions.end())
    programs = std::ranges::find(dialect.productions, "terms", &Production::label);
  term_sorts.push_back(programs->letters[0]);
  for (Production& each : dialect.productions) {
    const bool is_open = (each.label == "names" && each.alternatives.empty()) || each.label == "labels";
    if ((each.label == "terms" || each.label == "maps" || is_open) && &each != &*programs) {
      if (term_sorts.size() == sorts::most)
        each.head.fail(fmt::format("the sorts of terms exceed the limit of {}", sorts::most));
      each.sort = {is_open ? SortKind::word : SortKind::term, term_sorts.size()};
      term_sorts.push_back(each.letters[0]);
    }
    if (each.label == "types") each.sort = {SortKind::type, std::exchange(has_types, true) ? sorts++ : 0};
    if (each.label == "names" && !is_open) each.sort = {SortKind::names, sorts++};
    if (each.label == "values") each.sort = {SortKind::subset, 0};
    declare_literals(dialect, each);
    if (each.label == "subset") each.sort = {SortKind::subset, subsets++};
    if (each.label == "contexts") each.sort = {SortKind::context, contexts++};
    if (sorts > most_grammars)
      each.head.fail(fmt::format("the grammars exceed the limit of {}", most_grammars));
    declare_letters(dialect, each);
  }

  dialect.signature->subsets.resize(subsets);
}

// H : l -> v        C = 0
void declare_state(Dialect& dialect) {
  for (const Line& line : dialect.document.in_force(Section::state)) {
    const Entry entry(dialect, line);
    const auto declare = [&](const Phrase& name, SortKind kind) {
      if (!dialect.metavariables
               .try_emplace(std::string(stem_of(name[0].text)), Metavariable{kind, dialect.state.size()})
               .second)
        name.fail(fmt::format("`{}` stands for something else already", name[0].text));
      return name.text();
    };
    const auto* table = entry.as<tree::Table>();
    const auto* cell = entry.as<tree::Register>();
    StateText state{
        declare(table != nullptr ? table->name : cell->name, SortKind::state), Phrase(entry.span), {}};
    state.is_keyed = table != nullptr && dialect.is(table->key[0], SortKind::word);
    state.initial = table != nullptr ? table->fallback : cell->initial;
    if (table != nullptr)
      state.key = state.is_keyed ? table->key.text() : declare(table->key, SortKind::pointer);
    if (table != nullptr && table->fallback && !state.is_keyed)
      table->fallback->fail("only a table that is keyed by an open set of names has a default");
    dialect.state.push_back(std::move(state));
  }
}

}  // namespace

void read_grammars(Dialect& dialect) {
  for (const Line& line : dialect.document.in_force(Section::syntax))
    read_production(dialect, Entry(dialect, line));
  label_productions(dialect);
  declare_metavariables(dialect);
  declare_state(dialect);
}

}  // namespace lockstep::definitions
