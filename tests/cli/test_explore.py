"""State graphs, and the pages."""
import re
import shutil
import subprocess
import unittest

from harness import ROOT, Case, main

needs_graphviz = unittest.skipUnless(shutil.which("dot"), "Graphviz is not installed")


class Explore(Case):
    def explore(self, source, *words, language="iolang", **more):
        return self.json("explore", self.write("a." + language, source), *words, **more)

    def test_a_silent_loop(self):
        graph = self.explore("(rec f x = f x) 0")
        self.assertEqual((graph["complete"], graph["diverges"], graph["values"], graph["silent_loop"]), (True, True, [], []))

    def test_a_loop_that_reads(self):
        graph = self.explore("(rec f x = if input then f x else 7) 0")
        self.assertEqual((graph["complete"], graph["diverges"], graph["values"]), (True, True, ["7"]))
        self.assertEqual(("io_loop" in graph, "silent_loop" in graph), (True, False))

    def test_each_outcome_has_a_shortest_tape(self):
        graph = self.explore("if input then 5 else input + input", "--inputs", "0..1,7")
        self.assertEqual(graph["values"], ["0", "1", "2", "5", "7", "8", "14"])
        self.assertEqual([len(reached["input"]) for reached in graph["tapes"]], [3, 3, 3, 1, 3, 3, 3])
        self.assertFalse(graph["diverges"])

    def test_states_merge_up_to_the_names_of_guards(self):
        source = "embed[(nat -o nat) -o nat](fun t -> if input then t 0 (fun _ -> 1) else (t 0; t 0; 0)) (fun x -> x)"
        self.assertEqual(self.explore(source, language="interop")["errors"], ["linearity"])
        source = "embed[nat -o nat](fun _ -> (rec f x = if input then f x else 7) 0) 1"
        graph = self.explore(source, language="interop")
        self.assertEqual((graph["complete"], graph["diverges"]), (True, True))

    def test_a_search_that_was_cut_says_so(self):
        for bound in ("--max-states", "--max-depth"):
            graph = self.explore("(rec f n = f (n + 1)) 0", bound, 50, status=3)
            self.assertEqual((graph["complete"], graph["diverges"]), (False, False))

    def test_100000_states(self):
        self.assertGreater(self.explore("(rec f n = if n then f (n - 1) else 0) 40000")["states"], 100_000)

    def test_a_mismatch_is_a_case_file_with_the_shortest_path(self):
        graph = self.explore("if input then input * 2 else 0", "--fault", "mul-is-add", status=1)
        self.assertEqual((graph["agree"], len(graph["mismatch"]["input"])), (False, 2))
        path = self.write("b.iolang", graph["mismatch"]["case"])
        self.lockstep("regress", path)
        self.lockstep("run", path, "--fault", "mul-is-add", status=1)

    def test_only_branching_sees_a_continuation_resumed_twice(self):
        words = ["--fault", "continuation-remembers-answer", "--tests", 2000, "--seed", 1]
        self.lockstep("check", "iolang/agreement", *words)
        for language in ("iolang", "interop"):
            self.lockstep("check", language + "/branching", *words, status=1)

    @needs_graphviz
    def test_graphviz_reads_the_labels_back(self):
        self.explore("let é' = input in é'", "--dot", "a.dot")
        plain = subprocess.run(["dot", "-Tplain", self.folder / "a.dot"], capture_output=True, text=True, check=True).stdout
        self.assertIn("\"let é' = input in é'\"", plain)
        self.assertIn(r'" input\n input 2"', plain)

    def test_the_lost_update_has_a_schedule_that_replays(self):
        path = ROOT / "corpus/threads/lost-update.threads"
        graph = self.json("explore", path)
        self.assertEqual((graph["complete"], graph["agree"], graph["values"]), (True, True, ["1", "2"]))
        source = self.write("a.threads", re.sub(r"(?m)^@.*\n", "", path.read_text()))
        for reached in graph["tapes"]:
            self.assertIn(reached["outcome"], self.lockstep("run", source, "--schedule", ",".join(reached["schedule"])).stdout)
        self.assertRegex(self.lockstep("explore", path).stdout, r"shortest schedule\nvalue 1 +[01], [01]")
        self.assertEqual(self.json("explore", ROOT / "corpus/threads/no-lost-update.threads")["values"], ["2"])

    def test_a_graph_shows_which_thread_moved(self):
        self.explore("output (fork (output 1))", "--dot", "a.dot", language="threads")
        dot = (self.folder / "a.dot").read_text()
        for part in (r"thread 1: output\n output 1", r"thread 0: output\n output 0", r"output 0\n∥ output 1"):
            self.assertIn(part, dot)

    def test_a_mismatch_keeps_its_schedule(self):
        fault = ["--fault", "faa-returns-sum"]
        graph = self.explore("let r = ref 0 in fork (r := 1); if !r then faa(r, 1) else 0", *fault, language="threads", status=1)
        self.lockstep("run", self.write("b.threads", graph["mismatch"]["case"]), *fault, status=1)

    def test_a_language_with_no_tree(self):
        text = self.lockstep("explore", ROOT / "corpus/fsub/bounded-variable.fsub").stdout
        self.assertIn("value 42", text)
        self.assertNotIn("tree", text)


class Pages(Case):
    def page(self, *words, **more):
        self.lockstep(*words, "--html", "a.html", **more)
        page = (self.folder / "a.html").read_text()
        self.assertEqual(re.findall(r'(?:src|href)="[^#]|https?://|url\(', page), [])
        return page

    @needs_graphviz
    def test_a_counterexample_has_its_traces_steps_graph_and_plots(self):
        page = self.page("check", "afflang/agreement", "--fault", "write-is-lost", "--seed", 1, status=1)
        for part in ("first difference", "<mark>alloc ", "<dt>heap<dd>ℓ0 ↦ ", "<dt>guards", "<svg", "Machine rules"):
            self.assertIn(part, page)

    def test_without_graphviz_there_is_a_note(self):
        page = self.page("explore", ROOT / "corpus/rules/wait-for-zero.iolang", env={"PATH": str(self.folder)})
        self.assertIn("Graphviz (dot) is not installed", page)

    def test_a_million_steps_are_folded(self):
        page = self.page("run", self.write("a.iolang", "(rec f n = if n then output n + f (n - 1) else 0) 200000"))
        self.assertIn("after 1,000,002 of 1,000,002 steps", page)
        self.assertLess(len(page), 1_000_000)


if __name__ == "__main__":
    main()
