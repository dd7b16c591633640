"""examples/iolang.py with one kind of misbehaviour: mock_engine.py KIND."""
import json
import os
import subprocess
import sys
import time
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
import iolang  # noqa: E402

kind = sys.argv[1]
sys.setrecursionlimit(100_000)
if kind == "spawn":
    stray = subprocess.Popen(["sleep", "1000"], start_new_session=True)
    with open("pids", "a") as pids:
        print(os.getpid(), stray.pid, file=pids)

for line in sys.stdin:
    request = json.loads(line)
    reply = {"id": request["id"], **iolang.answer(request)}
    if '"mul"' in line:
        if kind == "crash":
            sys.exit("cannot multiply <&\x01\udcff")
        if kind == "once" and not Path("crashed").exists():
            Path("crashed").touch()
            sys.exit(1)
        if kind == "hang":
            time.sleep(1000)
        while kind in ("flood", "flood-errors"):
            (sys.stdout if kind == "flood" else sys.stderr).write("x" * 65536)
        reply.update({"wrong": {"value": "</pre><script>alert(1)</script>]]>\x00"}, "reject": {"outcome": "rejected"},
                      "number": {"value": 1}, "id": {"id": 0},
                      "negative": {"events": [["output", "-1"]]}}.get(kind, {}))
    if kind == "garbled" and request["source"] != "0":
        reply = {**reply, "value": "wrong"} if '"mul"' in line else {}
    sys.stdout.write(json.dumps(reply) + "\n")
    if kind != "buffered":
        sys.stdout.flush()
