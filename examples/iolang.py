#!/usr/bin/env python3
"""An interpreter for iolang, to start your own from. It runs a file, or else it speaks the engine protocol.

    lockstep check iolang --exec 'python3 examples/iolang.py {}'
    lockstep check iolang --against 'python3 examples/iolang.py'

Each request of the protocol has the program as a term, so only a file needs the parser. Every program is
well-typed and ends, so there are no type checks and no fuel.
"""
import json
import re
import sys
from dataclasses import dataclass
from typing import Any

Term = list[Any]
Environment = dict[str, "Value"]


@dataclass
class Closure:
    name: str
    parameter: str
    body: Term
    environment: Environment


Value = int | Closure


class EmptyTape(Exception):
    """`input` has nothing left to read."""


class Run:
    def __init__(self, tape: list[int]) -> None:
        self.tape = iter(tape)
        self.events: list[tuple[str, str]] = []

    def number(self, term: Term, environment: Environment) -> int:
        value = self.evaluate(term, environment)
        assert isinstance(value, int)
        return value

    def evaluate(self, term: Term, environment: Environment) -> Value:
        """Call by value, from right to left."""
        match term:
            case ["var", name]:
                return environment[name]
            case ["nat", digits]:
                return int(digits)
            case ["rec", name, parameter, body]:
                return Closure(name, parameter, body, environment)
            case ["app", function, argument]:
                value = self.evaluate(argument, environment)
                f = self.evaluate(function, environment)
                assert isinstance(f, Closure)
                return self.evaluate(f.body, {**f.environment, f.name: f, f.parameter: value})
            case ["add" | "sub" | "mul" as operator, left, right]:
                n = self.number(right, environment)
                m = self.number(left, environment)
                return m + n if operator == "add" else m * n if operator == "mul" else max(m - n, 0)
            case ["if", test, yes, no]:
                return self.evaluate(yes if self.number(test, environment) > 0 else no, environment)
            case ["input"]:
                head = next(self.tape, None)
                if head is None:
                    raise EmptyTape
                self.events.append(("input", str(head)))
                return head
            case ["output", operand]:
                self.events.append(("output", str(self.number(operand, environment))))
                return 0
        raise ValueError(f"unknown operator {term[0]}")


class Parser:
    """Reads iolang as lockstep prints it."""

    def __init__(self, source: str) -> None:
        self.tokens: list[str] = ["", *reversed(re.findall(r"[\w']+|->|\S", source))]

    def take(self, *wanted: str) -> str:
        """The next token; or nothing, if it is none of those wanted."""
        return self.tokens.pop() if not wanted or self.tokens[-1] in wanted else ""

    def after(self, token: str) -> Term:
        if not self.take(token):
            raise SyntaxError(f"expected {token}")
        return self.sequence()

    def sequence(self) -> Term:
        first = self.branch()
        return ["app", ["rec", "_", "_", self.sequence()], first] if self.take(";") else first

    def branch(self) -> Term:
        if self.take("let"):
            recursive, name = self.take("rec"), self.take()
            bound = ["rec", name, self.take(), self.after("=")] if recursive else self.after("=")
            return ["app", ["rec", "_", name, self.after("in")], bound]
        if self.take("fun"):
            return ["rec", "_", self.take(), self.after("->")]
        if self.take("rec"):
            return ["rec", self.take(), self.take(), self.after("=")]
        if self.take("if"):
            test, yes = self.sequence(), self.after("then")
            self.take("else")
            return ["if", test, yes, self.branch()]
        term = self.product()
        while symbol := self.take("+", "-"):
            term = ["add" if symbol == "+" else "sub", term, self.product()]
        return term

    def product(self) -> Term:
        term = self.application()
        while self.take("*"):
            term = ["mul", term, self.application()]
        return term

    def application(self) -> Term:
        term = ["output", self.atom()] if self.take("output") else self.atom()
        while self.tokens[-1] not in ("", ")", ";", "+", "-", "*", "in", "then", "else"):
            term = ["app", term, self.atom()]
        return term

    def atom(self) -> Term:
        token = self.take()
        if token == "(":
            term = self.sequence()
            self.take(")")
            return term
        return ["input"] if token == "input" else ["nat" if token.isdigit() else "var", token]


def run_file(path: str) -> None:
    """The tape is on standard input. Prints each output on a line, and then the value."""
    with open(path, encoding="utf-8") as file:
        reply = answer({"lang": "iolang", "term": Parser(file.read()).sequence(), "input": sys.stdin.read().split()})
    for kind, number in reply["events"]:
        if kind == "output":
            print(number)
    print(reply["value"])


def answer(request: dict[str, Any]) -> dict[str, Any]:
    if request["lang"] != "iolang":
        return {"outcome": "unsupported"}
    run = Run([int(n) for n in request["input"]])
    try:
        value = run.evaluate(request["term"], {})
    except EmptyTape:
        return {"outcome": "error", "error": "runtime", "events": run.events}
    except RecursionError:
        return {"outcome": "limit"}
    return {"outcome": "value", "value": str(value) if isinstance(value, int) else "<fun>", "events": run.events}


def main() -> None:
    sys.setrecursionlimit(1_000_000)
    sys.set_int_max_str_digits(0)
    if len(sys.argv) > 1:
        return run_file(sys.argv[1])
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **answer(request)}), flush=True)


if __name__ == "__main__":
    main()
