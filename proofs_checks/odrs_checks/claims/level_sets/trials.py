"""The level-set code that users run, against the model: long streams, fast laws and pairs."""

from fractions import Fraction
from functools import partial
from typing import Any, Literal

from odrs import LevelSetRounder, level_set_law, level_set_pairs, round_level_set
from odrs.numbers import ONE, ZERO
from odrs_checks.claims.instances import grid
from odrs_checks.claims.level_sets import model
from odrs_checks.claims.level_sets.model import Vector
from odrs_checks.claims.runs import dice, differs, on_each, strays
from odrs_checks.thresholds import as_if_large
from odrs_checks.verdict import Verdict, Witness, all_of


def vector(n: int, unit: int) -> list[Fraction]:
    """`n` fixed entries in steps of 1/`unit`. A small unit gives 0s, 1s and whole sums."""
    below = dice(n)
    return [Fraction(below(unit + 1), unit) for _ in range(n)]


def long_vectors() -> dict[str, list[Fraction]]:
    tiny = Fraction(1, 10**30)
    return {
        "1,100 twelfths": vector(1100, 12),
        "150 with 17 digits": vector(150, 10**17 + 3),
        "300 small": [Fraction(1, 401)] * 300,
        "nearly whole": [tiny, 1 - 2 * tiny, ONE / 2, ONE / 2, 3 * tiny, 1 - tiny, ONE / 3] * 3,
    }


def streams(thorough: bool) -> Verdict:
    def fed(x: Vector, algorithm: Literal["online", "threshold"], **coins: Any) -> tuple[int, ...]:
        rounder = LevelSetRounder(algorithm, **coins)
        return tuple(t for t, value in enumerate(x) if rounder.feed(value))

    def violation(x: Vector) -> Witness | None:
        pairs = [
            (partial(round_level_set, x), model.online),
            (partial(round_level_set, x, "offline"), model.offline),
            (partial(round_level_set, x, "threshold"), model.threshold),
            (partial(fed, x, "online"), model.online),
        ]
        seeds = 8 if thorough else 1
        return next(filter(None, (strays(run, partial(m, x), seeds) for run, m in pairs)), None)

    return on_each(long_vectors(), violation, "runs of the rounders on up to 1,100 elements")


def _wrong_law(x: Vector) -> Witness | None:
    pivotal, systematic = model.pivotal_law(x), model.threshold_law(x)
    pairs = pivotal.pairs()
    return differs(
        online_law_is_right=(level_set_law(x) == pivotal, True),
        offline_law_is_right=(level_set_law(x, "offline") == pivotal, True),
        threshold_law_is_right=(level_set_law(x, "threshold") == systematic, True),
        online_pairs=(level_set_pairs(x), pairs),
        offline_pairs=(level_set_pairs(x, "offline"), pairs),
        threshold_pairs=(level_set_pairs(x, "threshold"), systematic.pairs()),
    )


def _wrong_pairs(x: Vector) -> Witness | None:
    matrix = level_set_pairs(x)
    with as_if_large():
        large = level_set_pairs(x)
    rows = (0, 1, len(x) // 2, len(x) - 3)
    return differs(
        online_pairs=(
            [matrix[i][i + 1 :] for i in rows],
            [model.pivotal_pairs(x, i) for i in rows],
        ),
        as_if_large=(large, matrix),
        marginals=([row[i] for i, row in enumerate(matrix)], list(x)),
        transposed=(list(map(list, zip(*matrix, strict=True))), matrix),
        offline_pairs=(level_set_pairs(x, "offline"), matrix),
        threshold_pairs=(level_set_pairs(x, "threshold"), model.threshold_law(x).pairs()),
    )


def fast_laws(thorough: bool) -> Verdict:
    n = 22 if thorough else 17
    sparse = [value for k in vector(6, 7) for value in (k, *[ZERO] * 10, ONE, ONE)]
    cases: dict[str, Vector] = {" ".join(map(str, x)): x for x in grid(3, 3)}
    cases |= {
        "10 quarters": vector(10, 4),
        "9 with 17 digits": vector(9, 10**17 + 3),
        "nearly whole": long_vectors()["nearly whole"][:7],
        "78, most of them whole": sparse,
        f"{n} in steps of 1/23": vector(n, 23),
    }
    long = {
        "70 twelfths": vector(70, 12),
        "70 small": [Fraction(1 + t % 3, 59) for t in range(70)],
        "20 with 17 digits": vector(20, 10**17 + 3),
    }
    return all_of(
        [
            on_each(cases, _wrong_law, f"level_set_law on up to {n} fractional elements"),
            on_each(long, _wrong_pairs, "level_set_pairs on up to 70"),
        ]
    )
