"""Regression suites: regress, --bless and --save."""
import json
import os
import signal
import unittest
import xml.etree.ElementTree as xml

from harness import Case, children, main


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

    def test_bless_refuses_to_turn_a_result_into_an_error_unless_asked(self):
        conflict = "<<<<<<< ours\n1 + 1\n=======\n2 * 1\n>>>>>>> theirs\n"
        for content, status in [("@expect value 2\n" + conflict, 1), ("@expect rejected unbound\n" + conflict, 1),
                                ("@expect value 2\n1 1", 1), ("1 + x", 2)]:
            path = self.write("a.iolang", content)
            self.lockstep("regress", path, "--bless", status=status)
            self.assertEqual(path.read_text(), content)
        self.lockstep("regress", path, "--bless-rejections")
        self.assertIn("@expect rejected unbound", path.read_text())
        self.lockstep("regress", self.write("a.iolang", "@expect rejected in other words\n1 + x"), "--bless")
        self.assertIn("@expect rejected unbound", path.read_text())

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_bless_keeps_the_owner(self):
        path = self.write("a.iolang", "1")
        os.chown(path, 12345, 54321)
        self.lockstep("regress", path, "--bless")
        self.assertEqual((path.read_text(), path.stat().st_uid, path.stat().st_gid), ("@expect value 1\n1", 12345, 54321))

    def test_a_report_goes_through_a_link_to_a_missing_file_and_fits_the_xunit_schema(self):
        (self.folder / "link.xml").symlink_to("real.xml")
        self.lockstep("regress", self.write("a.iolang", "1"), "--junit", "link.xml")
        self.assertTrue((self.folder / "link.xml").is_symlink())
        root = xml.parse(self.folder / "real.xml").getroot()
        self.assertEqual((set(root.attrib), root[0].get("skipped")), ({"name", "tests", "failures", "errors", "time"}, "0"))

    def test_linked_folders_are_entered_once_and_a_broken_link_is_named(self):
        self.write("elsewhere/a.iolang", "@expect value 1\n2")
        self.write("cases/b.iolang", "1")
        (self.folder / "cases/more").symlink_to("../elsewhere")
        (self.folder / "cases/round").symlink_to(".")
        self.assertIn("2 cases: 1 changed, 1 passed", self.lockstep("regress", "cases", status=1).stdout)
        (self.folder / "cases/gone").symlink_to("../missing")
        self.assertIn("cases/gone", self.refusal("regress", "cases"))

    def test_a_path_is_taken_as_it_is_and_a_flag_is_no_value(self):
        self.write("old/a.iolang", "1")
        for name in ("[old]", "[old,old]", "[]", "++", "%%", "{}"):
            self.write(name + "/a.iolang", "@expect value 1\n2")
            self.assertIn(f"changed {name}/a.iolang", self.lockstep("regress", "old", name, status=1).stdout)
        self.assertIn("--junit needs FILE", self.refusal("regress", "old", "--junit", "--json"))
        self.assertFalse((self.folder / "--json").exists())

    def test_an_interrupt_leaves_the_cases_that_were_not_run_as_errors(self):
        self.write("cases/a.iolang", f"@fuel {10**15}\n(rec f n = f n) 0")
        self.write("cases/b.iolang", "1")
        process = self.start("regress", "cases", "--json", "--junit", "a.xml")
        self.wait_until(lambda: children(process))
        process.send_signal(signal.SIGINT)
        self.assertEqual([case["result"] for case in json.load(process.stdout)["cases"]], ["inconclusive", "not run"])
        self.assertEqual((process.wait(), xml.parse(self.folder / "a.xml").getroot().get("errors")), (130, "2"))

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
