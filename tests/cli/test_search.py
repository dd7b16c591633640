"""The search that learns, `--focus`, and `diff`."""
import json
import re
import shlex
import sys

from harness import HERE, LOCKSTEP, ROOT, Case, main, timeless

HOLES = ROOT / "examples/holes"
IOLANG = ROOT / "languages/iolang.lang"


class Learning(Case):
    def test_holes_that_random_programs_miss_are_found_and_explained(self):
        for name, fault, words in (("variance", "java-array", "the premise `b <: a` fails"),
                                   ("genenv", "lam-gen", "the rule beta gives"),
                                   ("hlcallcc", "no-vr", "loses its type"), ("shiftpoly", "impure-gen", "loses its type"),
                                   ("lazyval", "lazy-is-value", "stuck")):
            with self.subTest(name):
                report = self.json("check", f"{HOLES / name}.lang/progress", "--fault", fault, "--seed", 1, "--tests", 200_000,
                                   status=1)
                self.assertIn(words, report["properties"][0]["counterexample"]["description"])

    def test_the_holes_are_sound_without_their_faults(self):
        for path in HOLES.glob("*.lang"):
            with self.subTest(path.name):
                self.lockstep("check", f"{path}/progress", "--seed", 1, "--tests", 7_000)

    def test_jobs_and_shards_change_nothing_and_the_replay_replays(self):
        words = ("check", "refs/progress", "--seed", 3, "--tests", 22_000)
        whole = timeless(self.json(*words, "--jobs", 1))
        self.assertEqual(whole, timeless(self.json(*words, "--jobs", 3)))
        shards = [self.write(f"{i}.json", self.lockstep(*words, "--shard", f"{i}/2", "--json").stdout) for i in (1, 2)]
        self.assertEqual(timeless(self.json("merge", *shards))["properties"], whole["properties"])

        found = self.json("check", f"{HOLES}/hlcallcc.lang/progress", "--fault", "no-vr", "--seed", 1, "--tests", 200_000,
                          status=1)
        first = found["properties"][0]
        self.assertGreater(first["failing_case"], 4096)
        again = self.json(*shlex.split(first["counterexample"]["replay"])[1:], status=1)["properties"][0]
        self.assertEqual(again["counterexample"]["source"], first["counterexample"]["source"])

    def test_an_outside_engine_can_read_what_is_learned(self):
        for language in ("ml", "systemf", ROOT / "examples/textbook/nary.lang"):
            define = ["--define", str(language)] if "/" in str(language) else []
            self.lockstep("check", language, "--seed", 1, "--tests", 7_000, "--against", shlex.join([LOCKSTEP, "serve", *define]))

    def test_bugs_of_outside_engines_that_need_several_things_at_once(self):
        for language, engine, bug in (("exc", "effects", "handler"), ("threads", "effects", "cas"), ("iolang", "field", "tail")):
            with self.subTest(language):
                words = ["check", language, "--seed", 1, "--shrink-time", "1s", "--against"]
                correct = shlex.join([sys.executable, str(HERE / f"{engine}_engine.py")])
                self.lockstep(*words, correct, "--tests", 1_000)
                report = self.json(*words, f"{correct} {bug}", "--tests", 20_000, status=1)
                self.assertIn(report["properties"][0]["counterexample"].get("kind"), (None, "hang") if bug == "tail" else [None])

    def test_a_pass_names_the_typing_rule_that_was_hardly_needed(self):
        report = self.json("check", "fsub/progress", "--seed", 1, "--tests", 1_000)
        self.assertNotIn("s-top", self.lockstep("merge", self.write("report.json", json.dumps(report))).stdout)
        text = re.sub(r'("helper s-top": )\d+', r"\g<1>3", json.dumps(report))
        self.assertRegex(self.lockstep("merge", self.write("report.json", text)).stdout,
                         r"hardly ever needed in fsub: .*s-top \(3 uses\)")


class Focus(Case):
    def test_each_program_runs_the_rule(self):
        self.write("seen.lang", "language seen extends refs\nreduction  store  l := v --> error seen\n")
        lines = self.lockstep("generate", "refs", "--focus", "store", "--seed", 1, "--tests", 100, "--json").stdout
        replies = self.lockstep("serve", "--define", "seen.lang", stdin=lines.replace('"lang":"refs"', '"lang":"seen"')).stdout
        self.assertEqual([json.loads(each).get("error") for each in replies.splitlines()], ["seen"] * 100)

    def test_it_is_in_the_report_and_in_the_replay(self):
        report = self.json("check", "iolang/agreement", "--fault", "mul-is-add", "--focus", "mul", "--seed", 1, status=1)
        self.assertEqual(report["options"]["focus"], ["mul"])
        self.assertLess(report["properties"][0]["failing_case"], 10)
        self.assertIn("--focus mul", report["properties"][0]["counterexample"]["replay"])

    def test_a_wrong_name_is_refused(self):
        for command in ("check", "generate"):
            self.assertIn("did you mean `store`", self.refusal(command, "refs", "--focus", "stor"))


class Diff(Case):
    def changed(self, old, new):
        text = IOLANG.read_text()
        self.assertRegex(text, old)
        return self.write("new/iolang.lang", re.sub(old, new, text, count=1))

    def sources(self, report):
        return {key: [each["source"] for each in report[key]]
                for key in ("accepted", "rejected", "retyped", "changed") if report[key]}

    def test_a_language_does_not_differ_from_itself(self):
        self.assertEqual(self.sources(self.json("diff", IOLANG, IOLANG, "--seed", 1, "--tests", 300)), {})

    def test_another_result_is_shown_saved_and_breaks_a_claim(self):
        new = self.changed(r"(output n +--> +)0", r"\1n")
        report = self.json("diff", IOLANG, new, "--seed", 1, "--tests", 300, "--save", "cases", "--html", "page.html", status=1)
        self.assertEqual({key: each[0] for key, each in self.sources(report).items()}, {"changed": "output 1"})
        self.assertEqual(report["options"]["focus"], ["output"])
        self.assertEqual(report["properties"][0]["status"], "failed")
        self.assertIn("output 1", (self.folder / "page.html").read_text())
        self.assertTrue(list(self.folder.glob("cases/changed-*.iolang")))

    def test_each_direction_of_a_change_to_typing(self):
        lax = self.write("lax.lang", "language lax extends iolang\n"
                         "typing  if  e : nat and e1 : a and e2 : b ==> if e then e1 else e2 : a\n")
        self.assertIn("accepted", self.sources(self.json("diff", "iolang", lax, "--seed", 1, "--tests", 300, status=1)))
        back = self.sources(self.json("diff", lax, IOLANG, "--seed", 1, "--tests", 300, "--save", "cases", status=1))
        self.assertLessEqual({"rejected", "retyped"}, set(back))
        self.assertNotIn("accepted", back)
        self.lockstep("regress", "cases")
        self.assertIn("newly rejected\n", self.lockstep("diff", lax, IOLANG, "--seed", 1, "--tests", 300, status=1).stdout)


if __name__ == "__main__":
    main()
