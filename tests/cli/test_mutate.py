"""mutate: its report, the suite that it saves, and the score of a suite."""
import os
import signal

from harness import Case, children, main

TINY = """language tiny
syntax
  a ::= nat | bool
  e ::= n | yes | output e | if e then e else e
  v ::= n | yes
  K ::= [] | output K | if K then e else e
typing
  nat                                               n : nat
  yes                                               yes : bool
  output  e : nat                              ==>  output e : nat
  if      e : bool  and  e1 : a  and  e2 : a   ==>  if e then e1 else e2 : a
reduction
  if      if yes then e1 else e2  -->  e1
  output  output n                -->  0   1 tick, event output n
"""
QUICK = ("--seed", 1, "--tests", 200)


def statuses(report):
    return {each["change"]: each["status"] for each in report["mutants"]}


def survivors(report):
    return {each["name"] for each in report["mutants"] if each["status"] == "survived"}


class Mutate(Case):
    def setUp(self):
        super().setUp()
        self.write("defs/tiny.lang", TINY)

    def test_the_report_is_the_same_for_any_number_of_jobs(self):
        report = self.json("mutate", "defs/tiny.lang", *QUICK, "--jobs", 1)
        self.assertEqual(report, self.json("mutate", "defs/tiny.lang", *QUICK, "--jobs", 3))
        self.assertEqual(report["format"], 1)
        mutants = {each["name"]: each for each in report["mutants"]}
        self.assertEqual(len(mutants), len(report["mutants"]))
        frame = mutants["syntax/K/drop-frame"]
        self.assertEqual((frame["change"], frame["status"], frame["property"], frame["counterexample"]["source"]),
                         ("remove K ::= output K", "caught", "progress", "output (output 0)"))
        event = mutants["reduction/output/drop-event"]
        self.assertEqual((event["status"], event["counterexample"]["source"]), ("changed", "output 0"))

    def test_a_saved_suite_passes_and_notices_what_the_search_did(self):
        found = self.json("mutate", "defs/tiny.lang", *QUICK, "--save", "suite")
        cases = [path.read_text() for path in (self.folder / "suite").glob("*.tiny")]
        self.assertLess(len(cases), len(found["mutants"]) / 2)
        self.assertTrue(all(text.startswith("# This notices") for text in cases))
        self.assertTrue(any("@expect rejected" in text for text in cases))
        self.lockstep("regress", "suite")
        self.assertEqual(survivors(self.json("mutate", "defs/tiny.lang", "--suite", "suite")), survivors(found))
        # The suite follows the definition, and not a copy of it.
        self.write("defs/tiny.lang", TINY.replace("-->  0 ", "-->  1 "))
        self.lockstep("regress", "suite", status=1)

    def test_a_suite_is_scored_by_its_own_cases_alone(self):
        self.write("suite/one.tiny", "@expect value 0\noutput 7\n")
        self.write("suite/wrong.tiny", "@expect value 5\noutput (output 7)\n")
        done = self.lockstep("mutate", "defs/tiny.lang", "--suite", "suite", "--html", "page.html")
        self.assertIn("wrong.tiny is left out", done.stderr)
        self.assertIn("survived reduction/output/drop-event\n", done.stdout)
        self.assertIn("changed reduction/output/change-constant\n", done.stdout)
        self.assertIn("output n --&gt; 1", (self.folder / "page.html").read_text())
        report = self.json("mutate", "defs/tiny.lang", "--suite", "suite", "--fail-under", 90, status=1)
        self.assertEqual(statuses(report)["remove K ::= output K"], "survived")
        self.lockstep("mutate", "defs/tiny.lang", "--suite", "suite", "--fail-under", int(report["percent"]))

    def test_a_claim_that_fails_already_catches_nothing(self):
        self.write("defs/tiny.lang", TINY.replace("| output K ", ""))
        report = self.json("mutate", "defs/tiny.lang", *QUICK)
        self.assertIn("tiny/progress fails without any mutant", report["warnings"][0])
        self.assertNotIn("progress", [each.get("property") for each in report["mutants"]])

    def test_wrong_calls(self):
        self.assertIn("nowhere", self.refusal("mutate", "defs/tiny.lang", "--suite", "nowhere"))
        self.assertIn("give one", self.refusal("mutate", "defs/tiny.lang", "--suite", "a", "--save", "b"))
        other = self.write("suite/tiny.lang", "mine")
        self.assertIn("suite/tiny.lang", self.refusal("mutate", "defs/tiny.lang", "--save", "suite"))
        self.assertEqual(other.read_text(), "mine")

    def test_a_crash_is_a_result_and_an_interrupt_gives_the_report_so_far(self):
        process = self.start("mutate", "defs/tiny.lang", "--seed", 1, "--tests", 10**9, "--jobs", 1, "--save", "suite")
        # With so many tests, the first mutant that no claim catches keeps its process for good.
        self.wait_until(lambda: children(process) and cpu_ticks(children(process)) > 30)
        victim = children(process)[0]
        os.kill(victim, signal.SIGKILL)
        self.wait_until(lambda: victim not in children(process) and cpu_ticks(children(process)) > 150)
        process.send_signal(signal.SIGINT)
        text = process.communicate(timeout=60)[0]
        self.assertEqual(process.returncode, 130)
        self.assertIn("interrupted after", text)
        self.assertEqual(list((self.folder / "suite").glob("*.tiny")), [])


def cpu_ticks(processes):
    try:
        with open(f"/proc/{processes[0]}/stat") as stat:
            return int(stat.read().rpartition(") ")[2].split()[11])
    except (IndexError, OSError):
        return 0


if __name__ == "__main__":
    main()
