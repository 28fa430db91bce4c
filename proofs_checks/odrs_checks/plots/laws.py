"""A law's likeliest sets, and its covariance matrix."""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from odrs import Law
from odrs.errors import TooLargeError
from odrs.law import elements_of
from odrs_checks.plots.figure import BLUE, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Matrix = Sequence[Sequence[Fraction]]

_BARS, _LABEL_WIDTH, _ANNOTATED, _MAX_ELEMENTS = 24, 32, 8, 1000


def plot_law(law: Law, pairs: Matrix | None = None) -> "Figure":
    """Draw a law beside its covariance matrix. Pass `pairs` if `law.pairs()` is already known."""
    if law.n > _MAX_ELEMENTS:
        raise TooLargeError(f"a picture shows at most {_MAX_ELEMENTS:,} elements, not {law.n:,}.")
    figure = new_figure(11, 5)
    left, right = figure.subplots(1, 2)
    _draw_sets(left, law)
    _draw_covariances(right, law.pairs() if pairs is None else pairs)
    return figure


def plot_pairs(pairs: Matrix) -> "Figure":
    """Draw the covariance matrix alone."""
    figure = new_figure(6.5, 5.5)
    _draw_covariances(figure.subplots(), pairs)
    return figure


def _draw_sets(axes: "Axes", law: Law) -> None:
    weights = law.weights()
    total, shown = sum(weights.values()), heapq.nlargest(_BARS, weights, key=weights.__getitem__)
    labels = [", ".join(map(str, elements_of(mask))) for mask in shown]
    bars = axes.barh(range(len(shown)), [weights[mask] / total for mask in shown], color=BLUE)
    axes.bar_label(bars, fmt="%.3g", padding=3, fontsize=8)
    short = [text if len(text) <= _LABEL_WIDTH else text[:_LABEL_WIDTH] + "…" for text in labels]
    axes.set_yticks(range(len(shown)), [f"{{{text}}}" for text in short], fontsize=8)
    axes.invert_yaxis()
    axes.margins(x=0.18, y=0.02)
    axes.locator_params(axis="x", nbins=5)
    which = f"The {_BARS} likeliest of {len(law):,}" if len(law) > _BARS else "All"
    axes.set(xlabel="probability", title=f"{which} outcomes")


def _draw_covariances(axes: "Axes", pairs: Matrix) -> None:
    n = len(pairs)
    axes.set(title="Covariance (variances left out)", xlabel="element", ylabel="element")
    if not n:
        return
    # The variances are left out: they would take up the whole scale of colours.
    cells = [
        [float("nan" if i == j else p - pairs[i][i] * pairs[j][j]) for j, p in enumerate(row)]
        for i, row in enumerate(pairs)
    ]
    others = [(i, j, cells[i][j]) for i in range(n) for j in range(n) if i != j]
    largest = max((abs(value) for _, _, value in others), default=0) or 0.25
    axes.set_facecolor("#bbbbbb")
    image = axes.imshow(cells, cmap="RdBu_r", vmin=-largest, vmax=largest, interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label="blue is negative, red positive")
    axes.locator_params(integer=True)
    for i, j, value in others if n <= _ANNOTATED else ():
        colour = "white" if abs(value) > 0.6 * largest else "black"
        axes.text(j, i, f"{value:.2g}", ha="center", va="center", fontsize=7, color=colour)
