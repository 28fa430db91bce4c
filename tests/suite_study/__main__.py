"""How many wrong variants of Algorithms 2 and 5 the default check catches.

    python -m tests.suite_study [algorithm2] [algorithm5]

Each mutant changes one operator, comparison or constant. It is wrong if it has another law (for
Algorithm 2, a lower edge probability) on one of 400 random instances, by an enumerator that shares
nothing with the oracle.
"""

import ast
import copy
import importlib
import multiprocessing
import random
import sys
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from odrs import InputError
from odrs_checks.oracle import check_conformance

SWAPS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.BitOr: [ast.BitAnd],
    ast.And: [ast.Or],
    ast.USub: [ast.UAdd],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.NotEq: [ast.Eq],
    ast.IsNot: [ast.Is],
}
NAMES = {"min": "max", "max": "min", "floor": "ceil", "ceil": "floor"}
INSTANCES = 400


def changes(node):
    """Each is a field of the node, and its new value."""
    if isinstance(node, ast.Compare):
        yield from (("ops", [new()]) for new in SWAPS.get(type(node.ops[0]), []))
    elif hasattr(node, "op"):
        yield from (("op", new()) for new in SWAPS.get(type(node.op), []))
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        value = node.value
        others = [0, 2 * value, 0.99 * value] if value else [1, 0.01]
        yield from (("value", new) for new in others + [1e-3] * (0 < value < 1e-6))
    for field in ("id", "attr"):
        if getattr(node, field, None) in NAMES:
            yield field, NAMES[getattr(node, field)]


def mutants(source):
    tree = ast.parse(source)
    for k, node in enumerate(ast.walk(tree)):
        for field, new in changes(node):
            mutant = copy.deepcopy(tree)
            setattr(changed := list(ast.walk(mutant))[k], field, new)
            name = f"line {node.lineno}:{node.col_offset}: {ast.unparse(node)[:50]}"
            yield f"{name} -> {ast.unparse(changed)[:50]}", ast.unparse(mutant)


def law(module, instance):
    """Every branch of a function that only compares its uniforms with numbers."""
    found, pending = defaultdict(float), [()]

    class Uniform:
        low, high = 0.0, 1.0

        def __lt__(self, p):
            if not self.low < p < self.high:
                return p >= self.high
            if run.depth == len(run.path):
                pending.append((*run.path, False))
                run.path += (True,)
            below, width = run.path[run.depth], self.high - self.low
            self.low, self.high = (self.low, p) if below else (p, self.high)
            run.depth, run.mass = run.depth + 1, run.mass * (self.high - self.low) / width
            return below

        def __gt__(self, p):
            return not self < p

        __le__ = __lt__

    module["random"] = SimpleNamespace(random=Uniform)
    while pending:
        run = SimpleNamespace(path=pending.pop(), depth=0, mass=1.0)
        try:
            outcome = tuple(module["rounded"](instance))
        except Exception:
            outcome = None
        found[outcome] += run.mass
    return found


def vector(dice):
    unit = dice.choice([2, 4, 10, 100, 10**4, 10**4])
    ks = [
        dice.choice([dice.randint(0, unit)] * 5 + [1, unit - 1]) for _ in range(dice.randint(1, 7))
    ]
    return [k / unit for k in [*ks, -sum(ks) % unit]]


def matching(dice):
    room, arrivals = dict.fromkeys("abcde"[: dice.randint(1, 5)], 1.0), []
    for _ in range(dice.randint(1, 4)):
        left, x = 1.0, {}
        for node in dice.sample(list(room), dice.randint(1, len(room))):
            share = dice.choice([dice.random()] * 6 + [dice.random() ** 4, 0, 0.999, 1])
            x[node] = min(room[node], left) * share
            x[node] *= x[node] > 1e-4
            room[node], left = room[node] - x[node], left - x[node]
        arrivals.append(dict(sorted(x.items())))
    return arrivals


def another_law(x, original, mutant):
    return sum(abs(original[o] - mutant[o]) for o in {*original, *mutant}) > 1e-8


def a_lower_edge(arrivals, original, mutant):
    """Lemma 2.1 owes each edge its arrival's least ratio. What an LP gives beyond that is luck."""

    def least_ratio(found, t):
        edges = Counter()
        for outcome, p in found.items():
            edges[outcome and outcome[t]] += p
        return min((edges[node] / x for node, x in arrivals[t].items() if x), default=0)

    steps = range(len(arrivals))
    return any(least_ratio(mutant, t) < least_ratio(original, t) - 1e-5 for t in steps)


STUDIES = {
    "algorithm2": (matching, a_lower_edge, {"spec": "matching", "scheme": "matching"}),
    "algorithm5": (vector, another_law, {"spec": "pivotal"}),
}


def loaded(source):
    exec(source, module := {})  # noqa: S102  (our own mutant)
    return module


def witness(name, source, cases):
    mutant, differs = loaded(source), STUDIES[name][1]
    return next((x for x, original in cases if differs(x, original, law(mutant, x))), None)


def study(name, folder):
    make, _, options = STUDIES[name]
    source = Path(importlib.import_module(f"{__package__}.{name}").__file__).read_text()

    def verdict(text):
        (path := Path(folder, "mutant.py")).write_text(text)
        try:
            return check_conformance(f"{path}:rounded", **options).verdict.verdict
        except InputError:
            return "fails"

    assert verdict(source) == "holds"
    dice, original, tally = random.Random(1), loaded(source), Counter()
    cases = [(x, law(original, x)) for x in (make(dice) for _ in range(INSTANCES))]
    for change, text in mutants(source):
        with multiprocessing.get_context("fork").Pool(1) as pool:  # the mutant stays out of here
            found = pool.apply(witness, (name, text, cases))
        result = "same" if not found else "caught" if verdict(text) == "fails" else "missed"
        print(f"{name}: {result}: {change}", *[found] * (result == "missed"), flush=True)
        tally[result] += 1
    wrong = tally["caught"] + tally["missed"]
    print(f"{name}: caught {tally['caught']} of {wrong}; {tally['same']} more showed no difference")
    return tally["missed"]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(sum(study(name, scratch) for name in sys.argv[1:] or STUDIES) > 0)
