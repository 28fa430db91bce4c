"""Hold a learnt law against calls in which nothing is intercepted."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction

from odrs_checks.oracle.methods.bounds import divergence, log_inverse
from odrs_checks.oracle.model import Outcome, Tree, show
from odrs_checks.running.errors import Problem

_FLOAT_NOISE = Fraction(1, 10**12)
_TOO_RARE = 1e-6
_MAX_PLACES = 12


def _events(outcome: Outcome) -> Iterable[Hashable]:
    """The outcome, and each of its first entries, which show a fault in a law of many outcomes."""
    entries = () if isinstance(outcome, Problem) else enumerate(outcome[:_MAX_PLACES])
    return [(None, outcome), *entries]


def contradiction(tree: Tree, counts: Counter[Outcome], alpha: Fraction) -> str:
    """How the counted calls differ from the law, or "" if chance explains them."""
    n, doubt = counts.total(), tree.unexplored + tree.round_off + tree.grain + _FLOAT_NOISE
    strangers = [outcome for outcome in counts if outcome not in tree.law]
    if min(n * float(doubt), 1) ** sum(counts[outcome] for outcome in strangers) < _TOO_RARE:
        return f"a plain call gave {show(strangers[0])}"
    mass: dict[Hashable, float] = defaultdict(float)
    seen: Counter[Hashable] = Counter()
    example: dict[Hashable, Outcome] = {}
    for outcome, p in tree.law.items():
        for event in _events(outcome):
            mass[event] += float(p)
            seen[event] += counts[outcome]
            example.setdefault(event, outcome)
    level, margin = log_inverse(alpha, 2 * len(mass) + 1), float(doubt)
    for event, share in mass.items():
        nearest = min(max(seen[event] / n, share - margin), share + margin)
        if 0 < nearest < 1 and divergence(seen[event], n, Fraction(nearest)) > level:
            more = "more" if seen[event] > n * share else "less"
            return f"plain calls gave results like {show(example[event])} {more} often"
    return ""
