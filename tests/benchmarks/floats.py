"""Seeded instances with 17-digit numbers, as a solver writes them."""

import json
import random

from odrs import Arrival, MatchingInstance


def matching(nodes, arrivals, degree, budget=1, slots=1, *, first=None):
    """Random edges, scaled in turn to fill the arrivals and to fit the nodes. `first` cuts it."""
    draw = random.Random(1)
    rows = [{i: draw.random() for i in draw.sample(range(nodes), degree)} for _ in range(arrivals)]
    for _ in range(12):
        load = [0.0] * nodes
        for row in rows:
            total = 0.0
            for x in row.values():  # not `sum`, whose round-off depends on Python's version
                total += x
            for i, x in row.items():
                row[i] = min(x * slots / total, 1.0)
                load[i] += row[i]
        rows = [{i: x * min(1, budget / load[i]) for i, x in row.items()} for row in rows]
    inside = ({f"n{i}": x * (1 - 1e-12) for i, x in row.items()} for row in rows[:first])
    capacities = {f"n{i}": budget for i in range(nodes) if budget > 1}
    return MatchingInstance((Arrival(x, capacity=slots) for x in inside), capacities)


def json_lines(instance):
    """The instance as a stream for the command line, with its floats as they were."""
    rows = [{"capacities": dict(instance.capacities)}] * bool(instance.capacities)
    for arrival in instance.arrivals:
        x = {node: float(value) for node, value in arrival.x.items()}
        rows.append({"x": x, "capacity": arrival.capacity})
    return "".join(json.dumps(row) + "\n" for row in rows)


def vector(n, total):
    """Inclusion probabilities in proportion to random sizes."""
    draw = random.Random(1)
    sizes = [draw.random() + 0.2 for _ in range(n)]
    whole = sum(sizes)
    return [size * total / whole for size in sizes]
