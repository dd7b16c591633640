// The edits of a clause, of a case of a function on trees, or of a reifier.
#include "lockstep/definitions/mutants/line_edits.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

class FormulaEditor {
 public:
  FormulaEditor(LineEditor& editor, bool ticks_count)
      : editor_(editor), whole_(editor.whole()), ticks_count_(ticks_count) {}

  template <class Node>
  void edit(const Phrase& result) {
    sign_ = static_cast<std::size_t>(std::ranges::find(whole_.tokens(), result[0].offset, &Token::offset) -
                                     whole_.tokens().begin()) -
            1;
    const Phrase right = whole_.from(sign_ + 1);
    if (!std::is_same_v<Node, tree::Clause>) editor_.offer_removal();
    editor_.drop_guards<Node>();
    if (ticks_count_) editor_.offer("change-tick", {{result, "Tick(" + result.text() + ")"}});
    if (std::is_same_v<Node, tree::Reifier>)
      editor_.drop_each(&tree::Reifier::items, [](const tree::Item& /*item*/) { return "drop-event"; });
    edit_words(right);
  }

 private:
  void edit_words(const Phrase& right) {
    editor_.change_constants(right);
    edit_operands(right);
    for (std::size_t at = sign_ + 1; at < whole_.size(); ++at) {
      if (is_operand(at)) continue;
      replace_local(at);
      edit_word(at);
      swap_arguments(at);
      swap_lets(at);
      drop_first(at);
      if (whole_.has(at, "\\") && whole_.has(at + 3, "."))
        editor_.swap_words(whole_.between(at, at + 3), whole_[at + 1].text, whole_[at + 2].text, false);
      const bool binds = whole_.has(at - 2, "LET") || whole_.has(at - 2, "let") || at > whole_.find("when");
      if (!whole_.has(at, "=") || !binds) editor_.change_signs(whole_.between(at, at + 1));
    }
  }

  bool is_operand(std::size_t at) const { return whole_.has(at - 2, "[ [") && whole_.has(at + 1, "] ]"); }

  void edit_operands(const Phrase& right) {
    std::vector<std::string_view> operands;
    for (std::size_t at = sign_ + 1; at < whole_.size(); ++at) {
      if (!is_operand(at)) continue;
      editor_.replace_metavariables(whole_.between(at, at + 1), whole_.until(sign_));
      if (!operands.empty()) editor_.swap_words(right, operands.back(), whole_[at].text, false);
      operands.push_back(whole_[at].text);
    }
  }

  /// A variable of the formula, going by its looks: one letter, and perhaps digits and primes.
  bool is_local(std::size_t at) const {
    const Token token = whole_[at];
    const bool is_of_object = editor_.entry().as<tree::Clause>() != nullptr && at < sign_ &&
                              !editor_.dialect().is(token, Metavariable::Kind::natural);
    return token.kind == Token::Kind::word && count_characters(stem_of(token.text)) == 1 && token.text != "_" &&
           !token.text.starts_with("π") && !is_of_object && !is_operand(at) &&
           !whole_.from(at).starts_as_call() && !whole_.has(at + 1, "[ [");
  }

  bool is_binder(std::size_t at) const {
    if (whole_.has(at - 1, "LET") || whole_.has(at - 1, "let") || whole_.has(at + 1, ":=")) return true;
    for (std::size_t back = at; back > sign_; --back) {
      if (whole_.has(back, "\\") || whole_.has(back, "of") || whole_.has(back, "|")) return true;
      if (whole_.has(back, ".") || whole_.has(back, "->")) break;
    }
    return false;
  }

  /// By the latest other one before it, which is likely to be in scope.
  void replace_local(std::size_t at) {
    if (!is_local(at) || is_binder(at)) return;
    for (std::size_t back = at; back-- > 0;) {
      if (is_local(back) && whole_[back].text != whole_[at].text)
        return editor_.offer("replace-metavariable", {{whole_[at], whole_[back].text}});
    }
    editor_.offer("change-constant", {{whole_[at], "0"}});
  }

  bool is_unary_function(std::string_view word) const {
    return std::ranges::any_of(editor_.dialect().entries(Section::denotation), [&](const Entry& entry) {
      const auto* own = entry.as<tree::Case>();
      return own != nullptr && own->head.name.is(word) && own->head.arguments.size() == 1;
    });
  }

