"""References, shift and reset, and exceptions, against Racket's own."""
import shlex
import shutil
import unittest

from harness import ROOT, Case, main

ENGINE = shlex.join(["racket", str(ROOT / "examples/racket.rkt")])
FLAGS = ["--against", ENGINE, "--timeout", "60s"]


@unittest.skipUnless(shutil.which("racket"), "Racket is not installed")
class Racket(Case):
    def test_it_agrees_on_random_programs(self):
        report = self.json("check", "refs", "delim", "exc", *FLAGS, "--tests", 300, "--seed", 1, "--jobs", 1)
        self.assertEqual([(each["status"], each["tests"]) for each in report["properties"]], [("passed", 300)] * 3)

    def test_it_has_the_values_of_the_corpus(self):
        self.lockstep("regress", *(ROOT / "corpus" / name for name in ("refs", "delim", "exc")), *FLAGS)

    def test_another_control_operator_is_told_apart(self):
        source = (ROOT / "examples/racket.rkt").read_text().replace("(shift resume", "(control resume")
        engine = shlex.join(["racket", str(self.write("control.rkt", source))])
        self.lockstep("regress", ROOT / "corpus/delim", "--against", engine, "--timeout", "60s", status=1)


if __name__ == "__main__":
    main()
