"""Engines as people write them: slow ones, partial ones, and ones with several bugs."""
import json
import re
import shlex
import sys
import time
import xml.etree.ElementTree as xml

from harness import HERE, Case, main, timeless

DEEP = "(rec f n = if n then f (n - 1) else output n) 70"


def engine(words):
    return ["--against", f"{shlex.join([sys.executable, str(HERE / 'field_engine.py')])} {words}"]


class Field(Case):
    def check(self, words, *more, status=0):
        return self.json("check", "iolang", "--seed", 1, *engine(words), *more, status=status)["properties"][0]

    def replay(self, found, words):
        path = self.write("found.iolang", f"@input {', '.join(found['input'])}\n{found['source']}")
        return self.lockstep("regress", path, *engine(words), status=1).stdout


class Shrinking(Field):
    def test_a_counterexample_fails_even_if_restarts_are_slow(self):
        found = self.check("deep restart=started", "--shrink-time", "3s", status=1)["counterexample"]
        self.assertNotIn("flaky", found)
        self.assertIn("frame stack overflow", self.replay(found, "deep"))
        self.assertEqual(found["original"]["size"], found["original_size"])
        self.assertIn("frame stack overflow", self.replay(found["original"], "deep"))

    def test_a_crash_keeps_its_message_and_another_is_a_second_finding(self):
        done = self.lockstep("shrink", self.write("a.iolang", DEEP), *engine("deep zero"), "--shrink-time", "5s", status=1)
        again = self.lockstep("regress", self.write("b.iolang", done.stdout), *engine("deep zero"), status=1)
        self.assertIn("frame stack overflow", again.stdout)
        self.assertRegex(done.stderr, r"(?s)different failure.*cannot print the constant 0")

    def test_a_wrong_answer_keeps_its_character(self):
        path = self.write("a.iolang", "(18446744073709551617 - 1) + 5")
        self.assertRegex(self.lockstep("shrink", path, *engine("minus word"), status=1).stdout, r"\n.*\d{10}.*\n$")

    def test_a_loop_shrinks_to_the_step_of_its_run_that_is_wrong(self):
        path = self.write("a.iolang", "(rec f n = if n then f (n - 1) * n else 1) 21")
        self.assertRegex(self.lockstep("shrink", path, *engine("word"), status=1).stdout, r"\n\d+ \* \d+\n$")

    def test_a_candidate_that_is_only_slow_is_no_hang(self):
        script = self.write("slow.sh", 'grep -q "[*]" "$1" && sleep 100; grep -q + "$1" && sleep 0.4; echo 0')
        shown = self.lockstep("shrink", self.write("a.iolang", "0 + 0 * 0"), "--exec", f"sh {script} {{}}",
                              "--timeout", "0.5s", status=1).stdout
        self.assertRegex(shown, r"\n.*\*.*\n$")


class Habits(Field):
    def test_a_slow_engine_has_every_answer_counted_and_gets_varied_programs(self):
        against = f"tee -a requests | {engine('each=0.1')[1]}"
        result = self.json("check", "iolang", "--time", "3s", "--jobs", 1, "--seed", 1, "--against", against)["properties"][0]
        sent = len((self.folder / "requests").read_text().splitlines())
        self.assertGreater(result["tests"], 0)
        self.assertLess(sent, result["tests"] + 12, "the batches are too large for it")
        self.assertGreater(result["mean_size"], 8)

    def test_an_engine_that_leaves_after_each_answer_is_restarted(self):
        self.assertEqual(self.check("once", "--tests", 60)["tests"], 60)
        self.assertEqual(self.check("once minus", "--tests", 60, status=1)["counterexample"]["source"], "0 - 1")

    def test_a_slow_start_is_told_of_timeout(self):
        self.assertIn("--timeout", self.refusal("check", "iolang", *engine("start=60")))
        self.check("start=6", "--timeout", "20s", "--tests", 10, "--jobs", 1)

    def test_an_engine_that_reads_all_first_is_told_so(self):
        message = self.refusal("check", "iolang", *engine("slurp"))
        self.assertIn("answer each line before it reads on", message)
        self.assertNotIn("flush", message)

    def test_a_case_that_is_only_slow_is_no_hang(self):
        self.assertEqual(self.check("each=0.3", "--timeout", "1ms", "--tests", 4)["tests"], 4)


