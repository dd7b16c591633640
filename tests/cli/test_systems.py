"""Type systems: several judgments, elaboration, linearity, declarative rules and kinds, through every command."""
import json
import shlex
import shutil
import sys

from harness import LOCKSTEP, ROOT, Case, main

SHIPPED = ("bidirectional", "gradual", "linear", "declarative", "fomega")
OTHERS = sorted(path.stem for path in (ROOT / "tests/definitions/systems").glob("*.lang"))
FEW = ("--seed", 1, "--tests", 400)
# A program uses what its system is about if a child that lacks that rejects it, or ends in the error `seen`.
ABOUT = {
    "bidirectional": "remove typing switch\ntyping\n  direct  n <= nat\n  sum  e1 <= nat and e2 <= nat ==> e1 + e2 <= nat\n"
                     "  name  x : a in scope ==> x <= a",
    "gradual": "reduction\n  is-fun  cast[?, ? -> ?] (cast[? -> ?, ?] v) --> cast[?, ? -> ?] 0\n"
               "  seen  (cast[?, ? -> ?] 0) v --> error seen\nv += cast[?, ? -> ?] 0",
    "linear": "typing  case  e : a + b and x : a |- e1 : c and y : b |- e2 : c ==> case e of inl x -> e1 | inr y -> e2 : c",
    "declarative": "remove helpers s-trans",
    "fomega": "helpers  apply(lam X :: k. a, b) = (lam X :: k. a) b"}


class Systems(Case):
    def setUp(self):
        super().setUp()
        for path in [*(ROOT / "examples/textbook").glob("*.lang"), *(ROOT / "tests/definitions/systems").glob("*.lang")]:
            shutil.copy(path, self.folder)

    def said(self, command, language, source, *words):
        return self.lockstep(command, "-", "--lang", language + ".lang", *words, stdin=source).stdout

    def error(self, language, source):
        return self.refusal("run", "-", "--lang", language + ".lang", stdin=source).splitlines()[0]


class Languages(Systems):
    def test_each_passes_with_every_rule_used_and_its_faults_are_found(self):
        for name in (*SHIPPED, *OTHERS):
            with self.subTest(name):
                self.assertEqual(self.json("check", name + ".lang", "--seed", 1, "--tests", 1500, "--strict")["warnings"], [])
                self.lockstep("faults", name + ".lang", "--hunt", "--seeds", 2, "--tests", 20_000)

    def test_the_programs_use_what_the_system_is_about(self):
        for name, patch in ABOUT.items():
            programs = self.lockstep("generate", name + ".lang", "--seed", 1, "--tests", 1000).stdout.splitlines()
            requests = "".join(json.dumps({"id": 1, "lang": "less", "source": each, "input": [], "fuel": 2000}) + "\n"
                               for each in programs)
            self.write("less.lang", f"language less extends {name}\n{patch}\n")
            replies = map(json.loads, self.lockstep("serve", "--define", "less.lang", stdin=requests).stdout.splitlines())
            count = sum(each["outcome"] == "rejected" or each.get("error") == "seen" for each in replies)
            print(f"{name}: {count / 10}%", file=sys.stderr)
            with self.subTest(name):
                self.assertGreaterEqual(count, 100)

    def test_programs_have_their_types_and_results(self):
        for language, source, its_type, result in (
                ("bidirectional", "(fun f -> f 1 : (nat -> nat) -> nat) (fun x -> x + x)", "nat", "value 2"),
                ("gradual", "(fun (f : ?) -> f 1 + 1) (fun (x : nat) -> x)", "nat", "value 2"),
                ("gradual", "(fun (f : ?) -> f + 1) (fun (x : nat) -> x)", "nat", "error blame"),
                ("linear", "let !x = !new in (free x; free x)", "unit", "value ()"),
                ("linear", "(fun r -> case inl () of inl x -> (x; free r) | inr y -> (free r; y)) new", "unit", "value ()"),
                ("declarative", "(fun (x : (nat & top) & top) -> x + 1) (both (both 1))", "nat", "value 2"),
                ("fomega", "(fun [F :: * => *] -> fun (x : F nat) -> x) [lam X :: *. X -> X] (fun (y : nat) -> y) 3",
                 "nat", "value 3"),
                ("fomega", "(fun (x : (lam F :: * => *. F (F nat)) (lam X :: *. X)) -> x) 1", "nat", "value 1")):
            with self.subTest(source):
                self.assertEqual(self.said("type", language, source).strip(), its_type)
                self.assertEqual(self.said("run", language, source).splitlines()[0], result)

    def test_an_error_names_the_place_the_rule_and_the_premise(self):
        for language, source, column, words in (
                ("bidirectional", "(fun x -> x) 1", 2,
                 "no rule concludes `fun x -> x => _` (rule `app`, premise `e1 => a -> b`)"),
                ("bidirectional", "1 + (fun x -> x : nat -> nat)", 5, "(rule `add`, premise `e2 <= nat`)"),
                ("gradual", "1 + (fun (x : ?) -> x)", 1, "in the rule `add`, the premise `b ~ nat` fails for ? -> ? and nat"),
                ("linear", "fun x -> ()", 1, "`x` is never used (rule `lam`, premise `x : a |- e : b`)"),
                ("linear", "fun x -> (x, x)", 14, "the linear variable `x` is used twice"),
                ("linear", "fun x -> !x", 11, "`x` is not in this context (rule `bang`, premise `many |- e : a`)"),
                ("linear", "fun r -> case inl () of inl x -> (x; free r) | inr y -> y", 43,
                 "in one branch and not in the other (rule `case`"),
                ("fomega", "fun (x : nat nat) -> x", 1, "in the rule `lam`, the premise `a :: *` fails"),
                ("fomega", "(fun [F :: * => *] -> 0) [nat]", 1,
                 "in the rule `tapp`, the premise `b :: k` fails for nat and * => *")):
            with self.subTest(source):
                self.assertIn(f"<stdin>:1:{column}: error: ", self.error(language, source))
                self.assertIn(words, self.error(language, source))

    def test_what_declarative_rules_cannot_decide_is_not_rejected(self):
        done = self.lockstep("type", "-", "--lang", "declarative.lang", stdin="1 2", status=3)
        self.assertIn("limit", done.stderr)


