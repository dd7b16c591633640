"""Includes run one way, and the two engines know nothing of each other."""
import re

from harness import ROOT, Case, main

MAY_INCLUDE = {
    "support": set(),
    "syntax": {"support"},
    "opsem": {"support", "syntax"},
    "semantics": {"support", "syntax"},
    "generators": {"support", "syntax"},
    "properties": {"support", "syntax", "opsem", "semantics", "generators"},
    "definitions": {"support", "syntax", "opsem", "semantics", "generators", "properties"},
}


def includes(folder):
    return [(path, header) for path in (ROOT / folder).rglob("*.?pp")
            for header in re.findall(r'#\s*include\s*(?:"|<(?=lockstep))([^">]+)', path.read_text())]


class Layout(Case):
    def test_includes_run_one_way(self):
        for folder, below in MAY_INCLUDE.items():
            self.assertTrue(includes(folder))
            for path, header in filter(lambda each: not each[1].endswith(".inc"), includes(folder)):
                self.assertRegex(header, rf"^lockstep/({'|'.join(below | {folder})})/[\w/]+\.hpp$", path)

    def test_no_folder_is_crowded(self):
        for layer in [*MAY_INCLUDE, "cli"]:
            for folder in {path.parent for path in (ROOT / layer).rglob("*.?pp")}:
                self.assertLessEqual(len({path.stem for path in folder.glob("*.?pp")}), 14, folder)

    def test_neither_engine_uses_the_shared_substitution(self):
        for path, header in includes("opsem") + includes("semantics"):
            self.assertNotIn("rewrite", header, path)

    def test_trees_know_no_term_and_no_effect(self):
        for path, header in includes("semantics/gitree"):
            self.assertRegex(header, r"/gitree/|/support/|/runs/run\.hpp", path)


if __name__ == "__main__":
    main()
