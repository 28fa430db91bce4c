"""The paper's constants: where the parameters may lie, and how tight the two bounds are."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from odrs import Scheme
from odrs.matching.schemes import SchemeName
from odrs_checks.plots.figure import BLUE, GREY, ORANGE, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STEPS, _ZOOM = 300, 0.002
_TIGHT_SIZES = range(2, 15)
_PAIR_COUNTS = (*range(2, 13), 14, 16, 20, 25, 32, 40, 50, 70, 100)


def plot_parameters(scheme: Scheme | SchemeName = "matching") -> "Figure":
    """Draw where the lemma's condition holds, with our ε and δ, the printed ones, and these."""
    from odrs_checks.claims.matching.constants import PRINTED
    from odrs_checks.constants.formulas import scaled_scheme
    from odrs_checks.guarantees import lemma_name

    scheme = scaled_scheme(scheme)
    ours = Scheme(scheme.name)
    printed = PRINTED if scheme.name == PRINTED.name else ours
    points = [("odrs", ours, "o", "black"), ("printed", printed, "x", ORANGE)]
    if (scheme.eps, scheme.delta) not in {(s.eps, s.delta) for s in (ours, printed)}:
        points.append(("given", scheme, "s", GREY))
    figure = new_figure(11, 5)
    wide, close = figure.subplots(1, 2)
    width = min(max(0.22, 1.2 * float(scheme.eps)), 1)
    height = min(max(0.08, 1.2 * float(scheme.delta)), 1)
    _draw_region(wide, scheme, (0, width), (0, height))
    eps, delta = float(ours.eps), float(ours.delta)
    _draw_region(close, scheme, (eps - _ZOOM, eps + _ZOOM), (delta - _ZOOM, delta + _ZOOM))
    for name, at, marker, colour in points:
        position = float(at.eps), float(at.delta)
        label = f"{name}: ({position[0]:.4f}, {position[1]:.4f})"
        wide.plot(*position, marker, color=colour, markersize=8, markeredgewidth=2, label=label)
        close.plot(*position, marker, color=colour, markersize=8, markeredgewidth=2)
    wide.set_title(f"Shaded: {lemma_name(scheme)} applies. Lines: the ratio it gives")
    close.set_title("Near the best parameters")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_region(
    axes: "Axes", scheme: Scheme, across: tuple[float, float], up: tuple[float, float]
) -> None:
    import numpy

    from odrs_checks.constants.formulas import landscape

    eps, delta = numpy.meshgrid(numpy.linspace(*across, _STEPS), numpy.linspace(*up, _STEPS))
    margin, bound = landscape(scheme)(eps, delta)
    axes.contourf(eps, delta, margin, [0, numpy.inf], colors=[BLUE], alpha=0.2)
    axes.contour(eps, delta, margin, [0], colors=[BLUE])
    useful = numpy.ma.masked_where(~((margin >= 0) & (bound > 0)), bound)
    axes.clabel(axes.contour(eps, delta, useful, 6, colors=[GREY], linewidths=0.6), fontsize=7)
    axes.set(xlabel="ε", ylabel="δ", xlim=across, ylim=up)
    axes.locator_params(nbins=6)


def plot_families() -> "Figure":
    """Draw the tight family for Algorithm 2, and the pairs family, closing in on their limits."""
    from odrs_checks.claims.instances import tight
    from odrs_checks.constants.formulas import worst_share
    from odrs_checks.guarantees import conditional_bound
    from odrs_checks.limits import pairs_ratio
    from odrs_checks.ratio import check_ratio

    scheme = Scheme("matching")
    y: Fraction = worst_share(scheme.eps, scheme.delta)
    figure = new_figure(11, 4.5)
    left, right = figure.subplots(1, 2)
    ratios = [float(check_ratio(tight(m, y), scheme).ratio or 0) for m in _TIGHT_SIZES]
    left.plot(_TIGHT_SIZES, ratios, "o-", color=BLUE, label="exact ratio")
    limit = float(conditional_bound(scheme).lower_bound)
    left.axhline(limit, color=GREY, linestyle="--", label=f"limit: {limit:.6f}")
    left.set(title="Algorithm 2 on the tight family", xlabel="m, the number of loaded nodes")
    best = [float(pairs_ratio(n)) for n in _PAIR_COUNTS]
    right.plot(_PAIR_COUNTS, best, "o-", color=BLUE, label="exact best ratio")
    limit = 2 * math.sqrt(2) - 2
    right.axhline(limit, color=GREY, linestyle="--", label=f"limit: 2√2 - 2 = {limit:.6f}")
    right.set(title="Any online algorithm on the pairs family", xlabel="n, the number of pairs")
    for axes in (left, right):
        axes.set_ylabel("rounding ratio")
        axes.grid(alpha=0.3)
        axes.legend()
    return figure
