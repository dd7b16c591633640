"""A saved folder replays from anywhere, under the definition that it was saved from."""
import os
import shutil
import subprocess

from harness import ROOT, Case, main

WRONG = "reduction\n  mul n1 * n2 --> {n1 + n2}\n"


class Saved(Case):
    def save(self, definition, *words, **more):
        self.lockstep("check", f"{definition}/agreement", "--seed", 1, "--jobs", 1, "--save", "saved", *words, status=1, **more)

    def fails(self, folder):
        done = self.lockstep("regress", folder, status=1)
        self.assertIn("the engines disagree", done.stdout)
        return done

    def test_it_follows_the_definition_and_outlives_it(self):
        self.write("own/base.lang", "language other extends iolang\n" + WRONG)
        self.write("own/any.lang", "language refs extends base\n")
        self.save("own/any.lang")
        self.assertEqual(self.fails("saved").stderr, "")
        self.write("own/base.lang", "language other extends iolang\n")
        self.lockstep("regress", "saved")
        shutil.rmtree(self.folder / "own")
        self.write("far/refs.lang", "language refs extends iolang\n")
        (self.folder / "saved").rename(self.folder / "far/away")
        self.assertIn("refs.lang is out of reach", self.fails("far/away").stderr)

    def test_a_parent_that_was_given_or_has_the_same_name(self):
        self.write("a/any.lang", "language base extends iolang\n" + WRONG)
        self.write("b/mine.lang", "language mine extends base\n")
        self.write("b/second.lang", "language mine extends mine\n")
        self.save("b/second.lang", "--define", "a/any.lang")
        shutil.rmtree(self.folder / "a")
        shutil.rmtree(self.folder / "b")
        self.fails("saved")

    def test_two_languages_of_one_name_stay_apart(self):
        self.lockstep("check", "iolang/agreement", "--fault", "mul-is-add", "--save", "saved", status=1)
        self.write("own/iolang.lang", "language iolang extends iolang\n" + WRONG.replace("n1 + n2", "n1 - n2"))
        self.save("own/iolang.lang", "--keep-going", "--tests", 200)
        self.assertIn("1 passed", self.fails("saved").stdout)

    def test_a_file_above_does_not_take_the_cases_of_a_compiled_language(self):
        self.write("iolang.lang", "language iolang extends iolang\n" + WRONG)
        self.save("iolang", "--fault", "mul-is-add")
        self.lockstep("regress", "saved")

    def test_it_copies_where_there_are_no_links(self):
        source = self.write("no.c", "#include <errno.h>\nint symlink(const char* a, const char* b) { errno = EPERM; return -1; }")
        if not shutil.which("cc"):
            self.skipTest("no C compiler")
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", self.folder / "no.so"], check=True)
        without = {**os.environ, "LD_PRELOAD": str(self.folder / "no.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}
        self.write("own/mine.lang", "language mine extends iolang\n" + WRONG)
        self.save("own/mine.lang", env=without)
        self.assertFalse((self.folder / "saved/mine.lang").is_symlink())
        self.fails("saved")
        newer = self.write("own/mine.lang", "language mine extends iolang\nreduction\n  sub n1 - n2 --> {n1 + n2}\n")
        self.save("own/mine.lang", env=without)
        self.assertEqual((self.folder / "saved/mine.lang").read_text(), newer.read_text())

    def test_a_property_that_only_the_text_claims(self):
        def names(*words):
            return {word for word in self.lockstep("list", *words).stdout.split() if word.startswith("iolang/")}

        only = names(self.write("text/iolang.lang", (ROOT / "languages/iolang.lang").read_text())) - names("iolang")
        self.write("saved/a.iolang", f"@property {min(only)}\n@expect value 1\n1")
        self.lockstep("regress", "saved")

    def test_a_file_with_directives_is_not_passed_over_in_silence(self):
        for name in ("a.iolang", "a.iolang.orig", ".b.iolang"):
            self.write("saved/" + name, "# One.\n@expect value 1\n1")
        self.write("saved/notes.md", "Write\n@expect value 1\n")
        self.assertEqual(self.lockstep("regress", "saved").stderr.count("is passed over"), 2)
        self.write("saved/c.lost", "@expect value 1\n1")
        self.assertIn("saved/c.lost", self.refusal("regress", "saved"))
        self.assertIn("saved/c.lost", self.lockstep("check", "iolang/progress", "--tests", 50, "--save", "saved").stderr)

    def test_extends_looks_beside_the_target_of_a_link(self):
        self.write("own/refs.LANG", "language refs extends iolang\n" + WRONG)
        self.write("own/mine.lang", "language mine extends refs\n")
        (self.folder / "link.LANG").symlink_to("own/mine.lang")
        self.assertIn("value 5", self.lockstep("run", "-", "--lang", "link.LANG", "--engine", "machine", stdin="2 * 3").stdout)


if __name__ == "__main__":
    main()
