"""Find out how far real floats stray from the branches that lazy draws took.

A lazy draw computes exactly, but the target's own arithmetic rounds: a little in `u + 1000`, and a
lot in float32. Rounding is monotone, so it shows at the ends of a branch's intervals. Each branch
is run on floats just inside them, and further in until the result is the branch's own.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.follow.draws import Margins
from odrs_checks.oracle.methods.follow.sources import ULP, LazySource, ScriptedSource
from odrs_checks.oracle.methods.follow.tree import UNREPEATABLE, Leaf, Walk
from odrs_checks.oracle.model import Outcome, Question
from odrs_checks.running.errors import Problem

_GRAIN = 2 * ULP  # an ideal generator has no grain, so a margin this small is not counted
_EXACT_GRAIN = 128 * ULP  # a float plus a Fraction is a float, even under --exact
_GROWTH = 8
_HEAVY = 0.01  # round-off does not swallow a whole branch this likely
_MAX_CALLS = 400  # to measure one end


class StrayedError(Exception):
    """Real floats differ from lazy draws in a way that round-off does not explain."""


class Backed(NamedTuple):
    """What real floats make of a branch.

    They keep to it inside `margins`, or nowhere if that is None. `leaves` replace it, and the mass
    `doubt` of them may end in any other outcome.
    """

    margins: Margins | None
    leaves: list[Leaf]
    doubt: Fraction


def disagreement(leaf: Leaf) -> str:
    if not isinstance(leaf.outcome, Problem):
        return UNREPEATABLE
    if "NumbaError" in leaf.outcome.names:
        return "it passes a draw to jitted code"
    return f"it needs real floats, since on a lazy draw {leaf.outcome.text}"


class Replayer:
    """Runs branches on real floats, by way of `call`."""

    def __init__(self, call: Callable[[ScriptedSource], Outcome], question: Question) -> None:
        self._call, self._slack = call, question.slack
        self._grain = _EXACT_GRAIN if question.exact else _GRAIN

    def outcome(self, script: ScriptedSource) -> Outcome | None:
        """None if the call asks for other draws than the script has."""
        outcome = self._call(script)
        if script.escape:
            raise StrayedError(script.escape)
        return None if script.strayed else outcome

    def back(self, leaf: Leaf) -> Backed:
        source: LazySource = leaf.record
        if not source.draws:
            return Backed(Margins(), [leaf], ZERO)
        low, high = self._margin(leaf, upper=False), self._margin(leaf, upper=True)
        if low is None or high is None:
            if leaf.walk.mass > _HEAVY or isinstance(leaf.outcome, Problem):
                raise StrayedError(disagreement(leaf))
            margins, share = None, 1.0
        else:
            margins = Margins(low, high)
            share = min(sum(source.share_within(m) for m in margins if m > self._grain), 1.0)
        doubt = leaf.walk.mass * Fraction(share)
        if len(source.draws) == 1 and doubt > self._slack / 1000:
            return self._measured(leaf, margins)
        return Backed(margins, [leaf], doubt)

    def _margin(self, leaf: Leaf, upper: bool) -> float | None:
        """How far inside the lower or upper ends the floats must be to give the leaf's outcome."""
        source, margin = leaf.record, self._grain
        while (found := self.outcome(source.near_ends(margin, upper))) != leaf.outcome:
            if margin == self._grain and self.outcome(source.near_ends(margin, upper)) != found:
                raise StrayedError(UNREPEATABLE)
            if margin > 1:
                return None
            margin *= _GROWTH
        return margin

    def _measured(self, leaf: Leaf, margins: Margins | None) -> Backed:
        """With a single draw, bisection finds the true boundaries, and what lies beyond them."""
        (draw,) = leaf.record.draws
        start, end = float(draw.start), float(draw.end)
        middle = (start + end) / 2
        low, high = margins or (1.0, 1.0)
        stretches = [(start, min(start + low, middle)), (max(end - high, middle), end)]
        density = leaf.walk.mass / (draw.end - draw.start)
        leaves, moved, doubt = [], ZERO, ZERO
        for stretch in stretches:
            for a, b, outcome in self._pieces(leaf.record, *stretch):
                mass = density * (Fraction(b) - Fraction(a))
                if outcome is None:
                    doubt += mass
                elif outcome != leaf.outcome:
                    path = [step for step in leaf.walk.path if step[0][0] != "below"]
                    walk = Walk([*path, (("between", draw.index, a, b), 0)], mass)
                    leaves.append(Leaf(walk, outcome, leaf.record))
                    moved += mass
        rest = leaf._replace(walk=Walk(leaf.walk.path, leaf.walk.mass - moved))
        return Backed(margins, [rest, *leaves], doubt)

    def _pieces(
        self, source: LazySource, start: float, end: float
    ) -> list[tuple[float, float, Outcome | None]]:
        """Cut a stretch into pieces with one outcome each, or None where it is not known."""
        first, last = start + _GRAIN, end - _GRAIN
        if first >= last:
            return [(start, end, None)]
        seen = {u: self.outcome(source.with_draw(u)) for u in (first, last)}
        pieces: list[tuple[float, float, Outcome | None]] = [(start, first, None)]
        pending = [(first, last)]
        while pending:
            a, b = pending.pop()
            outcome = seen[a] if seen[a] == seen[b] else None
            if seen[a] != seen[b] and b - a > _GRAIN and len(seen) < _MAX_CALLS:
                middle = (a + b) / 2
                seen[middle] = self.outcome(source.with_draw(middle))
                pending += [(middle, b), (a, middle)]
            else:
                joined = pieces.pop()[0] if pieces[-1][2] == outcome else a
                pieces.append((joined, b, outcome))
        return [*pieces, (last, end, None)]
