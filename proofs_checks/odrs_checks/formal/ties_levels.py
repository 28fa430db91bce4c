"""The models of Algorithms 3 and 5 against the shipped ones, and the kernels against theirs."""

import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from odrs import level_set_law
from odrs.chance import Sampler, outcomes
from odrs.levelset import offline, online
from odrs.levelset.algorithms import Algorithm, round_level_set
from odrs.matching.scaling import scaled_degree
from odrs.matching.schemes import Scheme, SchemeName, scaling_of
from odrs_checks.formal.ties import Case, Tie, coq, merged

_ALGORITHMS: tuple[Algorithm, ...] = ("online", "offline")
_SCALED: tuple[SchemeName, ...] = ("matching", "b-matching")


def _vector(rng: random.Random, n: int, denominator: int) -> list[Fraction]:
    return [Fraction(rng.randint(0, denominator), denominator) for _ in range(n)]


def _bits(taken: Iterable[int], n: int) -> tuple[bool, ...]:
    chosen = set(taken)
    return tuple(t in chosen for t in range(n))


def _whole_laws(x: list[Fraction], algorithm: Algorithm) -> Case:
    """The model's law, against both the enumerated sampler and the fast path."""
    sampled = outcomes(lambda chance: round_level_set(x, algorithm, chance=chance))
    laws = [
        {_bits(taken, len(x)): p for taken, p in law.items()}
        for law in (sampled, level_set_law(x, algorithm))
    ]
    term = f"tidy ({algorithm} {coq(x)})"
    label = f"the {algorithm} law of x = ({', '.join(map(str, x))})"
    return Case(label, term, laws, lambda law: [merged(law)] * 2)


class _Recorder(Sampler):
    """Draws coins, and keeps the probability of each side that came up."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.sides: list[Fraction] = []

    def coin(self, p: Fraction) -> bool:
        heads = super().coin(p)
        self.sides.append(p if heads else 1 - p)
        return heads


def _long_run(x: list[Fraction], seed: int) -> Case:
    chance = _Recorder(seed)
    bits = _bits(round_level_set(x, chance=chance), len(x))
    term = f"coins 0 0 {coq(x)} {coq(list(bits))}"
    return Case(f"the coins of run {seed}, of {len(x)} elements", term, chance.sides)


def _level_sets() -> Iterator[Case]:
    rng = random.Random(4)
    thirds = [Fraction(k, 3) for k in range(4)]
    short = [list(x) for n in range(4) for x in product(thirds, repeat=n)]
    short += [_vector(rng, n, denominator) for n in (5, 7) for denominator in (2, 4, 7, 10)]
    for x, algorithm in product(short, _ALGORITHMS):
        yield _whole_laws(x, algorithm)
    for seed, denominator in enumerate((2, 6, 100, 10**17)):
        yield _long_run(_vector(rng, 300 if denominator < 1000 else 40, denominator), seed)
    for denominator in (4, 10):  # long, with few enough fractional entries to list the law
        x = _vector(rng, 80, 1)
        for t in rng.sample(range(len(x)), 5):
            x[t] = Fraction(rng.randrange(1, denominator), denominator)
        yield _whole_laws(x, "offline")


def _flat(value: Any) -> Sequence[Any]:
    return [leaf for part in value for leaf in _flat(part)] if type(value) is tuple else [value]


def _kernels() -> Iterator[Case]:
    """A test of the translator, and that the functions that run are those of the source."""
    rng = random.Random(5)
    for unit in (Fraction(1), Fraction(6)):
        for _ in range(25):
            a, b, *shape = (unit * value for value in _vector(rng, 6, 6))
            s, taken = a + unit * rng.randrange(2), rng.randrange(4)
            calls = {
                f"odds {taken}%Z": ((s, b, unit), online.odds(taken, s, b, unit)),
                "step_branches": ((a, b, unit), offline.step_branches(a, b, unit)),
                "scaled_degree": (
                    (s, *shape, unit),
                    scaled_degree(s, shape[0], shape[1], shape[2], shape[3], unit),
                ),
            }
            for name, (arguments, result) in calls.items():
                term = " ".join([name, *map(coq, arguments)])
                yield Case(term, term, _flat(result), _flat)
    for scheme in _SCALED:
        name, h = scheme.replace("-", "_"), scaling_of(Scheme(scheme))
        term = f"{name}_scaling {name}_eps {name}_delta"
        yield Case(f"the default scaling of {scheme}", term, (h.eps, h.delta, h.start, h.end))


LEVEL_SETS = Tie("level-set laws", ["Paths"], _level_sets)
KERNELS = Tie("kernels", [], _kernels)
