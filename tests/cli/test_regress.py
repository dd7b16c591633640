"""Regression suites: regress, --bless and --save."""
import xml.etree.ElementTree as xml

from harness import Case, main


class Regress(Case):
    def test_a_change_is_a_diff(self):
        self.write("cases/deep/a.iolang", "@expect value 1\n@events output 2\noutput 3")
        self.write("cases/b.afflang", "@expect value (1,true)\n(1, true)")
        self.write("cases/notes.txt", "no case")
        shown = self.lockstep("regress", "cases", "--junit", "a.xml", status=1).stdout
        self.assertIn("  - @expect value 1\n  + @expect value 0\n  - @events output 2\n  + @events output 3\n", shown)
        self.assertIn("2 cases: 1 changed, 1 passed", shown)
        self.assertEqual(xml.parse(self.folder / "a.xml").getroot().get("failures"), "1")
        self.assertEqual([case["status"] for case in self.json("regress", "cases", status=1)["cases"]], ["passed", "failed"])

    def test_bless_rewrites_only_the_expectations(self):
        before = "# café\r\n@expect value 9  # why\r\n\r\n@input 4\r\n# more\r\noutput input"
        after = "# café\r\n@expect value 0  # why\r\n\r\n@input 4\r\n@events input 4, output 4\r\n# more\r\noutput input"
        for code in ("utf-8", "utf-8-sig", "utf-16", "latin-1"):
            path = self.write("a.iolang", before.encode(code))
            path.chmod(0o640)
            self.lockstep("regress", path, "--bless")
            self.assertEqual((path.read_bytes(), path.stat().st_mode & 0o777), (after.encode(code), 0o640))
            self.lockstep("regress", path)
        self.assertEqual(list(self.folder.iterdir()), [path])

    def test_bless_gives_a_bare_program_its_expectations_through_a_link(self):
        path = self.write("real/a.iolang", "# A sum.\n1 + 2\n")
        (self.folder / "link.iolang").symlink_to(path)
        self.lockstep("regress", "link.iolang", "--bless")
        self.assertEqual(path.read_text(), "# A sum.\n@expect value 3\n1 + 2\n")

    def test_bless_refuses_where_the_engines_disagree(self):
        path = self.write("a.iolang", "@expect value 0\n2 * 3")
        self.assertIn("not blessed", self.lockstep("regress", path, "--bless", "--fault", "mul-is-add", status=1).stdout)
        self.assertEqual(path.read_text(), "@expect value 0\n2 * 3")

    def test_bless_refuses_a_file_that_is_empty_or_no_text(self):
        for content in (b"", b"@expect value 1\n", b"@expect value 1\nlet caf\xe9 = 1 in caf\xe9"):
            path = self.write("a.iolang", content)
            self.refusal("regress", path, "--bless")
            self.assertEqual(path.read_bytes(), content)

    def test_what_tests_nothing_is_an_error(self):
        self.write("empty/notes.txt", "")
        self.assertIn("no case file", self.refusal("regress", "empty"))
        self.assertIn("No such file", self.refusal("regress", "missing"))
        self.assertIn("did you mean `@expect`", self.refusal("regress", self.write("a.iolang", "@expcet value 1\n1")))
        self.assertIn("a.iolang:1:1: error: unknown property", self.refusal("regress", self.write("a.iolang", "@property x\n1")))
        self.assertIn("a.iolang:1:4: error", self.refusal("regress", self.write("a.iolang", "1 +")))

    def test_a_counterexample_is_saved_once_with_the_right_result_and_replayed_first(self):
        words = ["check", "iolang/soundness", "--tests", 200, "--save", "saved"]
        self.lockstep(*words, "--fault", "mul-is-add", status=1)
        again = self.json(*words, "--fault", "mul-is-add", status=1)["properties"][0]
        [path] = (self.folder / "saved").iterdir()
        self.assertRegex(path.read_text(), r"@property iolang/soundness\n@fuel \d+\n@expect value 0\n@events\n0 \* 1\n$")
        self.assertEqual((again["tests"], again["counterexample"]["saved"]), (1, f"saved/{path.name}"))
        self.assertIn("after 1 saved case", self.lockstep(*words).stdout)

    def test_a_program_that_only_a_wrong_rule_accepts_is_saved_as_rejected(self):
        self.lockstep("check", "iolang/progress", "--fault", "rec-body-has-function-type", "--save", "saved", status=1)
        [path] = (self.folder / "saved").iterdir()
        self.assertIn("@expect rejected type mismatch", path.read_text())
        self.lockstep("regress", "saved")


if __name__ == "__main__":
    main()
