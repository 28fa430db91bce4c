"""The applications of Section 5: each runs for real, and has an exact analysis.

Verdicts about them are in `odrs_checks.applications`.
"""

from odrs.applications.coloring.fair import fair_matching, fair_probabilities, round_by_coloring
from odrs.applications.coloring.multigraph import Multigraph, read_multigraph
from odrs.applications.coloring.reduction import EdgeColorer, color_edges
from odrs.applications.cover.analysis import cost_law, cover_probability
from odrs.applications.cover.instance import CoverInstance, read_cover
from odrs.applications.cover.rounding import CoverRounder, round_cover
from odrs.applications.diversity import submodular_value
from odrs.applications.fairness import Allocator, allocate, intersections, joint_tail
from odrs.applications.predictions import predicted_weight
from odrs.applications.stochastic.analysis import best_online, expected_gain
from odrs.applications.stochastic.instance import StochasticInstance, read_stochastic
from odrs.applications.stochastic.policy import StochasticMatcher, run_stochastic
from odrs.applications.stochastic.relaxation import solve_relaxation

__all__ = [
    "Allocator",
    "CoverInstance",
    "CoverRounder",
    "EdgeColorer",
    "Multigraph",
    "StochasticInstance",
    "StochasticMatcher",
    "allocate",
    "best_online",
    "color_edges",
    "cost_law",
    "cover_probability",
    "expected_gain",
    "fair_matching",
    "fair_probabilities",
    "intersections",
    "joint_tail",
    "predicted_weight",
    "read_cover",
    "read_multigraph",
    "read_stochastic",
    "round_by_coloring",
    "round_cover",
    "run_stochastic",
    "solve_relaxation",
    "submodular_value",
]
