"""Damage to JSON documents, for fuzzing readers."""

import copy

from hypothesis import strategies as st

WORDS = ["holds", "fails", "na", "pairwise", "strong_rayleigh", "in", "out", "series", "linear"]
NUMBERS = ["0", "1", "-1", "1/2", "1/0", "1e999999999", "9" * 5000, "NaN", "", "\ud800", 10**30]
ATOMS = st.sampled_from([None, True, 0.5, *WORDS, *NUMBERS]) | st.integers(-1, 6)
JUNK = st.recursive(
    ATOMS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=4,
)


def places(value):
    """Every (container, key) in a document."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@st.composite
def mutated(draw, document):
    """Up to three entries replaced, dropped, doubled, or exchanged with their like."""
    document = copy.deepcopy(document)
    for _ in range(draw(st.integers(1, 3))):
        found = list(places(document))
        if not found:
            break
        holder, key = found[draw(st.integers(0, len(found) - 1))]
        alike = [(h, k) for h, k in found if k == key]
        other, _ = alike[draw(st.integers(0, len(alike) - 1))]
        action = draw(st.sampled_from(["exchange", "copy", "replace", "drop", "double"]))
        if action == "exchange":
            holder[key], other[key] = copy.deepcopy((other[key], holder[key]))
        elif action == "copy":
            holder[key] = copy.deepcopy(other[key])
        elif action == "drop":
            del holder[key]
        elif action == "double" and isinstance(holder, list):
            holder.append(copy.deepcopy(holder[key]))
        else:
            holder[key] = draw(JUNK)
    return document
