#!/usr/bin/env python3
"""An engine for exc and threads: effects_engine.py [BUG]. With no bug it is correct. See test_search.py."""
import itertools
import json
import operator
import sys

BUG = "".join(sys.argv[1:])
ARITHMETIC = {"add": operator.add, "mul": operator.mul, "sub": lambda m, n: max(m - n, 0)}


class Raised(Exception):
    pass


class Thread:
    """Its `steps` stop before each tick."""

    def __init__(self, run, term, env):
        self.run, self.loaded, self.value = run, {}, None
        self.steps = self.evaluate(term, env)
        run.threads.append(self)
        self.go_on()

    def go_on(self):
        try:
            next(self.steps)
        except StopIteration as end:
            self.value = end.value

    def evaluate(self, term, env):
        match term:
            case ["var", x]:
                return env[x]
            case ["nat", n]:
                return int(n)
            case ["rec", f, x, body]:
                def function(thread, v):
                    return thread.evaluate(body, env | {f: function, x: v})
                return function
            case ["if", c, a, b]:
                return (yield from self.evaluate(a if (yield from self.evaluate(c, env)) else b, env))
            case ["fork", body]:
                yield
                Thread(self.run, body, env)
                return 0
            case ["raise", name, payload]:
                raise Raised(name, (yield from self.evaluate(payload, env)))
            case ["try", _, _, ["app", ["var", _], _] as call, _] if BUG == "handler":
                return (yield from self.evaluate(call, env))
            case ["try", name, x, body, handler]:
                try:
                    return (yield from self.evaluate(body, env))
                except Raised as raised:
                    if raised.args[0] != name:
                        raise
                    return (yield from self.evaluate(handler, env | {x: raised.args[1]}))
        values = []
        for operand in reversed(term[1:]):
            values.insert(0, (yield from self.evaluate(operand, env)))
        if term[0] in ARITHMETIC:
            return ARITHMETIC[term[0]](*values)
        yield
        return (yield from values[0](self, values[1])) if term[0] == "app" else self.act(term[0], *values)

    def act(self, *action):
        match action:
            case ["input"]:
                self.run.events.append(["input", self.run.tape.pop(0)])
                return int(self.run.events[-1][1])
            case ["output", n]:
                self.run.events.append(["output", str(n)])
                return 0
            case ["ref", v]:
                self.run.cells.append(v)
                return (len(self.run.cells) - 1,)
            case ["load", (cell,)]:
                self.loaded[cell] = self.run.cells[cell]
                return self.loaded[cell]
            case ["store", (cell,), v]:
                self.loaded.pop(cell, None)
                self.run.cells[cell] = v
                return 0
            case ["faa", (cell,), n]:
                old = self.run.cells[cell]
                self.act("store", (cell,), old + n)
                return old
            case ["cas", (cell,), expected, n]:
                if (self.loaded[cell] if BUG == "cas" and cell in self.loaded else self.run.cells[cell]) != expected:
                    return 0
                return 1 + self.act("store", (cell,), n)


def show(v):
    return "<fun>" if callable(v) else "<ref>" if isinstance(v, tuple) else str(v)


class Run:
    def __init__(self, request):
        self.threads, self.cells, self.events, self.tape = [], [], [], request["input"]
        schedule = [int(k) for k in request.get("schedule", [])]
        choices = itertools.chain(schedule, itertools.count(len(schedule)))
        try:
            main = Thread(self, request["term"], {})
            for _ in range(600):  # a tick takes as long as the stack is deep
                if main.value is not None:
                    break
                self.threads = [thread for thread in self.threads if thread.value is None]
                self.threads[next(choices) % len(self.threads) if len(self.threads) > 1 else 0].go_on()
            self.reply = {"outcome": "limit"} if main.value is None else {"outcome": "value", "value": show(main.value)}
        except (IndexError, Raised):
            self.reply = {"outcome": "error", "error": "runtime"}


sys.setrecursionlimit(10**5)
sys.set_int_max_str_digits(0)
for line in sys.stdin:
    request = json.loads(line)
    run = Run(request)
    print(json.dumps({"id": request["id"], "events": run.events} | run.reply), flush=True)
