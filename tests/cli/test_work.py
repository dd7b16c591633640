"""Work without ticks is bounded in amount, and an engine that is only slow has no counterexample."""
import contextlib
import json
import os
import signal
import time

from harness import Case, children, main

GROWING = """\
language imp

syntax
  T ::= int | bool | com
  X ::= A | B | C
  e ::= n | X | e + e | e - e | true | false | e <= e | not e | skip | X := e | e; e | if e then e else e | while e do e
      | print e | bind(X, e, e) run-time
  v ::= n | true | false | skip | bind(X, v, v)
  K ::= [] | K + e | v + K | K - e | v - K | K <= e | v <= K | not K | X := K | K; e | if K then e else e | print K

state  S = skip

typing
  num     n : int
  var     X : int
  add     e1 : int and e2 : int ==> e1 + e2 : int
  sub     e1 : int and e2 : int ==> e1 - e2 : int
  true    true : bool
  false   false : bool
  le      e1 : int and e2 : int ==> e1 <= e2 : bool
  not     e : bool ==> not e : bool
  skip    skip : com
  assign  e : int ==> X := e : com
  print   e : int ==> print e : com
  seq     e1 : com and e2 : com ==> e1; e2 : com
  if      e : bool and e1 : com and e2 : com ==> if e then e1 else e2 : com
  while   e : bool and e1 : com ==> while e do e1 : com

reduction
  get(X, skip)            =  0
  get(X, bind(X, v, v'))  =  v
  get(X, bind(X', v, v')) =  get(X, v')
  var       X                        -->  get(X, S)
  add       n1 + n2                  -->  {n1 + n2}
  sub       n1 - n2                  -->  {n1 - n2}
  le-true   n1 <= n2                 -->  true    when n1 <= n2
  le-false  n1 <= n2                 -->  false   when n1 > n2
  not-true  not true                 -->  false
  not-false not false                -->  true
  assign    X := n                   -->  skip,   S := bind(X, n, S)
  print     print n                  -->  skip    1 tick, event output n
  seq       skip; e                  -->  e
  if-true   if true then e1 else e2  -->  e1
  if-false  if false then e1 else e2 -->  e2
  while     while e do e1            -->  if e then (e1; while e do e1) else skip   1 tick
"""

JOIN = """\
language joinall extends fsub
syntax
  e += if e then e else e
  K += if K then e else e
helpers
  join(a, b) = b   when a <: b
  join(a, b) = a   when b <: a
  join(forall X <: a. b1, forall X <: a. b2) = forall X <: a. join(a, b2)
  join(a1 * b1, a2 * b2) = join(a1, a2) * join(b1, b2)
  join(a, b) = top
typing
  if  e : c and c <: nat and e1 : a and e2 : b ==> if e then e1 else e2 : join(a, b)
reduction
  if-t  if n then e1 else e2 --> e1  when n > 0
  if-f  if 0 then e1 else e2 --> e2
"""

NO_BASE = """\
language nobase
syntax
  a ::= nat
  e ::= n | e + e
  v ::= n
  K ::= [] | K + e      # v + K is missing
typing
  nat  n : nat
  add  e1 : nat and e2 : nat ==> e1 + e2 : nat
reduction
  add  n1 + n2 --> {n1 + n2}
fault harmless "Addition commutes."
  reduction  add  n1 + n2 --> {n2 + n1}
"""


class Work(Case):
    def limit(self, lines, program, engine):
        path = self.write("mine.lang", "language mine extends iolang\n" + lines)
        done = self.lockstep("run", "-", "--lang", path, "--engine", engine, "--max-memory", 32, stdin=program, status=3,
                             memory=2000)
        self.assertIn("the work without a tick", done.stdout)

    def test_a_formula_that_doubles(self):
        self.limit("denotation\n  F(n) = if n then F(n - 1) + F(n - 1) else 0\n  [[e1 + e2]] = F(60)\n", "1 + 2", "tree")

    def test_a_clause_that_doubles(self):
        self.limit("denotation\n  [[e1 + e2]] = [[e1]] + [[e1]]\n", "1" + " + 1" * 60, "tree")

    def test_a_show_that_doubles_and_prints_nothing(self):
        self.limit('reduction\n  show(0) = ""\n  show(n) = show({n - 1}) show({n - 1})\n', "60", "machine")

    def test_steps_that_each_do_much(self):
        lines = "reduction\n  F(0) = 0\n  F(n) = F({n - 1})\n  add n1 + n2 --> {n1 + 1} + F(1000)\n"
        self.limit(lines, "1 + 2", "machine")

    def test_ticks_pay_for_work(self):
        path = self.write("mine.lang", "language mine extends iolang\n")
        self.lockstep("run", "-", "--lang", path, "--max-memory", 1, "--fuel", 500_000, stdin="(rec f n = f (n + 1 + 1)) 0")

    def test_a_store_that_grows(self):
        path = self.write("imp.lang", GROWING)
        self.lockstep("check", f"{path}/progress", "--seed", 1, "--tests", 300)

    def test_a_slow_case_is_a_limit(self):
        path = self.write("imp.lang", GROWING)
        case = self.write("a.imp", "@fuel 100000000000\nwhile true do skip")
        done = self.lockstep("regress", case, "--define", path, "--timeout", "0.1s", status=3)
        self.assertIn("limit of --timeout", done.stdout)

    def test_the_types_of_a_counterexample_shrink(self):
        report = self.json("check", f"{self.write('joinall.lang', JOIN)}/progress", "--seed", 1, "--tests", 20_000, status=1)
        self.assertLess(len(report["properties"][0]["counterexample"]["source"]), 160)

    def test_a_mutant_that_is_slow_to_load_is_counted(self):
        doubled = "".join(f"  op{b} e = op{a} (op{a} e)\n" for a, b in zip("abcd", "bcde"))
        copies = "".join(f"  op{letter} e = opd (opd e)\n" for letter in "fghij")  # so the signals below come in time
        heavy = "sugar\n  opa e = e + e\n" + doubled + copies

        process = self.start("mutate", self.write("nobase.lang", NO_BASE + heavy), "--tests", 1, "--jobs", 1, "--json")
        self.wait_until(lambda: children(process))
        loader = children(process)[0]
        while os.path.exists(f"/proc/{loader}"):
            with contextlib.suppress(ProcessLookupError):
                os.kill(loader, signal.SIGALRM)  # the watchdog counts these, so its ten seconds pass at once
            time.sleep(0.0001)
        self.wait_until(lambda: children(process))
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=60)[0])
        self.assertEqual(len(report["untested"]), 1)
        self.assertIn("too slow to load", report["warnings"][-1])

    def test_a_hunt_in_a_language_that_fails_anyway(self):
        words = ["faults", self.write("nobase.lang", NO_BASE), "--hunt", "--tests", 1000]
        self.assertIn("fails without the fault too", self.lockstep(*words, status=1).stdout)
        self.assertEqual(self.json(*words, status=1)["found"], 0)


if __name__ == "__main__":
    main()
