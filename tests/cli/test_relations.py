"""Sorts, relations, theorems and further semantics, through every command."""
import re
import shlex

from harness import LOCKSTEP, ROOT, Case, main

TEXTBOOK = ROOT / "examples/textbook"
OTHERS = ROOT / "tests/definitions/relations"
ARITH, LAMBDA, IMP, CBPV, CEK, CPS = (TEXTBOOK / f"{name}.lang" for name in ("arith", "lambda", "imp", "cbpv", "cek", "cps"))
FEW = ("--seed", 1, "--tests", 400)


class Relations(Case):
    def child(self, text, parent="iolang"):
        head = "language mine" + (f" extends {parent}" if parent else "")
        return self.write("mine.lang", f"{head}\n{text}").name

    def results(self, path, judgment, *words, status=0):
        return [each["outputs"] for each in self.json("query", path, judgment, *words, status=status)["results"]]

    def run_of(self, path, source, *words, status=0):
        return self.json("run", "-", "--lang", path, *words, stdin=source, status=status)

    def result(self, selector, *words, status=0):
        return self.json("check", selector, *FEW, *words, status=status)["properties"][0]

    def programs(self, path, count=300):
        return self.lockstep("generate", path, "--seed", 1, "--tests", count).stdout.splitlines()


class Languages(Relations):
    def test_each_passes_with_its_premises_met_and_every_rule_used(self):
        for path in [ARITH, LAMBDA, IMP, CBPV, CEK, CPS, ROOT / "bench/redex/stlc-sub.lang", *OTHERS.glob("*.lang")]:
            with self.subTest(path.name):
                report = self.json("check", path, *FEW, "--strict")
                self.assertEqual([each for each in report["warnings"] if "never used: rule" in each], [])
                for each in report["properties"]:
                    counts = each["statistics"]
                    if "premises_met" in counts:
                        self.assertGreater(counts["premises_met"] - counts.get("premises_met_trivially", 0), counts["tests"] / 2,
                                           each["name"])

    def test_the_faults_of_those_that_do_not_ship_are_found(self):
        for path in OTHERS.glob("*.lang"):
            self.lockstep("faults", path, "--hunt", "--seeds", 1, "--tests", 10_000)

    def test_each_is_typeset_with_its_rules(self):
        for path, words in ((ARITH, "B-PredSucc"), (LAMBDA, "triangle"), (IMP, "b-while-t"), (CEK, "c-call"),
                            (CPS, "keeps-types")):
            self.assertIn(words, self.lockstep("typeset", path, "--html").stdout)
            self.assertNotIn("[U+", self.lockstep("typeset", path, "--latex").stdout)
        self.assertIn(r"\langle", self.lockstep("typeset", IMP, "--latex").stdout)

    def test_an_outside_engine_reads_each_sort(self):
        for path, engine in ((IMP, "big"), (CBPV, "machine"), (CEK, "cek"), (OTHERS / "twhile.lang", "sos")):
            self.lockstep("check", path, *FEW, "--against",
                          shlex.join([LOCKSTEP, "serve", "--define", str(path), "--engine", engine]))
        faulty = shlex.join([LOCKSTEP, "serve", "--define", str(IMP), "--engine", "big", "--fault", "loop-runs-once"])
        self.lockstep("check", IMP, *FEW, "--against", faulty, status=1)

    def test_mutants_of_relations_and_functions_are_noticed_and_their_suite_replays(self):
        for path, place in ((ARITH, "relation/B-Succ"), (LAMBDA, "helpers/sub")):
            report = self.json("mutate", path, "--seed", 1, "--tests", 300, "--save", path.stem, "--fail-under", 90)
            self.assertTrue([each for each in report["mutants"] if each["name"].startswith(place) and each["status"] == "caught"])
            self.lockstep("regress", path.stem)
            self.lockstep("mutate", path, "--suite", path.stem, "--fail-under", 90)


