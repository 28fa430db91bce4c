"""Whether an edge colouring is proper."""

from collections.abc import Mapping, Sequence

from odrs.applications import Multigraph
from odrs.instances.documents import items
from odrs.instances.matching import ByNode
from odrs.numbers import whole_number
from odrs_checks.verdict import Verdict, fails, holds

_SCOPE = "this colouring"


def _palette(colors: object, place: str) -> list[int]:
    return [whole_number(color, place) for color in items(colors, place)]


def check_coloring(graph: Multigraph, colors: Sequence[Mapping[str, Sequence[int]]]) -> Verdict:
    """Whether `colors` gives each copy of each edge a colour, and no node has a colour twice."""
    if len(colors) != len(graph.arrivals):
        counts = {"arrivals": len(graph.arrivals), "coloured": len(colors)}
        return fails(counts, _SCOPE, "the arrivals are not those of the graph")
    seen: set[tuple[str, str | int, int]] = set()
    for t, (name, edges) in enumerate(zip(graph.names, graph.arrivals, strict=True)):
        row = ByNode(colors[t], f"colors[{t}]", _palette)
        if {node: len(own) for node, own in row.items() if own} != edges:
            return fails({"online": name}, _SCOPE, "an arrival's edges do not have a colour each")
        for node, own in row.items():
            for color in own:
                for end in ("online", name, color), ("offline", node, color):
                    if end in seen:
                        witness = {end[0]: end[1], "color": color}
                        return fails(witness, _SCOPE, "a node has two edges of one colour")
                    seen.add(end)
    return holds("exact", _SCOPE, "the colouring is proper")
