"""What labels such as `V2, V1, V3` say about the order of the things that bear them."""

import re
from collections.abc import Sequence

from odrs.instances.matching import node_order


def without_affixes(labels: Sequence[str]) -> list[str]:
    """The labels without the words that all share, as in `unit.east` and `V12`."""
    words = [re.findall(r"[0-9]+|[^.0-9]+|\.", label) for label in labels]
    for end in (0, -1):
        while words and all(len(own) > 1 and own[end] == words[0][end] for own in words):
            for own in words:
                del own[end]
    return ["".join(own) for own in words]


def countings(n: int) -> list[list[str]]:
    """The labels of n things that are counted from 0, and from 1."""
    return [[str(k) for k in range(start, start + n)] for start in (0, 1)]


def numbered_order(labels: Sequence[str]) -> list[int] | None:
    """Where each number stands, if the labels count from 0 or 1 and are out of order."""
    bare = without_affixes(labels)
    for numbers in countings(len(bare)):
        if bare != numbers and set(bare) == set(numbers):
            return sorted(range(len(bare)), key=lambda k: int(bare[k]))
    return None


def is_shuffled(labels: Sequence[str]) -> bool:
    """Whether each label has a number in it, and they are not in order."""
    numbered = all(re.search("[0-9]", label) for label in labels)
    return numbered and list(labels) != sorted(labels, key=node_order)
