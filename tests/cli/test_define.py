"""Languages that are loaded from their text: finding them, every command on them, and the mistakes in them."""
import json
import re
import shlex

from harness import LOCKSTEP, ROOT, Case, main, timeless

DEFINITIONS = ROOT / "tests/definitions"
MACHINE_ONLY = DEFINITIONS / "machine-only.lang"
TREE_ONLY = DEFINITIONS / "tree-only.lang"
FEW = ("--seed", 1, "--tests", 200)
RACE = "let r = ref 0 in fork (faa(r, 1)); faa(r, 1); !r"
ECHO = """language mine extends iolang
reduction   output  output n --> n   1 tick, event output n
denotation  [[output e]] = get_nat([[e]], \\n. OUTPUT n; Ret n)
fault mul-is-add  "Multiplication subtracts."
  reduction  mul  n1 * n2 --> {n1 - n2}
"""


def shipped(name):
    return ROOT / f"languages/{name}.lang"


def server(*words):
    return shlex.join([LOCKSTEP, "serve", *map(str, words)])


def names(report):
    return [each["name"] for each in report["properties"]]


class Defining(Case):
    def replies(self, requests, *words):
        lines = "".join(json.dumps(request) + "\n" for request in requests)
        return [json.loads(line) for line in self.lockstep("serve", *words, stdin=lines).stdout.splitlines()]

    def generated(self, *words):
        return [json.loads(line) for line in self.lockstep("generate", *words, *FEW, "--json").stdout.splitlines()]

    def found(self, *words):
        return self.json("check", *words, "--seed", 1, status=1)["properties"][0]["counterexample"]


