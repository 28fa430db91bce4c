"""The paper's main theorems in Coq, about the code that ships."""

from odrs_checks.formal.checking import check, rows

__all__ = ["check", "rows"]
