// Reads `print` and `send`, and works out where the target needs parentheses.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/printing/target.hpp"
#include "lockstep/generators/random/names.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/literals.hpp"

namespace lockstep::definitions::printing {
namespace {

bool is_word_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$'; }

/// The text of a line, with a mark for each operand, and each list two items long.
class Skeleton {
 public:
  explicit Skeleton(std::vector<Piece>& pieces) { add(pieces); }

  /// Gives each operand the level that it needs, and returns that of the line. Where the shape of the text does
  /// not tell, both err on the side of parentheses.
  std::optional<Level> settle(std::string_view mark, const Operator* form) {
    if (text_.size() == 1 && text_[0] == operand && mark.empty()) return {};
    const bool is_infix = form != nullptr && text_.starts_with(operand) && text_.ends_with(operand) &&
                          form->notation().front().kind == Operator::Piece::Kind::operand &&
                          form->notation().back().kind == Operator::Piece::Kind::operand &&
                          form->arity() == 2 && places_.size() == 2;
    const bool is_known = !mark.empty() || is_closed() || is_infix;
    Level own = is_infix ? form->level() : Level::binding;
    if (is_closed()) own = Level::atom;
    if (!mark.empty())
      own = static_cast<Level>(std::ranges::find(tree::level_names, mark) - tree::level_names.begin());
    for (const auto& [at, piece] : places_) {
      if (!is_enclosed(at)) piece->needs = std::max(piece->needs, is_known ? needed(at, own) : Level::atom);
    }
    return own;
  }

 private:
  static constexpr char operand = '\x01';

  void add(std::vector<Piece>& pieces) {
    for (Piece& piece : pieces) {
      if (piece.kind == Piece::Kind::list) {
        add(piece.item);
        text_ += piece.text;
        add(piece.item);
      } else if (piece.kind == Piece::Kind::operand || piece.kind == Piece::Kind::type) {
        places_.emplace_back(text_.size(), &piece);
        text_ += operand;
      } else {
        text_ += piece.kind == Piece::Kind::text ? piece.text : "x";
      }
    }
  }

  /// Like `f(…)`, `[…]` or `e.name`.
  bool is_closed() const {
    int depth = 0;
    for (std::size_t at = 0; at < text_.size(); ++at) {
      const char c = text_[at];
      depth += c == '(' || c == '[' || c == '{' ? 1 : 0;
      if (depth == 0 && !is_word_part(c) && c != '.' && (c != operand || at > 0)) return false;
      depth -= c == ')' || c == ']' || c == '}' ? 1 : 0;
    }
    return true;
  }

  bool is_enclosed(std::size_t at) const {
    const std::size_t before = at == 0 ? std::string::npos : text_.find_last_not_of(' ', at - 1);
    const std::size_t after = text_.find_first_not_of(' ', at + 1);
    return before != std::string::npos && after != std::string::npos &&
           std::string_view("([{,;:\n").find(text_[before]) != std::string_view::npos &&
           std::string_view(")]},;\n").find(text_[after]) != std::string_view::npos;
  }

  Level needed(std::size_t at, Level own) const {
    const Level tighter = std::min(static_cast<Level>(static_cast<int>(own) + 1), Level::atom);
    const bool to_the_right = own == Level::binding || own == Level::branching || own == Level::assignment ||
                              own == Level::cons || own == Level::power;
    if (at == 0) return to_the_right || own == Level::comparison ? tighter : own;
    return to_the_right && at + 1 == text_.size() ? own : tighter;
  }

  std::string text_;
  std::vector<std::pair<std::size_t, Piece*>> places_;
};

class SpellingReader {
 public:
  SpellingReader(const Dialect& dialect, Target& target)
      : dialect_(dialect), target_(target), schema_(dialect) {}

