"""check: reports, workers, shards, interrupts; and faults and shrink."""
import json
import os
import pty
import shlex
import signal
import subprocess
import xml.etree.ElementTree as xml
from unittest import mock

from harness import HERE, LOCKSTEP, ROOT, Case, children, main, timeless


class Reports(Case):
    def test_a_failure_is_shrunk_and_can_be_replayed(self):
        report = self.json("check", "iolang/agreement", "--fault", "mul-is-add", "--junit", "a.xml", status=1)
        self.assertEqual((report["format"], report["status"]), (1, "failed"))
        found = report["properties"][0]["counterexample"]
        self.assertEqual((found["source"], found["term"], found["input"], found["size"]),
                         ("0 * 1", ["mul", ["nat", "0"], ["nat", "1"]], [], 3))
        shown = self.lockstep(*shlex.split(found["replay"])[1:], status=1).stdout
        self.assertRegex(shown, rf"(?s)^seed {report['seed']}\b.*0 \* 1.*tape: empty.*> value 0 .* value 1 .*replay: ")
        self.assertIn("0 * 1", xml.parse(self.folder / "a.xml").find(".//testcase/failure").text)

    def test_a_law_has_a_description_and_is_not_saved(self):
        report = self.json("check", "logic/fact", "--fault", "fact-off-by-one", "--save", "saved", status=1)
        self.assertEqual(set(report["properties"][0]["counterexample"]), {"description", "replay"})
        self.assertEqual(list((self.folder / "saved").iterdir()), [])

    def test_testing_nothing_is_inconclusive(self):
        self.assertEqual(self.json("check", "iolang", "--tests", 0, status=3)["status"], "inconclusive")
        self.lockstep("check", "gitree", "--exhaustive", 3, status=3)
        self.lockstep("check", "iolang/agreement", "--exhaustive", 6, "--tests", 10, status=3)

    def test_an_exhaustive_check_covers_what_generate_counts(self):
        counts = self.lockstep("generate", "iolang", "--exhaustive", 5, "--count").stdout.split()[1::2]
        report = self.json("check", "iolang", "--exhaustive", 5)
        self.assertEqual(report["properties"][0]["tests"], sum(map(int, counts)))

    def test_a_rule_that_is_never_hit_is_named(self):
        words = ["check", "iolang/agreement", "--exhaustive", 3]
        plain = self.lockstep(*words).stdout
        self.assertRegex(plain.splitlines()[-1], "^passed .*never fired: rule beta")
        self.assertNotIn("clauses", plain)
        self.assertRegex(self.lockstep(*words, "--coverage").stdout, r"(?s)clauses .*warning: .*rule beta")
        self.assertTrue(self.lockstep("check", "iolang/agreement", "--tests", 2000, "--seed", 1).stdout.endswith(" 1 passed\n"))

    def test_an_interrupt_does_not_wait_for_a_slow_dot(self):
        self.write("bin/dot", "#!/bin/sh\ntouch started; sleep 15; touch waited\n").chmod(0o755)
        with mock.patch.dict(os.environ, PATH=f"{self.folder}/bin:{os.environ['PATH']}"):
            process = self.start("check", "iolang/agreement", "--fault", "mul-is-add", "--html", "a.html")
        self.wait_until((self.folder / "started").exists)
        process.send_signal(signal.SIGINT)
        process.wait()
        self.assertIn("There is no drawing", (self.folder / "a.html").read_text())
        self.assertFalse((self.folder / "waited").exists())

    def on_terminal(self, **variables):
        ours, theirs = pty.openpty()
        process = subprocess.Popen([LOCKSTEP, "check", "iolang/agreement", "--time", "0.5s"], stdout=theirs, stderr=theirs,
                                   env={"TERM": "xterm", **variables})
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, self.assertRaises(OSError):
            while True:
                shown += terminal.read(4096)
        self.assertEqual(process.wait(), 0)
        return shown.decode()

    def test_a_terminal_gets_progress_and_colour_and_a_log_neither(self):
        self.assertRegex(self.on_terminal(), r"(?s)/s, \d+s left.*\x1b\[32mpassed")
        self.assertNotIn("\x1b", self.on_terminal(NO_COLOR="1"))
        log = self.lockstep("check", "iolang/agreement", "--time", "0.3s")
        self.assertNotRegex(log.stdout + log.stderr, "[\x1b\r]")


