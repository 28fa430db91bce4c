"""Some shipped paths start only at a size. This takes them at every size, so a check runs them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

_LOWERED = {
    "odrs.matching.history._MANY_SETS": 0,
    "odrs.matching.history._MANY_BITS": 0,
    "odrs.matching.alpha._SUBSETS_PER_SET": 0,
    "odrs.matching.fading._SPARE_BITS": -8,
    "odrs.matching.fading._LEAST_BITS": 8,
    "odrs.levelset.pairs._MANY_BITS": -1,
    "odrs.lp.highs._REFINEMENT_WORK": 0,
}


@contextmanager
def as_if_large() -> Iterator[None]:
    """Within it, correct code gives the same values by other means."""
    with ExitStack() as stack:
        for name, value in _LOWERED.items():
            stack.enter_context(patch(name, value))
        yield
