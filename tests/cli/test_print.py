"""`print`, `--as`, `send`, and JavaScript as their example."""
import json
import re
import shlex
import subprocess
import sys

from harness import ROOT, Case, main

JS = ROOT / "examples/js"
NODE = ["--as", "js", "--against", shlex.join(["node", str(JS / "engine.js"), "node"])]

PYTHON = '''language py extends iolang
send  only values
print py
  program e              =  "import sys\\nsys.setrecursionlimit(10**5)\\n"
                            "tape = iter([" tape "])\\ndef out(n):\\n    print(n)\\n    return 0\\n"
                            "def fix(f):\\n    return lambda x: f(fix(f))(x)\\n"
                            "v = " e "\\nprint(\\"<fun>\\" if callable(v) else v)\\n"
  rec _ x = e            =  "lambda " x ": " e   binding shadows
  rec f x = e            =  "fix(lambda " f ": lambda " x ": " e ")"
  e1 e2                  =  "(lambda a, b: b(a))(" e2 ", " e1 ")"
  e1 + e2                =  e2 " + " e1
  e1 - e2                =  "max(0, -" e2 " + " e1 ")"
  e1 * e2                =  "(" e2 ") * (" e1 ")"
  if e then e1 else e2   =  e1 " if " e " else " e2
  input                  =  "next(tape)"
  output e               =  "out(" e ")"
'''

CALC = '''language calc
syntax
  a, b ::= nat | a -> b
  e ::= x | n | e + e | e * e | e ^ e | neg e | fun (x : a) -> e | <e1, ..., en> | e e
  v ::= n
typing
  var  x : a in scope ==> x : a
  nat  n : nat
  add  e1 : nat and e2 : nat ==> e1 + e2 : nat
  mul  e1 : nat and e2 : nat ==> e1 * e2 : nat
  pow  e1 : nat and e2 : nat ==> e1 ^ e2 : nat
  neg  e : nat ==> neg e : nat
  lam  x : a |- e : b ==> fun (x : a) -> e : a -> b
  app  e1 : a -> b and e2 : a ==> e1 e2 : b
  all  for each j, ej : nat ==> <e1, ..., en> : nat
reduction
  add  n1 + n2 --> {n1 + n2}
print c
  reserved  sum
  e + 0     =  "id(" e ")"
  e1 + e2   =  e1 " + " e2
  e1 * e2   =  e1 " * " e2
  e1 ^ e2   =  e1 " ** " e2
  neg e     =  "0 - " e
  e1 e2     =  e1 "(" e2 ")"
  <e1, ..., en>     =  "[" en "; " ... "; " e1 "]"
  fun (x : a) -> e  =  "fn " x ": " a " => " e   binding
  nat       =  "int"
  a -> b    =  a " -> " b   cons
'''


