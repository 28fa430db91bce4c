"""Each row and column of the re-checker's linear programs, and each premise of an instance."""

import random
from fractions import Fraction as F
from pathlib import Path

import pytest

from odrs_checks.certificates import LimitError, MalformedError, NotProvedError, check, load, lp
from odrs_checks.limits import family_limit

FAMILY, STOCHASTIC = (
    load(Path(__file__).with_name(f"lp-{name}-format-1.json")) for name in ("family", "stochastic")
)


def certificate(problem, instance, value=0, primal=(), dual=()):
    found = {"value": value, "primal": list(primal), "dual": list(dual)}
    return {"format": 1, "kind": "lp", "problem": problem, "instance": instance, **found}


def one_edge(value, primal, dual, weight=1):
    instance = [[{"p": 1, "weights": {"a": weight}}]]
    return certificate("stochastic", instance, value, [[[0, 0, "a"], primal]], [[[0, 0], dual]])


def chain(*arrivals, capacity=1, **capacities):
    nodes = [
        {"parent": v - 1 if v else None, "x": x, "capacity": capacity}
        for v, x in enumerate(arrivals)
    ]
    return certificate("tree", {"nodes": nodes, "capacities": capacities})


def feasible(instance, x, y):
    try:
        return bool(lp._stochastic(instance, x, y))
    except NotProvedError:
        return False


def test_running_sums_stand_for_the_long_rows():
    answers = set()
    for seed in range(150):
        draw = random.Random(seed)
        p = {(t, 0): F(draw.choice([0, 1, 2, 2, 4]), 4) for t in range(3)}
        w = {(*kind, i): draw.randint(0, 2) for kind in p for i in draw.choice(["a", "ab", "b"])}
        instance = [
            [{"p": str(p[t, k]), "weights": {e[2]: w[e] for e in w if e[0] == t}}] for t, k in p
        ]
        rows = {kind: {e: 1 for e in w if e[:2] == kind} for kind in p}
        for t, k, i in w:
            rows[t, k, i] = {e: p[t, k] for e in w if e[2] == i and e[0] < t} | {(t, k, i): 1}
        x = {e: p[e[:2]] * F(draw.randint(1, 4), 5) for e in w if draw.random() < 0.8}
        y = {name: F(draw.randint(1, 5), 2) for name in rows if draw.random() < 0.6}
        primal = all(sum(a * x.get(e, 0) for e, a in rows[r].items()) <= p[r[:2]] for r in rows)
        dual = all(sum(y[r] * rows[r].get(e, 0) for r in y) >= w[e] for e in w if p[e[:2]])
        assert feasible(instance, x, dict.fromkeys(p, F(2))) == primal, seed
        assert feasible(instance, {}, y) == dual, seed
        answers.add((primal, dual))
    assert len(answers) == 4


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (one_edge(2, 1, 2), "primal solution does not have"),
        (one_edge("1/2", 1, 1), "primal solution does not have"),
        (one_edge("1/2", "1/2", 1), "dual solution does not have"),
        (certificate("stochastic", [[{"p": -1, "weights": {}}]]), "no valid law"),
        (STOCHASTIC | {"primal": [[[9, 0, "van"], 0]]}, r"primal\[0\] names nothing"),
        (STOCHASTIC | {"dual": [*STOCHASTIC["dual"], [[9, 0], 0]]}, "names nothing"),
        (FAMILY | {"dual": [*FAMILY["dual"], [["spare"], 0]]}, "names nothing"),
        (FAMILY | {"value": 0, "primal": [], "dual": [[["first"], 1]]}, "dual is not feasible"),
        (certificate("family", {"family": "three-nodes", "n": 2}), "has no n = 2"),
        (certificate("family", {"family": "pairs", "n": 1}), "has no n = 1"),
        (chain({}), "dual is not feasible"),
        (chain({"a": "1/2"}, {"a": "3/4", "b": "1/4"}), "does not fit"),
        (chain({"a": "3/4", "b": "3/4"}), "does not fit"),
        (chain({"a": "3/2"}, capacity=2, a=2), "does not fit"),
        (chain({"a": 0}), "does not fit"),
        (chain({"a": 1}, {"a": 1}, a=2), "dual is not feasible"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_proves_nothing(document, message):
    with pytest.raises(NotProvedError, match=message):
        check(document)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (FAMILY | {"primal": [["ratio", 1]]}, "not the name"),
        (FAMILY | {"primal": [[["count", True], 1]]}, "not the name"),
        (FAMILY | {"primal": [[[[["ratio"]]], 1]]}, "not the name"),
        (FAMILY | {"primal": [[["ratio"], 1]] * 2}, "repeated"),
        (chain({}, capacity=0), "a capacity is"),
        (chain({}, a="3/2"), "a capacity is"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_malformed(document, message):
    with pytest.raises(MalformedError, match=message):
        check(document)


@pytest.mark.parametrize(("family", "n"), [("three-nodes", 3), ("pairs", 2), ("pairs", 3)])
def test_the_smallest_families(family, n):
    limit = family_limit(family, n)
    document = limit.certificate()
    assert check(document).endswith(f"is {limit.ratio}")
    listed = [name for name, _ in document["primal"]]
    unused = [[["count", k], 0] for k in range(1, n + 1) if ["count", k] not in listed]
    assert check(document | {"primal": document["primal"] + unused})


def test_a_long_value_is_not_spelled_out():
    assert check(one_edge(10**29, 1, 10**29, 10**29)).endswith(f"is {10**29}")
    assert check(one_edge(10**30, 1, 10**30, 10**30)).endswith("is the stated value")


@pytest.mark.parametrize(
    ("document", "entries"),
    [
        (certificate("family", {"family": "pairs", "n": 4}), 40),
        # 2 nodes below others, 5 moves that carry 1 matched node, 3 free states of 5, 2 full of 2
        (chain(*[{"a": "1/4"}] * 3), 27),
        # the degrees that 3 arrivals inherit, counted before the last is seen not to fit
        (chain({"a": 1}, {"b": 1}, {"c": 1}, {"a": 1}), 6),
    ],
)
def test_the_limit_on_entries_is_exact(monkeypatch, document, entries):
    for limit, error in [(entries, NotProvedError), (entries - 1, LimitError)]:
        monkeypatch.setattr(lp, "MAX_ENTRIES", limit)
        with pytest.raises(error):
            check(document)