  void change_constructor(const Token& token) {
    std::vector<tree::Call> all;
    for (const Entry& entry : editor_.dialect().entries(Section::denotation)) {
      if (const auto* data = entry.as<tree::Data>())
        std::ranges::copy(data->constructors, std::back_inserter(all));
    }
    const auto own =
        std::ranges::find_if(all, [&](const tree::Call& each) { return each.name.is(token.text); });
    if (own == all.end()) return;
    const auto other = std::ranges::find_if(all, [&](const tree::Call& each) {
      return &each != &*own && each.arguments.size() == own->arguments.size();
    });
    if (other != all.end()) editor_.offer("change-operator", {{token, other->name[0].text}});
  }

  void edit_word(std::size_t at) {
    static const std::map<std::string_view, std::string_view> others{
        {"π1", "π2"},        {"π2", "π1"},        {"FIRST", "SECOND"},       {"SECOND", "FIRST"},
        {"APP", "APP_lazy"}, {"APP_lazy", "APP"}, {"ALLOC", "ALLOC_hidden"}, {"ALLOC_hidden", "ALLOC"},
        {"OUTPUT", "Ret"},   {"DEALLOC", "READ"}, {"READ", "Ret"},           {"INPUT", "Ret 0"}};
    const Token token = whole_[at];
    if (token.kind != Token::Kind::word) return;
    // A value is the same argument whether or not it is evaluated first.
    const bool is_given_value = token.text.starts_with("APP") && whole_.from(at).starts_as_call() &&
                                whole_.from(at).arguments().back().has(0, "Ret");
    if (const auto other = others.find(token.text); other != others.end() && !is_given_value)
      editor_.offer("change-operator", {{token, other->second}});
    if (!is_binder(at)) change_constructor(token);

    if (is_unary_function(token.text) || token.text == "ATOMIC") editor_.offer("drop-call", {{token, ""}});
    if (ticks_count_ && (token.text == "Tick" || token.text == "Tau"))
      editor_.offer("change-tick", {{token, ""}});
  }

  void swap_arguments(std::size_t at) {
    if (!whole_.has(at, "(")) return;
    const std::vector<Phrase> arguments = whole_.between(at + 1, whole_.closing(at)).split(",");
    // One that is a sign or a function cannot stand where its neighbour does.
    const auto is_fixed = [](const Phrase& own) {
      return own.empty() || own.has(0, "\\") || (own.size() == 1 && own[0].kind == Token::Kind::symbol);
    };
    for (std::size_t i = 1; i < arguments.size(); ++i) {
      const Phrase& one = arguments[i - 1];
      const Phrase& other = arguments[i];
      if (!is_fixed(one) && !is_fixed(other))
        editor_.offer("swap-arguments", {{one, other.text()}, {other, one.text()}});
    }
  }

  /// The `LET x = … IN` at the start of the phrase, or nothing.
  static Phrase binding_of(const Phrase& rest) {
    const bool opens = rest.has(0, "LET") && rest.has(2, "=");
    const std::size_t in = rest.find("IN");
    return rest.until(opens && in != Phrase::npos && rest.find("LET", 1) > in ? in + 1 : 0);
  }

  void swap_lets(std::size_t at) {
    const Phrase first = binding_of(whole_.from(at));
    const Phrase second = binding_of(whole_.from(at + first.size()));
    if (!first.empty() && !second.empty())
      editor_.offer("swap-order", {{first, second.text()}, {second, first.text()}});
  }

  /// `WRITE(l, v); α` becomes `α`, and `κ :: S` becomes `S`.
  void drop_first(std::size_t at) {
    const bool starts =
        at == sign_ + 1 || whole_.has(at - 1, "IN") ||
        (whole_[at - 1].kind == Token::Kind::symbol && !whole_.has(at - 1, ")") && !whole_.has(at - 1, "["));
    const Phrase rest = whole_.from(at);
    const std::size_t end = rest.after(rest.starts_as_call() ? 1 : 0);
    if (starts && (rest.has(end, ";") || rest.has(end, "::")))
      editor_.offer("drop-write", {{rest.until(end + 1), ""}});
  }

  LineEditor& editor_;
  const Phrase& whole_;
  std::size_t sign_ = 0;  // between the two sides
  bool ticks_count_;
};

}  // namespace

void edit_formula(LineEditor& editor, bool ticks_count) {
  FormulaEditor own(editor, ticks_count);
  match(
      editor.entry().node, [&](const tree::Clause& clause) { own.edit<tree::Clause>(clause.result); },
      [&](const tree::Case& function) { own.edit<tree::Case>(*function.result); },
      [&](const tree::Reifier& reifier) { own.edit<tree::Reifier>(reifier.results[0]); },
      [](const auto& /*other*/) {});
}

}  // namespace lockstep::definitions
