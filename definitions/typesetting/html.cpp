// Figures as HTML: text and a style sheet, with no script and no font to fetch.
#include <fmt/format.h>

#include "lockstep/definitions/typesetting/figures.hpp"
#include "lockstep/support/markup.hpp"

namespace lockstep::definitions::typesetting {
namespace {

constexpr std::string_view html_page_style = R"css(
:root { color-scheme: light dark; }
body { font-family: Georgia, serif; line-height: 1.5; max-width: 62em; margin: 2em auto; padding: 0 1em; }
h2 { font-size: 1.15em; margin-top: 2em; border-bottom: 1px solid #8886; }
table { border-collapse: collapse; }
td { vertical-align: baseline; padding: .15em .5em; }
td.name, td.sign { white-space: nowrap; }
td.sign { text-align: center; }
td.name:empty, td.note:empty { padding: 0; }
td.left > .math { display: block; width: max-content; max-width: 20em; }
td.note { padding-left: 2em; }
.alternative { display: inline-block; }
.bar { padding: 0 .3em; }
.rules { display: flex; flex-wrap: wrap; justify-content: center; align-items: flex-end; gap: 1.4em 3em; margin: 1.2em 0; }
.rule { display: grid; grid-template-columns: auto auto; column-gap: .4em; break-inside: avoid; }
.rule > .name { grid-area: 2 / 2; margin-top: -.85em; white-space: nowrap; }
.premises { display: flex; flex-wrap: wrap; justify-content: center; column-gap: 2em; border-bottom: 1px solid; }
.conclusion { grid-area: 2 / 1; text-align: center; }
)css";

std::string html_atom(const Atom& atom) {
  std::string text = escaped(atom.text);
  if (atom.kind == Atom::Kind::keyword) return fmt::format("<b>{}</b>", text);
  if (atom.kind == Atom::Kind::quoted) return fmt::format("<q><code>{}</code></q>", text);
  if (atom.kind != Atom::Kind::metavariable) return text;
  std::string made = fmt::format("<var>{}</var>", text);
  if (!atom.subscript.empty()) made += fmt::format("<sub>{}</sub>", escaped(atom.subscript));
  for (std::size_t i = 0; i < atom.primes; ++i) made += "′";
  return made;
}

std::string html_formula(const Formula& formula) {
  std::string made;
  for (const Atom& atom : formula) made += (atom.spaced && !made.empty() ? " " : "") + html_atom(atom);
  return made.empty() ? made : fmt::format("<span class=\"math\">{}</span>", made);
}

std::string html_right(const Clause& clause) {
  if (clause.right.size() == 1) return html_formula(clause.right[0]);
  std::string made;
  for (const Formula& part : clause.right) {
    made += fmt::format("<span class=\"alternative\">{}{}</span> ",
                        made.empty() ? "" : "<span class=\"bar\">|</span> ", html_formula(part));
  }
  return made;
}

std::string html_figure(const Figure& figure) {
  std::string made = fmt::format("<h2>{}</h2>\n", escaped(figure.title));
  for (const Formula& remark : figure.remarks)
    made += fmt::format("<p>{}{}</p>\n", html_formula(remark), remark.size() == 1 ? "" : ".");
  std::string rows;
  for (const Clause& clause : figure.clauses) {
    rows += fmt::format(
        "<tr><td class=\"name\">{}</td><td class=\"left\">{}</td><td class=\"sign\">{}</td><td>{}</td><td "
        "class=\"note\">{}</td></tr>\n",
        escaped(clause.name), html_formula(clause.left), html_formula(clause.sign), html_right(clause),
        html_formula(clause.note));
  }
  if (!rows.empty()) made += fmt::format("<table>\n{}</table>\n", rows);
  std::string rules;
  for (const InferenceRule& rule : figure.rules) {
    std::string premises;
    for (const Formula& premise : rule.premises) premises += html_formula(premise);
    rules += fmt::format(
        "<div class=\"rule\"><div class=\"premises\">{}</div><div class=\"conclusion\">{}</div><div "
        "class=\"name\">{}</div></div>\n",
        premises, html_formula(rule.conclusion), escaped(rule.name));
  }
  return rules.empty() ? made : made + fmt::format("<div class=\"rules\">\n{}</div>\n", rules);
}

}  // namespace

std::string_view html_formula_style() {
  return R"css(
.math { font-family: "Latin Modern Roman", "STIX Two Text", Cambria, Georgia, serif; }
.math b { font: .92em system-ui, sans-serif; }
.math var { margin: 0 .07em; }
.math sub { margin-left: -.07em; line-height: 0; }
.note .math { font-size: .88em; opacity: .8; }
)css";
}

std::string html_line(const Clause& clause) {
  return fmt::format("{} {} {}&emsp;<span class=\"note\">{}</span>", html_formula(clause.left),
                     html_formula(clause.sign), html_right(clause), html_formula(clause.note));
}

std::string html_document(const std::string& title, const std::vector<Figure>& figures) {
  std::string body;
  for (const Figure& figure : figures) body += html_figure(figure);
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{0}</title>\n"
      "<style>{1}.name {{ font-variant: small-caps; font-size: .9em; "
      "}}{2}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{3}</body>\n</html>\n",
      escaped(title), html_page_style, html_formula_style(), body);
}

}  // namespace lockstep::definitions::typesetting
