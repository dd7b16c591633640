"""What helps while a definition is being written: all mistakes at once, --watch, completions, and Vim's colours."""
import os
import re
import signal
import subprocess

from harness import LOCKSTEP, ROOT, Case, main

IOLANG = (ROOT / "languages/iolang.lang").read_text()
SPANS = ROOT / "tests/editors/spans.txt"


class Mistakes(Case):
    def places(self, text, *edits):
        for old, new in edits:
            self.assertRegex(text, old)
            text = re.sub(old, new, text, count=1)
        said = self.refusal("list", self.write("mine.lang", text).name)
        return [text.splitlines()[int(line) - 1].split()[0] for line in re.findall(r"^mine.lang:(\d+):\d+: error: ", said, re.M)]

    def test_each_is_reported_in_the_order_of_the_text(self):
        self.assertEqual(self.places(IOLANG, (r"input : nat", "input : natt"), (r"output e : nat", "output e : (nat"),
                                     (r"\{n1 \+ n2\}", "{n1 + n3}"), (r"\{n1 \* n2\}", "n1 ** n2"), (r"INPUT", "IMPUT")),
                         ["input", "output", "add", "mul", "[[input]]"])

    def test_what_follows_from_a_mistake_is_not_reported(self):
        self.assertEqual(self.places(IOLANG, (r"==> +e1 e2 : b", "==> e1 e2 : bool")), ["app"])
        self.assertEqual(len(self.places(IOLANG, (r"\nsyntax", "\nsyntx"))), 1)

    def test_those_of_a_parent_too(self):
        self.write("base.lang", "language base extends iolang\nreduction\n  add  n1 + n2 --> n3\n")
        self.write("mine.lang", "language mine extends base\nreduction\n  mul  n1 * n2 --> n4\n")
        said = self.refusal("list", "mine.lang")
        self.assertEqual(re.findall(r"^(\S+): error", said, re.M), ["base.lang:3:20", "mine.lang:3:20"])


class Watch(Case):
    def test_it_runs_again_when_a_parent_is_saved_with_the_last_counterexample_first(self):
        wrong = "language base extends iolang\nreduction  mul  n1 * n2 --> {n1 + n2}\n"
        self.write("base.lang", wrong)
        self.write("mine.lang", "language mine extends base\nclaim progress, agreement\n")
        process = subprocess.Popen([LOCKSTEP, "check", "mine.lang", "--watch", "--tests", "300", "--seed", "1"], text=True,
                                   cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(process.stdout.close)
        self.addCleanup(process.kill)

        def next_run(text=None):
            if text is not None:
                os.replace(self.write("saving", text), self.folder / "base.lang")
            return "".join(iter(process.stdout.readline, "watching mine.lang; an interrupt ends this\n"))

        self.assertRegex(next_run(), r"(?s)mine/progress +passed.*mine/agreement +failed")
        self.assertIn("base.lang:2:", next_run(wrong.replace("n2}", "n3}")))
        self.assertRegex(next_run(wrong + "# again\n"), r"(?s)mine/agreement +failed +1 .*still fails.*mine/progress")
        self.assertIn("2 passed", next_run("language base extends iolang\n"))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 130)

    def test_it_needs_a_file(self):
        self.assertIn("needs a definition file", self.refusal("check", "iolang", "--watch"))
        self.assertIn("there is no mine.lang", self.refusal("check", "mine.lang", "--watch"))


class Completions(Case):
    def offered(self, line):
        self.write("lockstep.bash", self.lockstep("completions").stdout)
        script = 'source lockstep.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))\n' \
                 '_lockstep "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
        words = ["bash", "-c", script, "bash", LOCKSTEP, *line.split(" ")]
        return subprocess.check_output(words, cwd=self.folder, text=True).split()

    def test_commands_flags_languages_properties_and_faults(self):
        self.write("mine.lang", "language other extends iolang\n")
        self.write("mine.txt", "")
        for line, words in (("ch", ["check"]), ("check --wa", ["--watch"]), ("run --wa", []), ("check de", ["delim"]),
                            ("mutate mi", ["mine.lang"]), ("check refs/prog", ["refs/progress"]),
                            ("check mine.lang/prog", ["mine.lang/progress"]), ("run - --lang thr", ["threads"]),
                            ("check refs/progress --fault store-is", ["store-is-lost"]), ("check --seed de", [])):
            with self.subTest(line):
                self.assertEqual(self.offered(line), words)


class Vim(Case):
    def test_each_span_has_its_colour(self):
        groups = {"section": "Statement", "comment": "Comment", "string": "Constant", "number": "Constant", "rule": "Identifier",
                  "word": "Statement", "sign": "Special", "name": "Type", "plain": ""}
        sample = ROOT / "tests/editors/sample.lang"
        lines = sample.read_text().splitlines()
        spans = [line.split(" ", 2) for line in SPANS.read_text().splitlines()[1:]]
        asked = [f"synIDattr(synIDtrans(synID({row}, {len(lines[int(row) - 1].split(text)[0].encode()) + 1}, 1)), 'name')"
                 for row, _, text in spans]
        self.write("ask.vim", f"set encoding=utf-8 rtp+={ROOT / 'editors/vim'}\nfiletype on\nsyntax on\nedit {sample}\n"
                              f"call writefile([{', '.join(asked)}], 'answers')\nqall!\n")
        subprocess.run(["vim", "-es", "-N", "-n", "-i", "NONE", "-u", "NONE", "-S", "ask.vim"],
                       cwd=self.folder, check=True, timeout=60)
        # A region that is linked to no group has no colour.
        answers = [re.sub("lockstep(Lines|Rules)", "", each) for each in (self.folder / "answers").read_text().splitlines()]
        self.assertEqual([(text, answer) for (_, _, text), answer in zip(spans, answers, strict=True)],
                         [(text, groups[kind]) for _, kind, text in spans])


if __name__ == "__main__":
    main()