class Tools(Systems):
    def test_a_derivation_shows_every_judgment(self):
        lines = self.said("type", "bidirectional", "(fun x -> x : nat -> nat) 1", "--derivation")
        for words in ("fun x -> x <= nat -> nat", "x : nat ⊢ x <= nat", "x => nat", "switch"):
            self.assertIn(words, lines)
        self.assertIn("1 + 2 ~> cast[nat, nat] 1 + cast[nat, nat] 2 : nat", self.said("type", "gradual", "1 + 2", "--derivation"))
        self.assertIn("sub ", self.said("type", "declarative", "(fun (x : top) -> 0) 1", "--derivation"))

    def test_a_query_gives_what_a_judgment_puts_out(self):
        self.assertIn("fun (x : ?) -> cast[?, nat] x + cast[nat, nat] 1",
                      self.lockstep("query", "gradual.lang", "fun (x : ?) -> x + 1 ~> t : a").stdout)
        self.lockstep("query", "bidirectional.lang", "fun x -> x <= nat -> nat")
        self.lockstep("query", "bidirectional.lang", "fun x -> x => a", status=1)

    def test_each_judgment_is_typeset(self):
        for name, words in (("bidirectional", ("⇒", "⇐")), ("gradual", ("⇝",)),
                            ("linear", ("likewise", "many", "exactly once")),
                            ("fomega", ("::", "compared after"))):
            page = self.lockstep("typeset", name + ".lang", "--html").stdout
            for each in words:
                self.assertIn(each, page, name)
            self.assertNotIn("[U+", self.lockstep("typeset", name + ".lang", "--latex").stdout)

    def test_an_outside_engine_agrees(self):
        for name in ("gradual", "fomega"):
            self.lockstep("check", name + ".lang", *FEW, "--against", shlex.join([LOCKSTEP, "serve", "--define", name + ".lang"]))

    def test_mutants_change_judgments_and_sharing(self):
        for name, kind in (("bidirectional", "change-judgment"), ("linear", "drop-likewise")):
            report = self.json("mutate", name + ".lang", "--seed", 1, "--tests", 500, "--fail-under", 90)
            self.assertIn(kind, {each["kind"] for each in report["mutants"] if each["status"] != "survived"})


if __name__ == "__main__":
    main()
