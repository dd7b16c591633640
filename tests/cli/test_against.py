"""Other people's interpreters."""
import shlex
import signal
import sys
import xml.etree.ElementTree as xml
from pathlib import Path

from harness import HERE, LOCKSTEP, ROOT, Case, main

EXAMPLE = shlex.join([sys.executable, str(ROOT / "examples/iolang.py")])


def mock(kind):
    return shlex.join([sys.executable, "-u" if kind != "buffered" else "-E", str(HERE / "mock_engine.py"), kind])


class Against(Case):
    def counterexample(self, engine, *more, **rest):
        report = self.json("check", "iolang", "--against", engine, "--seed", 1, *more, status=1, **rest)
        return report["properties"][0]["counterexample"]

    def test_the_example_passes_and_its_missing_languages_are_skipped(self):
        report = self.json("check", "--against", EXAMPLE, "--tests", 3000, "--seed", 1)
        self.assertEqual([(each["name"], each["status"]) for each in report["properties"]],
                         [("iolang/against", "passed"), ("afflang/against", "skipped"), ("interop/against", "skipped")])
        self.assertIn("skipped", self.lockstep("regress", ROOT / "corpus", "--against", EXAMPLE).stdout)
        self.lockstep("check", "afflang", "--against", EXAMPLE, status=3)
        self.lockstep("regress", ROOT / "corpus/rejections", "--against", EXAMPLE, status=3)

    def test_a_change_of_meaning_between_two_builds(self):
        self.lockstep("check", "--against", f"{LOCKSTEP} serve", "--tests", 2000, "--seed", 1)
        self.assertEqual(self.counterexample(f"{LOCKSTEP} serve --fault sub-reassociated")["size"], 5)
        self.assertEqual(self.counterexample(f"{LOCKSTEP} serve", "--fault", "sub-is-stuck-below-zero")["source"], "0 - 1")

    def test_a_crash_is_shrunk_and_shows_standard_error(self):
        found = self.counterexample(mock("crash"), "--junit", "a.xml", "--save", "saved")
        self.assertEqual((found["source"], found["kind"]), ("0 * 0", "crash"))
        self.assertIn("cannot multiply <&", xml.parse(self.folder / "a.xml").find(".//failure").text)
        self.lockstep("regress", "saved")
        self.lockstep("regress", "saved", "--against", mock("crash"), status=1)

    def test_a_hang_is_shrunk_even_if_it_floods_standard_error(self):
        for kind in ("hang", "flood-errors"):
            found = self.counterexample(mock(kind), "--timeout", "0.5s", memory=400)
            self.assertEqual((found["source"], found["kind"]), ("0 * 0", "hang"))

    def test_a_rejection_is_a_counterexample(self):
        self.assertEqual(self.counterexample(mock("reject"))["kind"], "rejection")

    def test_an_event_that_holds_no_natural_is_a_counterexample(self):
        found = self.counterexample(mock("negative"))
        self.assertEqual(found["source"], "0 * 0")
        self.assertIn("`output -1`", found["description"])

    def test_a_garbled_reply_while_shrinking_loses_nothing(self):
        path = self.write("a.iolang", "output (2 * 3) + 4")
        self.assertRegex(self.lockstep("shrink", path, "--against", mock("garbled"), status=1).stdout, r"\n\d \* \d\n$")

    def test_a_failure_that_does_not_repeat_is_flaky(self):
        self.assertTrue(self.counterexample(mock("once"), "--jobs", 1)["flaky"])

    def test_shrink(self):
        shown = self.lockstep("shrink", ROOT / "corpus/paper/iter.iolang", "--against", mock("crash"), status=1).stdout
        self.assertTrue(shown.endswith("\n0 * 0\n"), shown)

    def test_what_an_engine_says_stays_text(self):
        self.counterexample(mock("wrong"), "--html", "a.html", "--junit", "a.xml")
        self.assertIn("&lt;script&gt;alert", (self.folder / "a.html").read_text())
        self.assertNotIn("<script>alert", (self.folder / "a.html").read_text())
        self.assertIn("]]>", xml.parse(self.folder / "a.xml").find(".//failure").text)

    def test_a_broken_protocol_is_named(self):
        for engine, cause in [("./missing", "not found"), ("true", "will not start"), ("yes", "not JSON"),
                              ("cat", "`outcome` is missing"), (mock("buffered"), "must flush"),
                              (mock("number"), "must be a string"), (mock("id"), "`id` must be"),
                              (mock("flood"), "limit of 64 MiB")]:
            self.assertIn(cause, self.refusal("check", "iolang", "--against", engine, "--timeout", "4s", memory=600))

    def survivors(self):
        return [pid for pid in (self.folder / "pids").read_text().split() if Path("/proc", pid).exists()]

    def test_no_child_outlives_a_run(self):
        self.lockstep("check", "iolang", "--against", mock("spawn"), "--tests", 300)
        self.assertEqual(self.survivors(), [])

    def test_no_child_outlives_a_run_that_is_killed(self):
        for number in (signal.SIGTERM, signal.SIGKILL):
            pids = self.write("pids", "")
            process = self.start("check", "iolang", "--against", mock("spawn"), "--time", "1h", "--jobs", 2)
            self.wait_until(lambda: len(pids.read_text().splitlines()) == 3)
            process.send_signal(number)
            process.wait()
            self.wait_until(lambda: not self.survivors())


if __name__ == "__main__":
    main()