class Sorts(Relations):
    def test_a_term_of_the_wrong_sort_is_a_syntax_error(self):
        for source, column in (("print true", 7), ("1 + 2", 1), ("while X do skip", 7)):
            self.assertRegex(self.refusal("run", "-", "--lang", IMP, stdin=source),
                             f":1:{column}: error: this is a term of the sort")

    def test_a_keyword_reaches_over_the_signs_of_other_sorts(self):
        self.assertEqual(self.run_of(IMP, "if not 1 <= X + 0 then print Long + 2 else skip; print 3")["events"],
                         [["output", "2"], ["output", "3"]])

    def test_the_place_decides_between_two_sorts(self):
        path = OTHERS / "twhile.lang"
        request = self.run_of(path, "if true then print (if false then 1 else 2) else skip")
        self.assertEqual(request["events"], [["output", "2"]])

    def test_a_sort_may_include_another_and_a_rule_may_ask_for_the_smaller(self):
        path = self.child("syntax\n  terms s ::= a | wrap s\n  terms a ::= n | a + a\n  v ::= n\n  K ::= [] | K + a | n + K\n"
                          "reduction\n  add  n1 + n2 --> {n1 + n2}\n  open  wrap a --> a\n", None)
        self.assertEqual(self.run_of(path, "wrap (1 + 2)")["value"], "3")
        self.assertEqual(self.run_of(path, "wrap (wrap 1)")["outcome"], "error")

    def test_enumeration_keeps_to_the_sorts(self):
        programs = self.lockstep("generate", IMP, "--exhaustive", 2).stdout.splitlines()
        self.assertEqual(len(programs), 1 + 3 * 5)  # skip; and print or one of two assignments, of three numbers or two names

    def test_programs_are_rich_in_every_sort(self):
        for path, least in ((CBPV, 18), (IMP, 22)):
            counts = self.result(f"{path}/progress", "--tests", 2000)["statistics"]
            self.assertGreater(counts["total_size"] / counts["tests"], least)

    def test_most_loops_go_round_and_end_and_most_names_are_written_before_they_are_read(self):
        programs = self.programs(IMP, 150)
        runs = [self.run_of(IMP, each.replace("do (", "do (print 77777; "), "--fuel", 20_000) for each in programs
                if "while" in each]
        self.assertGreater(len(runs), 20)
        self.assertGreater(sum(run["outcome"] == "value" and ["output", "77777"] in run["events"] for run in runs),
                           0.6 * len(runs))
        reads = [f"{read[0]} :=" in each[:read.start()] for each in programs for read in re.finditer(r"\b[XYZW]\b(?! :=)", each)]
        self.assertGreater(sum(reads), 0.8 * len(reads))

    def test_marks_name_a_form_and_scope_its_binders(self):
        path = self.child("syntax\n  e ::= x | n | e + e  named plus\n      | both x = e in e1 also e2   binds x in e1, e2\n"
                          "      | let x = e in e\n"
                          "  v ::= n\n  K ::= [] | K + e | v + K\nreduction\n  add  n1 + n2 --> {n1 + n2}\n"
                          "  both  both x = e in e1 also e2 --> e1[e / x] + e2[e / x]\n", None)
        self.assertIn("operators: var nat plus both let", self.lockstep("list", path).stdout)
        self.assertNotIn("progress", self.lockstep("list", path).stdout)
        self.assertEqual(self.run_of(path, "both y = 2 in y also y + 1")["value"], "5")
        self.assertIn("unbound variable", self.refusal("run", "-", "--lang", path, stdin="let y = y in 0"))

    def test_a_congruence_rule_is_a_frame(self):
        self.assertIn("frame arith/T-Succ: succ K", self.result(f"{ARITH}/progress")["coverage"])

    def test_any_rule_may_be_over_the_line(self):
        path = self.child("syntax\n  e += twice e\ntyping\n      e : nat\n  ------------- (twice)\n  twice e : nat\n"
                          "reduction\n  e --> e'\n  ---- inside\n  twice e --> twice e'\n\n  n > 0\n  n < 9\n  ---- small\n"
                          "  twice n --> {2 * n}\n"
                          "denotation  [[twice e]] = [[e]]\n")
        self.assertEqual(self.run_of(path, "twice (1 + 2)", "--engine", "machine")["value"], "6")
        self.assertEqual(self.run_of(path, "twice 9", "--engine", "machine")["outcome"], "error")


