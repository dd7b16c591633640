"""run, type, generate, serve and list; files as people save them; wrong calls."""
import json
import os
import re

from harness import HERE, ROOT, Case, main

FACTORIAL = ROOT / "corpus/paper/factorial.iolang"


class Running(Case):
    def test_run_prints_a_reply(self):
        self.assertEqual(self.json("run", FACTORIAL, "--input", "3"), {
            "outcome": "value", "value": "0", "events": [["input", "3"], ["output", "6"]], "ticks": 7, "agree": True})

    def test_an_error_or_a_timeout_on_both_engines_is_a_result(self):
        self.assertIn("error runtime", self.lockstep("run", "-", "--lang", "iolang", stdin="input").stdout)
        self.assertIn("timeout", self.lockstep("run", FACTORIAL, "--fuel", 2).stdout)

    def test_engines_that_disagree_are_shown_side_by_side(self):
        shown = self.lockstep("run", FACTORIAL, "--fault", "mul-is-add", status=1).stdout
        self.assertRegex(shown, r"> output 120 at tick 9 +output 16 at tick 9")

    def test_a_rule_that_loops_without_ticking_is_no_hang(self):
        path = self.write("a.iolang", "1 + (2 + 3)")
        self.assertIn("stalled", self.lockstep("run", path, "--fault", "context-step-keeps-redex", status=1).stdout)

    def test_a_trace_marks_each_redex(self):
        shown = self.lockstep("run", self.write("a.iolang", "@input 4\noutput (input + 1)"), "--trace").stdout
        self.assertRegex(shown, r"1 +Vis input +1 +input +output \(«input» \+ 1\)")
        self.assertRegex(shown, r"2 +add +output \(«4 \+ 1»\)")

    def test_generate_keeps_to_the_operators_that_it_is_given(self):
        lines = self.lockstep("generate", "afflang", "--only", "var,lam,app", "--seed", 1, "--json").stdout
        self.assertEqual(set(re.findall(r'\["(\w+)",', lines)), {"var", "lam", "app"})

    def test_errors_have_a_place_and_a_caret(self):
        self.write("a.afflang", "# é\nfun x ->\n\t(x, x)")
        self.assertEqual(self.refusal("type", "a.afflang").splitlines(), [
            "a.afflang:3:6: error: the affine variable `x` is used twice", "  \t(x, x)", "  \t    ^",
            "a.afflang:3:3: note: it is first used here", "  \t(x, x)", "  \t ^"])
        self.assertEqual(self.lockstep("type", "a.afflang", "--unchecked").stdout, "a -o a * a\n")


