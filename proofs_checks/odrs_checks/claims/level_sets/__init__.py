"""Section 4 and Appendix C: online level-set rounding."""

from odrs_checks.claims.level_sets.grid_laws import wrong_count as wrong_count
from odrs_checks.claims.level_sets.grid_laws import wrong_marginal as wrong_marginal