  void read(const tree::Printing& line) {
    const Phrase& left = *line.form;
    const bool is_program =
        left.size() == 2 && left.has(0, "program") && !dialect_.keywords.contains("program");
    const bool is_grouping =
        left.size() == 3 && left.has(0, "(") && dialect_.is(left[1], Metavariable::Kind::term);
    const Phrase written = is_program || is_grouping ? left.between(1, 2) : left;
    schema_.is_relational = schema_.is_type(written);
    Spelling made{schema_.argument(written), {}, {}, {}, line.shadows};
    made.form.for_each([](const Pattern& part) {
      if (part.is_computed() || part.as<Pattern::Plugged>() != nullptr ||
          part.as<Pattern::Substitution>() != nullptr)
        part.fail("the left side of a line of `print` has only forms and metavariables");
    });
    if (made.form.is_metavariable() != (is_program || is_grouping))
      left.fail("a line of `print` is for a form, for `program e`, or for the parentheses `(e)`");
    has_tape_ = is_program;
    made.pieces = pieces_of(line.text);
    made.unknowns = schema_.finished();
    if (is_program) return static_cast<void>(target_.program = std::move(made));
    if (is_grouping) {
      target_.groupings.emplace(static_cast<TermSort>(schema_[made.form].sort.index), std::move(made));
      return;
    }
    const Row* row = made.form.op() != nullptr ? dialect_.signature->row(*made.form.op()) : nullptr;
    made.level = Skeleton(made.pieces).settle(line.level, row != nullptr ? row->op : nullptr);
    if (row != nullptr && (row->sorts & target_.statements) != 0) free_expressions(made.pieces);
    target_.spellings.push_back(std::move(made));
  }

 private:
  /// An expression in a statement ends where that goes on.
  void free_expressions(std::vector<Piece>& pieces) const {
    for (Piece& piece : pieces) {
      if ((sorts::only(piece.sort) & target_.statements) == 0) piece.needs = Level::binding;
      free_expressions(piece.item);
    }
  }

  /// Its words are no names for variables.
  std::string quoted(const Phrase& place, std::string_view written) {
    std::string text;
    try {
      text = Text::parse(written).bytes;
    } catch (const std::invalid_argument& wrong) {
      place.fail(wrong.what());
    }
    for (auto start = text.begin(); start != text.end();) {
      const auto end = std::find_if_not(start, text.end(), is_word_part);
      target_.reserved.emplace(start, end);
      start = std::find_if(end, text.end(), is_word_part);
    }
    return text;
  }

  std::vector<Piece> pieces_of(const Phrase& text) {
    std::vector<Piece> pieces;
    std::vector<std::size_t> offsets;
    for (std::size_t at = 0; at < text.size(); ++at) {
      const Phrase own = text.between(at, at + 1);
      std::size_t offset = text[at].offset;
      if (text[at].kind == Token::Kind::dots) {
        const Dots& dots = text.dots(at);
        const auto first = std::ranges::find(offsets, dots.item) - offsets.begin();
        if (dots.pick != 0 || first == std::ssize(offsets))
          own.fail("dots stand here once, between the first item and the last");
        Piece list{.kind = Piece::Kind::list,
                   .text = quoted(own, '"' + dots.separator + '"'),
                   .index = schema_.cursor_of(own),
                   .item = {pieces.begin() + first, pieces.end()}};
        pieces.erase(pieces.begin() + first, pieces.end());
        offsets.erase(offsets.begin() + first, offsets.end());
        pieces.push_back(std::move(list));
        offset = dots.item;
      } else if (text[at].kind == Token::Kind::string) {
        pieces.push_back({Piece::Kind::text, quoted(own, text[at].text)});
      } else if (has_tape_ && own.is("tape")) {
        const bool is_given =
            text.has(at + 1, "(") && text[at + 2].kind == Token::Kind::string && text.has(at + 3, ")");
        pieces.push_back({Piece::Kind::tape, is_given ? quoted(own, text[at + 2].text) : ", "});
        at += is_given ? 3 : 0;
      } else {
        pieces.push_back(metavariable(own));
      }
      offsets.push_back(offset);
    }
    return pieces;
  }

