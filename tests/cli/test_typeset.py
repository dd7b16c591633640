"""lockstep typeset."""
import re
import shutil
import subprocess
import unittest
from html.parser import HTMLParser

from harness import ROOT, Case, main

SHIPPED = sorted(path.stem for path in (ROOT / "languages").glob("*.lang"))
ODD = r"""language odd_one extends iolang
syntax
  a, τ += my_type
  e += get_it e | e /\ e | e <& e | e $ e | e ^ e | 中 e
typing
  get_it     e₁' : τ                      ==>  get_it e₁' : τ
  a\b        e1 : nat  and  e2 : nat      ==>  e1 /\ e2 : nat
  <&~>       e1 : nat  and  e2 : nat      ==>  e1 <& e2 : nat
  100%       e1 : nat  and  e2 : nat      ==>  e1 $ e2 : nat
  β-é        e1 : nat  and  e2 : nat      ==>  e1 ^ e2 : nat
  middle     e : my_type                  ==>  中 e : nat
denotation
  [[get_it e]]     =  [[e]]
  [[e1 /\ e2]]      =  [[e1]]
  [[e1 <& e2]]     =  [[e1]]
  [[e1 $ e2]]      =  [[e1]]
  [[e1 ^ e2]]      =  [[e1]]
  [[中 e]]         =  [[e]]
  show(my_type, x) =  "#1 <b>\_"
""".replace("my_type\n", "my_type  empty\n", 1)


class Page(HTMLParser):
    """The text of a page whose tags are all closed in order."""

    def __init__(self, markup):
        super().__init__()
        self.open, self.text = [], ""
        self.feed(markup)
        assert not self.open, self.open

    def handle_starttag(self, tag, attrs):
        self.open += [] if tag == "meta" else [tag]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag, tag

    def handle_data(self, data):
        self.text += "" if "style" in self.open else data


class Typeset(Case):
    def latex(self, language):
        return self.lockstep("typeset", language, "--latex").stdout

    def html(self, language):
        return self.lockstep("typeset", language, "--html").stdout

    def test_rules_become_mathematics(self):
        latex = self.latex("iolang")
        self.assertIn(r"\lsrule{app}{$\Gamma \vdash e_{1} : a \to b$ \lsand $\Gamma \vdash e_{2} : a$}", re.sub(" +", " ", latex))
        self.assertIn(r"\lssem{\lskw{output}\;e}", latex)
        self.assertIn("Γ, f : a → b, x : a ⊢ e : b", Page(self.html("iolang")).text)

    def test_it_has_the_lines_in_force_and_no_others(self):
        text = Page(self.html("delim")).text
        for part in ["Syntax", "Abbreviations", "Typing", "Reduction", "Denotation", "Reifiers", "Equations", "if-true",
                     "⟦input⟧=INPUT", "LET f = ⟦e1⟧ IN APP(f, ⟦e2⟧)", "reset F[shift k → e]⟶reset e[cont F/k]1 tick"]:
            self.assertIn(part, text)
        for part in ["APP(⟦e1⟧, ⟦e2⟧)", "| e K", "let-assoc"]:
            self.assertNotIn(part, text)
        self.assertIn("Typing of iolang", self.html("interop"))
        self.assertNotIn("Denotation", self.html("fsub"))

    def test_names_stay_text(self):
        self.write("odd.lang", ODD)
        latex = self.latex("odd.lang")
        for part in [r"\section*{odd\_one}", r"\lskw{get\_it}\;e'_{1}", r"\lsrule{a\ensuremath{\backslash}b}", r"100\%",
                     r"\#1", r"\tau", "[U+4E2D]"]:
            self.assertIn(part, latex)
        self.assertEqual(set(re.findall(r"[^\x00-\x7f]", latex)), {"é"})
        text = Page(self.html("odd.lang")).text
        for part in ["get_it e1′", "a\\b", "<&~>", "e1 /\\ e2", "#1 <b>\\_"]:
            self.assertIn(part, text)

    def test_every_page_is_well_formed_and_fetches_nothing(self):
        for language in SHIPPED:
            markup = self.html(language)
            self.assertIn("Typing", Page(markup).text)
            self.assertNotRegex(markup, r"https?:|<script|<link|src=|url\(")

    @unittest.skipUnless(shutil.which("pdflatex"), "TeX is not installed")
    def test_every_document_compiles_within_its_margins(self):
        self.write("odd.lang", ODD)
        for language in [*SHIPPED, "odd.lang"]:
            self.write("figures.tex", self.latex(language))
            done = subprocess.run(["pdflatex", "-halt-on-error", "figures.tex"], cwd=self.folder, stdin=subprocess.DEVNULL,
                                  capture_output=True, text=True, errors="replace")
            self.assertEqual(done.returncode, 0, done.stdout[-1000:])
            self.assertNotIn("Overfull", done.stdout, language)

    def test_a_report_shows_the_rule_of_each_step_as_it_was_tested(self):
        self.lockstep("check", "refs/soundness", "--fault", "store-is-lost", "--seed", 1, "--html", "report.html", status=1)
        page = (self.folder / "report.html").read_text()
        shown = [re.sub("<[^>]*>", "", rule) for rule in re.findall("defined<dd>(.*?)<dt>", page)]
        self.assertIn("l := v ⟶ 0&emsp;1 tick, event write l", shown)
        self.write("sum.iolang", "1 + 2")
        self.lockstep("run", "sum.iolang", "--html", "run.html")
        self.assertIn("<var>n</var><sub>1</sub> + <var>n</var><sub>2</sub>", (self.folder / "run.html").read_text())

    def test_wrong_calls(self):
        self.assertIn("one of --latex and --html", self.refusal("typeset", "iolang"))
        self.assertIn("one of --latex and --html", self.refusal("typeset", "iolang", "--latex", "--html"))
        self.assertIn("did you mean `delim`", self.refusal("typeset", "delm", "--html"))
        self.write("bad.lang", "language bad extends iolang\ntyping\n  add  e1 + : nat\n")
        self.assertIn("bad.lang:3:", self.refusal("typeset", "bad.lang", "--latex"))

    def test_the_preamble_suits_acmart(self):
        text = self.lockstep("typeset", "iolang", "--latex").stdout
        self.assertRegex(text, r"\\ifdefined\\Bbbk\\else.*\{amssymb\}")
        self.assertEqual(text.count("amssymb}"), 1)
        self.assertNotRegex(text, r"\\(medskip|smallskip|bigskip|vspace)\b")


if __name__ == "__main__":
    main()
