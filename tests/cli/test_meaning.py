"""A pass means something, an alarm is true, and a definition means what it says."""
import shlex

from harness import LOCKSTEP, ROOT, Case, main

SLIPS = ROOT / "tests/definitions/slips"
FEW = ("--seed", 1, "--tests", 500)


class Slips(Case):
    def child(self, text, parent="mini"):
        for name in ("mini", "gamma"):
            self.write(f"{name}.lang", (SLIPS / f"{name}.lang").read_text())
        return self.write("mine.lang", f"language mine extends {parent}\n{text}").name

    def progress(self, path, *words, status):
        return self.json("check", f"{path}/progress", *FEW, *words, status=status)

    def found(self, path, *words):
        return self.progress(path, *words, status=1)["properties"][0]["counterexample"]

    def type_of(self, path, source, status=0):
        done = self.lockstep("type", "-", "--lang", path, stdin=source, status=status)
        return (done.stdout if status == 0 else done.stderr).strip()


class Passes(Slips):
    def test_a_type_with_no_constant_gets_programs(self):
        self.assertEqual(self.found(SLIPS / "unreached.lang")["source"], "rev (one 0 ++ one 0)")

    def test_so_does_one_that_program_demands(self):
        path = self.child("""syntax
  a += box a | seq
  e += one e | box e | rev e
  v += one v | box v
  K += one K | box K | rev K
typing
  one  e : nat ==> one e : seq
  box  e : a ==> box e : box a
  rev  e : seq ==> rev e : seq
program  e : box (box (box (box seq)))  has type box (box (box (box seq)))
""")
        self.assertIn("rev (one", self.found(path)["source"])

    def test_a_form_is_run_where_only_a_diverging_operand_reaches_it(self):
        self.assertRegex(self.found(SLIPS / "void.lang")["source"], "^absurd .*rec")

    def test_a_form_that_no_program_has_is_named(self):
        result = self.json("check", f"{SLIPS}/slowtypo.lang/progress", "--seed", 1, "--tests", 100, status=3)["properties"][0]
        self.assertIn("lam", result["absent"])
        self.assertIn("`lam`", self.lockstep("check", f"{SLIPS}/slowtypo.lang/progress", "--tests", 10, status=3).stdout)

    def test_a_form_that_a_short_run_lacks_is_only_a_warning(self):
        report = self.json("check", "ml/progress", "--seed", 1, "--tests", 1)
        self.assertIn("never used: typing rule let-mono of ml", report["warnings"])
        self.assertIn("never generated: form let of ml", report["warnings"])

    def test_a_form_that_cannot_run_is_a_warning(self):
        path = self.child("""syntax
  a += arm a
  e += arm e | pick e
  K += arm K | pick K
  v += arm v
  a += void empty
  e += absurd e
typing
  arm     e : a ==> arm e : arm a
  pick    e : arm a ==> pick e : a
  absurd  e : void ==> absurd e : a
reduction  pick  pick (arm v) --> v
""")
        self.assertIn("never run: form absurd of mine", self.progress(path, status=0)["warnings"])

    def test_a_state_that_repeats_is_no_progress(self):
        found = self.found(SLIPS / "stall.lang")
        self.assertEqual(found["source"], "pred 0")
        self.assertIn("needs a tick", found["description"])

    def test_a_fault_behind_transitivity_is_found(self):
        result = self.json("check", f"{SLIPS}/trans.lang/progress", "--seed", 1, status=1)["properties"][0]
        self.assertIn("stuck", result["counterexample"]["description"])

    def test_what_the_checker_gives_up_on_is_counted(self):
        path = self.child("""syntax
  e += slow e
  K += slow K
helpers  grow(a) = grow(a -> a)
typing
  slow  e : a and grow(a) = b ==> slow e : b
reduction  slow  slow v --> v
""")
        result = self.progress(path, "--tests", 30, status=3)["properties"][0]
        self.assertGreater(result["statistics"]["dropped"], 0)
        self.assertIn("the type checker's limit", result["caveat"])

    def test_coverage_has_each_typing_rule_and_helper_and_no_engine_that_is_not_run(self):
        coverage = self.json("check", "ml/progress", *FEW)["properties"][0]["coverage"]
        self.assertGreater(min(coverage["typing ml/let"], coverage["typing ml/let-mono"]), 0)
        self.assertEqual(coverage["typing ml/let"] + coverage["typing ml/let-mono"], coverage["form ml/let"])
        self.assertFalse([name for name in coverage if name.startswith("clause")])
        self.assertRegex(self.lockstep("check", "fsub/progress", *FEW, "--coverage").stdout, r"helpers .*s-arrow [1-9]")

    def test_a_fault_may_replace_or_add_an_equation(self):
        for fault, name in (("replaced", "comm"), ("added", "bad")):
            self.lockstep("check", f"{SLIPS}/eqfault.lang/{name}", "--fault", fault, *FEW, status=1)
        self.lockstep("faults", "--define", SLIPS / "eqfault.lang", "--hunt", "--seeds", 1, "--tests", 500)


