#!/usr/bin/env python3
"""An iolang engine with bugs and habits: field_engine.py [WORD ...]. With no word it is correct. See test_field.py."""
import json
import os
import sys
import time

WORDS = dict(word.partition("=")[::2] for word in sys.argv[1:])


def evaluate(term, env, tape, events, depth=0):
    def go(sub):
        return evaluate(sub, env, tape, events, depth)
    if "deep" in WORDS and depth > 64:
        sys.exit("panic: frame stack overflow")
    while "loop" in WORDS and term[0] == "if" and term[1][0] == "input":
        pass
    match term:
        case ["var", x]:
            if "names" in WORDS and ("'" in x or x in ("class", "new", "this", "def", "lambda", "return", "for", "int")):
                os.abort()
            return env[x]
        case ["nat", n]:
            return int(n)
        case ["rec", f, x, body]:
            def function(v, below):
                frame = env | {f: function, x: v}
                if "tail" not in WORDS:
                    return evaluate(body, frame, tape, events, below + 1)
                # A call of itself in tail position goes round with the same frame, which a closure may have kept.
                while True:
                    rest = body
                    while rest[0] == "if":
                        rest = rest[2 if evaluate(rest[1], frame, tape, events) else 3]
                    if rest[:2] != ["app", ["var", f]] or f == x:
                        return evaluate(rest, frame, tape, events)
                    frame[x] = evaluate(rest[2], frame, tape, events)
            return function
        case ["app", f, a]:
            v = go(a)
            return go(f)(v, depth)
        case ["if", c, a, b]:
            return go(a if go(c) else b)
        case ["input"]:
            events.append(["input", next(tape)])
            return int(events[-1][1])
        case ["output", a]:
            if "zero" in WORDS and a == ["nat", "0"]:
                sys.exit("panic: cannot print the constant 0")
            events.append(["output", str(go(a))])
            return 0
        case ["mul", _, ["nat", "0"]] if "times" in WORDS:
            return 0
    n, m = (go(term[1]), go(term[2]))[::-1] if "order" in WORDS else (go(term[2]), go(term[1]))
    result = m + n if term[0] == "add" else m * n if term[0] == "mul" else abs(m - n) if "minus" in WORDS else max(m - n, 0)
    if "fixnum" in WORDS and term[0] == "add" and result == 2**47:
        return 0
    return result % 2**64 if "word" in WORDS else result


def answer(request):
    events = []
    if request["lang"] != "iolang" or ("no-input" in WORDS and '["input"]' in json.dumps(request["term"])):
        return {"outcome": "unsupported"}
    try:
        v = evaluate(request["term"], {}, iter(request["input"]), events)
    except StopIteration:
        return {"outcome": "error", "error": "runtime", "events": events}
    return {"outcome": "value", "value": "<fun>" if callable(v) else str(v), "events": events}


sys.setrecursionlimit(10**6)
sys.set_int_max_str_digits(0)
time.sleep(float(WORDS.get("start", 0)))
if "restart" in WORDS:
    time.sleep(1.5 * os.path.exists(WORDS["restart"]))
    open(WORDS["restart"], "w").close()
for line in sys.stdin.readlines() if "slurp" in WORDS else sys.stdin:
    request = json.loads(line)
    time.sleep(float(WORDS.get("each", 0)))
    print(json.dumps({"id": request["id"]} | answer(request)), flush=True)
    if "once" in WORDS:
        break
