#include "lockstep/definitions/mutants/grammar_edits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// An alternative, with the letters of its operands apart from its notation.
struct Outline {
  Phrase phrase;
  std::vector<Token> places;         // of the operands
  std::vector<std::string> between;  // the other tokens, and an empty one for each operand
  std::vector<std::string> operands;
  std::uint32_t ticks;

  Outline(const Dialect& dialect, const Alternative& alternative)
      : phrase(indexed(Span::of("<mutant>", alternative.phrase.text()))), ticks(alternative.ticks) {
    for (const Token& token : phrase.tokens()) {
      const std::optional<Metavariable> sort = dialect.metavariable(token.text);
      const bool is_operand = sort && sort->kind <= Metavariable::Kind::context;
      between.emplace_back(is_operand ? "" : token.text);
      if (is_operand) operands.emplace_back(places.emplace_back(token).text);
    }
  }

  static Span indexed(Span span) {
    index_entry(span, true);
    return span;
  }
  /// The subscript of an operand of a list's item; empty for any other.
  std::string index_of(std::size_t operand) const {
    const Indexing* indexing = phrase.span().indexing();
    const std::optional<Member> own =
        indexing != nullptr ? indexing->member(places[operand].text) : std::nullopt;
    return own ? Member{"", own->cursor}.name() : "";
  }

  std::string text() const {
    std::vector<Splice> splices;
    splices.reserve(operands.size());
    for (std::size_t i = 0; i < operands.size(); ++i) splices.emplace_back(places[i], operands[i]);
    const std::string whole = spliced(phrase.span(), on_both_sides(phrase.span(), splices));
    return ticks == 0 ? whole : fmt::format("{}  {} to enter", whole, plural(ticks, "tick"));
  }
};

class GrammarEditor {
 public:
  GrammarEditor(const Dialect& dialect, const Production& production, std::vector<Mutant>& all)
      : dialect_(dialect), production_(production), all_(all) {
    for (const Alternative& alternative : production.alternatives) {
      if (!alternative.phrase.is("[ ]")) outlines_.emplace_back(dialect, alternative);
    }
  }

  void edit_subset() {
    for (const Outline& own : outlines_) {
      add("drop-value", {own}, {});
      change_operands(own, Metavariable::Kind::subset, "terms");
    }
  }

  void edit_contexts(bool ticks_count) {
    for (const Outline& own : outlines_) {
      if (own.operands.size() == 1 && own.phrase.has(1, "without")) {
        Outline whole = own;
        whole.phrase = own.phrase.until(1);
        add("drop-condition", {own}, {whole});
        continue;
      }
      add("drop-frame", {own}, {});
      change_operands(own, Metavariable::Kind::subset, "terms");
      change_operands(own, Metavariable::Kind::term, "values");
      reverse_order(own);
      if (!ticks_count || own.ticks == 0) continue;
      for (const std::uint32_t ticks : {own.ticks - 1, own.ticks + 1}) {
        Outline other = own;
        other.ticks = ticks;
        add("change-tick", {own}, {other});
      }
    }
  }

 private:
  bool is(const std::string& letter, Metavariable::Kind kind) const {
    return dialect_.metavariable(letter).value().kind == kind;
  }

  void add(const char* kind, const std::vector<Outline>& gone, const std::vector<Outline>& added) {
    const std::string& letter = production_.letters[0];
    const auto listed = [](const std::vector<Outline>& outlines) {
      std::vector<std::string> texts;
      texts.reserve(outlines.size());
      for (const Outline& each : outlines) texts.push_back(each.text());
      return fmt::to_string(fmt::join(texts, " | "));
    };
    Mutant mutant{Section::syntax, "syntax/" + letter, kind, letter + " ::= " + listed(gone), {}, {}};
    mutant.patch = fmt::format("remove {}\n", mutant.before);
    if (!added.empty()) {
      mutant.after = letter + " ::= " + listed(added);
      mutant.patch += fmt::format("{} += {}\n", letter, listed(added));
    }
    mutant.may_retype = production_.sort.kind == Metavariable::Kind::subset;
    mutant.may_rerun = true;
    all_.push_back(std::move(mutant));
  }

  /// Each operand of that kind in turn gets the letter of the grammar with that label.
  void change_operands(const Outline& own, Metavariable::Kind kind, std::string_view label) {
    const auto grammar = std::ranges::find(dialect_.productions, label, &Production::label);
    for (std::size_t i = 0; grammar != dialect_.productions.end() && i < own.operands.size(); ++i) {
      if (!is(own.operands[i], kind)) continue;
      Outline other = own;
      other.operands[i] = grammar->letters[0] + own.index_of(i);
      add(kind == Metavariable::Kind::term ? "require-value" : "allow-term", {own}, {other});
    }
  }

  /// Mirrors the frames of one form, in the operands that they evaluate, if this is the first of them.
  void reverse_order(const Outline& own) {
    if (&*std::ranges::find(outlines_, own.between, &Outline::between) != &own) return;
    std::vector<Outline> frames;
    std::ranges::copy_if(outlines_, std::back_inserter(frames),
                         [&](const Outline& other) { return other.between == own.between; });
    std::vector<std::size_t> holes;
    for (std::size_t i = 0; i < own.operands.size(); ++i) {
      const auto has_hole = [&](const Outline& frame) {
        return is(frame.operands[i], Metavariable::Kind::context);
      };
      // In a list, the items on the two sides of the hole change places.
      const bool is_beside_hole =
          !own.index_of(i).empty() &&
          std::ranges::any_of(own.operands,
                              [&](const std::string& each) { return is(each, Metavariable::Kind::context); }) &&
          std::ranges::count_if(std::views::iota(std::size_t{0}, own.operands.size()),
                                [&](std::size_t k) { return !own.index_of(k).empty(); }) == 2;
      if (is_beside_hole || std::ranges::any_of(frames, has_hole)) holes.push_back(i);
    }
    std::vector<Outline> mirrored = frames;
    for (Outline& frame : mirrored) {
      for (std::size_t i = 0; i < holes.size() / 2; ++i)
        std::swap(frame.operands[holes[i]], frame.operands[holes[holes.size() - 1 - i]]);
    }
    if (!std::ranges::is_permutation(frames, mirrored, {}, &Outline::operands, &Outline::operands))
      add("swap-order", frames, mirrored);
  }

  const Dialect& dialect_;
  const Production& production_;
  std::vector<Mutant>& all_;
  std::vector<Outline> outlines_;
};

}  // namespace

std::vector<Mutant> grammar_mutants(const Dialect& dialect, bool ticks_count) {
  std::vector<Mutant> all;
  for (const Production& production : dialect.productions) {
    if (production.sort.kind == Metavariable::Kind::subset)
      GrammarEditor(dialect, production, all).edit_subset();
    if (production.sort.kind == Metavariable::Kind::context && !dialect.lines(Section::reduction).empty())
      GrammarEditor(dialect, production, all).edit_contexts(ticks_count);
  }
  return all;
}

}  // namespace lockstep::definitions