class Alarms(Slips):
    def test_no_type_variable_escapes(self):
        source = "(fun [X] -> (fun [Y] -> fun (z : X) -> nil) [nat]) [nat]"
        self.assertEqual(self.type_of(SLIPS / "fnil.lang", source), "nat -> list a")
        self.lockstep("check", SLIPS / "fnil.lang", *FEW)

    def test_a_variable_from_outside_cannot_have_a_new_type(self):
        path = self.child("syntax\n  a += X | forall X. a\n  e += fun [X] -> e | (e : a)\n  v += fun [X] -> e\n  K += (K : a)\n"
                          "typing\n  tlam  X |- e : a ==> fun [X] -> e : forall X. a\n  as  e : a ==> (e : a) : a\n")
        self.assertIn("escape its scope", self.type_of(path, "fun y -> fun [X] -> (y : X)", status=2))
        self.assertEqual(self.type_of(path, "fun [X] -> fun y -> (y : X)"), "forall X. X -> X")

    def test_sorts_inside_types_stay_apart(self):
        self.lockstep("check", SLIPS / "label.lang", *FEW)

    def test_an_engine_is_sent_the_program_that_we_ran(self):
        for name in ("capture", "kwz"):
            path = SLIPS / f"{name}.lang"
            self.lockstep("check", path, *FEW, "--against", shlex.join([LOCKSTEP, "serve", "--define", str(path)]))


class Readings(Slips):
    def test_a_context_that_is_written_out_means_what_it_says(self):
        self.assertIn("not in its context", self.type_of(SLIPS / "closed.lang", "fun x -> box x", status=2))
        self.assertEqual(self.type_of(SLIPS / "closed.lang", "fun x -> box (fun y -> y)"), "a -> code (b -> b)")
        self.lockstep("check", SLIPS / "closed.lang", *FEW)
        path = self.child("syntax  e += pure x -> e\ntyping  pure  x : a ⊢ e : b ==> Γ ⊢ pure x -> e : a -> b\n", "gamma")
        self.type_of(path, "fun y -> pure x -> y", status=2)
        self.type_of(path, "fun y -> pure x -> x")

    def test_a_slip_is_a_warning_in_the_report_and_on_the_last_line(self):
        for name, words in (("choice", ("`right`", "`left`")), ("misnamed", ("did you mean `output`?",)),
                            ("whentypo", ("`n3`",))):
            path = SLIPS / f"{name}.lang"
            warning = self.progress(path, status=0)["warnings"][0]
            last = self.lockstep("check", f"{path}/progress", *FEW).stdout.splitlines()[-1]
            self.assertTrue(all(word in warning and word in last for word in words), (warning, last))
            self.assertIn(": error: ", self.refusal("check", path, "--strict"))

    def test_shards_keep_the_warnings(self):
        for index in (1, 2):
            self.write(f"{index}.json",
                       self.lockstep("check", SLIPS / "whentypo.lang", *FEW, "--shard", f"{index}/2", "--json").stdout)
        self.assertEqual(self.json("merge", "1.json", "2.json")["warnings"],
                         self.json("check", SLIPS / "whentypo.lang", *FEW)["warnings"])

    def test_no_shipped_definition_has_a_warning(self):
        paths = [path for folder in ("languages", "examples", "bench") for path in (ROOT / folder).rglob("*.lang")]
        self.assertGreater(len(paths), 15)
        for path in paths:
            self.lockstep("list", path, "--strict")

    def test_these_load(self):
        for name in ("question", "register"):
            self.lockstep("list", SLIPS / f"{name}.lang")

    def test_a_grammar_that_a_parent_replaces_is_named(self):
        self.assertIn("`exc` replaces the grammar of `a`", self.refusal("list", SLIPS / "both.lang"))

    def test_what_people_type_or_paste(self):
        text = (SLIPS / "mini.lang").read_text()
        wanted = self.lockstep("generate", SLIPS / "mini.lang", *FEW).stdout
        for other in (text.replace("syntax", "Syntax:").replace("typing", "TYPING").replace("language", "Language"),
                      text.replace("\n  add", "\n\tadd"), text.replace("e2", "e′"), text.replace("e1 : a", "e₁ : a"),
                      text.replace("-->", "−−>").replace("|-", "|−"), text.replace("   ==>", "\n  ⟹"),
                      text.replace("   ==>", "\n\t==>").replace("  and  e2", "\n\tand e2")):
            self.assertNotEqual(other, text)
            self.assertEqual(self.lockstep("generate", self.write("saved.lang", other), *FEW).stdout, wanted)

    def test_a_form_may_be_called_when(self):
        path = self.child("""syntax
  e += when e do e
  K += when K do e
typing
  when  e1 : nat and e2 : nat ==> when e1 do e2 : nat
reduction
  when-0  when 0 do e --> 0
  when-n  when n do e --> e   when n > 0
  twice(e) = when e do e
""")
        self.assertEqual(self.json("run", "-", "--lang", path, stdin="when 1 do 7")["value"], "7")
        self.lockstep("check", path, *FEW)


if __name__ == "__main__":
    main()
