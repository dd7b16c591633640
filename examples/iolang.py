#!/usr/bin/env python3
"""An interpreter for iolang behind lockstep's engine protocol, to start your own from.

    lockstep check iolang --against 'python3 examples/iolang.py'

Each request has the program as a term, so there is no parser. Every program is well-typed and ends,
so there are no type checks and no fuel.
"""
import json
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
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **answer(request)}), flush=True)


if __name__ == "__main__":
    main()