class Partial(Field):
    def test_without(self):
        self.check("no-input", "--tests", 500, status=3)
        self.assertLess(self.check("no-input", "--tests", 2000, "--without", "input")["inconclusive"], 100)
        programs = self.lockstep("generate", "iolang", "--tests", 300, "--without", "input,mul", "--without", "sub").stdout
        self.assertNotRegex(programs, r"\binput\b|\*| - ")
        self.assertIn("did you mean `input`", self.refusal("check", "iolang", "--without", "inpt"))

    def test_max_number(self):
        self.check("word", status=1)
        self.assertLess(self.check("word", "--tests", 3000, "--max-number", 2**64 - 1)["inconclusive"], 150)

    def test_max_number_holds_in_the_program_the_tape_and_the_run(self):
        for words in (["--tests", 300, "--seed", 1], ["--exhaustive", 4]):
            requests = self.lockstep("generate", "iolang", "--max-number", 2, *words, "--json").stdout
            replies = self.lockstep("serve", stdin=requests).stdout
            self.assertEqual(max(map(int, re.findall(r'"(\d+)"', requests + replies))), 2)

    def test_shrinking_keeps_within_both(self):
        path = self.write("a.iolang", "output 3 * 0")
        self.assertRegex(self.lockstep("shrink", path, *engine("times"), "--without", "input", status=1).stdout,
                         r"\noutput 0 \* 0\n$")
        self.assertIn("ruled out", self.refusal("shrink", path, *engine("times"), "--max-number", 2))


class WhatCompilersGetWrong(Field):
    def test_names(self):
        found = self.check("names", "--shrink-time", "20s", status=1)["counterexample"]
        self.assertLessEqual(found["size"], 4)
        self.replay(found, "names")

    def test_a_name_is_made_plain_only_if_the_failure_stays(self):
        path = self.write("a.iolang", "let count' = 1 in (fun Total -> count' + Total) 2")
        self.assertRegex(self.lockstep("shrink", path, *engine("names"), status=1).stdout, r"\n[^T\n]*count'[^T\n]*\n$")
        path = self.write("a.iolang", "(rec loop' Count = if Count then loop' (Count - 1) else 0) 70")
        shown = self.lockstep("shrink", path, *engine("deep"), "--shrink-time", "1s", status=1).stdout
        self.assertNotRegex(shown.splitlines()[-1], "loop|Count")

    def test_any_name_reads_back_as_the_same_program(self):
        for language in ("iolang", "afflang", "interop"):
            lines = self.lockstep("generate", language, "--tests", 400, "--seed", 1, "--json").stdout.splitlines()
            by_term = "\n".join(json.dumps({**json.loads(line), "source": None}) for line in lines)
            replies = self.lockstep("serve", stdin="\n".join(lines)).stdout
            self.assertEqual(replies, self.lockstep("serve", stdin=by_term).stdout)
            self.assertNotIn("rejected", replies)
            for style in (r"\w'", "[A-Z]", r"[a-z]_", r"[a-zA-Z_]{33}"):
                self.assertRegex("".join(lines), style)

    def test_a_sum_at_the_boundary_of_a_tagged_word(self):
        found = self.check("fixnum", status=1)["counterexample"]
        self.assertEqual(sum(map(int, found["source"].split("+"))), 2**47)


