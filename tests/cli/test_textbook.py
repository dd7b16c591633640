"""Languages as textbooks write them, which differ in kind from the shipped ones."""
import statistics

from harness import ROOT, Case, main

ARITH = """language arith
syntax
  T ::= Bool | Nat
  terms t ::= true | false | if t then t else t | 0 | succ t | pred t | iszero t
  v ::= true | false | nv
  nv ::= 0 | succ nv
  E ::= [] | if E then t else t | succ E | pred E | iszero E
typing
  true    true : Bool
  false   false : Bool
  if      t1 : Bool and t2 : T and t3 : T ==> if t1 then t2 else t3 : T
  zero    0 : Nat
  succ    t : Nat ==> succ t : Nat
  pred    t : Nat ==> pred t : Nat
  iszero  t : Nat ==> iszero t : Bool
reduction
  if-true      if true then t2 else t3 --> t2
  if-false     if false then t2 else t3 --> t3
  pred-zero    pred 0 --> 0
  pred-succ    pred (succ nv) --> nv
  iszero-zero  iszero 0 --> true
  iszero-succ  iszero (succ nv) --> false
fault succ-of-anything  "succ takes any type."
  typing  succ  t : T ==> succ t : Nat
  caught by progress
"""
PURE = """language pure
syntax
  a ::= any
  e ::= x | fun x -> e | e e
  v ::= fun x -> e
  K ::= [] | K e | v K
typing
  var  x : any in scope ==> x : any
  lam  x : any |- e : any ==> fun x -> e : any
  app  e1 : any and e2 : any ==> e1 e2 : any
reduction
  beta (fun x -> e) v --> e[v / x]  1 tick
"""
PCF = """language pcf
syntax
  a, b ::= nat | bool | a -> b
  e ::= x | n | true | false | fun x -> e | e e | e + e | pred e | iszero e | if e then e else e | FORM
  v ::= n | true | false | fun x -> e
  K ::= [] | K e | K + e | v + K | pred K | iszero K | if K then e else e
typing
  var     x : a in scope ==> x : a
  nat     n : nat
  true    true : bool
  false   false : bool
  lam     x : a |- e : b ==> fun x -> e : a -> b
  app     e1 : a -> b and e2 : a ==> e1 e2 : b
  add     e1 : nat and e2 : nat ==> e1 + e2 : nat
  pred    e : nat ==> pred e : nat
  iszero  e : nat ==> iszero e : bool
  if      e : bool and e1 : a and e2 : a ==> if e then e1 else e2 : a
  fix     TYPING
reduction
  beta      (fun x -> e1) e2 --> e1[e2 / x]  1 tick
  add       n + m --> {n + m}
  pred      pred n --> {n - 1}
  zero      iszero 0 --> true
  nonzero   iszero n --> false  when n > 0
  if-true   if true then e1 else e2 --> e1
  if-false  if false then e1 else e2 --> e2
  fix       REDUCTION  1 tick
"""
RECURSIONS = [
    ("fix e", "e : a -> a ==> fix e : a", "fix e --> e (fix e)"),
    ("fix x -> e", "x : a |- e : a ==> fix x -> e : a", "fix x -> e --> e[fix x -> e / x]"),
    ("letrec f x = e in e", "f : a -> b, x : a |- e1 : b and f : a -> b |- e2 : a1 ==> letrec f x = e1 in e2 : a1",
     "letrec f x = e1 in e2 --> e2[fun y -> letrec g z = e1[g / f, z / x] in e1[g / f, y / x] / f]"),
]
CASTS = """language casts
syntax
  a ::= nat | dyn
  e ::= n | up[a] e
  v ::= n | up[dyn] v
  K ::= [] | up[a] K
typing
  nat  n : nat
  up   e : nat ==> up[a] e : a
reduction
  id   up[nat] v --> v
"""
TWICE = """language twice extends iolang
reduction   output  output n --> 0   1 tick, event output n, 1 tick, event output n + 1
denotation  [[output e]] = LET n = [[e]] IN OUTPUT n; OUTPUT (n + 1)
"""


