"""A seed's matching, and every exact probability, stay what the first release gave."""

import hashlib

import pytest

from odrs import Scheme, edge_probabilities, round_matching
from tests.benchmarks.floats import matching

# name: (the arguments of `matching`, how many arrivals, the scheme)
CASES = {
    "simple": ((30, 30, 5), None, Scheme("matching")),
    "core": ((12, 12, 4), None, Scheme("core")),
    "polytime": ((12, 12, 4), None, Scheme("polytime")),
    "tables of over 512 sets": ((14, 14, 11), None, Scheme("matching")),
    "long numbers": ((6, 90, 4, 15), None, Scheme("b-matching")),
    "capacity 3, large tables": ((16, 40, 12, 8, 3), 6, Scheme("b-matching")),
    "long histories": ((5, 80, 5), None, Scheme("matching")),
    "split": ((8, 12, 4, 3, 2), None, Scheme("b-matching", split=True)),
    "warm-up": ((10, 20, 6, 2), None, Scheme("warmup")),
    "warm-up, capacity 2": ((10, 15, 5, 3, 2), None, Scheme("warmup")),
    "warm-up, all kept": ((10, 15, 3, 5, 3), None, Scheme("warmup")),
}
DIGESTS = {
    "simple": "af939544cc305d32",
    "core": "a11e6950c8039c09",
    "polytime": "6d6856ece7d7dae9",
    "tables of over 512 sets": "6436f57d634acb92",
    "long numbers": "7fa09c33dba5d4a7",
    "capacity 3, large tables": "55da0c075d5a576a",
    "long histories": "d1f971d6e8e90114",
    "split": "7b71a6d9f37b6aff",
    "warm-up": "0caef33127319d54",
    "warm-up, capacity 2": "5e31608e0e1980b7",
    "warm-up, all kept": "170795483528b8fa",
}


def digest(name):
    shape, first, scheme = CASES[name]
    instance = matching(*shape, first=first)
    p = [f"{q.numerator:x}" for row in edge_probabilities(instance, scheme) for q in row.values()]
    return hashlib.sha256(repr((round_matching(instance, scheme, seed=7), p)).encode()).hexdigest()


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_output_is_the_first_releases(name):
    assert digest(name)[:16] == DIGESTS[name]
