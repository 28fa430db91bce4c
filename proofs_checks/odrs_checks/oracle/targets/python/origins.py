"""Tell generators that were given the same seed. Their draws are not independent."""

import _random
import random
from typing import Any

SAME_SEED = "it draws from two generators that have the same seed"


def of_words(words: Any) -> int:
    """A twister's words, in any library. Its position is left out, as one may be a little ahead."""
    return hash(tuple(map(int, words[:8])))


def origin_of(generator: Any) -> int:
    """Equal for two generators in the same state."""
    if isinstance(generator, random.Random):
        return of_words(_random.Random.getstate(generator))
    state = generator._bit_generator.state["state"]
    if len(state.get("key", ())) > 8:
        return of_words(state["key"])
    return hash(repr({k: v if isinstance(v, int) else v.tobytes() for k, v in state.items()}))
