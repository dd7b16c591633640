#!/usr/bin/env python3
"""An engine with one bug, which changes the term and hands it to `lockstep serve`: relay_engine.py BUG SERVE-COMMAND..."""
import json
import subprocess
import sys


def handler(term):
    """A handler is dropped when the body of `try` is a call of a variable."""
    if term[0] == "try" and term[3][0] == "app" and term[3][1][0] == "var":
        return term[3]
    return term


def cas(term):
    """`cas(r, !r, e)` compares with what it has just loaded, and so always swaps."""
    if term[0] == "cas" and term[1][0] == "var" and term[2] == ["load", term[1]]:
        return ["swap", *term[1:]]
    return term


def changed(term, bug):
    return bug([changed(part, bug) for part in term]) if isinstance(term, list) else term


sys.setrecursionlimit(10**5)
server = subprocess.Popen(sys.argv[2:], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
for line in sys.stdin:
    request = json.loads(line)
    del request["source"]
    request.update(term=changed(request["term"], globals()[sys.argv[1]]), unchecked=True)
    print(json.dumps(request), file=server.stdin, flush=True)
    print(server.stdout.readline(), end="", flush=True)
