#include "lockstep/definitions/tree/layout.hpp"

#include "lockstep/support/text.hpp"

namespace lockstep::definitions::tree {

Layout& Layout::operator<<(std::string_view word) {
  const bool closes = word == "," || word == ")" || word == "]]";
  pieces_.push_back({std::string(word), voice_, !touches_ && !closes});
  touches_ = word == "(" || word == "[[";
  return *this;
}

Layout& Layout::add(const Phrase& leaf, Voice voice) {
  pieces_.push_back({&leaf, voice, !std::exchange(touches_, false)});
  return *this;
}

Layout& Layout::operator<<(const Call& call) {
  *this << call.name;
  touches_ = !call.is_bare;
  return call.is_bare ? *this : (*this << "(").list(call.arguments, ",") << ")";
}

Layout& Layout::operator<<(const std::variant<Phrase, Call>& shown) {
  return shown.index() == 0 ? add(std::get<Phrase>(shown), Voice::plain) : *this << std::get<Call>(shown);
}

Layout& Layout::operator<<(const Assumption& assumption) {
  match(
      assumption, [&](const Variable& own) { (*this << own.name << ":" << own.type).dots(own.dots); },
      [&](const TypeVariable& own) {
        own.bound ? *this << own.name << own.sign << *own.bound : *this << own.name;
      },
      [&](const Ambient& own) { *this << own.letter; }, [&](const Index& own) { *this << own.type; },
      [&](const Many&) { *this << "many"; });
  return *this;
}

Layout& Layout::dots(const std::optional<Phrase>& written) {
  if (!written || (*written)[0].kind != Token::Kind::dots) return *this;
  touches_ = written->span().text().starts_with(',');
  return *this << *written;
}

Layout& Layout::operator<<(const Premise& premise) {
  if (premise.is_likewise) *this << "likewise";
  if (premise.each && (*premise.each)[0].kind == Token::Kind::each) *this << *premise.each;
  if (premise.is_negated) *this << "not";
  if (premise.context) list(*premise.context, ",") << "|-";
  match(
      premise.says,
      [&](const Typing& own) {
        for (const std::string_view piece : own.notation) {
          const Phrase* part = piece == Typing::the_subject ? &own.subject : nullptr;
          if (piece == Typing::the_type) part = &own.type;
          if (piece == Typing::the_output) part = &*own.gives;
          part != nullptr ? *this << *part : *this << piece;
        }
      },
      [&](const Lookup& own) {
        *this << own.variable << ":" << own.type << (own.is_innermost ? "is innermost" : "in scope");
      },
      [&](const Bound& own) { *this << own.variable << own.sign << own.type << "in scope"; },
      [&](const OfGrammar& own) {
        *this << own.term << (own.holds ? "is" : "is not");
        own.letter ? *this << *own.letter : *this << "a value";
      },
      [&](const Among& own) { *this << own.part << (own.holds ? "in" : "not in") << own.whole; },
      [&](const Equality& own) { *this << own.left << own.sign << own.right; },
      [&](const Call& own) { *this << own; }, [&](const Related& own) { *this << own.phrase; });
  return dots(premise.each);
}

Layout& Layout::operator<<(const std::vector<Item>& items) {
  for (const Item& item : items) {
    const When* when = item.as<When>();
    const bool is_first = &item == items.data();
    const bool goes_on =
        when != nullptr && when->opener == "and" && !is_first && (&item)[-1].as<When>() != nullptr;
    if (!is_first && !goes_on) *this << ",";
    match(
        item.does, [&](const Ticks& own) { *this << plural(own.count, "tick"); },
        [&](const When& own) {
          *this << (own.opener != "and" || goes_on ? own.opener : "when") << own.premise;
        },
        [&](const Fresh& own) { *this << "fresh" << own.location; },
        [&](const Read& own) { *this << "read" << own.number; },
        [&](const Store& own) { *this << own.cell << ":=" << own.term; },
        [&](const Delete& own) { *this << "delete" << own.cell; },
        [&](const Emit& own) { (*this << "event").add(own.event, Voice::plain) << own.number; },
        [&](const Spawn& own) { *this << "spawn" << own.thread; }, [&](const Entered&) { *this << "entered"; });
  }
  return *this;
}

Layout& Layout::operator<<(const Alternative& alternative) {
  *this << alternative.phrase;
  if (alternative.fallback) *this << "default" << *alternative.fallback;
  for (const Phrase& binding : alternative.binds) *this << "" << "binds" << binding;
  if (alternative.least > 0) *this << "" << "at least" << std::to_string(alternative.least);
  if (!alternative.name.empty()) *this << "" << "named" << alternative.name;
  if (alternative.is_marked()) *this << "";
  if (!alternative.level.empty()) *this << alternative.level;
  if (alternative.run_time) *this << "run-time";
  if (!alternative.inside.empty()) *this << "in" << alternative.inside;
  if (alternative.empty) *this << "empty";
  return alternative.ticks > 0 ? *this << plural(alternative.ticks, "tick") << "to enter" : *this;
}

Layout& Layout::guards(const std::vector<Premise>& premises) {
  return premises.empty() ? *this : (*this << "when").list(premises, "and");
}

namespace {

// One for each kind of entry. The empty word widens a gap.

void lay_out(Layout& out, const Grammar& own) {
  (own.label.empty() ? out : out << own.label).list(own.letters, ",");
  if (!own.alternatives.empty()) out << (own.adds ? "+=" : "::=");
  for (const Alternative& each : own.alternatives) {
    if (&each != own.alternatives.data()) out << (each.starts_line ? "\n    |" : "|");
    out << each;
  }
}

void lay_out(Layout& out, const Sugar& own) { out << own.notation << "=" << own.expansion; }
void lay_out(Layout& out, const Register& own) { out << own.name << "=" << own.initial; }

void lay_out(Layout& out, const Table& own) {
  out << own.name << ":" << own.key << "->" << own.value;
  if (own.fallback) out << "default" << *own.fallback;
}

void lay_out(Layout& out, const Program& own) {
  if (own.sort) out << *own.sort;
  if (own.type) out.list(own.premises, "and") << "has type" << *own.type;
  if (own.runs_as) (own.type ? out << "," : out) << "runs as" << *own.runs_as;
  if (own.denotes)
    ((out.pieces().empty() ? out : out << "," << "and") << "denotes").add(*own.denotes, Voice::formula);
  if (own.preserves) (out.pieces().empty() ? out : out << "," << "and") << "preserves" << *own.preserves;
}

/// A language may have `==>` in its own notation, and the first one ends the premises.
bool needs_arrow(std::span<const Premise> premises, std::span<const Premise> conclusions) {
  return !premises.empty() || std::ranges::any_of(conclusions, [](const Premise& each) {
    return std::min(each.place.find("==>"), each.place.find("<==>")) != Phrase::npos;
  });
}

void lay_out(Layout& out, const Rule& own) {
  (needs_arrow(own.premises, {&own.conclusion, 1}) ? out.list(own.premises, "and") << "==>" : out)
      << own.conclusion;

  if (!own.items.empty()) out << "," << own.items;
}

void lay_out(Layout& out, const Case& own) {
  (own.result ? out << own.head << "=" << *own.result : out << own.head).guards(own.guards);
}

void lay_out(Layout& out, const Reduction& own) {
  out << own.left << "-->" << own.right;
  if (!own.items.empty()) out << (own.items[0].as<Store>() != nullptr ? "," : "") << own.items;
}

void lay_out(Layout& out, const Showing& own) {
  (out << own.head << "=").list(own.pieces, "").guards(own.guards);
}
void lay_out(Layout& out, const Clause& own) {
  ((out << "[[").add(own.form, Voice::language) << "]]" << "=" << own.result).guards(own.guards);
}
void lay_out(Layout& out, const Data& own) { (out << "data").list(own.constructors, "|"); }

void lay_out(Layout& out, const Reifier& own) {
  ((out << own.operation).list(own.parameters, ",") << "=>").list(own.results, ",");
  (own.items.empty() ? out : out << "," << own.items).guards(own.guards);
}

void lay_out(Layout& out, const Denoted& own) {
  for (const auto& [name, table] : own.states)
    ((out.pieces().empty() ? out : out << ",") << name << "=" << "[[").add(table, Voice::language) << "]]";
}

void lay_out(Layout& out, const Equation& own) {
  const bool is_clear = own.left.find("==") == Phrase::npos && own.right.find("==") == Phrase::npos;
  out << own.left << (is_clear ? "==" : "≡") << own.right;
}

void lay_out(Layout& out, const Declaration& own) {
  out << own.notation;
  if (!own.outputs.empty()) (out << "" << "gives").list(own.outputs, ",");
  if (own.is_as_written) out << "," << "as written";
}

void lay_out(Layout& out, const Theorem& own) {
  if (own.is_equivalence || needs_arrow(own.premises, own.conclusions))
    out.list(own.premises, "and") << (own.is_equivalence ? "<==>" : "==>");
  out.list(own.conclusions, "and");
}

void lay_out(Layout& out, const Semantics& own) {
  (out << "for" << own.takes << "" << (own.runs ? "runs as" : "gives") << own.result).guards(own.guards);
}
void lay_out(Layout& out, const Printing& own) {
  (own.form ? out << *own.form << "=" : out << "reserved").add(own.text, Voice::plain);
  if (!own.level.empty()) out << "" << own.level;
  if (own.shadows) out << "" << "shadows";
}
void lay_out(Layout& out, const Claims& own) { out.list(own.names, ","); }
void lay_out(Layout& out, const Setting& own) { out << own.words; }

}  // namespace

Layout::Layout(const Entry& entry) : Layout(entry.section) {
  // Without a name, only its conclusion is sure to start as a call does.
  if (const auto* rule = entry.as<Rule>(); rule != nullptr && entry.name().empty()) {
    (*this << rule->conclusion).guards(rule->premises);
  } else {
    std::visit([&](const auto& own) { lay_out(*this, own); }, entry.node);
  }
}

std::string Layout::text(const std::function<std::string(const Phrase&)>& leaf) const {
  std::string made;
  for (const Piece& piece : pieces_) {
    if (piece.spaced && !made.empty()) made += ' ';
    made += match(
        piece.what, [](const std::string& word) { return word; },
        [&](const Phrase* phrase) { return leaf ? leaf(*phrase) : phrase->text(); });
  }
  return made;
}

std::string print(const Entry& entry, const std::function<std::string(const Phrase&)>& leaf) {
  return (entry.name().empty() ? "" : entry.name() + "  ") + Layout(entry).text(leaf);
}

}  // namespace lockstep::definitions::tree