class Textbook(Case):
    def check(self, text, *words, **more):
        path = self.write(text.split()[1] + ".lang", text)
        return self.json("check", path, "--seed", 1, "--tests", 1000, *words, **more)["properties"]

    def result(self, text, program, *words):
        return self.json("run", "-", "--lang", self.write(text.split()[1] + ".lang", text), *words, stdin=program)

    def test_values_may_have_a_grammar_of_their_own(self):
        self.check(ARITH)
        self.assertEqual(self.result(ARITH, "succ (pred (succ (succ 0)))")["value"], "succ (succ 0)")
        self.assertEqual(self.check(ARITH, "--fault", "succ-of-anything", status=1)[0]["counterexample"]["size"], 2)

    def test_one_type_is_enough(self):
        self.assertGreater(self.check(PURE)[0]["mean_ticks"], 1)

    def test_loops_are_written_with_any_kind_of_recursion(self):
        for form, typing, reduction in RECURSIONS:
            with self.subTest(form):
                text = PCF.replace("FORM", form).replace("TYPING", typing).replace("REDUCTION", reduction)
                progress = self.check(text + "claim progress\n")[0]
                self.assertGreater(progress["coverage"]["rule nonzero"], 1.5 * progress["coverage"]["rule zero"])
                self.assertGreater(progress["mean_ticks"], 15)
                self.assertLess(progress["inconclusive"], 100)
                # One long run can make most of a count, so this takes the median. Only the first 2,048 cases are all random.
                runs = [self.json("check", self.write("loops.lang", text + "claim progress\n"), "--seed", seed, "--tests", 2_000)
                        for seed in range(1, 12)]
                counts = [run["properties"][0]["coverage"] for run in runs]
                self.assertGreater(statistics.median(own["rule nonzero"] / own["rule zero"] for own in counts), 3)

    def test_a_value_may_depend_on_its_type(self):
        self.check(CASTS)
        self.assertEqual(self.result(CASTS, "up[nat] 7")["value"], "7")

    def test_a_rule_may_spread_its_events_over_its_ticks(self):
        for fuel, output in ((0, []), (1, ["7"]), (2, ["7", "8"])):
            reply = self.result(TWICE, "output 7", "--fuel", fuel)
            self.assertEqual((reply["agree"], [each[1] for each in reply["events"]]), (True, output))

    def test_a_heap_need_not_make_events(self):
        self.check("""language quiet extends refs
reduction
  ref    ref v --> l     1 tick, fresh l, H(l) := v
  load   !l --> H(l)     1 tick
  store  l := v --> 0    1 tick, H(l) := v
denotation  [[ref e]] = LET v = [[e]] IN ALLOC_hidden(v, Ret)
claim soundness
""")

    def test_a_form_takes_its_frames_with_it(self):
        self.check("language less extends iolang\nsyntax\n  remove e ::= e * e | output e\nclaim agreement\n")

    def test_a_patch_tells_cases_apart_by_their_repeated_names(self):
        case = "unwind(E, v, k, (E', h, κ) :: S) = unwind(E, v, around(E', h, κ, k), S)"
        self.write("handlers.lang", (ROOT / "examples/handlers.lang").read_text())
        self.check(f"language same extends handlers\ndenotation  {case}\nclaim agreement\n")

    def test_preservation_needs_no_reflexivity_for_variables(self):
        self.check("""language sets
syntax
  a, b ::= nat | box p
  p, q ::= no | yes
  e ::= n | void | wait e | widen e
  v ::= n | void
  K ::= []
helpers
  low   below(no, p)
  high  below(yes, yes)
typing
  nat    n : nat
  void   void : box p
  wait   e : box p ==> wait e : box p
  widen  e : box p and below(p, p) ==> widen e : box p
reduction
  wait   wait e --> widen e
  widen  widen e --> e
""")

    def test_a_missing_input_is_explained(self):
        self.assertIn("--input", self.lockstep("run", "-", "--lang", "iolang", stdin="input").stderr)

    def test_the_examples_and_the_models_of_redex_hold(self):
        for folder in ("examples", "bench/redex"):
            paths = sorted((ROOT / folder).glob("*.lang"))
            self.assertTrue(paths)
            for path in paths:
                with self.subTest(path.name):
                    self.lockstep("check", path, "--seed", 1, "--tests", 500)


if __name__ == "__main__":
    main()
