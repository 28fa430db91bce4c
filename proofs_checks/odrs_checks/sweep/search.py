"""Search for a matching scheme's worst instance. A search can refute a bound, never prove one."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from odrs import MatchingInstance, Scheme, format_rational, rational
from odrs.instances.text import Source
from odrs.matching.schemes import SchemeName
from odrs.numbers import Number, format_decimal, whole_number
from odrs_checks.guarantees import Guarantee
from odrs_checks.ratio import Edge
from odrs_checks.running.errors import ClusterLost
from odrs_checks.sweep import ratios
from odrs_checks.sweep.checkpoint import Checkpoint
from odrs_checks.sweep.climbing import Climber, Summit
from odrs_checks.sweep.grids import MatchingGrid, bounded, matching_of
from odrs_checks.sweep.judging import show
from odrs_checks.sweep.pool import ATTEMPTS, open_pool, worker_count
from odrs_checks.sweep.round_off import Floats
from odrs_checks.verdict import Verdict, fails, jsonable, undecided

CLIMBS, STEPS, DENOMINATOR = 8, 600, 360
_MOST = 10**9  # of climbs, and of steps
_START: Mapping[str, Any] = {"climbs": 0, "checked": 0, "too_large": 0, "ratio": None, "rows": []}


@dataclass(frozen=True)
class SearchReport:
    """The worst `instance` found and its `worst` edge, among `checked` exact evaluations.

    `verdict` never holds. It fails when the instance breaks the bound or the scheme's guarantee.
    It is undecided when a bound was given and not broken, or the search was cut short; else None.
    """

    scheme: str
    grid: MatchingGrid
    instance: MatchingInstance | None
    worst: Edge | None
    verdict: Verdict | None
    checked: int
    too_large: int

    @property
    def ratio(self) -> Fraction | None:
        """The exact ratio of `instance`: an upper bound on the scheme's rounding ratio."""
        return self.worst.ratio if self.worst else None

    def __bool__(self) -> bool:
        """Never true, so that `assert` cannot take a search for a proof."""
        return False

    def __str__(self) -> str:
        lines = [] if self.verdict is None else [str(self.verdict)]
        if self.worst and self.instance:
            lines.insert(0, f"ratio {format_decimal(self.worst.ratio)} on {show(self.instance)}")
        return f"{self.scheme}: " + "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        document = {
            "scheme": self.scheme,
            "grid": asdict(self.grid),
            "ratio": self.ratio,
            **({"verdict": None} if self.verdict is None else self.verdict.to_json()),
            "worst": self.worst,
            "instance": self.instance,
            "checked": self.checked,
            "too_large": self.too_large,
        }
        return {key: jsonable(value) for key, value in document.items()}


def search_worst(
    scheme: ratios.AnyScheme | SchemeName | None = None,
    *,
    nodes: int | None = None,
    arrivals: int | None = None,
    denominator: int = DENOMINATOR,
    capacity: int = 1,
    bound: Number | None = None,
    climbs: int = CLIMBS,
    steps: int = STEPS,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Source | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SearchReport:
    """Look for the instance on which `scheme` has the least ratio, by `climbs` local searches.

    `scheme` is as for `claim("ratio", scheme)`. `nodes` is 9 by default, and 4 for a function,
    whose every branch is run; `arrivals` is 3 more. One `seed` gives one result. `workers`,
    `scheduler` and `checkpoint` are as for `sweep`.
    """
    chosen = ratios.resolved(scheme, whole_number(capacity, "capacity", 1))
    nodes = (9 if isinstance(chosen, Scheme) else 4) if nodes is None else nodes
    arrivals = min(whole_number(nodes, "nodes", 1) + 3, 16) if arrivals is None else arrivals
    grid = MatchingGrid(nodes, arrivals, denominator, capacity)
    least, count = ratios.bound_for(chosen, bound), worker_count(workers, scheduler)
    climbs, first = bounded(climbs, "climbs", _MOST), whole_number(seed, "seed") * _MOST
    climber, title = (
        Climber(chosen, grid, bounded(steps, "steps", _MOST)),
        ratios.scheme_title(chosen),
    )
    heading = (
        f"the worst instance of {title}; {climbs} climbs of {steps} steps, seed {seed}; {grid}"
    )
    saved = Checkpoint(checkpoint, heading, (climber, climbs, first), dict(_START))
    stop = None
    try:
        with saved.kept(), open_pool(climber, count, scheduler) as pool:
            seeds = range(first + saved.state["climbs"], first + climbs)
            for task, result in pool.in_order(iter(seeds)):
                if (summit := result or pool.retry(task)) is None:
                    stop = undecided(
                        f"a climb killed its worker on each of {ATTEMPTS + 1} attempts"
                    )
                    break
                if (stop := summit.stop) is not None:
                    break
                saved.advance(_merged(saved.state, summit))
                if progress:
                    progress(saved.state["climbs"], climbs)
    except ClusterLost as error:
        stop = undecided(str(error))
    counts = saved.state["checked"], saved.state["too_large"]
    if stop is not None and stop.witness:
        return SearchReport(title, grid, stop.witness["instance"], None, stop, *counts)
    if not saved.state["rows"]:
        stop = undecided("every instance was too large") if stop is None else stop
        return SearchReport(title, grid, None, None, stop, *counts)
    instance = matching_of(saved.state["rows"], grid.denominator, grid.capacity)
    floats = Floats()
    worst = min(ratios.worst_edges(chosen, instance, floats), key=ratios.ratio_of)
    if worst.ratio != rational(saved.state["ratio"]):
        stop = undecided(f"at {show(instance)}: the scheme's ratio changed when it was run again")
        return SearchReport(title, grid, None, None, stop, *counts)
    if stop is None and bound is not None:
        stop = undecided("no instance tried is below the bound, and a search proves nothing")
    broken = _refutation(instance, worst, least, floats)
    return SearchReport(title, grid, instance, worst, stop if broken is None else broken, *counts)


def _merged(state: Mapping[str, Any], summit: Summit) -> dict[str, Any]:
    """The state after one more climb. Of equal ratios, the earlier climb's is kept."""
    merged = {
        **state,
        "climbs": state["climbs"] + 1,
        "checked": state["checked"] + summit.checked,
        "too_large": state["too_large"] + summit.too_large,
    }
    if summit.ratio is not None and (not state["rows"] or summit.ratio < rational(state["ratio"])):
        merged.update(ratio=format_rational(summit.ratio), rows=summit.rows)
    return merged


def _refutation(
    instance: MatchingInstance, worst: Edge, bound: Guarantee | str, floats: Floats
) -> Verdict | None:
    if isinstance(bound, str) or not (verdict := ratios.meets(worst, bound, floats)).witness:
        return None
    return fails({"instance": instance, **verdict.witness}, "this instance", verdict.reason)
