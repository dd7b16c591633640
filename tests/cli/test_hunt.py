"""Every fault of every definition that ships is found. test_check.py hunts those of the compiled languages."""
import re

from harness import ROOT, Case, main


class Hunt(Case):
    def hunt(self, folder):
        """The faults' scores. A count of cases bounds each hunt, and no clock, so a slow machine gives the same."""
        paths = sorted((ROOT / folder).glob("*.lang"))
        self.assertTrue(paths)
        scores = []
        for path in paths:
            with self.subTest(path.name):
                own = self.json("faults", path, "--hunt", "--seed", 1, "--seeds", 1, "--tests", 20_000)["faults"]
                declared = re.findall(r"^fault\s+(\S+)", path.read_text(), re.M)
                self.assertLessEqual(set(declared), {each["name"] for each in own if each["found"] == 1})
                scores += own
        self.assertTrue(scores)
        return scores

    def test_the_languages(self):
        self.hunt("languages")

    def test_the_examples(self):
        self.hunt("examples")
        self.hunt("examples/textbook")

    def test_the_bugs_of_redex_shrink_to_the_size_of_their_witnesses(self):
        self.assertEqual([each["name"] for each in self.hunt("bench/redex") if each["minimal"] != 1], [])

    def test_a_raise_that_resumes_gives_its_context_the_handlers_value(self):
        reply = self.json("run", "-", "--lang", "exc", "--fault", "raise-resumes", status=1,
                          stdin="try (raise A 1) + (raise A 2) catch A x -> x + 100")
        self.assertEqual((reply["machine"]["value"], reply["tree"]["value"]), ("102", "203"))


if __name__ == "__main__":
    main()
