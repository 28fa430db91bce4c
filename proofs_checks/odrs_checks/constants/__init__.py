"""The numbers behind the rounding ratios: the condition on (ε, δ), its bound, and the optimum."""

from odrs_checks.constants.conditions import ConstantsReport, check_constants
from odrs_checks.constants.intervals import Enclosure
from odrs_checks.constants.optimum import Optimum, enclose_optimum

__all__ = ["ConstantsReport", "Enclosure", "Optimum", "check_constants", "enclose_optimum"]
