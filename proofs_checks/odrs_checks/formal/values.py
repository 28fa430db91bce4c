"""Values in Coq's syntax: Python's written for Coq to read, and Coq's answers read back."""

import re
from fractions import Fraction
from typing import Any

_TOKEN = re.compile(r"%\w+|-?0x[0-9a-f.]+(?:p-?\d+)?|-?\d[\d.]*(?:e-?\d+)?|\w+|\S")
_WORDS = {"true": True, "false": False, "None": None, "tt": ()}
_BRACKETS = {"(": (",", ")"), "[": (";", "]")}


def coq(value: object) -> str:
    """A Fraction as a Q, an int as a nat, and booleans, lists and tuples as themselves."""
    match value:
        case bool():
            return str(value).lower()
        case int() if value >= 0:
            return f"{value}%nat"
        case Fraction():
            return f"({value.numerator} # {value.denominator})"
        case list():
            return f"[{'; '.join(map(coq, value))}]"
        case tuple() if len(value) > 1:
            return f"({', '.join(map(coq, value))})"
    raise TypeError(f"{value!r} has no form in Coq")


def frozen(value: Any) -> Any:
    """`value` with tuples for lists, as `answers` gives them."""
    if isinstance(value, dict):
        return {frozen(key): frozen(item) for key, item in value.items()}
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def answers(output: str) -> list[Any]:
    """The value of each `Eval` in Coq's output. A number is a Fraction, and `Some v` is v."""
    found = []
    for text in re.findall(r"^ +=(.*?)^ +: ", output, re.DOTALL | re.MULTILINE):
        tokens = [token for token in _TOKEN.findall(text) if token[0] != "%"]
        stack = ["", *reversed(tokens)]
        found.append(_value(stack))
        if stack != [""]:
            raise ValueError(f"cannot read Coq's answer from {stack[-1]!r} on")
    return found


def _value(stack: list[str]) -> Any:
    token = stack.pop()
    if token in _WORDS:
        return _WORDS[token]
    if token == "Some":
        return _value(stack)
    if token in _BRACKETS:
        separator, closing = _BRACKETS[token]
        items = [] if stack[-1] == closing else [_value(stack)]
        while (after := stack.pop()) == separator:
            items.append(_value(stack))
        if after != closing:
            raise ValueError(f"cannot read Coq's answer from {after!r} on")
        value: Any = items[0] if token == "(" and len(items) == 1 else tuple(items)
    else:
        value = _number(token)
    if stack[-1] == "#":
        stack.pop()
        return value / _number(stack.pop())
    return value


def _number(token: str) -> Fraction:
    """Coq prints a fraction over a power of 10 or of 16 with a point."""
    if "0x" not in token:
        return Fraction(token)
    digits, _, exponent = token.partition("p")
    whole, _, part = digits.partition(".")
    return Fraction(int(whole + part, 16), 16 ** len(part)) * Fraction(2) ** int(exponent or 0)
