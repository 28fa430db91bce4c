"""`odrs constants --optimum`: what the branch and bound costs as the tolerance shrinks."""

from odrs_checks.constants import enclose_optimum
from tests.benchmarks.harness import cost


def run():
    for tolerance in ("1e-6", "1e-10"):
        for scheme in ("matching", "b-matching"):
            yield cost(f"optimum for {scheme}, to {tolerance}", enclose_optimum, scheme, tolerance)