class Loading(Defining):
    def test_a_definition_is_the_selection_unless_a_selector_says_otherwise(self):
        self.write("mine.lang", ECHO)
        report = self.json("check", "--define", MACHINE_ONLY, *FEW)
        self.assertEqual({name.split("/")[0] for name in names(report)}, {"machine-only"})
        self.assertEqual(names(self.json("check", "mine.lang/progress", *FEW)), ["mine/progress"])
        self.assertEqual(names(self.json("check", "refs/progress", "--define", "mine.lang", *FEW)), ["refs/progress"])
        self.assertNotIn("refs/", self.lockstep("list").stdout)
        self.assertIn("did you mean `threads`?", self.refusal("check", "thraeds"))

    def test_a_command_about_one_language_takes_it_in_any_way(self):
        for way in ("--lang", "--define"):
            self.assertEqual(self.generated(way, MACHINE_ONLY), self.generated(MACHINE_ONLY))
        self.assertIn("<h1>refs</h1>", self.lockstep("typeset", "--lang", "refs", "--html").stdout)
        self.assertIn("given twice", self.refusal("generate", "refs", "--lang", "delim"))
        self.assertIn("a language is needed", self.refusal("mutate"))
        self.assertIn("does not take `delim`", self.refusal("generate", "refs", "delim"))

    def test_a_case_finds_its_language_in_its_folder_or_above(self):
        self.write("a/mine.lang", ECHO)
        self.write("b/mine.lang", "language mine extends iolang\n")
        self.write("a/deep/x.mine", "@expect value 7\noutput 7\n")
        self.write("b/x.mine", "@expect value 0\noutput 7\n")
        self.write("b/y.refs", "@expect value 7\n!(ref 7)\n")
        self.assertIn("3 cases: 3 passed", self.lockstep("regress", ".").stdout)
        self.assertEqual(self.json("run", "a/deep/x.mine")["value"], "7")
        self.assertEqual(self.json("run", "a/deep/x.mine", "--define", "b/mine.lang")["value"], "0")
        self.assertEqual(self.json("run", "-", "--lang", "a/mine.lang", stdin="output 7")["value"], "7")
        self.assertIn("both define mine", self.refusal("check", "a/mine.lang", "b/mine.lang"))

    def test_a_users_language_wins_over_a_shipped_one(self):
        self.write("refs.lang", ECHO.replace("mine", "refs"))
        self.assertEqual(self.json("run", self.write("x.refs", "output 7"))["value"], "7")
        self.assertEqual(self.replies([{"lang": "refs", "source": "output 7"}], "--define", "refs.lang")[0]["value"], "7")

    def test_a_suite_may_keep_ocaml_sources_beside_its_cases(self):
        self.write("suite/engine.ml", "let () = print_endline \"hello\"\n")
        self.write("suite/a.ml", "fst (1, 2)")
        self.write("suite/b.ml", "@expect value 1\nfst (1,")
        cases = self.json("regress", "suite", status=1)["cases"]
        self.assertEqual({each["path"]: each["result"] for each in cases}, {"suite/a.ml": "passed", "suite/b.ml": "changed"})

    def test_a_change_of_state_may_follow_the_right_side_at_once(self):
        self.write("register.lang", "language register extends iolang\nstate  C = 0\nreduction  output  output n --> C   C := n")
        self.write("heap.lang", "language heap extends refs\nreduction  store  l := v --> 0   H(l) := v")
        for language, program in (("register.lang", "output 7; output 1"), ("heap.lang", "let r = ref 0 in r := 7; !r")):
            self.assertEqual(self.json("run", "-", "--lang", language, "--engine", "machine", stdin=program)["value"], "7")

    def test_a_trace_tells_a_location_from_a_number(self):
        self.assertIn("!ℓ0", self.lockstep("run", "-", "--lang", "refs", "--trace", stdin="!(ref 0)").stdout)

    def test_a_fault_goes_to_the_selected_language(self):
        self.write("mine.lang", ECHO)
        for language, value in (("mine.lang", "2"), ("iolang", "8")):
            reply = self.json("run", "-", "--lang", language, "--fault", "mul-is-add", stdin="5 * 3", status=1)
            self.assertEqual({reply["machine"]["value"], reply["tree"]["value"]}, {"15", value})
        self.assertIn("refs has no fault", self.refusal("check", "refs", "--fault", "mul-is-add"))

    def test_a_replaced_language_takes_its_faults_with_it(self):
        defined = ("--define", shipped("iolang"))
        self.assertNotIn("mul-wraps-64", self.lockstep("faults", *defined).stdout)
        requests = self.generated("interop")
        self.assertEqual(self.replies(requests, *defined, "--fault", "mul-is-add"), self.replies(requests))

    def test_reports_record_the_definition(self):
        def shard(index):
            report = self.json("check", "mine.lang/agreement", *FEW, "--shard", f"{index}/2")
            return self.write(f"{index}.json", json.dumps(report))

        self.write("mine.lang", ECHO)
        whole = self.json("merge", shard(1), shard(2))
        self.assertEqual(timeless(whole), timeless(self.json("check", "mine.lang/agreement", *FEW, "--jobs", 3)))
        self.assertEqual([(each["name"], each["path"]) for each in whole["definitions"]], [("mine", "mine.lang")])
        self.write("iolang.lang", shipped("iolang").read_text() + "# its parent has changed\n")
        self.assertIn("the definition that they tested", self.refusal("merge", "1.json", shard(2)))

    def test_the_replay_line_and_a_merged_page_find_the_definition(self):
        path = self.write("my lang/mine.lang", ECHO)
        report = self.json("check", f"{path}/agreement", "--fault", "mul-is-add", *FEW, status=1)
        found = report["properties"][0]["counterexample"]
        self.assertIn(found["source"], self.lockstep(*shlex.split(found["replay"])[1:], status=1).stdout)
        self.write("1.json", json.dumps(report))
        for text, words in ((ECHO, "Steps of the machine"), (ECHO + "#", "not the one that was tested")):
            path.write_text(text)
            self.lockstep("merge", "1.json", "--html", "page.html", status=1)
            self.assertIn(words, (self.folder / "page.html").read_text())

    def test_a_merged_page_finds_a_definition_whatever_its_file_is_called(self):
        for name in ("draft.lang", "draft.txt"):
            words = ("mine/agreement", "--define", self.write(name, ECHO), "--fault", "mul-is-add")
            self.write("1.json", json.dumps(self.json("check", *words, *FEW, status=1)))
            self.lockstep("merge", "1.json", "--html", "page.html", status=1)
            self.assertIn("Steps of the machine", (self.folder / "page.html").read_text())

    def test_exec_needs_no_selector(self):
        command = f"python3 {ROOT}/examples/iolang.py {{}}"
        report = self.json("check", "--define", shipped("iolang"), "--exec", command, "--seed", 1, "--tests", 8)
        self.assertEqual(names(report), ["iolang/against"])

    def test_the_last_line_names_a_rule_that_never_fired(self):
        self.write("mine.lang", "language mine extends iolang\nreduction  idle  n1 + n2 --> 0  when n1 + n2 < n1\n")
        self.assertIn("rule idle of mine", self.lockstep("check", "mine.lang/progress", *FEW).stdout.splitlines()[-1])

    def test_a_derivation_has_each_rule_above_its_premises(self):
        lines = self.lockstep("type", "-", "--lang", "refs", "--derivation", stdin="!(ref 1)").stdout.splitlines()
        self.assertEqual([line.split()[0] for line in lines if line], ["load", "ref", "nat", "nat"])
        self.assertRegex(lines[1], r"^ref {5}\S.*ref nat$")

    def test_a_limit_is_no_agreement(self):
        reply = self.json("run", "-", "--lang", "iolang", "--max-memory", 1, stdin="(rec f x = 1 + f x) 0", status=3)
        self.assertIsNone(reply["agree"])