  Piece metavariable(const Phrase& word) {
    using Sort = Metavariable::Kind;
    const std::string_view name = word[0].text;
    const std::vector<Unknown>& terms = schema_.unknowns.terms;
    const Indexing* indexing = word.span().indexing();
    // The first item, or all in reverse, may be new here.
    if (const std::optional<Member> member = indexing != nullptr ? indexing->member(name) : std::nullopt) {
      const auto usual = std::ranges::find(terms, Member{member->family, 'x'}.name(), &Unknown::name);
      if (usual != terms.end() && usual->is(Sort::term)) schema_.unknown(name, word.span());
    }
    if (const auto own = std::ranges::find(terms, name, &Unknown::name); own != terms.end()) {
      const auto index = static_cast<std::size_t>(own - terms.begin());
      if (own->is(Sort::term) || own->is(Sort::subset))
        return {Piece::Kind::operand, "", index,
                static_cast<TermSort>(own->is(Sort::term) ? own->sort.index : 0)};
      return {own->is(Sort::variable) ? Piece::Kind::variable : Piece::Kind::payload, "", index};
    }
    const std::vector<std::string> types = schema_.finished().type_names;
    if (const auto own = std::ranges::find(types, name); own != types.end())
      return {Piece::Kind::type, "", static_cast<std::size_t>(own - types.begin())};
    if (name == "tape") word.fail("only the line for `program` has the `tape`");
    word.fail(word[0].kind == Token::Kind::word && dialect_.metavariable(name)
                  ? fmt::format("`{}` is not on the left of the `=`", name)
                  : fmt::format("expected a quoted text or a metavariable, found `{}`", abridged(name, 40)));
  }

  const Dialect& dialect_;
  Target& target_;
  Schema schema_;
  bool has_tape_ = false;
};

std::string target_of(const Line& line) { return std::string(trim(line.header.text())); }

/// Those with a sequence, and no variable or number.
Sorts statement_sorts(const Signature& language) {
  Sorts sequences = 0;
  Sorts expressions = 0;
  for (const Row& row : language.rows()) {
    if (row.op->level() == Level::sequence) sequences |= row.sorts;
    if (row.op->role() != Role::run_time && needs_no_spelling(*row.op)) expressions |= row.sorts;
  }
  return sequences & ~expressions & sorts::declared;
}

std::vector<std::string> lacks_of(const Target& target) {
  std::vector<std::string> names;
  for (const Row* row : target.language->all_rows()) {
    bool is_met =
        row->op->role() == Role::run_time || row->is_apart || row->is_target || needs_no_spelling(*row->op);
    for (const Spelling& each : target.spellings)
      each.form.for_each([&](const Pattern& part) {
        is_met = is_met || (part.op() != nullptr && part.op()->id() == row->op->id());
      });
    if (!is_met) names.emplace_back(row->op->name());
  }
  return names;
}

// send only values, numbers up to N
void read_send(const Phrase& line, Language& language) {
  if (line.empty()) line.expected(0, "`only values` or `numbers up to N`");
  for (const Phrase& part : line.split(",")) {
    if (part.is("only values")) {
      language.sends_only_values = true;
    } else if (part.has(0, "numbers up to") && part.size() == 4 && part[3].kind == Token::Kind::number) {
      language.largest_sent = Nat::parse(part[3].text);
    } else {
      part.fail("expected `only values` or `numbers up to N`");
    }
  }
}

}  // namespace

bool needs_no_spelling(const Operator& op) {
  return op.notation().size() == 1 && op.carries_number() && op.arity() == 0;
}

Target read_target(const Dialect& dialect, const std::string& name) {
  Target target{name, dialect.signature.get()};
  target.statements = statement_sorts(*dialect.signature);
  target.reserved.insert(Names::reserved_elsewhere().begin(), Names::reserved_elsewhere().end());
  for (const Entry& entry : dialect.entries(Section::print)) {
    const auto& line = *entry.as<tree::Printing>();
    if (target_of(entry) != name) continue;
    if (line.form) {
      SpellingReader(dialect, target).read(line);
      continue;
    }
    for (const Token& word : line.text.tokens()) target.reserved.emplace(word.text);
  }
  return target;
}

void add_targets(const std::shared_ptr<const Dialect>& dialect, Language& language) {
  for (const Line& line : dialect->lines(Section::send)) read_send(Phrase(line.span), language);
  for (const Line& line : dialect->document.lines) {
    if (line.section != Section::print) continue;
    const std::string name = target_of(line);
    if (std::ranges::count(language.targets, name, &Language::Target::name) > 0) continue;
    const auto target = [dialect, name, known = std::make_shared<std::optional<Target>>()]() -> const Target& {
      return *known ? **known : known->emplace(read_target(*dialect, name));
    };
    language.targets.push_back({name, [target](const Program& program) { return text_in(target(), program); },
                                [target] { return lacks_of(target()); }});
  }
}

}  // namespace lockstep::definitions::printing
