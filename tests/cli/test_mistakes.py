"""Each mistake in a definition gets its place and its cause, and each message in the source has a mistake here."""
import re

from harness import ROOT, Case, main

MISTAKES = ROOT / "tests/definitions/mistakes"
STRING = r'"(?:[^"\\]|\\.)*"'
SAYS = re.compile(r"\b(?:fail|fail_at|expected|Rejection|warn)\(")


def tabled():
    """Yields (text, line, column, words) for each case of the tables. Their first lines say how they are written."""
    for table in sorted(MISTAKES.glob("*.txt")):
        for case in table.read_text().split("\n\n")[1:]:
            head, *lines = case.strip("\n").split("\n")
            parent, words = head.split(" ", 1)
            text = ("" if parent == "-" else f"language mine extends {parent}\n") + "\n".join(lines) + "\n"
            text = re.sub(r"(?s)«(\d+) (.*?)»", lambda m: "".join(m[2].replace("§", str(i)) for i in range(int(m[1]))), text)
            before = text.split("‸")[0].split("\n")
            yield text.replace("‸", ""), len(before), len(before[-1]) + 1, words


def messages():
    """Yields each text that the readers may fail or warn with, as the fixed parts between its blanks."""
    for path in (ROOT / "definitions").rglob("*.cpp"):
        source = re.sub(r'"\s+"', "", path.read_text())
        for call in SAYS.finditer(source):
            depth = 1
            for token in re.finditer(STRING + r"|'.'|[()]", source[call.end():]):
                depth += {"(": 1, ")": -1}.get(token[0], 0)
                if depth == 0:
                    break
                text = token[0][1:-1].replace("\\\\", "\\").replace("{{", "\0").replace("}}", "\1")
                if len(text) > 12 and " " in text:
                    yield [part.replace("\0", "{").replace("\1", "}") for part in re.split(r"\{\d?\}", text)]


class Mistakes(Case):
    def test_each_gets_its_place_and_its_words_and_no_message_is_left_out(self):
        cases = list(tabled())
        for path in MISTAKES.glob("*.lang"):
            _, place, words = path.read_text().splitlines()[0].split(" ", 2)
            cases.append((path.read_text(), *place.split(":"), words))
        said = ""
        for text, line, column, words in cases:
            with self.subTest(text[:300]):
                answer = self.refusal("list", "--strict", self.write("mine.lang", text).name)
                said += answer
                message, _, caret = answer.split("\n")[:3]
                self.assertTrue(message.startswith(f"mine.lang:{line}:{column}: error: ") and words in message, message)
                self.assertEqual(caret.strip(), "^")
        # These are said of a patch, a query or a case file.
        self.write("two.lang", "language two extends iolang\nrelation  e ok\n  num  n ok\nrelation  e odd\n  num  1 odd\n")
        said += self.refusal("list", self.write("mine.lang", "language mine extends two\nrelation  num  0 ok\n").name)
        said += self.refusal("query", "iolang", "e + 1 : a") + self.refusal("query", "iolang", "x : a |- x : nat")
        for rest in ("e = dev(x)[x / y]\n  more", "e = {1 / 0}"):
            self.write("q.lang", "language q\ne ::= x | n\nhelpers  dev(e) = e\ntheorems\n  same  e = e\n")
            said += self.refusal("regress", self.write("case.q", f"same where\n  {rest}\n").name)
        known = list(messages())
        self.assertGreater(len(known), 150)
        self.assertEqual([parts for parts in known if not re.search(".*".join(map(re.escape, parts)), said)], [])


if __name__ == "__main__":
    main()
