"""What POSIX and CI services document: descriptors, signals, limits and terminals."""
import fcntl
import os
import pty
import resource
import signal
import subprocess
import termios
import time
from xml.etree import ElementTree

from harness import LOCKSTEP, Case, main


class Posix(Case):
    def popen(self, *words, **more):
        process = subprocess.Popen([LOCKSTEP, *words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                   cwd=self.folder, **more)
        self.addCleanup(process.kill)
        return process

    def test_a_report_goes_to_the_open_descriptor(self):
        for path in ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"):
            with open(self.folder / "out", "w") as out:
                self.lockstep("check", "iolang/progress", "--tests", 50, "--junit", path, stdout=out)
            text = (self.folder / "out").read_text()
            self.assertRegex(text, r"(?s)<\?xml.*</testsuites>")
            self.assertIn("1 passed", text)
        self.assertIn("cannot write", self.refusal("check", "iolang/progress", "--junit", "/dev/stdin"))

    def test_junit_has_the_reason_as_text_too(self):
        self.write("saved/a.iolang", "@known not yet\n@expect value 2\n1")
        self.lockstep("check", "iolang/progress", "--tests", 50, "--save", "saved", "--junit", "a.xml")
        self.assertIn("not yet", ElementTree.parse(self.folder / "a.xml").find(".//skipped").text)

    def test_input_that_does_not_block_is_waited_for(self):
        for words, text in [(["run", "-", "--lang", "iolang"], "40 + 2"), (["serve"], '{"id":1,"lang":"iolang","source":"42"}')]:
            read, write = os.pipe()
            os.set_blocking(read, False)
            process = self.popen(*words, stdin=read)
            time.sleep(0.5)
            os.write(write, text.encode())
            os.close(write)
            os.close(read)
            self.assertIn("42", process.communicate(timeout=60)[0])
            self.assertEqual(process.returncode, 0)

    def test_an_engine_that_reads_the_terminal(self):
        ends = pty.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        for flag, command in [("--against", "head -1 /dev/tty"), ("--exec", "head -1 /dev/tty; cat {}")]:
            process = self.popen("check", "iolang", flag, command, stdin=ends[1], start_new_session=True,
                                 preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
            said = process.communicate(timeout=60)[0]
            self.assertIn("reads the terminal", said)
            self.assertNotIn("--timeout", said)

    def test_an_engine_inherits_the_core_limit_and_an_ignored_interrupt(self):
        command = "ulimit -Hc >> seen; kill -INT $$; echo 0 # {}"
        process = self.popen("check", "iolang", "--exec", command, "--tests", "1", "--jobs", "1",
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN))
        self.assertNotIn("signal", process.communicate(timeout=60)[0])
        ours = subprocess.check_output(["sh", "-c", "ulimit -Hc"], text=True)
        self.assertEqual(set((self.folder / "seen").read_text().split()), {ours.strip()})

    def test_a_path_with_a_space_is_one_word_in_a_substitution(self):
        path = self.write("a b/a.iolang", "7")
        for command in ('x="$(cat {})"; echo $x', 'echo "$(cat "{}")"', 'echo "`cat {}`"', 'echo "$( (true); cat \'{}\')"',
                        ': "$(true)"; cat "{}"'):
            self.lockstep("regress", path, "--exec", command, env={**os.environ, "TMPDIR": str(path.parent)})

    def test_a_large_stack_limit_is_not_trusted(self):
        self.write("loop.lang", 'language loop extends iolang\nreduction\n  show(n) = "a" show(n)\n')
        hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
        for stack, memory in [(hard, 2000), (64 << 20 if hard < 0 else hard, 70)]:
            def cap():
                resource.setrlimit(resource.RLIMIT_STACK, (stack, hard))
                resource.setrlimit(resource.RLIMIT_AS, (memory << 20, memory << 20))

            process = self.popen("run", self.write("a.loop", "1"), preexec_fn=cap)
            self.assertIn("limit", process.communicate(timeout=120)[0])
            self.assertEqual(process.returncode, 3)


if __name__ == "__main__":
    main()
