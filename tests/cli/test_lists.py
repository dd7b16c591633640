"""Dots, labels, integers and strings, through every command."""
import json
import re
import shlex
import shutil

from harness import LOCKSTEP, ROOT, Case, main

SHIPPED = ("records", "records-tree", "variants", "subtyping", "nary")
OTHERS = sorted(path.stem for path in (ROOT / "tests/definitions/lists").glob("*.lang"))
FEW = ("--seed", 1, "--tests", 400)


def parts(term):
    """The term of a request, and every array in it."""
    yield term
    for each in term:
        if isinstance(each, list):
            yield from parts(each)


class Lists(Case):
    def setUp(self):
        super().setUp()
        for path in [*(ROOT / "examples/textbook").glob("*.lang"), *(ROOT / "tests/definitions/lists").glob("*.lang")]:
            shutil.copy(path, self.folder)

    def value(self, language, source):
        return self.lockstep("run", "-", "--lang", language + ".lang", stdin=source).stdout.splitlines()[0].removeprefix("value ")

    def error(self, language, source):
        return self.refusal("run", "-", "--lang", language + ".lang", stdin=source)

    def forms(self, language, name, count=3000):
        lines = self.lockstep("generate", language + ".lang", "--seed", 1, "--tests", count, "--json").stdout.split("\n")[:-1]
        # `["int"]` is an item of a list of types.
        return [each for line in lines for each in parts(json.loads(line)["term"]) if each[:1] == [name] and each[1:]]

    def shrunk(self, selector, fault):
        report = self.json("check", selector, "--fault", fault, "--seed", 1, status=1)
        return report["properties"][0]["counterexample"]["source"]


class Languages(Lists):
    def test_each_passes_and_its_faults_are_found(self):
        for name in (*SHIPPED, *OTHERS):
            with self.subTest(name):
                self.lockstep("check", name + ".lang", *FEW, "--strict")
                self.lockstep("faults", name + ".lang", "--hunt", "--seeds", 2, "--tests", 50_000)

    def test_programs_have_their_values(self):
        for language, source, value in (
                ("records", "{a = 1, b = {c = 1 + 1}}.b", "{c = 2}"), ("records", "{}", "{}"),
                ("variants", "case <b = 2> as <a : nat, b : nat> of <a = x> -> x | <b = y> -> y + y", "4"),
                ("subtyping", "(fun (r : {b : nat, a : top}) -> r.b) {a = {}, c = 3, b = 2}", "2"),
                ("nary", "(fun (x, y, z) -> <z, x - y>)(1, 3, <>)", "<<>, -2>"), ("nary", "(fun () -> 1 -2)()", "-1"),
                ("nary", "letrec f(x) = ifneg x then 0 else g(x - 1) with g(y) = f(y) - 1 in f(2)", "-3"),
                ("nary", r'<size ("𝔸\n" ++ "\"\\"), "\u0000é">', r'<4, "\u0000é">'),
                ("nary", "-99999999999999999999999 - 1", "-100000000000000000000000"),
                ("big", "{a = 1, b = 2, c = 3} with b := 5", "{a = 1, b = 5, c = 3}"),
                ("scheme", "(begin (count) (plus 1 2 (count 7 7 7)))", "6"),
                ("tuples", "let (x, y, z) = reverse (1, 2, 3) in (x, z)", "(3, 1)"),
                ("tuples", "apply fun t -> t.3 to [5, 6]", "6")):
            with self.subTest(source):
                self.assertEqual(self.value(language, source), value)

    def test_a_wrong_program_is_told_why(self):
        for language, source, words in (
                ("records", "{a = 1, a = 2}", "`a`"), ("records", "{a = 1}.b", "has no item `b` (rule `proj`)"),
                ("records", "(fun (r : {a : nat, b : nat}) -> 0) {b = 1, a = 2}", "type mismatch"),
                ("nary", "(fun (x, y) -> x)(1)", "this has 1 item, but 2 are expected (rule `call`"),
                ("nary", "fun (x, x) -> x", "`x`"), ("nary", "<1, 2>.3", "has no item 3"), ("nary", "<1>.0", "has no item 0"),
                ("nary", '"abc', "string"), ("nary", r'"\ud800"', "string"),
                ("subtyping", "(fun (r : {a : nat, b : nat}) -> 0) {a = 1}", "the premise `c <: a` fails")):
            with self.subTest(source):
                self.assertIn(words, self.error(language, source))

    def test_division_rounds_toward_zero(self):
        self.write("div.lang", "language div\nsyntax\n  integers i\n"
                   "  e ::= i | e / e | e % e\n  v ::= i\nreduction\n"
                   "  div  i1 / i2 --> {i1 / i2}\n  mod  i1 % i2 --> {i1 % i2}\n")
        self.assertEqual([self.value("div", each) for each in ("-7 / 2", "-7 % 2", "7 / (-2)", "7 % (-2)", "-1 / 2")],
                         ["-3", "-1", "-3", "1", "0"])

    def test_a_long_record_runs_and_a_longer_one_is_refused(self):
        def record(count):
            return "{" + ", ".join(f"f{i} = {i} + 1" for i in range(count)) + "}"
        self.assertEqual(self.value("records-tree", record(10_000) + ".f9999"), "10000")
        self.assertIn("limit of 100000 items", self.error("records", record(100_001)))
        self.assertIn("200", self.error("nary", "fun (" + ", ".join(f"x{i}" for i in range(201)) + ") -> 0"))

    def test_removing_a_form_with_dots_leaves_the_other_rules(self):
        self.assertEqual(self.value("nary-tree", "(fun (x) -> <x>)(1).1"), "1")


