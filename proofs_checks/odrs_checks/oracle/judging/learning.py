"""Learn a target's law by the best method that it allows: follow, then probe, then sample."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from odrs.numbers import ZERO, format_decimal
from odrs_checks.oracle.methods.bounds import log_inverse
from odrs_checks.oracle.methods.plain import contradiction
from odrs_checks.oracle.methods.probe import Probing
from odrs_checks.oracle.model import (
    RUNS,
    Escaped,
    Failure,
    Instance,
    Intercepted,
    Method,
    Outcome,
    Question,
    Target,
    Tree,
    values_of,
)
from odrs_checks.running.errors import BrokenTargetError, TimedOutError
from odrs_checks.verdict import Evidence

Exhaustive = Literal["follow", "probe"]
_PLAIN_RUNS, _FEW_PLAIN_RUNS = 300, 20
_FULLY_COMPARED = 4  # laws; the later ones get few plain calls
_LONG = 50


class Learner:
    """Runs the two exhaustive methods. `why_not` says why each last gave no law."""

    def __init__(self, target: Target, question: Question, alpha: Fraction) -> None:
        self._target, self._question, self._alpha = target, question, alpha
        self._ruled_out: set[Method] = set()
        self._compared, self.contradicted = 0, False
        self.why_not: dict[Method, str] = {}
        self.findings: list[Failure] = []

    def allows(self, method: Method) -> bool:
        return self._question.method in (None, method) and method not in self._ruled_out

    def methods(self) -> Iterator[Exhaustive]:
        return filter(self.allows, get_args(Exhaustive))

    def rule_out(self, method: Method) -> None:
        self._ruled_out.add(method)

    def probing(self, max_size: int, runs: int, seed: int = 0) -> Probing:
        """Each instance may be searched twice, and so may each of its prefixes."""
        return Probing(runs, max_size, self._question.slack, self._alpha / 2, seed)

    def follow(self, instance: Instance, max_size: int) -> Tree | None:
        try:
            found = self._target.explore(instance, max_size)
        except TimedOutError as error:
            if error.args or not isinstance(self._target, Intercepted):
                raise
            self._target.plain(instance, _FEW_PLAIN_RUNS)  # which times out too if it really hangs
            found = Escaped("a call did not end in time while its draws were followed")
        return self._kept("follow", found)

    def probe(self, instance: Instance, probing: Probing) -> Tree | None:
        """The search runs rare corners, so a death or a hang in it has no known probability."""
        try:
            return self._kept("probe", self._target.scripted(instance, probing.learn))
        except (TimedOutError, BrokenTargetError) as error:
            if isinstance(error, BrokenTargetError) and error.problem.kind == "protocol":
                raise
            detail = str(error) or f"a call did not end within {self._question.timeout:g} s"
        self._target.sample(instance, _FEW_PLAIN_RUNS)  # which raises too if that is common
        event = "the call crashes or hangs"
        self.findings.append(Failure("crash", instance, event, ZERO, None, detail=detail))
        self.rule_out("probe")
        return self._kept("probe", Escaped(f"on uniforms that we chose, {detail}"))

    def _kept(self, method: Method, found: Tree | Escaped) -> Tree | None:
        if isinstance(found, Escaped):
            self.why_not[method] = found.reason
            return None
        return found

    def confirms(self, method: Method, instance: Instance, tree: Tree, *, fully: bool) -> bool:
        """Whether calls in which nothing is intercepted agree with a law."""
        if not isinstance(self._target, Intercepted):
            return True
        fully |= self._compared < _FULLY_COMPARED and len(tree.law) > 1
        self._compared += fully
        runs = _PLAIN_RUNS if fully else _FEW_PLAIN_RUNS
        runs = runs * _LONG // max(len(values_of(instance)), _LONG) + 2
        if how := contradiction(tree, self._target.plain(instance, runs), self._alpha):
            self.why_not[method] = f"it behaves differently when nothing is intercepted: {how}"
            self.contradicted = True
        return not how


def too_large(method: Method, tree: Tree, max_size: int) -> str:
    if method == "probe":
        return f"it has too many boxes to probe (--max-size {max_size})"
    return (
        f"its choice tree is too large (--max-size {max_size}), "
        f"with {format_decimal(tree.unexplored, 2)} of its mass left unexplored"
    )


class Learnt(NamedTuple):
    """A law that is within `distance` of the true one, but for a part of mass up to `missable`.

    Sampled, it holds frequencies, and `missable` bounds the error in any one of them. With no
    evidence there is no law, and `reason` says why.
    """

    law: dict[Outcome, Fraction]
    evidence: Evidence | None
    distance: Fraction | None = None
    missable: float | None = None
    reason: str = ""


def learn(target: Target, question: Question, instance: Instance) -> Learnt:
    """The law on one instance, with no spec in view."""
    learner, runs = Learner(target, question, question.false_alarm), question.runs or RUNS
    for method in learner.methods():
        if method == "follow":
            tree = learner.follow(instance, question.max_size)
        else:
            tree = learner.probe(instance, learner.probing(question.max_size, runs))
        if tree and tree.unexplored + tree.round_off > question.slack:
            rounds = "its arithmetic on a draw rounds"
            large = too_large(method, tree, question.max_size)
            learner.why_not[method] = rounds if tree.round_off > tree.unexplored else large
        elif tree and learner.confirms(method, instance, tree, fully=True):
            distance, why = tree.unexplored + tree.round_off + tree.grain, _joined(learner)
            if tree.missed is not None:
                return Learnt(tree.law, "probed", distance, float(tree.missed), why)
            exact = question.exact and not distance and not tree.met_floats
            return Learnt(tree.law, "exact" if exact else "within-tolerance", distance)
    if not learner.allows("sample"):
        return Learnt({}, None, reason=_joined(learner))
    if isinstance(target, Intercepted) and learner.contradicted:
        target.stop_interfering()
    sample = target.sample(instance, runs)
    if sample.dependent:
        return Learnt({}, None, reason=sample.dependent)
    n = sample.counts.total()
    radius = (log_inverse(question.false_alarm, 2) / (2 * n)) ** 0.5  # Dvoretzky-Kiefer-Wolfowitz
    law = {outcome: Fraction(k, n) for outcome, k in sample.counts.most_common()}
    return Learnt(law, "sampled", None, min(2 * radius, 1), _joined(learner))


def _joined(learner: Learner) -> str:
    return "; ".join(dict.fromkeys(filter(None, learner.why_not.values())))
