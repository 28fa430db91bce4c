"""Faults to plant in the shipped kernels. Each is an edit of the function's real source."""

import inspect
import sys

from odrs.levelset import offline, online, threshold
from odrs.matching import bins, scaling

FAULTS = {
    "online/swapped branch": (online.odds, "taken < floor_after", "taken > floor_after"),
    "online/wrong denominator": (online.odds, "x, unit - part_before", "x, unit"),
    "online/off by one at an integer": (
        online.odds,
        "taken < floor_after:",
        "taken < floor_after - (part_after == 0):",
    ),
    "online/upside down": (online.odds, "part_after, part_before", "part_before, part_after"),
    "step/swapped test": (offline.step_branches, "a + b < unit", "a + b > unit"),
    "step/no move": (offline.step_branches, "(a, a + b, 0 * unit)", "(a, a, b)"),
    "step/swapped branch": (
        offline.step_branches,
        "(unit - b, unit, a + b - unit), (unit - a,",
        "(unit - a, unit, a + b - unit), (unit - b,",
    ),
    "step/wrong denominator": (offline.step, "/ (first[0] + second[0])", "/ ONE"),
    "step/off by one at an integer": (
        offline.step_branches,
        "(unit - b, unit, a + b - unit)",
        "(unit - b, unit, a + b - unit if a + b > unit else unit)",
    ),
    "threshold/wrong denominator": (threshold.step, "/ (high - low)", "/ high"),
    "threshold/swapped branch": (threshold.step, "if passed else", "if not passed else"),
    "scaling/off by one": (scaling.scaled_degree, "part, start), end)", "part, start), end + 1)"),
    "scaling/wrong floor": (scaling.scaled_degree, "floor * unit * unit", "floor * unit"),
    "first-fit/off by one": (bins.first_fit, "size <= unit", "size < unit"),
}


def plant(patch, function, old, new):
    """Replace `function` in its module, by `patch(module, name, value)`, with an edited copy."""
    source = inspect.getsource(function)
    assert source.count(old) == 1, f"{function.__name__} has changed: update this fault"
    replace(patch, function, source.replace(old, new))


def replace(patch, function, source):
    module, made = sys.modules[function.__module__], {}
    exec(source, vars(module), made)  # noqa: S102
    patch(module, function.__name__, made[function.__name__])