class Queries(Relations):
    def test_a_relation_has_a_set_of_results(self):
        self.assertCountEqual(self.results(LAMBDA, "(λx. x x) ((λy. y) z) ~> e"),
                              [{"e": r"(\y. y) z ((\y. y) z)"}, {"e": r"(\x. x x) z"}])

    def test_a_closure_is_fair_and_visits_no_term_twice(self):
        omega = "((λx. x x) (λx. x x))"
        self.assertEqual(len(self.results(LAMBDA, f"(λy. z) {omega} ~>* e")), 2)
        self.assertEqual(len(self.results(LAMBDA, f"{omega} ~>* e")), 1)
        self.assertEqual(self.results(LAMBDA, "(λy. z) ((λx. x x x) (λx. x x x)) ~>* z"), [{}])

    def test_no_result_says_where_it_got_furthest_and_no_end_meets_a_limit(self):
        self.assertIn("gives `true`", self.lockstep("query", ARITH, "succ (iszero true) => v", status=1).stdout)
        self.assertIn("limit", self.lockstep("query", IMP, "<while true do skip, {}> => M", status=3).stdout)

    def test_a_derivation(self):
        self.assertEqual(self.lockstep("query", ARITH, "pred (succ 0) => v", "--derivation").stdout,
                         "v = 0\n  B-PredSucc  pred (succ 0) => 0\n  B-Value       succ 0 => succ 0\n")

    def test_rules_that_start_alike_derive_their_premise_once(self):
        term = "false"
        for _ in range(60):
            term = f"if {term} then true else false"
        self.assertEqual(self.results(ARITH, f"{term} => v", "--fuel", 50), [{"v": "false"}])

    def test_a_variable_is_a_value_only_if_the_grammar_says_so(self):
        text = "e ::= x | n | λx. e | (e, e)\nv ::= n | λx. e | (v, v)\nrelation  e => v  gives v\n  value  v => v\n"
        self.assertEqual(self.results(self.child(text, None), "(0, y) => v", status=1), [])
        self.assertEqual(self.results(self.child(text.replace("v ::=", "v ::= x |"), None), "(0, y) => v"), [{"v": "(0, y)"}])

    def test_angles_are_brackets_and_an_index_may_stand_alone_in_dots(self):
        path = self.child("e ::= n | ⟨e, e⟩ | <e, e> | π n e | [e1, ..., en]\nhelpers\n  f(⟨e1, e2⟩) = e1\n  f(<e1, e2>) = e2\n"
                          "  f([e1, ..., en]) = [π 1 f(e1), ..., π n f(en)]\nrelation  e => e'  gives e'\n  r  e => f(e)\n", None)
        self.assertEqual(self.results(path, "[⟨5, 6⟩, <7, 8>] => e"), [{"e": "[π 1 5, π 2 8]"}])

    def test_maps(self):
        self.assertEqual(self.results(IMP, "<Y := 1; X := Y + Z; Y := 3, {}> => M"), [{"M": "{}[X := 1][Y := 3]"}])
        self.assertEqual(self.results(IMP, "{}[X := 0] = {} and X in {}[X := 0] and Y not in {}[X := 0]"), [{}])
        self.results(CEK, "eval(x, {}, halt) ~> C", status=1)

    def test_an_abandoned_derivation_leaves_no_events(self):
        path = self.child("relation  e => n  gives n\n  in  input => n, read n\n  out  e => n ==> output e => n, event output n\n"
                          "  small  e => n and n < 5 ==> e + 0 => n\n  other  e + 0 => 99\n")
        found = self.json("query", path, "output input + 0 => n", "--input", 7)["results"]
        self.assertEqual(found, [{"outputs": {"n": "99"}, "events": []}])
        found = self.json("query", path, "output input + 0 => n", "--input", 3)["results"]
        self.assertEqual(found[0]["events"], [["input", "3"], ["output", "3"]])

    def test_binders_are_fresh_unless_they_are_as_written(self):
        for words, wanted in (("", r"\x'. x"), (" as written", r"\x. x")):
            path = self.child(f"e ::= x | λx. e | e e\nhelpers{words}\n  put(λx. e, e') = λx. e'\nrelation  e ok\n", None)
            self.assertEqual(self.results(path, "put(λx. y, x) = e"), [{"e": wanted}])

    def test_a_helper_on_types_gives_all_its_solutions(self):
        path = self.child("helpers\n  left  part(a -> b, a)\n  right  part(a -> b, b)\n")
        self.assertEqual(self.results(path, "part((nat -> nat) -> nat, a)"), [{"a": "nat -> nat"}, {"a": "nat"}])

    def test_arithmetic_has_calls_and_a_reduction_calls_a_function(self):
        path = self.child("helpers\n  size(e1 + e2) = {size(e1) + size(e2) + 1}\n  size(_) = 1\n"
                          "reduction  mul  n * v --> size(v + v + v)\n")
        self.assertEqual(self.results(path, "size(1 + 2) > 2 and m = 2 + 3"), [{"m": "5"}])
        self.assertEqual(self.run_of(path, "0 * 0", "--engine", "machine")["value"], "5")

    def test_a_derivation_may_be_a_million_deep(self):
        path = self.child("e ::= n\nrelation  n => m  gives m\n  zero  0 => 0\n  more  n > 0 and {n - 1} => m ==> n => {m + n}\n"
                          "semantics sum  for n  gives m  when n => m\n", None)
        self.assertEqual(self.run_of(path, "1000000")["value"], "500000500000")

    def test_a_long_closure_and_a_long_loop_keep_no_memory(self):
        self.assertEqual(self.run_of(CEK, "(rec f n = if n then f (n - 1) else 7) 30000", "--engine", "cek", "--max-memory",
                                     1)["value"], "7")
        self.assertEqual(self.run_of(IMP, "X := 100000; while 1 <= X do X := X - 1", "--engine", "big", "--max-memory",
                                     1)["value"], "skip")


