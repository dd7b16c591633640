"""--exec: tools that take a source file, and print."""
import os
import shlex
import signal
import sys
from unittest import mock

from harness import ROOT, Case, main

EXAMPLE = shlex.join([sys.executable, "-S", str(ROOT / "examples/iolang.py")])


class Exec(Case):
    def setUp(self):
        super().setUp()
        self.scratch = self.folder / "it's a \"$folder\""
        self.scratch.mkdir()
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.scratch)))

    def tearDown(self):
        self.assertEqual(list(self.scratch.iterdir()), [])

    def counterexample(self, command):
        # Each try starts Python, so on a busy machine the usual 30 s would end the shrinking early.
        report = self.json("check", "iolang", "--exec", command, "--seed", 1, "--shrink-time", "120s", status=1)
        return report["properties"][0]["counterexample"]

    def test_the_example_passes(self):
        self.lockstep("check", "iolang", "--exec", EXAMPLE + " {}", "--tests", 100, "--seed", 1)
        shown = self.lockstep("regress", *(ROOT / "corpus/rules").glob("*.iolang"), "--exec", EXAMPLE + " {}").stdout
        self.assertRegex(shown, r"empty-tape.iolang: the program does not end in a value")

    def test_what_the_command_is_given(self):
        path = self.write("a.iolang", "# A comment.\n@input 4, 5\noutput input")
        for name in ("{}", "'{}'", '"{}"'):
            command = f"cat {name} - > seen; basename {name} >> seen; cp {name} {name}.o; printf '4\\r\\n0\\n'"
            self.lockstep("regress", path, "--exec", command)
            self.assertEqual((self.folder / "seen").read_text(), "output input\n4\n5\nprogram.iolang\n")

    def test_a_wrong_answer_is_shrunk_and_can_be_replayed(self):
        found = self.counterexample("sed -i 's/[*]/+/g' {}; " + EXAMPLE + " {}")
        self.assertRegex(found["source"], r"^(0 \* 1|1 \* 0)$")
        self.lockstep(*shlex.split(found["replay"])[1:], status=1)

    def test_a_status_other_than_0_is_a_crash(self):
        found = self.counterexample("if grep -q '[*]' {}; then echo {}:1: no product >&2; exit 3; fi; " + EXAMPLE + " {}")
        self.assertEqual((found["source"], found["kind"]), ("0 * 0", "crash"))
        self.assertRegex(found["description"], r"(?s)status 3.*\n  program.iolang:1: no product")

    def test_printing_nothing_or_no_number_is_wrong(self):
        path = self.write("a.iolang", "output 1")
        self.assertIn("nothing is printed", self.lockstep("regress", path, "--exec", ": {}", status=1).stdout)
        self.assertIn("`output one`", self.lockstep("regress", path, "--exec", "echo one; echo 0 # {}", status=1).stdout)

    def test_a_wrong_call_is_named(self):
        self.assertIn("needs {}", self.refusal("check", "iolang", "--exec", "cat"))
        self.assertIn("not found", self.refusal("check", "iolang", "--exec", "./missing {}"))
        self.assertIn("needs the command's language", self.refusal("check", "--exec", "cat {}"))
        self.assertIn("give one", self.refusal("check", "iolang", "--exec", "cat {}", "--against", "cat"))

    def test_no_file_outlives_a_run_that_is_killed(self):
        for number in (signal.SIGINT, signal.SIGKILL):
            process = self.start("check", "iolang", "--exec", f"touch {number}; sleep 100 # {{}}", "--timeout", "60s")
            self.wait_until((self.folder / str(number)).exists)
            process.send_signal(number)
            process.wait()
            self.wait_until(lambda: not list(self.scratch.iterdir()))


if __name__ == "__main__":
    main()
