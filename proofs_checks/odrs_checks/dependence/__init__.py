"""How negatively dependent is a law? Exact verdicts, with witnesses and certificates."""

from odrs_checks.dependence.rechecking import recheck
from odrs_checks.dependence.report import DependenceReport, check_dependence
from odrs_checks.dependence.variables import check_association, check_conditional_association

__all__ = [
    "DependenceReport",
    "check_association",
    "check_conditional_association",
    "check_dependence",
    "recheck",
]
