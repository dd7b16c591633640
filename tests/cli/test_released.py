"""The definitions of the release 2cb0751 give what that release gave: `results.jsonl` has its own answers."""
import json

from harness import ROOT, Case, main

FOLDER = ROOT / "tests/released/definitions"


def recorded():
    """Gives, by file, the properties that it claims and its programs with their results."""
    files = {}
    for line in map(json.loads, (FOLDER / "results.jsonl").read_text().splitlines()):
        if "file" in line:
            runs = []
            files[line["file"]] = line["properties"], runs
        else:
            runs.append(line)
    return files


class Released(Case):
    def test_each_definition_claims_and_computes_what_it_did(self):
        files = recorded()
        self.assertEqual(sorted(files), sorted(path.name for path in FOLDER.glob("*.lang")))
        for name, (properties, runs) in files.items():
            with self.subTest(name):
                for left_out in ("term", "source"):
                    requests = [{key: value for key, value in run["request"].items() if key != left_out} for run in runs]
                    replies = self.lockstep("serve", "--define", FOLDER / name, stdin="\n".join(map(json.dumps, requests)))
                    self.assertEqual(list(map(json.loads, replies.stdout.splitlines())), [run["reply"] for run in runs])
                report = self.json("check", FOLDER / name, "--tests", 100, "--seed", 1)
                self.assertEqual([each["name"] for each in report["properties"]], properties)

    def test_what_it_saved_opens_whole(self):
        saved = ROOT / "tests/released/saved"
        self.assertEqual(self.json("merge", saved / "report.json", status=1), json.loads((saved / "report.json").read_text()))
        self.assertIn("3 passed", self.lockstep("regress", saved).stdout)
        self.assertIn("2 failed", self.lockstep("regress", saved, "--fault", "no-value-restriction", status=1).stdout)


if __name__ == "__main__":
    main()
