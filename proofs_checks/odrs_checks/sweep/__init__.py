"""Hunt for counterexamples: on every instance of a grid, or by a search for the worst one.

>>> report = sweep(claim("negative-correlation", "threshold"), VectorGrid(4, 2), workers=0)
>>> report.verdict.verdict, [str(value) for value in report.counterexample]
('fails', ['1/2', '1/2', '1/2'])
"""

from odrs_checks.sweep.claims import claim
from odrs_checks.sweep.exhaustive import SweepReport, sweep
from odrs_checks.sweep.grids import MatchingGrid, VectorGrid
from odrs_checks.sweep.search import SearchReport, search_worst

__all__ = [
    "MatchingGrid",
    "SearchReport",
    "SweepReport",
    "VectorGrid",
    "claim",
    "search_worst",
    "sweep",
]
