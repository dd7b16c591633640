"""Large input works, and past a limit the answer names it. Memory is capped throughout."""
from harness import Case, main


class Limits(Case):
    def run_source(self, source, *words, language="iolang", command="run", memory=2000, **more):
        return self.lockstep(command, self.write("a." + language, source), *words, memory=memory, **more)

    def test_nesting_of_100000(self):
        for source, value in [("(" * 100_000 + "1" + ")" * 100_000, 1), ("1 + (" * 100_000 + "0" + ")" * 100_000, 100_000),
                              ("let x = 0 in " + "let x = x + 1 in " * 100_000 + "x", 100_000)]:
            self.assertIn(f"value {value}\n", self.run_source(source).stdout)
        self.assertIn("ref(" * 100_000, self.run_source("alloc (" * 100_000 + "1" + ")" * 100_000, language="afflang").stdout)

    def test_a_last_line_that_uses_5000_variables(self):
        names = [f"x{i}" for i in range(5000)]
        pairs = "".join(f"({name}, " for name in names) + "()" + ")" * len(names)
        for language, bound, body, value in [("iolang", "1", " + ".join(names), "5000"), ("afflang", "1", pairs, "(1, (1,"),
                                             ("interop", "embed[bool](2)", pairs, "(true, (true,")]:
            source = "".join(f"let {name} = {bound} in\n" for name in names) + body
            self.assertIn("value " + value, self.run_source(source, language=language).stdout)

    def test_a_request_with_a_sum_of_100000_terms_or_300000_fields(self):
        term = '["add",' * 100_000 + '["nat","1"]' + ',["nat","1"]]' * 100_000
        fields = "".join(f'"field{i}":0,' for i in range(300_000))
        requests = f'{{"term":{term},"id":1,"lang":"iolang","input":[]}}\n{{{fields}"id":2,"lang":"iolang","source":"7"}}\n'
        self.assertRegex(self.lockstep("serve", stdin=requests, memory=2000).stdout, r'"value":"100001".*\n.*"value":"7"')

    def test_a_million_open_parentheses(self):
        self.assertIn("nesting exceeds the limit of 400000", self.run_source("(" * 1_000_000, status=2).stderr)

    def test_repeated_squaring(self):
        square = "(rec f n = if n then (let x = f (n - 1) in x * x) else 2) input"
        self.assertGreater(len(self.run_source(square, "--input", 20).stdout), 315_000)
        self.assertIn("limit of 4194304 bits", self.run_source(square, "--input", 99, status=3).stdout)

    def test_endless_work_on_a_large_number(self):
        large = "let n = (rec f n = if n then (let x = f (n - 1) in x * x) else 2) 19 in "
        self.assertIn("printing limit", self.run_source(large + "(rec f _ = f (output n)) 0", "--fuel", 10**5, status=3).stdout)
        self.assertIn("word operations", self.run_source(large + "(rec f _ = f (n * n)) 0", "--engine", "tree", status=3).stdout)

    def test_a_type_that_doubles_at_each_let(self):
        source = "let x = 0 in " + "let x = fun f -> f x x in " * 200 + "x"
        self.assertIn("printed type exceeds the limit", self.run_source(source, command="type", status=2).stderr)
        self.assertIn("value <fun>", self.run_source(source).stdout)

    def test_an_endless_recursion(self):
        source = "(rec f n = 1 + f n) 0"
        self.assertIn("memory limit of 512 MiB", self.run_source(source, "--fuel", 10**12, status=3).stdout)
        self.assertIn("memory limit of this process", self.run_source(source, "--fuel", 10**12, memory=200, status=3).stdout)

    def test_a_long_tail_loop_needs_little_memory(self):
        self.assertIn("timeout", self.run_source("(rec f n = f (n + 1)) 0", "--max-memory", 1, memory=50).stdout)

    def test_a_file_without_end(self):
        self.assertIn("limit of 64 MiB", self.refusal("run", "/dev/zero", "--lang", "iolang", memory=500))


if __name__ == "__main__":
    main()
