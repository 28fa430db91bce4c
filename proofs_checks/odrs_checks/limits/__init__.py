"""What no online algorithm can do (Section 6)."""

from odrs_checks.limits.correlation import most_correlated, nearly_positive_subset
from odrs_checks.limits.families import family_limit, family_tree, pairs_ratio
from odrs_checks.limits.general import best_ratio
from odrs_checks.limits.tree import ArrivalTree, read_tree

__all__ = [
    "ArrivalTree",
    "best_ratio",
    "family_limit",
    "family_tree",
    "most_correlated",
    "nearly_positive_subset",
    "pairs_ratio",
    "read_tree",
]
