"""Algorithm 5 in plain floats, sharing no code with the reference."""

import math
import random


def snapped(value):
    return round(value) if abs(value - round(value)) < 1e-11 else value


def rounded(x):
    taken, before = [], 0
    for t, value in enumerate(x):
        after = snapped(before + value)
        count, low = len(taken), math.floor(after)
        if count == math.ceil(after):
            p = 0
        elif count < low:
            p = 1
        elif count == low and low == math.floor(before):
            p = value / (math.floor(before) + 1 - before)
        elif count == low and low > math.floor(before) and before != math.floor(before):
            p = (after - low) / (before - math.floor(before))
        else:
            p = 0
        if random.random() < p:
            taken.append(t)
        before = after
    return taken
