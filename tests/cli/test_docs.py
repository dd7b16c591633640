"""The manual's commands are run, page by page, and its links are followed.

  ```sh             each line that calls lockstep must succeed; one with `--fault` or `# fails` must find a failure
  ```               each `$ ` line must print what follows it, where `…` stands for anything
  ```text FILE      is added to that file
  ```diff FILE      replaces the `-` lines of that file by the `+` lines

PAGE=tutorial.md in the environment runs that page alone.
"""
import os
import re
import subprocess

from harness import LOCKSTEP, ROOT, Case, main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*) ?([^\n]*)\n(.*?)^```$", re.M | re.S)


def shortened(line):
    """A command whose output is not shown need not test much."""
    call = r"lockstep (check|equal)\b(?![^|#]*--(tests|time|exhaustive|fault))"
    return re.sub(r"lockstep mutate\b(?![^|#]*--(tests|suite))", r"\g<0> --tests 100", re.sub(call, r"\g<0> --tests 100", line))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Docs(Case):
    def shell(self, line, folder):
        path = f"{folder / 'build'}:{os.environ['PATH']}"
        return subprocess.run(["bash", "-c", line], cwd=folder, env={**os.environ, "PATH": path}, text=True, timeout=600,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def script(self, text, folder):
        for line in text.replace("\\\n", "").splitlines():
            if re.search(r"(^|[ '])(build/)?lockstep \w|^(mkdir|sed|echo) ", line) and not re.search("cmake|build-callcc", line):
                done = self.shell(shortened(line), folder)
                status = 1 if re.search(r"--fault |# fails", line) else 0
                self.assertEqual(done.returncode, status, line + done.stdout + done.stderr)

    def session(self, text, folder):
        for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            done = self.shell(line, folder)
            printed = re.sub(r" +$", "", done.stdout, flags=re.M).strip()
            pattern = ".*".join(re.escape(part.strip()) for part in shown.split("…"))
            self.assertTrue(re.fullmatch(pattern, printed, re.S), f"{line}\n{printed[-3000:]}\n{done.stderr}is not\n{shown}")

    def edit(self, path, text):
        old, new = ("".join(line[1:] for line in text.splitlines(True) if line[0] in sign) for sign in ("- ", "+ "))
        self.assertIn(old, path.read_text())
        path.write_text(path.read_text().replace(old, new))

    def test_the_commands_do_what_the_pages_show(self):
        for page in [each for each in PAGES if os.environ.get("PAGE", each.name) == each.name]:
            folder = self.folder / page.stem
            (folder / "build").mkdir(parents=True)
            (folder / "build/lockstep").symlink_to(os.path.abspath(LOCKSTEP))
            for name in ("corpus", "examples", "languages"):
                (folder / name).symlink_to(ROOT / name)
            with self.subTest(page.name):
                for kind, name, text in BLOCK.findall(page.read_text()):
                    if kind == "text" and name:
                        with (folder / name).open("a") as file:
                            file.write(text + "\n")
                    elif kind == "diff" and name:
                        self.edit(folder / name, text)
                    elif kind in ("sh", ""):
                        (self.script if kind else self.session)(text, folder)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(f"{page.name}: {path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))


if __name__ == "__main__":
    main()