class Printing(Case):
    def text(self, source, definition=CALC, target="c"):
        """What an engine is sent for that program."""
        self.write("calc.lang", definition)
        engine = "tee -a requests | " + shlex.join([sys.executable, "-c", """
import json, sys
for line in sys.stdin: print(json.dumps({"id": json.loads(line)["id"], "outcome": "value", "value": "?"}), flush=True)"""])
        self.lockstep("regress", self.write("a.calc", source), "--as", target, "--against", engine, status=1)
        return json.loads((self.folder / "requests").read_text().splitlines()[-1])["text"]

    def test_parentheses_lists_types_and_names(self):
        for source, text in (("(1 + 2) * 3 + (4 + 5)", "(1 + 2) * 3 + (4 + 5)"), ("1 + 2 + 3 * 4", "1 + 2 + 3 * 4"),
                             ("(1 ^ 2) ^ 3 ^ 4", "(1 ** 2) ** 3 ** 4"), ("neg 1 * neg (2 * 3)", "(0 - 1) * (0 - (2 * 3))"),
                             ("(1 + 2 + 0) * 2", "id(1 + 2) * 2"), ("<1, 2 + 3, <>>", "[[]; 2 + 3; 1]"),
                             ("(fun (x : nat) -> fun (x : nat) -> x) 1", "(fn x: int => fn x1: int => x1)(1)"),
                             ("fun (f : (nat -> nat) -> nat -> nat) -> 1", "fn f: (int -> int) -> int -> int => 1"),
                             ("fun (sum : nat) -> fun (class : nat) -> fun (y' : nat) -> fun (id : nat) -> sum",
                              "fn x: int => fn x1: int => fn x2: int => fn x3: int => x")):
            with self.subTest(source):
                self.assertEqual(self.text(source), text)

    def test_a_binder_shadows_only_where_the_line_allows(self):
        shadowing = CALC.replace("e   binding", "e   binding shadows")
        self.assertEqual(self.text("fun (x : nat) -> fun (x : nat) -> x", shadowing), "fn x: int => fn x: int => x")

    def test_a_child_replaces_one_line(self):
        self.write("base.lang", CALC.replace("calc", "base"))
        self.assertEqual(self.text("1 + 2 * 3", 'language calc extends base\nprint c  e1 + e2 = "add(" e1 ", " e2 ")"\n'),
                         "add(1, 2 * 3)")

    def test_what_is_missing_is_named(self):
        path = self.write("calc.lang", re.sub(r"  neg e .*=.*\n", "", CALC))
        self.assertIn("has no section `print js`; it has c", self.refusal("generate", path, "--as", "js"))
        self.assertIn("has no line for neg", self.refusal("generate", path, "--as", "c"))
        self.assertIn("has no section", self.refusal("check", "iolang", "--as", "c"))
        self.lockstep("generate", path, "--as", "c", "--without", "neg")
        partial = self.write("calc.lang", re.sub(r"  e1 \+ e2   =.*\n", "", CALC))
        self.assertIn("no line of `print c` fits", self.refusal("generate", partial, "--as", "c", "--tests", 100, "--seed", 1))

    def test_python_needs_no_adapter_and_a_wrong_line_is_found(self):
        words = ["--as", "py", "--exec", f"case {{}} in *.py) {shlex.quote(sys.executable)} -S {{}};; esac", "--seed", 1]
        self.lockstep("check", self.write("py.lang", PYTHON), *words, "--tests", 100)
        wrong = self.write("py.lang", PYTHON.replace('e2 " + " e1', 'e1 " + " e2'))
        found = self.json("check", wrong, *words, "--shrink-time", "3s", status=1)["properties"][0]["counterexample"]
        self.assertIn("tape = iter(", found["text"])
        self.assertIn("--as py", found["replay"])


class JavaScript(Case):
    def test_it_is_sound_and_agrees_with_node(self):
        self.lockstep("check", JS / "js.lang", "--strict", "--seed", 1, "--tests", 1_000)
        report = self.json("check", JS / "js.lang", *NODE, "--seed", 1, "--tests", 3_000)
        self.assertEqual((report["options"]["as"], report["properties"][0]["inconclusive"]), ("js", 0))
        self.lockstep("check", JS / "js.lang", "--as", "js", "--exec", "node {}", "--seed", 1, "--tests", 30)

    def test_each_generated_text_is_a_whole_script_that_ends(self):
        requests = self.lockstep("generate", JS / "js.lang", "--as", "js", "--seed", 2, "--tests", 5, "--json").stdout
        replies = self.lockstep("serve", "--define", JS / "js.lang", stdin=requests).stdout
        for request, reply in zip(map(json.loads, requests.splitlines()), map(json.loads, replies.splitlines()), strict=True):
            printed = subprocess.check_output(["node", self.write("a.js", request["text"])], text=True, timeout=60)
            self.assertEqual(printed.split(), [n for kind, n in reply["events"] if kind == "output"] + [reply["value"]])

    def test_a_miscompilation_is_one_report_in_the_syntax_of_the_target(self):
        engine = (JS / "engine.js").read_text().replace("node: text => text,", r"node: text => text.replace(/&&=/g, '||='),")
        words = ["--as", "js", "--against", f"node {self.write('engine.js', engine).name} node"]
        done = self.lockstep("check", JS / "js.lang", *words, "--seed", 1, "--tests", 300, "--keep-going", "--save", "cases",
                             "--html", "a.html", status=1)
        self.assertEqual(done.stdout.count("replay:"), 1)
        self.assertRegex(done.stdout, r"(?s)function main.* &&= .*program \(\d nodes.*the engine ran.* \|\|= .*pattern: .*…")
        self.assertIn("The engine ran", (self.folder / "a.html").read_text())
        self.assertIn("the engine ran", self.lockstep("regress", "cases", *words, status=1).stdout)
        self.lockstep("regress", "cases", *NODE)
        case = next(self.folder.glob("cases/*.js"))
        self.assertIn("#     function main() {", self.lockstep("shrink", case, *words, status=1).stdout)

    def test_what_send_rules_out_is_skipped(self):
        self.write("cases/error.js", "return 1 % 0")
        self.write("cases/large.js", "return 9007199254740991 + 2")
        report = self.json("regress", "cases", "--define", JS / "js.lang", *NODE, status=3)
        self.assertEqual([case["detail"] for case in report["cases"]],
                         ["the program does not end in a value", "the program has a larger number than `send` allows"])


if __name__ == "__main__":
    main()