class Files(Case):
    TEXT = "# Déjà vu\n@input 1, 2\n@fuel 9\nlet café = input in\n\tcafé + input\n"

    def test_every_way_of_saving_gives_the_same_result(self):
        text = self.TEXT
        forms = [text.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")]
        forms += [text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.replace(" ", "\u00a0"), text.rstrip(),
                  text.replace("1, 2", "1 2 # two"), b"# caf\xe9\n" + text.encode()]
        for form in forms:
            self.assertEqual(self.json("run", self.write("É.IOLANG", form))["value"], "3", form)

    def test_what_cannot_be_read_is_named(self):
        for content, cause in [
            (self.TEXT.encode("latin-1"), "4:8: error: the byte 0xE9 is not UTF-8"),
            (self.TEXT.encode("utf-32"), "UTF-32"),
            (self.TEXT.encode("utf-16")[:-1], "middle of a character"),
            ("@inptu 1\n0", "1:1: error: unknown directive `@inptu`; did you mean `@input`?"),
            ("@input 1, -2\n0", "expected a natural number, found `-2`"),
            ("@fuel 1\n@fuel 2\n0", "2:1: error: `@fuel` is given twice"),
            ("0\n@fuel 2", "2:1: error: a directive must come before the program"),
            ("@expect valeu 1\n0", "found `valeu 1`"),
            ("@events output\n0", "expected events"),
        ]:
            self.assertIn(cause, self.refusal("run", self.write("a.iolang", content)))


class Calls(Case):
    def test_a_wrong_call_names_its_cause(self):
        self.write("a.txt", "0")
        for words, cause in [
            ("chek", "did you mean `check`"), ("check --sed 1", "did you mean `--seed`"),
            ("check iolang/sondness", "did you mean `iolang/soundness`"), ("check --fault mul-is-ad", "mul-is-add"),
            ("check --tests -1", "--tests"), ("check --time soon", "--time"), ("check --shard 0/2", "from 1 to 2"),
            ("check --shard 1/2 --time 1s", "refuses --time"), ("run nothing.iolang", "No such file"),
            ("run a.txt", "--lang"), ("run a.txt b.txt", "b.txt"), ("generate iolang --only lam", "no operator `lam`"),
            ("generate iolang --count", "--exhaustive"), ("", "Usage"),
        ]:
            self.assertIn(cause, self.refusal(*words.split()))

    def test_every_command_has_examples(self):
        commands = re.findall(r"^  ([a-z]+)  ", self.lockstep("--help").stdout, re.M)
        self.assertEqual(len(commands), 17)
        for command in commands:
            self.assertIn(f"Examples:\n  lockstep {command}", self.lockstep(command, "--help").stdout)

    def test_list_states_each_property(self):
        self.assertRegex(self.lockstep("list").stdout, r"iolang/progress +On a tape that does not run out")

    def test_a_full_disk_or_a_closed_pipe_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.assertIn("No space left", self.refusal("run", FACTORIAL, stdout=full))
        self.assertIn("No space left", self.refusal("check", "logic/fact", "--junit", "/dev/full"))
        reader, writer = os.pipe()
        os.close(reader)
        self.assertIn("Broken pipe", self.refusal("generate", "iolang", "--tests", 10**9, stdout=writer))
        os.close(writer)

    def test_an_output_path_is_tried_before_the_run(self):
        self.assertIn("no/a.xml", self.refusal("check", "--time", "1h", "--junit", "no/a.xml"))
        self.assertIn("Is a directory", self.refusal("check", "--time", "1h", "--html", "."))
        path = self.write("a.iolang", "0")
        self.assertIn("reads or writes that file", self.refusal("run", path, "--html", path))
        self.assertEqual(path.read_text(), "0")


class Serving(Case):
    def replies(self, lines, *words):
        return [json.loads(line) for line in self.lockstep("serve", *words, stdin=lines).stdout.splitlines()]

    def test_both_engines_give_the_results_of_an_independent_implementation(self):
        vectors = [json.loads(line) for line in (HERE / "vectors.jsonl").read_text().splitlines()]
        for engine in ("machine", "tree"):
            replies = self.replies("\n".join(map(json.dumps, vectors)), "--engine", engine)
            for vector, reply in zip(vectors, replies, strict=True):
                expected = dict(vector["expect"])
                if engine == "machine" and vector["lang"] != "iolang":
                    expected.pop("ticks", None)
                self.assertEqual({key: reply.get(key) for key in expected}, expected, vector["source"])

    def test_generated_requests_mean_the_same_as_source_and_as_term(self):
        lines = self.lockstep("generate", "interop", "--tests", 300, "--seed", 1, "--json").stdout
        terms = "\n".join(json.dumps({**json.loads(line), "source": None}) for line in lines.splitlines())
        replies = self.replies(lines)
        self.assertEqual(replies, self.replies(terms))
        self.assertEqual([reply["id"] for reply in replies if reply["outcome"] != "rejected"], list(range(1, 301)))

    def test_it_goes_on_after_any_line(self):
        lines = ["nonsense", "[]", "[" * 2_000_000, "x" * (65 << 20), '{"id":1,"lang":"iolang","term":["var","x"]}',
                 '{"id":2,"lang":"iolang","source":"1 +"}', '{"lang":"iolang","source":"0","fuel":-1}',
                 '{"id":3,"lang":"cobol"}', '{"id":"x","lang":"iolang","source":"2 * 3","extra":[]}']
        replies = self.replies("\n".join(lines))
        self.assertEqual([reply["outcome"] for reply in replies], ["rejected"] * 7 + ["unsupported", "value"])
        self.assertIn("limit of 64 MiB", replies[3]["message"])
        self.assertEqual([replies[5]["id"], replies[8]["id"], replies[8]["value"]], [2, "x", "6"])


if __name__ == "__main__":
    main()
