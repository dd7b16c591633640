"""lockstep equal, and the equations that a definition claims."""
import re

from harness import ROOT, Case, main

TREE_ONLY = """language trees
syntax
  a ::= nat
  e ::= n | output e | e + e
typing
  nat                                  n : nat
  output  e : nat                 ==>  output e : nat
  add     e1 : nat and e2 : nat   ==>  e1 + e2 : nat
denotation
  [[n]]         =  Ret n
  [[output e]]  =  get_nat([[e]], OUTPUT)
  [[e1 + e2]]   =  NATOP(+, [[e1]], [[e2]])
"""


class Equal(Case):
    def equal(self, language, left, right, tests, status):
        report = self.json("equal", "--lang", language, left, right, "--seed", 1, "--tests", tests, status=status)
        return report["properties"][0]

    def holds(self, language, left, right, tests=100):
        with self.subTest(f"{language}: {left} == {right}"):
            result = self.equal(language, left, right, tests, 0)
            self.assertEqual(result["tests"], tests)
            self.assertLess(result["statistics"]["vacuous"], tests / 10)

    def fails(self, language, left, right):
        """The rows of the counterexample, and its first line."""
        first, *rows = self.equal(language, left, right, 20000, 1)["counterexample"]["description"].splitlines()
        return dict(re.fullmatch(r" *(\S+) += (.*)", row).groups() for row in rows) | {"": first}

    def test_a_counterexample_shows_the_instance_and_the_context(self):
        found = self.fails("iolang", "e1 + e2", "e2 + e1")
        self.assertEqual(found["context"], "[]")
        self.assertEqual(found["left"], f"{found['e1']} + {found['e2']}")
        self.assertEqual(found["right"], f"{found['e2']} + {found['e1']}")
        self.assertLessEqual(len(found["left"].split()), 5)

    def test_the_replay_command_finds_the_same(self):
        first = self.equal("iolang", "0 * e", "0", 1000, 1)["counterexample"]
        again = self.equal("iolang", "0 * e", "0", int(re.search(r"--tests (\d+)", first["replay"])[1]), 1)["counterexample"]
        self.assertEqual(first, again)
        self.assertTrue(first["replay"].endswith("'0 * e' 0"), first["replay"])

    def test_equations_hold_in_every_kind_of_language(self):
        self.holds("iolang", "v1 + v2", "v2 + v1")
        self.holds("iolang", "fun x -> v x", "v")
        self.holds("iolang", "x + 0", "x")
        self.holds("delim", "reset (reset e)", "reset e")
        self.holds("callcc", "callcc k -> throw(e, k)", "e")
        self.holds("exc", "try raise E v catch E x -> e", "e[v / x]")
        self.holds("ml", "let x = v in e", "e[v / x]")
        self.holds("systemf", "(fun [X] -> e) [a]", "e[a / X]")
        self.holds("fsub", "(fun (x : a) -> e) v", "let x = v in e")
        self.holds("afflang", "let x = e in x", "e")
        self.holds("threads", "let x = v in e", "e[v / x]")

    def test_equations_fail_in_every_kind_of_language(self):
        for language, left, right in [("iolang", "(fun x -> e1) e2", "e1[e2 / x]"), ("iolang", "e + e", "2 * e"),
                                      ("iolang", "e1", "e2"), ("iolang", "e[0 / x]", "e[1 / x]"),
                                      ("delim", "reset e", "e"), ("delim", "reset F[e]", "F[reset e]"),
                                      ("callcc", "callcc k -> e1; e2", "e1; callcc k -> 0; e2; e2"),
                                      ("exc", "try e1 catch E x -> e2", "e1"), ("ml", "fst (e1, e2)", "e1"),
                                      ("refs", "v1 := v3; v2 := v4", "v2 := v4; v1 := v3")]:
            with self.subTest(f"{language}: {left} == {right}"):
                found = self.fails(language, left, right)
                self.assertNotEqual(found["left"], found["right"])

    def test_one_side_may_compute(self):
        self.holds("iolang", "n1 + n2", "{n1 + n2}")
        self.holds("iolang", "e + {n1 * n2}", "e + n1 * n2")
        self.assertGreater(self.equal("iolang", "n1 + 0 * n2", "{n1 * n2 / n2}", 100, 0)["tests"], 0)  # n2 = 0 is no instance
        found = self.fails("iolang", "n1 - n2", "{n2 - n1}")
        self.assertEqual({found["n1"], found["n2"]}, {"0", "1"})
        self.assertEqual(found["right"], found["n2"])

    def test_a_function_is_told_apart_by_a_context_that_calls_it(self):
        self.assertNotEqual(self.fails("iolang", "fun x -> x + 0", "fun x -> x + 1")["context"], "[]")

    def test_a_law_of_state_fails_with_threads(self):
        self.holds("refs", "v := v1; !v", "v := v1; v1")
        found = self.fails("threads", "v := v1; !v", "v := v1; v1")
        self.assertIn("some schedule of the left side", found[""])
        self.assertIn("fork", found["context"])

    def test_a_tick_does_not_show_to_another_thread(self):
        self.holds("threads", "fork e; (fun x -> x) 0", "fork e; 0")

    def test_divergence_is_inconclusive(self):
        result = self.equal("iolang", "0 + 0", "(rec f x = f x) 0", 20, 3)
        self.assertEqual(result["statistics"]["timeouts"], 20)

    def test_a_language_with_only_a_tree(self):
        self.write("trees.lang", TREE_ONLY)
        self.holds("trees.lang", "e + 0", "e")
        self.assertIn("on the tree", self.fails("trees.lang", "e1 + e2", "e2 + e1")[""])

    def test_mistakes_name_the_cause_and_the_place(self):
        for language, left, right, message in [
                ("iolang", "e1 +", "e1", "<left>:1:5"), ("iolang", "e", "inptu", "did you mean `input`"),
                ("iolang", "", "e", "expected a term"), ("iolang", "0", "fun x -> x", "no type in common"),
                ("iolang", "K", "e", "fill it"), ("iolang", "[]", "e", "is no term"),
                ("iolang", "(fun x -> x) v", "x", "bound in one place and free in another"),
                ("iolang", "{n1 + n2}", "{n2 + n1}", "only one side"), ("iolang", "e", "{e + 1}", "a number"),
                ("refs", "!l", "0", "no program can write a location"),
                ("iolnag", "e", "e", "did you mean `iolang`")]:
            with self.subTest(left):
                self.assertIn(message, self.refusal("equal", "--lang", language, left, right))
        self.assertIn("needs a language", self.refusal("equal", "e", "e"))


