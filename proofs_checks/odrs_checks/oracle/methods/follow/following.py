"""Follow a Python function's branches with lazy draws, and then confirm each on real floats."""

from collections.abc import Callable
from functools import partial

from odrs.numbers import ZERO
from odrs_checks.oracle.methods.follow import tree
from odrs_checks.oracle.methods.follow.draws import Margins
from odrs_checks.oracle.methods.follow.frames import footprint
from odrs_checks.oracle.methods.follow.round_off import Backed, Replayer, StrayedError, disagreement
from odrs_checks.oracle.methods.follow.sources import LazySource, Source
from odrs_checks.oracle.methods.follow.tree import Leaf, PrivateRandom, Walk
from odrs_checks.oracle.model import Escaped, Outcome, Question, Tree
from odrs_checks.running.errors import Problem

_NARROW = 1e-13  # on a branch this unlikely, round-off may send real floats down a neighbour
_TRACED_TREES = 6
_DOUBTFUL_FIRST, _DOUBTFUL_LATER = 5000, 100  # more replays, when something is taken on trust

Call = Callable[[Source], Outcome]


def _few(leaves: list[Leaf]) -> list[Leaf]:
    wide = [leaf for leaf in leaves if leaf.walk.mass > _NARROW]
    return wide[:: len(wide) // 4 + 1]


class Follower:
    """`on_stale` hears of a draw that is used after its call has ended."""

    def __init__(self, question: Question, on_stale: Callable[[str], None]) -> None:
        self._question, self._on_stale = question, on_stale
        self._trees, self._doubted = 0, False
        self._generator = PrivateRandom(0)
        self.made_draws = False

    def follow(
        self, call: Call, max_size: int, explored: Callable[[], None], doubtful: Callable[[], bool]
    ) -> Tree | Escaped:
        """`explored()` is called before the replays, and `doubtful()` asks for more of them."""
        leaves = tree.explore(partial(self._lazily, call), max_size, self._question.slack)
        if isinstance(leaves, Escaped):
            return leaves
        explored()
        try:
            confirmed = self._confirm(call, leaves, doubtful)
        except StrayedError as error:
            return Escaped(str(error))
        kept = [leaf for backed in confirmed for leaf in backed.leaves]
        found = tree.summarise(kept, any(leaf.record.run.met_floats for leaf in kept))
        found.round_off = sum((backed.doubt for backed in confirmed), ZERO)
        return found

    def _lazily(self, call: Call, walk: Walk) -> tuple[Outcome, LazySource]:
        source = LazySource(walk, self._question.exact, self._on_stale)
        outcome = call(source)
        source.run.ended = True
        self.made_draws |= bool(source.draws)
        return outcome, source

    def _confirm(
        self, call: Call, leaves: list[Leaf], doubtful: Callable[[], bool]
    ) -> list[Backed]:
        """Run each leaf near its ends, and then at random between them."""
        replayer = Replayer(call, self._question)
        backed = {
            id(v): replayer.back(v) if v.walk.mass > _NARROW else Backed(Margins(), [v], ZERO)
            for v in leaves
        }
        for leaf in tree.replays(leaves, self._trees):
            self._replay(replayer, leaf, backed)
        if doubtful() and not all(isinstance(leaf.outcome, Problem) for leaf in leaves):
            count = _DOUBTFUL_LATER if self._doubted else self._question.runs or _DOUBTFUL_FIRST
            self._doubted = True
            weights = [float(leaf.walk.mass) + tree.NEGLIGIBLE for leaf in leaves]
            for leaf in self._generator.choices(leaves, weights, k=count):
                self._replay(replayer, leaf, backed)
        self._trees += 1
        for leaf in _few(leaves) if self._trees <= _TRACED_TREES else []:
            margins = backed[id(leaf)].margins
            if margins is not None and not self._same_steps(call, leaf, margins):
                raise StrayedError("it takes other steps for a lazy draw than for a float")
        return list(backed.values())

    def _replay(self, replayer: Replayer, leaf: Leaf, backed: dict[int, Backed]) -> None:
        if (margins := backed[id(leaf)].margins) is None:
            return
        if replayer.outcome(leaf.record.script(self._generator, margins)) != leaf.outcome:
            if leaf.walk.mass > _NARROW:
                raise StrayedError(disagreement(leaf))
            if isinstance(leaf.outcome, Problem) or not self._question.exact:
                backed[id(leaf)] = Backed(None, [], ZERO)

    def _same_steps(self, call: Call, leaf: Leaf, margins: Margins) -> bool:
        """Code that tests a draw's type, or catches the error that one causes, steps aside."""

        def agree() -> bool:
            lazy, script = Walk(leaf.walk.path), leaf.record.script(PrivateRandom(0), margins)
            return footprint(partial(self._lazily, call, lazy)) == footprint(partial(call, script))

        # Python 3.13 omits steps the first time that it traces code, and a log line comes and goes.
        return any(agree() for _ in range(3))