class SeveralBugs(Field):
    WORDS = ["minus times word", "--keep-going", "--tests", 1500]

    def test_each_is_reported_once_for_any_number_of_jobs(self):
        result = self.check(*self.WORDS, "--jobs", 1, "--junit", "a.xml", "--html", "a.html", status=1)
        self.assertEqual((result["tests"], result["counterexample"]), (1500, result["counterexamples"][0]))
        self.assertEqual(len(result["counterexamples"]), 3)
        for pattern in (r"^0 - 1$", r"put( 0)? \* 0$", r"\d{10}"):
            self.assertEqual(sum(bool(re.search(pattern, each["source"])) for each in result["counterexamples"]), 1, pattern)
        self.assertEqual(xml.parse(self.folder / "a.xml").getroot().get("failures"), "3")
        self.assertEqual((self.folder / "a.html").read_text().count("fails at case"), 3)
        again = self.check(*self.WORDS, "--jobs", 3, status=1)
        self.assertEqual(timeless({"properties": [result]}), timeless({"properties": [again]}))
        replayed = self.json(*shlex.split(result["counterexamples"][2]["replay"])[1:], status=1)["properties"][0]
        self.assertEqual(replayed["counterexamples"], result["counterexamples"])

    def test_one_bug_in_several_operators_is_one_report_with_its_pattern(self):
        result = self.check("order", "--keep-going", "--tests", 1500, status=1)
        self.assertEqual(len(result["counterexamples"]), 1)
        self.assertRegex(result["counterexample"]["pattern"], r"where `(add|sub|mul)` may also be")
        self.assertEqual(len(self.check("order minus times", "--keep-going", "--tests", 1500, status=1)["counterexamples"]), 3)

    def test_without_keep_going_there_is_one_report_and_it_is_no_hang(self):
        result = self.check("loop minus zero", "--timeout", "300ms", "--size", 200, status=1)
        self.assertNotIn("counterexamples", result)
        self.assertNotEqual(result["counterexample"].get("kind"), "hang")
        self.assertLessEqual(result["counterexample"]["size"], 3)

    def test_time_bounds_hangs_and_a_finding_is_printed_when_it_is_made(self):
        start = time.monotonic()
        process = self.start("check", "iolang", "--seed", 1, *engine("minus"), "--keep-going", "--time", "1h")
        self.assertIn("      0 - 1\n", process.stdout)
        process.kill()
        # This would wait for an hour, for one case.
        result = self.check("loop", "--timeout", "1h", "--time", "1s", status=3)
        self.assertEqual(result["status"], "inconclusive")
        self.assertLess(time.monotonic() - start, 300)

    def test_a_smallest_program_costs_few_requests(self):
        command = f"tee -a requests | {engine('times')[1]}"
        self.lockstep("shrink", self.write("a.iolang", "(output 0 + 0) * 0"), "--against", command, status=1)
        self.assertLess(len((self.folder / "requests").read_text().splitlines()), 600)

    def test_crashes_are_told_apart_by_their_messages(self):
        result = self.check("zero deep", "--keep-going", "--tests", 1500, "--shrink-time", "3s", status=1)
        self.assertEqual(sorted(each["description"].split("panic: ")[1] for each in result["counterexamples"]),
                         ["cannot print the constant 0", "frame stack overflow"])

    def test_shards_merge_into_one_list(self):
        words = ["check", "iolang", *engine("minus times"), "--keep-going", "--tests", 600, "--json"]
        shards = [self.write(f"{i}.json", self.lockstep(*words, "--shard", f"{i}/2", status=1).stdout) for i in (1, 2)]
        merged = self.json("merge", *shards, status=1)["properties"][0]
        self.assertEqual((merged["tests"], len(merged["counterexamples"])), (600, 2))

    def test_a_saved_case_that_still_fails_does_not_end_the_search(self):
        self.check("minus", "--save", "saved", status=1)
        result = self.check("minus times", "--save", "saved", "--keep-going", "--tests", 500, status=1)
        self.assertEqual([each.get("kind") for each in result["counterexamples"]], ["regression", None])
        self.assertEqual(len(list((self.folder / "saved").iterdir())), 2)

    def test_a_known_case_is_reported_apart_and_stops_nothing(self):
        path = self.write("saved/a.iolang", "@known see issue #7\n@expect value 1\n(2 - 5) + 1\n")
        result = self.check("minus", "--save", "saved", "--tests", 500)
        self.assertEqual((result["tests"], result["known"]), (500, [{"path": "saved/a.iolang", "reason": "see issue #7"}]))
        self.assertIn("* 0", self.check("minus times", "--save", "saved", status=1)["counterexample"]["source"])
        self.assertIn("1 case: 1 known", self.lockstep("regress", path, *engine("minus")).stdout)
        self.assertIn("passes now", self.check("", "--save", "saved", status=1)["counterexample"]["description"])
        self.assertIn("- @known", self.lockstep("regress", path, status=1).stdout)
        self.lockstep("regress", path, "--bless")
        self.assertEqual(path.read_text(), "@expect value 1\n(2 - 5) + 1\n")


if __name__ == "__main__":
    main()