class Claimed(Case):
    def test_the_shipped_equations_hold_and_are_seldom_vacuous(self):
        for language, count in [("iolang", 4), ("delim", 8), ("refs", 7)]:
            path = ROOT / f"languages/{language}.lang"
            names = re.findall(r"^  (\S+) .* == ", path.read_text(), re.MULTILINE)
            self.assertEqual(len(names), count)
            report = self.json("check", "--define", path, *(f"{language}/{name}" for name in names), "--seed", 1, "--tests", 100)
            for result in report["properties"]:
                self.assertLess(result["statistics"]["vacuous"], 5, result["name"])

    def test_a_planted_fault_breaks_an_equation(self):
        self.lockstep("check", "refs/store-load", "--fault", "store-is-lost", "--seed", 1, status=1)

    def test_a_counterexample_is_saved_and_replayed(self):
        self.write("mine.lang", "language mine extends iolang\nequations\n  swap  e1 + e2 ≡ e2 + e1\n")
        self.lockstep("check", "mine/swap", "--define", "mine.lang", "--seed", 1, "--save", "cases", status=1)
        self.assertEqual(len(list((self.folder / "cases").glob("swap-*.mine"))), 1)
        self.assertIn("context = []", self.lockstep("regress", "cases", status=1).stdout)

    def test_equations_are_not_inherited(self):
        self.assertIn("refs/store-load", self.lockstep("list", "refs").stdout)
        self.assertNotIn("store-load", self.lockstep("list", "threads").stdout)

    def test_a_wrong_line_is_refused(self):
        for line, message in [("e1 + e2", "NAME  LEFT == RIGHT"), ("a  e == e == e", "which `==`"),
                              ("progress  e == e", "name of a theorem"), ("a  0 == fun x -> x", "no type in common")]:
            self.write("mine.lang", f"language mine extends iolang\nequations\n  {line}\n")
            refusal = self.refusal("check", "mine.lang")
            self.assertIn("mine.lang:3:", refusal)
            self.assertIn(message, refusal)


if __name__ == "__main__":
    main()