class Generation(Lists):
    def test_lists_have_all_lengths_and_are_used_at_all_positions(self):
        for language, name, index in (("records", "record", 1), ("nary", "tuple", 1), ("nary", "call", 2), ("nary", "lam", 1)):
            lengths = {len(each[index]) for each in self.forms(language, name)}
            self.assertTrue({0, 1, 2, 3} <= lengths and max(lengths) >= 24, (name, lengths))
        picks = {([item[0] for item in record[1]].index(label), len(record[1]))
                 for _, label, record in self.forms("records", "proj") if record[0] == "record"}
        self.assertLessEqual({(i, n) for n in range(1, 5) for i in range(n)}, picks)

    def test_subtyping_passes_wider_deeper_and_permuted_records(self):
        head = "language less extends subtyping\n"
        rule = "helpers  s-record  {}  ==>  {{l1 : a1, ..., ln : an}} <: {{{} : b1, ..., {} : b{}}}\n"
        field = "for each j, field({l1 : a1, ..., ln : an}, kj) "
        programs = self.lockstep("generate", "subtyping.lang", "--seed", 1, "--tests", 600).stdout.splitlines()
        requests = "".join(json.dumps({"id": i, "lang": "less", "source": each, "input": [], "fuel": 9}) + "\n"
                           for i, each in enumerate(programs))
        for what, patch, least in (("a proper subtype", "typing  app  e1 : a -> b and e2 : a ==> e1 e2 : b\n", 200),
                                   ("width", rule.format(field + "<: bj", "k1", "kn", "n"), 20),
                                   ("depth", rule.format(field + "= bj", "k1", "km", "m"), 6),
                                   ("any of the three", rule.format("for each j, aj <: bj", "l1", "ln", "n"), 30)):
            self.write("less.lang", head + patch)
            replies = self.lockstep("serve", "--define", "less.lang", stdin=requests).stdout
            self.assertGreaterEqual(replies.count("rejected"), least, what)

    def test_strings_are_awkward_and_integers_have_both_signs(self):
        strings = {each[1] for each in self.forms("nary", "string", 500)}
        self.assertIn("", strings)
        for pattern in ('"', r"\\", "\n", "[\U00010000-\U0010ffff]"):
            self.assertTrue([each for each in strings if re.search(pattern, each)], pattern)
        integers = [int(each[1]) for each in self.forms("nary", "int", 1000)]
        self.assertTrue(min(integers) < -2**63 and max(integers) > 2**63)

    def test_an_item_is_dropped_with_all_that_goes_with_it(self):
        self.assertRegex(self.shrunk("records.lang/preservation", "first-field"),
                         r"^\{\w+ = [^,=]{1,20}, \w+ = [^,=]{1,20}\}\.\w+$")
        self.write("plus.lang", 'language plus extends nary-tree\nfault plus "Adds."\n  reduction  sub  i1 - i2 --> {i1 + i2}\n'
                   "fault last \"The last argument is the first.\"\n"
                   "  reduction  beta  (fun (x1, ..., xn) -> e)(v1, ..., vn) --> e[vn / x1, ..., v1 / xn]  1 tick\n")
        self.assertEqual(self.shrunk("plus.lang/agreement", "last").count(","), 2)
        self.assertLess(len(self.shrunk("subtyping.lang/progress", "depth-backwards")), 70)


class Tools(Lists):
    def test_an_outside_engine_gets_lists_and_literals(self):
        for name in ("variants", "nary"):
            self.lockstep("check", name + ".lang", *FEW, "--against", shlex.join([LOCKSTEP, "serve", "--define", name + ".lang"]))

    def test_the_protocol_page_gives_the_terms_of_its_sources(self):
        page = (ROOT / "docs/protocol.md").read_text().split("### The terms of a defined language")[1].split("\n## ")[0]
        rows = re.findall(r"^\| `(.*)` \| `(.*)` \|$", page, re.M)
        self.assertEqual(len(rows), 5)
        for source, term in rows:
            name = "records" if re.search("[{:]", source) else "nary"
            request = json.dumps({"id": 1, "lang": name, "term": json.loads(term), "input": [], "fuel": 9}) + "\n"
            reply = json.loads(self.lockstep("serve", "--define", name + ".lang", stdin=request).stdout)
            self.assertEqual(reply["value"], self.value(name, source))

    def test_a_malformed_list_in_a_request_is_rejected(self):
        terms = (["record", [["a", ["nat", "1"]], ["a", ["nat", "2"]]]], ["record", [["a"]]], ["record", 1], ["record", [[1, 2]]])
        requests = "".join(json.dumps({"id": 1, "lang": "records", "term": each, "input": [], "fuel": 9}) + "\n"
                           for each in terms)
        replies = self.lockstep("serve", "--define", "records.lang", stdin=requests).stdout
        self.assertEqual(replies.count('"rejected"'), len(terms))

    def test_mutants_make_the_slips_of_lists(self):
        report = self.json("mutate", "nary.lang", "--seed", 1, "--tests", 500, "--fail-under", 90)
        noticed = {each["kind"] for each in report["mutants"] if each["status"] != "survived"}
        self.assertLessEqual({"other-item", "reverse-list", "untie-length"}, noticed)

    def test_dots_and_indices_are_typeset(self):
        latex = self.lockstep("typeset", "nary.lang", "--latex").stdout
        for words in (r"\ldots", "e_{n}", "v_{j}"):
            self.assertIn(words, latex)
        self.assertIn("<sub>j</sub>", self.lockstep("typeset", "variants.lang", "--html").stdout)


if __name__ == "__main__":
    main()
