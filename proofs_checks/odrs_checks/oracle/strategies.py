"""Hypothesis strategies for valid instances."""

from odrs_checks.oracle.suite.strategies import (
    count_instances,
    level_set_instances,
    matching_instances,
    matrix_instances,
)

__all__ = ["count_instances", "level_set_instances", "matching_instances", "matrix_instances"]
