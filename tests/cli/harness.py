"""What the tests of the real program share."""
import json
import os
import resource
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LOCKSTEP = os.environ.get("LOCKSTEP", str(ROOT / "build/lockstep"))
main = unittest.main
# In a background job it comes ignored, and the program would leave it so.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Case(unittest.TestCase):
    """Each test runs in a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def lockstep(self, *words, status=0, stdin="", memory=None, **more):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (memory << 20, memory << 20))

        more.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run([LOCKSTEP, *map(str, words)], input=stdin, stderr=subprocess.PIPE, text=True,
                              cwd=self.folder, timeout=600, preexec_fn=cap if memory else None, **more)
        self.assertEqual(done.returncode, status, f"{words}\n{(done.stdout or '')[-2000:]}\n{done.stderr[-2000:]}")
        return done

    def json(self, *words, **more):
        return json.loads(self.lockstep(*words, "--json", **more).stdout)

    def refusal(self, *words, **more):
        return self.lockstep(*words, status=2, **more).stderr

    def start(self, *words):
        process = subprocess.Popen([LOCKSTEP, *map(str, words)], stdout=subprocess.PIPE, text=True, cwd=self.folder)
        self.addCleanup(process.stdout.close)
        self.addCleanup(process.kill)
        return process

    def wait_until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline, "it never happened")
            time.sleep(0.02)


def children(process):
    """The processes whose parent it is."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(stat.read_text().rpartition(") ")[2].split()[1]) == process.pid:
                found.append(int(stat.parent.name))
        except OSError:
            pass
    return found


def timeless(report):
    return {**report, "properties": [{**each, "seconds": 0} for each in report["properties"]]}
