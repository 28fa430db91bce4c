"""Verdicts about the applications in `odrs.applications`, each on one instance."""

from odrs_checks.applications.coloring import check_coloring
from odrs_checks.applications.cover import check_cover
from odrs_checks.applications.fairness import check_joint_tail, check_submodular
from odrs_checks.applications.stochastic import check_stochastic

__all__ = [
    "check_coloring",
    "check_cover",
    "check_joint_tail",
    "check_stochastic",
    "check_submodular",
]