class Theorems(Relations):
    def test_a_counterexample_is_shrunk_together_and_says_why(self):
        found = self.result(f"{LAMBDA}/substitution", "--fault", "sub-captures", status=1)["counterexample"]
        self.assertRegex(found["source"], r"^substitution where\n  e = \\(\w)\. (\w)\n  x = \2\n  e' = \1$")
        found = self.result(f"{ARITH}/big-is-small", "--fault", "pred-keeps-succ", status=1)["counterexample"]
        self.assertRegex(found["description"], r"(?s)gets as far as `0`.*v = succ 0.*B-PredSucc  pred \(succ 0\) => succ 0")

    def test_it_is_saved_replayed_and_shrunk_again(self):
        self.result(f"{LAMBDA}/triangle", "--fault", "argument-stays", "--save", "saved", "--html", "page.html", status=1)
        self.assertIn("<details", (self.folder / "page.html").read_text())
        case = next((self.folder / "saved").glob("*.lambda"))
        self.assertIn("@expect value holds", case.read_text())
        self.lockstep("regress", "saved")
        self.lockstep("regress", "saved", "--fault", "argument-stays", status=1)
        self.write("saved/large.lambda", "triangle where\n  e = λz. z ((λx. x y) ((λy. y y) z))\n")
        shrunk = self.lockstep("shrink", "saved/large.lambda", "--fault", "argument-stays", status=1).stdout
        self.assertRegex(shrunk, r"e = \(\\\w\. \w\) \(\(\\\w\. \w\) \w\)\n$")

    def test_metavariables_that_a_rule_takes_apart_together_shrink_together(self):
        text = (OTHERS / "subtypes.lang").read_text().replace("theorems\n", "theorems\n  symmetric  a <: b ==> b <: a\n")
        self.write("subtypes.lang", text)
        self.write("large.subtypes", "symmetric where\n  a = (nat * bot) * nat\n  b = (nat * nat) * nat\n")
        self.assertRegex(self.lockstep("shrink", "large.subtypes", status=1).stdout, r"a = \w+\n  b = \w+\n$")

    def test_false_ones_fail(self):
        for theorem in ("e -->* n ==> K[e] -->* n", "x : a |- e : b ==> e[0 / x] : b", "e : nat and e -->* n ==> n < 5",
                        "e : a ==> e --> e'", "e1 + e2 = e2 + e1", "v : a ==> v = (rec _ _ = _)", "e : nat <==> e : a"):
            with self.subTest(theorem):
                self.result(self.child(f"theorems  it  {theorem}\n") + "/it", status=1)

    def test_true_ones_pass(self):
        for theorem in ("x : a |- e : b and v : a ==> e[v / x] : b", "e : a and e --> e' ==> e' : a", "v : nat ==> v is a value",
                        "v : a -> b ==> v = rec f x = _", "n1 <= n2 ==> n1 - n2 = 0"):
            with self.subTest(theorem):
                self.result(self.child(f"theorems  it  {theorem}\n") + "/it")

    def test_premises_that_are_seldom_met_and_searches_that_do_not_end_are_inconclusive(self):
        self.result(self.child("theorems  it  n > 10 and n < 5 ==> 0 = 1\n") + "/it", status=3)
        path = self.child("relation  e ok\n  more  e + 0 ok ==> e ok\ntheorems  it  e ok\n")
        self.assertGreater(self.result(f"{path}/it", "--tests", 20, status=3)["statistics"]["limits"], 0)

    def test_shards_and_jobs_give_the_same_report(self):
        whole = self.result(f"{LAMBDA}/diamond", "--jobs", 1)["statistics"]
        for index in (1, 2):
            self.write(f"{index}.json",
                       self.lockstep("check", f"{LAMBDA}/diamond", *FEW, "--shard", f"{index}/2", "--json").stdout)
        self.assertEqual(self.json("merge", "1.json", "2.json")["properties"][0]["statistics"], whole)

    def test_a_child_inherits_relations_and_no_theorems_and_may_name_one_like_ours(self):
        self.write("arith.lang", ARITH.read_text())
        listed = self.lockstep("list", self.child("theorems  progress  t => v ==> v => v\n", "arith")).stdout
        self.assertRegex(listed, r"mine/progress +t => v")
        self.assertIn("agreement-big", listed)
        self.assertNotIn("terminates", listed)


