// Figures as LaTeX. TeX itself measures the rules, so they break to fit whatever column they are pasted into.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lockstep/definitions/typesetting/figures.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions::typesetting {
namespace {

constexpr std::string_view latex_preamble = R"tex(\documentclass{article}
\usepackage[margin=2cm]{geometry}
\pagestyle{empty}

% To paste a figure into a paper, copy these lines into its preamble.
% llncs has its own \vec, which amsmath would warn of, and acmart has the symbols of amssymb already.
\ifdefined\spnewtheorem\let\lsvec\vec\expandafter\let\expandafter\lsvecbody\csname vec \endcsname
  \DeclareRobustCommand\vec{\mathaccent"017E }\fi
\usepackage{amsmath}
\ifdefined\lsvec\let\vec\lsvec\expandafter\let\csname vec \endcsname\lsvecbody\fi
\ifdefined\Bbbk\else\ifdefined\acmConference\else\usepackage{amssymb}\fi\fi
\newcommand{\lskw}[1]{\textsf{\upshape #1}}
\newcommand{\lsname}[1]{\textsc{\small #1}}
\newcommand{\lssem}[1]{[\![#1]\!]}
\newsavebox{\lsbox}\newlength{\lsnames}\newlength{\lslefts}\newlength{\lsroom}
% \lsfit{text}: a box that breaks into centred lines if it is wider than \lsroom
\newcommand{\lsfit}[1]{\sbox{\lsbox}{#1}%
  \ifdim\wd\lsbox>\lsroom\parbox[b]{\lsroom}{\centering\lineskip=2pt #1}\else\mbox{#1}\fi}
% \lsrule{name}{$premise$ \lsand $premise$}{conclusion}, inside lsrules
\newcommand{\lsand}{\unskip\hskip 1.8em\relax}
\newcommand{\lsrule}[3]{\settowidth{\lsroom}{\lsname{#1}}\setlength{\lsroom}{\dimexpr\linewidth-\lsroom-1em}%
  \mbox{$\dfrac{\lsfit{\strut\binoppenalty=9000 \relpenalty=9000 #2}}{\lsfit{\strut$#3$}}$\,\lsname{#1}}%
  \hskip 2.5em plus 1fil\relax\ignorespaces}
\newenvironment{lsrules}{\par\addvspace{\medskipamount}\centering\lineskip=2.2ex\lineskiplimit=2.2ex\noindent}{\par\addvspace{\medskipamount}}
% \lsrow{name}{left}{sign}{right}{note}, inside lsrows
\newenvironment{lsrows}{\par\addvspace{\medskipamount}\raggedright\setlength{\parskip}{2pt}%
  \setlength{\lsnames}{0pt}\setlength{\lslefts}{0pt}}{\par\addvspace{\medskipamount}}
% \lsmeasure{name}{left} widens the first two columns for that row, within reason
\newcommand{\lsmeasure}[2]{\sbox{\lsbox}{\lsname{#1}}%
  \ifdim\wd\lsbox>0pt\ifdim\wd\lsbox<.2\linewidth\ifdim\dimexpr\wd\lsbox+1em>\lsnames
    \setlength{\lsnames}{\dimexpr\wd\lsbox+1em}\fi\fi\fi
  \sbox{\lsbox}{$#2$}\ifdim\wd\lsbox<.34\linewidth\ifdim\wd\lsbox>\lslefts\setlength{\lslefts}{\wd\lsbox}\fi\fi}
\newcommand{\lsrow}[5]{\par\noindent\hangindent=\dimexpr\lsnames+\lslefts+2.8em\relax\interlinepenalty=10000
  \sbox{\lsbox}{\lsname{#1}}\ifdim\wd\lsbox>\lsnames\lsname{#1}\quad\else\makebox[\lsnames][l]{\lsname{#1}}\fi
  \sbox{\lsbox}{$#2$}\ifdim\wd\lsbox>\lslefts$#2$\newline\llap{\makebox[2.8em]{$#3$}}%
  \else\makebox[\lslefts][l]{$#2$}\makebox[2.8em]{$#3$}\fi$#4$%
  \ifx\relax#5\relax\else\nobreak\hfil\penalty50\hskip 1.5em\hbox{}\nobreak\hfill{\small$#5$}\fi\par}
% \lsstep{name}{formula}{note}: a row by itself, inside lsrules
\newcommand{\lsstep}[3]{\setlength{\lsroom}{\linewidth}%
  \lsfit{$#2$\ifx\relax#3\relax\else\quad{\small$#3$}\fi\quad\lsname{#1}}\hskip 2.5em plus 1fil\relax\ignorespaces}
% \lsshow{typing/app} sets that rule by itself, and \lscite{typing/app} its name. \lsdefine{key}{name}{body} makes both.
\newcommand{\lsdefine}[3]{\expandafter\gdef\csname ls name #1\endcsname{\lsname{#2}}\expandafter\gdef\csname ls rule #1\endcsname{#3}}
\newcommand{\lsget}[2]{\ifcsname ls #1 #2\endcsname\csname ls #1 #2\expandafter\endcsname
  \else\PackageError{lockstep}{There is no rule `#2'}{}\fi}
\newcommand{\lscite}[1]{\lsget{name}{#1}}
\newcommand{\lsuse}[1]{\lsget{rule}{#1}}
\newcommand{\lsshow}[1]{\begin{lsrules}\lsuse{#1}\end{lsrules}}
)tex";

// In these tables each character is followed by its command. The first has the relations and the operations.
constexpr std::string_view latex_operators =
    R"(≫ \gg ⟺ \Longleftrightarrow ↠ \twoheadrightarrow )"
    R"(→ \to ⟶ \longrightarrow ⟹ \Longrightarrow ⇒ \Rightarrow ↦ \mapsto ← \leftarrow ↔ \leftrightarrow ⇐ \Leftarrow )"
    R"(⊸ \multimap ⊢ \vdash ⊣ \dashv ⊨ \models × \times ⊗ \otimes ⊕ \oplus − - + + = = < < > > : : ≠ \neq ≤ \leq ≥ \geq )"
    R"(≡ \equiv ≈ \approx ∼ \sim ≃ \simeq ∈ \in ∉ \notin ⊂ \subset ⊆ \subseteq ⊑ \sqsubseteq ∪ \cup ∩ \cap ⊔ \sqcup )"
    R"(⊓ \sqcap ∧ \wedge ∨ \vee ∘ \circ · \cdot • \bullet ⋆ \star * \ast ÷ \div ± \pm ▷ \triangleright ◁ \triangleleft )"
    R"(⇝ \rightsquigarrow ↝ \rightsquigarrow ⇀ \rightharpoonup ↑ \uparrow ↓ \downarrow ⇓ \Downarrow ⇑ \Uparrow ∥ \parallel )";
constexpr std::string_view latex_letters =
    R"(α \alpha β \beta γ \gamma δ \delta ε \varepsilon ϵ \epsilon ζ \zeta η \eta θ \theta ϑ \vartheta ι \iota κ \kappa )"
    R"(λ \lambda μ \mu µ \mu ν \nu ξ \xi ο o π \pi ϖ \varpi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau υ \upsilon )"
    R"(φ \varphi ϕ \phi χ \chi ψ \psi ω \omega Α A Β B Γ \Gamma Δ \Delta Ε E Ζ Z Η H Θ \Theta Ι I Κ K Λ \Lambda Μ M Ν N )"
    R"(Ξ \Xi Ο O Π \Pi Ρ P Σ \Sigma Τ T Υ \Upsilon Φ \Phi Χ X Ψ \Psi Ω \Omega ∀ \forall ∃ \exists ⊤ \top ⊥ \bot ¬ \neg )"
    R"(∅ \emptyset ∞ \infty □ \square ◇ \lozenge ℓ \ell ℕ \mathbb{N} ℤ \mathbb{Z} 𝔹 \mathbb{B} … \ldots ⋯ \cdots † \dagger ′ ' )"
    R"(⟨ \langle ⟩ \rangle ⌊ \lfloor ⌋ \rfloor ⌈ \lceil ⌉ \rceil ‖ \| { \{ } \} | | \ \backslash # \# $ \$ % \% & \& _ \_ )"
    R"(∗ {}^{*} ^ \hat{\;} ~ \sim " \texttt{"} ` \texttt{`} ₀ {}_0 ₁ {}_1 ₂ {}_2 ₃ {}_3 ₄ {}_4 ₅ {}_5 ₆ {}_6 ₇ {}_7 ₈ {}_8 ₉ {}_9 )";

/// Empty if the table lacks the character.
std::string_view command_in(std::string_view table, std::string_view character) {
  while (!table.empty()) {
    const std::size_t middle = table.find(' ');
    const std::size_t end = table.find(' ', middle + 1);
    if (table.substr(0, middle) == character) return table.substr(middle + 1, end - middle - 1);
    table.remove_prefix(end + 1);
  }
  return {};
}

std::string_view command_for(std::string_view character) {
  const std::string_view command = command_in(latex_operators, character);
  return command.empty() ? command_in(latex_letters, character) : command;
}

/// For text mode, where every character stands for itself. One that the basic fonts lack shows its code.
std::string latex_text(std::string_view text) {
  std::string made;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    const std::string_view character = text.substr(0, bytes);
    text.remove_prefix(bytes);
    const bool is_accented =
        code >= U'À' && code <= U'ÿ' && std::u32string_view(U"Ð×Þð÷þ").find(code) == std::u32string_view::npos;
    const bool is_ascii = code >= ' ' && code < 0x7F;
    if (is_ascii && std::string_view("#%&_").find(character) != std::string_view::npos) {
      made += fmt::format("\\{}", character);
    } else if (is_accented ||
               (is_ascii && std::string_view("\\{}<>|$^~\"`").find(character) == std::string_view::npos)) {
      made += character;
      if (code == '-' && text.starts_with('-')) made += "{}";  // or it would be a dash
    } else if (const std::string_view command = command_for(character); !command.empty()) {
      made += fmt::format("\\ensuremath{{{}}}", command);
    } else {
      made += fmt::format("\\texttt{{[U+{:04X}]}}", static_cast<std::uint32_t>(code));
    }
  }
  return made;
}

/// For math mode, as one or more ordinary symbols.
std::string latex_signs(std::string_view text) {
  std::string made;
  for (std::size_t bytes = 0; !text.empty(); text.remove_prefix(bytes)) {
    bytes = first_character(text).bytes;
    const std::string_view character = text.substr(0, bytes);
    const std::string_view command = command_for(character);
    if (!command_in(latex_operators, character).empty() || character == "-" || character == "'" ||
        character == "!") {
      made += fmt::format("{{{}}}", command.empty() ? character : command);
    } else if (!command.empty()) {
      made += fmt::format("{}{}", command,
                          std::isalpha(static_cast<unsigned char>(command.back())) != 0 ? " " : "");
    } else {
      made += bytes == 1 ? std::string(character) : fmt::format("\\text{{{}}}", latex_text(character));
    }
  }
  return made;
}

std::string latex_atom(const Atom& atom) {
  switch (atom.kind) {
    case Atom::Kind::keyword: return fmt::format("\\lskw{{{}}}", latex_text(atom.text));
    case Atom::Kind::word: return fmt::format("\\textrm{{{}}}", latex_text(atom.text));
    case Atom::Kind::number: return latex_signs(atom.text);
    case Atom::Kind::quoted: return fmt::format("\\textrm{{``\\texttt{{{}}}''}}", latex_text(atom.text));
    case Atom::Kind::metavariable: break;
    case Atom::Kind::symbol:
      if (atom.text == "⟦" || atom.text == "⟧") return atom.text == "⟦" ? "\\lssem{" : "}";
      return latex_signs(atom.text);
  }
  const bool is_letter =
      count_characters(atom.text) == 1 && (atom.text.size() == 1 || !command_for(atom.text).empty());
  const std::string stem = is_letter ? std::string(trim(latex_signs(atom.text)))
                                     : fmt::format("\\textit{{{}}}", latex_text(atom.text));
  const std::string marks = std::string(atom.primes, '\'') +
                            (atom.subscript.empty() ? "" : fmt::format("_{{{}}}", latex_signs(atom.subscript)));
  return stem + (marks.empty() && stem.size() > 1 && is_letter ? " " : marks);
}

bool is_sign_among(const Atom& atom, std::string_view signs) {
  return atom.kind == Atom::Kind::symbol && count_characters(atom.text) == 1 &&
         signs.find(atom.text) != std::string_view::npos;
}

/// A symbol with a space on each side is set as a relation, and any other space is kept.
std::string latex_formula(const Formula& formula) {
  constexpr std::size_t long_formula = 16;
  std::string made;
  bool has_space = true;
  for (std::size_t i = 0; i < formula.size(); ++i) {
    const Atom& atom = formula[i];
    const bool is_infix = atom.kind == Atom::Kind::symbol && i > 0 && atom.spaced && i + 1 < formula.size() &&
                          formula[i + 1].spaced && !is_sign_among(atom, "()[]{}⟦⟧⟨⟩_,");
    if (is_infix) {
      const std::string_view command = command_in(latex_operators, atom.text);
      made += command.empty() ? fmt::format(" \\mathrel{{{}}} ", latex_signs(atom.text))
                              : fmt::format(" {} ", command);
    } else {
      if (atom.spaced && !has_space)
        made +=
            formula.size() > long_formula && atom.kind != Atom::Kind::metavariable ? "\\;\\allowbreak " : "\\;";
      if (i > 0 && is_sign_among(atom, "]") && is_sign_among(formula[i - 1], "[")) made += "\\,";
      made += latex_atom(atom);
    }
    has_space = is_infix || is_sign_among(atom, ",");
    if (is_sign_among(atom, ",") && formula.size() > long_formula) made += "\\allowbreak ";
  }
  return made;
}

/// The macros of the named rules. A key is the figure's title and the rule's name, in letters that TeX leaves
/// be.
class Macros {
 public:
  void define(std::string_view figure, std::string_view name, std::string_view body) {
    std::string stem;
    for (const char c : figure)
      stem += c == ' ' ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    stem += fmt::format("/{}", name);
    if (stem.starts_with("relation-")) stem.erase(stem.find('-'), stem.find('/') - stem.find('-'));
    const auto is_awkward = [](unsigned char c) {
      return c >= 0x80 || (std::isalnum(c) == 0 &&
                           std::string_view("/-+.").find(static_cast<char>(c)) == std::string_view::npos);
    };
    std::ranges::replace_if(stem, is_awkward, '-');
    const std::size_t twins = ++keys_[stem];
    const std::string key = twins == 1 ? stem : fmt::format("{}/{}", stem, twins);
    text += fmt::format("\\lsdefine{{{}}}{{{}}}{{{}}}\n", key, latex_text(name), body);
  }

  std::string text;

 private:
  std::map<std::string, std::size_t> keys_;
};

std::string latex_clauses(const Figure& figure, Macros& macros) {
  std::string measures;
  std::string rows;
  for (const Clause& clause : figure.clauses) {
    const std::string name = latex_text(clause.name);
    const std::string left = latex_formula(clause.left);
    const std::string sign = latex_formula(clause.sign);
    const std::string note = latex_formula(clause.note);
    std::string right;
    for (const Formula& part : clause.right) {
      const bool may_break = clause.right.size() == 1 || part.size() > 6;
      if (!right.empty()) right += "\n    \\;\\mid\\; ";
      right += may_break ? latex_formula(part) : "{" + latex_formula(part) + "}";
    }
    measures += fmt::format("  \\lsmeasure{{{}}}{{{}}}\n", name, left);
    rows += fmt::format("  \\lsrow{{{}}}{{{}}}{{{}}}{{{}}}{{{}}}\n", name, left, sign,
                        right.empty() ? "{}" : right, note);
    if (!name.empty())
      macros.define(
          figure.title, clause.name,
          fmt::format("\\lsstep{{{}}}{{{} \\mathrel{{{}}} {}}}{{{}}}", name, left, sign, right, note));
  }
  return fmt::format("\\begin{{lsrows}}\n{}{}\\end{{lsrows}}\n", measures, rows);
}

std::string latex_rules(const Figure& figure, Macros& macros) {
  std::string made = "\\begin{lsrules}\n";
  for (const InferenceRule& rule : figure.rules) {
    std::string premises;
    for (const Formula& premise : rule.premises)
      premises += fmt::format("{}${}$", premises.empty() ? "" : " \\lsand ", latex_formula(premise));
    const std::string body = fmt::format("\\lsrule{{{}}}{{{}}}\n    {{{}}}", latex_text(rule.name), premises,
                                         latex_formula(rule.conclusion));
    made += fmt::format("  {}\n", body);
    if (!rule.name.empty()) macros.define(figure.title, rule.name, body);
  }
  return made + "\\end{lsrules}\n";
}

}  // namespace

std::string latex_document(const std::string& title, const std::vector<Figure>& figures) {
  Macros macros;
  std::string made = fmt::format("\\section*{{{}}}\n", latex_text(title));
  for (const Figure& figure : figures) {
    made += fmt::format("\n\\subsection*{{{}}}\n", latex_text(figure.title));
    for (const Formula& remark : figure.remarks) {
      made += remark.size() == 1 ? latex_text(remark[0].text) + "\n"
                                 : fmt::format("${}$.\n", latex_formula(remark));
    }
    if (!figure.clauses.empty()) made += latex_clauses(figure, macros);
    if (!figure.rules.empty()) made += latex_rules(figure, macros);
  }
  return fmt::format("{}{}% That is all.\n\n\\begin{{document}}\n{}\n\\end{{document}}\n", latex_preamble,
                     macros.text, made);
}

}  // namespace lockstep::definitions::typesetting
