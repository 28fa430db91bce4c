import random
import secrets

import numpy as np
import pytest

from odrs import InputError
from odrs_checks.sweep import VectorGrid, claim, sweep

GENERATOR = np.random.default_rng(0)
OWN = random.Random(0)
BOUND = random.Random(1).random
LIMIT = 9


@pytest.mark.parametrize(
    "draw",
    [
        lambda: np.random.random(),
        lambda: np.random.default_rng().random(),
        lambda: GENERATOR.random(),
        lambda: OWN.random(),
        lambda: BOUND(),
        lambda: random.Random().randrange(5),
        lambda: secrets.randbits(8),
    ],
)
def test_a_rare_draw_from_elsewhere_never_holds(draw):
    def scheme(x, chance):
        return [] if draw() < 1e-12 - 1 else [i for i, p in enumerate(x) if chance.coin(p)]

    verdict = sweep(claim("marginals", scheme), VectorGrid(1, 2), workers=0).verdict
    assert verdict.verdict == "undecided"
    assert "`chance` alone" in verdict.reason
    assert 0 <= OWN.random() < 1  # the guard is gone afterwards


def test_a_variable_read_by_name_cannot_have_a_checkpoint(tmp_path):
    def small(x):
        return sum(x) <= globals()["LIMIT"]

    with pytest.raises(InputError, match=r"globals\(\)"):
        sweep(small, VectorGrid(2, 2), workers=0, checkpoint=tmp_path / "progress.json")
