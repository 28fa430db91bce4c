"""How negatively dependent is a law? Exact verdicts, with witnesses and certificates."""

from odrs_checks.dependence.rechecking import recheck

__all__ = ["recheck"]