class OneEngine(Defining):
    EACH = ((MACHINE_ONLY, "tree", "log-is-late", "log 1 + 2"), (TREE_ONLY, "machine", "add-is-mul", "output (1 + 2)"))

    def test_nothing_speaks_of_the_absent_engine(self):
        for path, absent, _, program in self.EACH:
            case = (self.write("x.txt", program), "--lang", path)
            self.lockstep("check", path, *FEW, "--max-number", 100, "--keep-going")
            self.assertNotIn(absent, self.lockstep("run", *case, "--trace", "--html", "page.html").stdout)
            self.assertNotRegex((self.folder / "page.html").read_text(), f"<(th|dt)>{absent}")
            self.assertNotIn("agree", self.json("run", *case))
            self.assertIn(f"has no {absent}", self.refusal("run", *case, "--engine", absent))
            self.assertIn(f"has no {absent}", self.refusal("serve", "--define", path, "--engine", absent))

    def test_it_is_the_reference_for_another_engine(self):
        for path, _, fault, program in self.EACH:
            self.lockstep("check", path, *FEW, "--against", server("--define", path))
            faulty = ("--against", server("--define", path, "--fault", fault))
            self.assertLessEqual(self.found(path, *faulty)["size"], 3)
            self.lockstep("shrink", "-", "--lang", path, *faulty, stdin=program, status=1)

    def test_a_counterexample_has_one_column(self):
        found = self.found(f"{MACHINE_ONLY}/progress", "--fault", "no-frame-for-log", "--html", "page.html")
        self.assertEqual((found["traces"]["left"], found["traces"]["right"]), ("machine", ""))
        page = (self.folder / "page.html").read_text()
        self.assertIn("Steps of the machine", page)
        self.assertIn("stuck at <code>", page)
        self.assertNotRegex(page, "<(th|dt)>tree")

    def test_its_own_events_and_errors_are_blessed_and_compared(self):
        case = self.write("x.machine-only", "pred (log 0)\n")
        words = ("regress", case, "--define", MACHINE_ONLY)
        self.lockstep(*words, "--bless")
        self.assertEqual(case.read_text(), "@expect error underflow\n@events logged 0\npred (log 0)\n")
        self.lockstep(*words, "--against", server("--define", MACHINE_ONLY))
        for way in (("--fault", "log-is-late"), ("--against", server("--define", MACHINE_ONLY, "--fault", "log-is-late"))):
            self.assertIn("+ @events logged 1", self.lockstep(*words, *way, status=1).stdout)

    def test_explore_needs_only_the_machine(self):
        self.assertEqual(self.json("explore", "-", "--lang", MACHINE_ONLY, stdin="log 1 + 2")["values"], ["3"])
        self.assertIn("no reduction", self.refusal("explore", "-", "--lang", TREE_ONLY, stdin="1"))