class Semantics(Relations):
    def test_run_shows_each_beside_the_others(self):
        words = ("run", "-", "--lang", IMP, "--trace", "--html", "page.html")
        self.assertRegex(self.lockstep(*words, stdin="print 1").stdout,
                         r"(?s)«print 1».*b-print +<print 1, \{\}> => \{\}.*big semantics agrees")
        self.assertIn("<summary><code>&lt;print 1", (self.folder / "page.html").read_text())
        reply = self.run_of(ARITH, "pred (succ 0)", "--fault", "pred-keeps-succ", status=1)
        self.assertEqual((reply["value"], reply["agree"], reply["semantics"]["big"]["results"][0]["value"]),
                         ("0", False, "succ 0"))

    def test_for_says_which_programs_it_takes(self):
        self.assertEqual(self.run_of(CPS, "fun x -> x")["semantics"]["cps"], {"results": [], "agree": None})
        self.assertIn("does not take", self.refusal("run", "-", "--lang", CPS, "--engine", "cps", stdin="fun x -> x"))
        self.assertIn("did you mean `cps`", self.refusal("run", "-", "--lang", CPS, "--engine", "cpss", stdin="0"))

    def test_each_of_several_results_must_agree_and_no_derivation_is_an_error(self):
        path = self.child("relation  e => n  gives n\n  num  n => n\n  one  1 => 2\nsemantics big  for e  gives n  when e => n\n")
        self.assertTrue(self.run_of(path, "0")["agree"])
        self.assertEqual([each["value"] for each in self.run_of(path, "1", status=1)["semantics"]["big"]["results"]], ["1", "2"])
        self.assertEqual(self.run_of(path, "0 + 0", "--engine", "big")["error"], "runtime")

    def test_with_no_machine_the_first_semantics_is_the_reference(self):
        path = self.child("e ::= n | e + e\nrelation  e => n  gives n\n  num  n => n\n"
                          "  add  e1 => n1 and e2 => n2 ==> e1 + e2 => {n1 + n2}\n"
                          "helpers\n  flip(e1 + e2) = flip(e2) + flip(e1)\n  flip(n) = n\n"
                          "semantics big  for e  gives n  when e => n\nsemantics flipped  for e  runs as  flip(e)\n"
                          'fault lossy  "One operand is lost."\n  helpers  flip(e1 + e2) = flip(e2)\n'
                          '  caught by agreement-flipped\n', None)
        self.assertEqual(self.run_of(path, "1 + 2")["value"], "3")
        self.lockstep("check", path, *FEW)
        self.assertEqual(self.result(f"{path}/agreement-flipped", "--fault", "lossy", status=1)["counterexample"]["source"],
                         "1 + 0")

    def test_one_that_does_not_end_where_the_machine_does_has_not_passed(self):
        path = self.child("relation  e => n  gives n\n  spin  e + 0 => n ==> e => n\nsemantics spin  for e  gives n  when e => n")
        found = self.json("check", f"{path}/agreement-spin", "--seed", 1, "--tests", 30, status=3)["properties"][0]
        self.assertRegex(found["caveat"], r"did not end on \d+ programs where the first engine did, such as `0`")

    def test_a_trace_leaves_out_the_code_that_a_step_keeps(self):
        trace = self.lockstep("run", "-", "--lang", OTHERS / "vm.lang", "--trace", "--engine", "vm",
                              stdin="X := 2; while 1 <= X do (print X; X := X - 1)").stdout
        self.assertIn("⟨…, 1, ε, {}⟩ ~> ⟨…, 2, 2 :: ε, {}⟩", trace)


if __name__ == "__main__":
    main()
