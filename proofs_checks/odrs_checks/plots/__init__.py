"""Pictures of exact results, as matplotlib figures. Floats here are drawn and decide nothing."""

from odrs_checks.plots.laws import plot_law
from odrs_checks.plots.paper import plot_families, plot_parameters
from odrs_checks.plots.ratios import plot_ratio

__all__ = ["plot_families", "plot_law", "plot_parameters", "plot_ratio"]