class Workers(Case):
    WORDS = ["check", "iolang/agreement", "interop/agreement", "logic/fact", "--seed", 5, "--tests", 3001,
             "--fault", "callback-argument-lazy"]

    def test_the_report_is_the_same_for_any_number_of_jobs(self):
        reports = [timeless(self.json(*self.WORDS, "--jobs", jobs, status=1)) for jobs in (1, 2, 7)]
        self.assertEqual(reports[0], reports[1])
        self.assertEqual(reports[0], reports[2])

    def test_a_hopeless_property_is_given_up_at_the_same_case_for_any_number_of_jobs(self):
        path = self.write("mine.lang", "language mine extends iolang\ntheorems  it  n > 10 and n < 5 ==> 0 = 1\n")
        words = ["check", f"{path}/it", "--seed", 1, "--json"]

        reports = [timeless(json.loads(self.lockstep(*words, "--jobs", jobs, status=3).stdout)) for jobs in (1, 3)]
        self.assertEqual(reports[0], reports[1])
        self.assertLess(reports[0]["properties"][0]["tests"], 2000)

    def test_a_busy_machine_is_no_hang(self):
        words = ["check", "iolang/agreement", "--seed", 1, "--tests", 8192]
        core = {min(os.sched_getaffinity(0))}
        done = subprocess.run([LOCKSTEP, *map(str, words), "--json", "--jobs", "64", "--timeout", "10ms"],
                              stdout=subprocess.PIPE, preexec_fn=lambda: os.sched_setaffinity(0, core))
        self.assertEqual(timeless(json.loads(done.stdout)), timeless(self.json(*words)))

    def shard(self, name, shard, *more):
        done = subprocess.run([LOCKSTEP, *map(str, self.WORDS), "--shard", shard, "--json", *more], stdout=subprocess.PIPE)
        return self.write(name, done.stdout)

    def test_merged_shards_give_the_unsharded_report(self):
        whole = timeless(self.json(*self.WORDS, status=1))
        merged = timeless(self.json("merge", *(self.shard(f"{i}.json", f"{i}/3") for i in (3, 1, 2)), status=1))
        for one, other in zip(whole["properties"], merged["properties"], strict=True):
            for key in one if one["status"] == "passed" else ("status", "tests", "counterexample"):
                self.assertEqual(one[key], other[key], key)

    def test_merge_refuses_what_is_not_one_whole_run(self):
        first, second = self.shard("1.json", "1/2"), self.shard("2.json", "2/2")
        self.assertIn("missing 1 shard: 2/2", self.refusal("merge", first))
        self.assertIn("1/2 is repeated", self.refusal("merge", first, second, first))
        self.assertIn("the seed: 5 and 6", self.refusal("merge", first, self.shard("3.json", "2/2", "--seed", "6")))
        self.assertIn("`tests`", self.refusal("merge", first, self.shard("4.json", "2/2", "--tests", "9")))
        self.assertIn("5.json is no report", self.refusal("merge", self.write("5.json", first.read_text()[:-9])))

    def test_a_stored_report_of_format_1_opens_whole(self):
        stored = HERE / "report-format-1.json"
        self.assertEqual(self.json("merge", stored, status=1), json.loads(stored.read_text()))

    def test_an_interrupt_still_writes_the_reports(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start("check", "iolang", "--time", "1h", "--json", "--junit", f"{number}.xml")
            self.wait_until(lambda: children(process))
            process.send_signal(number)
            report = json.load(process.stdout)
            self.assertEqual((process.wait(), report["status"], report["interrupted"]), (130, "inconclusive", True))
            self.assertEqual(xml.parse(self.folder / f"{number}.xml").getroot().get("errors"), "10")


class Faults(Case):
    def test_each_fault_has_a_witness_of_its_smallest_size(self):
        for fault in self.json("faults")["faults"]:
            if fault["smallest"]:
                [witness] = (ROOT / "corpus/faults").glob(fault["name"] + ".*")
                self.lockstep("regress", witness, "--fault", fault["name"], status=1)
                shown = self.lockstep("shrink", witness, "--fault", fault["name"], "--shrink-time", "1ms", status=1).stdout
                self.assertIn(f"shrunk from {fault['smallest']}.", shown, fault["name"])

    def test_a_short_hunt_finds_every_fault_and_mostly_its_smallest_witness(self):
        score = self.json("faults", "--hunt", "--seeds", 1, "--tests", 20_000)
        self.assertEqual(score["found"], score["runs"])
        self.assertGreaterEqual(score["minimal"], 0.9 * score["shrunk"])
        self.assertEqual([f["name"] for f in score["faults"] if f["best"] and f["best"]["size"] < f["smallest"]], [])

    def test_a_hunt_that_misses_fails(self):
        self.assertEqual(self.json("faults", "--hunt", "export-unguarded", "--tests", 5, status=1)["found"], 0)

    def test_shrink_prints_a_case_file(self):
        factorial = ROOT / "corpus/paper/factorial.iolang"
        small = self.write("small.iolang", self.lockstep("shrink", factorial, "--fault", "mul-is-add", status=1).stdout)
        self.assertRegex(small.read_text(), r"\n[01] \* [01]\n$")
        self.lockstep("regress", small)
        self.lockstep("regress", small, "--fault", "mul-is-add", status=1)
        self.assertIn("does not fail", self.lockstep("shrink", factorial).stderr)


if __name__ == "__main__":
    main()
