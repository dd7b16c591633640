"""Includes run one way, and the two engines know nothing of each other."""
import os
import re
import subprocess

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

# All that the public headers may reach: a folder's other headers, and every other folder, are machinery.
PUBLIC = {
    "support": "containers deep limits memory nat",
    "syntax": "afflang interop iolang",
    "syntax/notation": "printer",
    "syntax/runs": "activity coverage run",
    "syntax/terms": "name operator signature term",
    "syntax/types": "type typing_rule unifier",
    "opsem/machine": "expr rules",
    "semantics": "programs",
    "semantics/denotation": "denotation",
    "semantics/effects": "io store threads",
    "semantics/gitree": "combinators cursor ground reifier samples tree",
    "generators": "arbitrary",
    "generators/random": "choices domain generator habits idiom random repertoire",
    "generators/shrinking": "edits shrinker",
    "properties": "language languages verdict",
    "properties/logic": "logic",
    "properties/runner": "testing",
    "properties/theorems": "theorems",
    "cli": "main",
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


class Installed(Case):
    def setUp(self):
        super().setUp()
        script = self.write("install.cmake", f"""
            set(lockstep_root [[{ROOT}]])
            set(lockstep_includedir include)
            set(CMAKE_INSTALL_PREFIX [[{self.folder}]])
            file(INSTALL [[{ROOT}/include]] DESTINATION [[{self.folder}]])
            include([[{ROOT}/cmake/install_parts.cmake]])""")
        subprocess.run([os.environ.get("CMAKE", "cmake"), "-P", script], check=True, stdout=subprocess.DEVNULL)
        self.headers = self.folder / "include/lockstep"
        self.parts = {str(path.relative_to(self.headers)) for path in self.headers.glob("*/**/*.hpp")}

    def test_the_public_headers_reach_what_they_did_and_no_machinery(self):
        self.assertEqual(self.parts, {f"{folder}/{name}.hpp" for folder, names in PUBLIC.items() for name in names.split()})

    def test_what_an_installed_header_includes_is_installed(self):
        for path, header in includes(self.headers):
            self.assertTrue((self.headers.parent / header).is_file(), f"{path} needs {header}")


if __name__ == "__main__":
    main()
