"""Each edge's ratio against the guarantee."""

from typing import TYPE_CHECKING

from odrs_checks.plots.figure import BLUE, GREY, ORANGE, new_figure
from odrs_checks.ratio import Edge, RatioReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELLED, _NAME_WIDTH = 40, 16


def plot_ratio(report: RatioReport) -> "Figure":
    """Draw p/x for each edge, in order of arrival, with the worst edge and the guarantee."""
    figure = new_figure(9, 5)
    axes = figure.subplots()
    edges, few = report.edges, len(report.edges) <= _LABELLED
    ratios = [float(edge.ratio) for edge in edges]
    axes.plot(ratios, "o", color=BLUE, markersize=6 if few else 2, label="edge")
    if worst := report.worst:
        lowest = float(worst.ratio)
        label = f"worst edge: {lowest:.4f}"
        axes.plot(edges.index(worst), lowest, "D", color=ORANGE, markersize=8, label=label)
    if report.guarantee is not None:
        bound = float(report.guarantee)
        axes.axhline(bound, color=GREY, linestyle="--", label=f"guarantee: {bound:.4f}")
    if few:
        style = {"rotation": 60, "ha": "right", "fontsize": 8, "parse_math": False}
        axes.set_xticks(range(len(edges)), list(map(_label, edges)), minor=False, **style)
    axes.set(
        title=f"The {report.scheme.name} scheme (verdict: {report.verdict.verdict})",
        xlabel="edge, in order of arrival",
        ylabel="expected copies / x" if report.scheme.split else "probability / x",
    )
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _label(edge: Edge) -> str:
    names = str(edge.online), edge.offline
    text = " → ".join(name[:_NAME_WIDTH] + "…" * (len(name) > _NAME_WIDTH) for name in names)
    return "".join(c if c.isprintable() else "?" for c in text)