class Schedules(Defining):
    def test_the_schedule_decides_a_race(self):
        case = self.write("race.threads", f"@schedule 0, 0, 0, 0, 0, 0, 0, 0\n{RACE}\n")
        self.assertEqual(self.json("run", case)["value"], "1")
        self.assertEqual(self.json("run", case, "--schedule", "1")["value"], "2")
        requests = [{"lang": "threads", "source": RACE, "schedule": each} for each in (["0"] * 8, ["1"], [1])]
        self.assertEqual([reply.get("value") for reply in self.replies(requests)], ["1", "2", None])

    def test_a_trace_shows_which_thread_moves(self):
        words = ("run", "-", "--lang", "threads", "--schedule", "1", "--trace", "--html", "page.html")
        self.assertIn("thread 1: faa", self.lockstep(*words, stdin=RACE).stdout)
        movers = re.findall(r"<dt>thread<dd>(\d)", (self.folder / "page.html").read_text())
        self.assertEqual("".join(movers), "000100000")

    def test_another_engine_is_sent_the_schedule(self):
        self.assertTrue(any(request["schedule"] for request in self.generated("threads")))
        self.lockstep("check", "threads", *FEW, "--against", server())

    def test_a_counterexample_keeps_its_schedule(self):
        deaf = "sed -u 's/\"schedule\"/\"ignored\"/' | " + server()
        found = self.found("threads", "--against", deaf, "--save", "cases", "--shrink-time", "3s")
        self.assertIn(f"@schedule {', '.join(found['schedule'])}\n", (self.folder / found["saved"]).read_text())
        self.lockstep("regress", "cases")
        self.lockstep("regress", "cases", "--against", deaf, status=1)


class Shipped(Defining):
    def test_each_text_is_equal_to_its_compiled_twin(self):
        for name in ("iolang", "afflang", "interop"):
            defined = ("--define", shipped(name))
            requests = self.generated(name) + self.generated(name, *defined)
            # Each side reads the other's source and wire form.
            requests += [{**request, "source": None} for request in requests]
            for engine in ("machine", "tree"):
                compiled = self.replies(requests, "--engine", engine)
                self.assertNotIn("rejected", [reply["outcome"] for reply in compiled])
                for request, ours, theirs in zip(requests, self.replies(requests, "--engine", engine, *defined), compiled,
                                                 strict=True):
                    self.assertEqual(ours, theirs, (engine, request))
            for request in requests[100:400:30]:
                types = [self.lockstep("type", "-", "--lang", name, *words, stdin=request["source"]).stdout
                         for words in ((), defined)]
                self.assertEqual(*types, request["source"])

    def test_the_corpus_passes_on_the_texts(self):
        defined = [word for name in ("iolang", "afflang", "interop") for word in ("--define", shipped(name))]
        self.lockstep("regress", ROOT / "corpus", *defined)

    def test_both_engines_give_the_results_of_an_independent_implementation(self):
        vectors = [json.loads(line) for line in (DEFINITIONS / "vectors.jsonl").read_text().splitlines()]
        vectors += [{**vector, "source": None} for vector in vectors if "term" in vector]
        for engine in ("machine", "tree"):
            for vector, reply in zip(vectors, self.replies(vectors, "--engine", engine), strict=True):
                self.assertEqual({key: reply.get(key) for key in vector["expect"]}, vector["expect"], vector)


class Habits(Defining):
    def test_encodings_and_line_ends_change_nothing(self):
        text = MACHINE_ONLY.read_text().replace("-->", "⟶").replace("|-", "⊢")
        wanted = self.generated(MACHINE_ONLY)
        for content in (text.encode("utf-8-sig"), text.encode("utf-16"), text.replace("\n", "\r\n").encode("utf-16"),
                        text.replace("\n", "\r"), text.replace("\n  ", "\n\t"), text.replace(" ", "\u00a0")):
            self.assertEqual(self.generated(self.write("saved.lang", content)), wanted)

    def test_habits_from_other_languages_get_a_hint_in_a_program(self):
        for language in ("iolang", "refs"):
            for program, hint in (("(* one *) 1", "`#`"), ("1 -- one", "`#`"), ("1 // one", "`#`"),
                                  ("1 == 1", "has no `==`"), ("fun x => x", "`->`")):
                self.assertIn(hint, self.refusal("run", "-", "--lang", language, stdin=program))
            for program in ("let f x y = x - y in f 5 3", "let rec f x y = if x then f (x - 1) (y + 1) else y in f 2 0"):
                self.assertEqual(self.json("run", "-", "--lang", language, stdin=program)["value"], "2")


if __name__ == "__main__":
    main()
