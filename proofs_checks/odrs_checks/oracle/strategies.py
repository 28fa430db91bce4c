"""Hypothesis strategies for valid instances."""

from odrs_checks.oracle.suite.strategies import level_set_instances, matching_instances

__all__ = ["level_set_instances", "matching_instances"]
