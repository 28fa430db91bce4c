"""A strategy that damages one place of a JSON document."""

import copy

from hypothesis import strategies as st

JUNK = [None, True, -1, 0, 1, 2, 1.5, "1/3", "1/0", "", "a", "1e999", [], [[]], [0], {}, {"a": 1}]


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@st.composite
def damaged(draw, document):
    holder = [copy.deepcopy(document)]
    spots = list(places(holder))
    parent, key = spots[draw(st.integers(0, len(spots) - 1))]
    if parent is not holder and draw(st.integers(0, 4)) == 4:
        del parent[key]
    else:
        parent[key] = draw(st.sampled_from(JUNK))
    return holder[0]
