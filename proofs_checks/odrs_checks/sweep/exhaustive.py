"""Test a conjecture on every instance of a grid."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from odrs import InputError, MatchingInstance
from odrs.errors import quote
from odrs.instances.text import Source
from odrs.numbers import whole_number
from odrs_checks.running.errors import ClusterLost
from odrs_checks.sweep.checkpoint import Checkpoint
from odrs_checks.sweep.claims import Claim, name_of
from odrs_checks.sweep.grids import Grid, Instance, Walk, checked_symmetry, instance_json
from odrs_checks.sweep.judging import PLAIN_FALSE, Conjecture, Judge, Stretch, Tally, show
from odrs_checks.sweep.pool import ATTEMPTS, Pool, open_pool, worker_count
from odrs_checks.verdict import Verdict, fails, holds, jsonable, undecided

MAX_INSTANCES = 5_000_000
_SECONDS_PER_TASK = 0.25
_FIRST_TASK, _LARGEST_TASK = 16, 20_000


@dataclass(frozen=True)
class SweepReport:
    """`counterexample` is the first in the grid's order. `checked` counts the instances that were
    run, up to that one. A report is true only when its verdict holds."""

    claim: str
    grid: Grid
    symmetry: tuple[str, ...]
    verdict: Verdict
    counterexample: Instance | None
    checked: int

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def __str__(self) -> str:
        return f"{self.claim}: {self.verdict}"

    def _repr_html_(self) -> str:
        return self.verdict._repr_html_()

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            "claim": self.claim,
            "grid": asdict(self.grid),
            "symmetry": list(self.symmetry),
            **self.verdict.to_json(),
            "counterexample": None if found is None else instance_json(found),
            "checked": self.checked,
        }


def sweep(
    conjecture: Conjecture,
    grid: Grid,
    *,
    symmetry: str | Collection[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Source | None = None,
    max_size: int = MAX_INSTANCES,
    progress: Callable[[int, int], None] | None = None,
) -> SweepReport:
    """Find the smallest instance of `grid` on which `conjecture` fails, or show that none does.

    `conjecture` is a `claim(...)`, or any function from an instance to a bool or a `Verdict`.
    One that raises, returns something else or kills its worker ends the sweep as undecided.

    `symmetry` names those of `grid.SYMMETRIES` that the conjecture has. By default a function has
    none and a built-in claim has its own; `()` runs every instance. `workers` is the number of
    processes (all cores by default, 0 for this process alone), and `scheduler` the address of a
    Dask cluster to use instead. With `checkpoint`, the same call resumes where it was stopped.
    """
    if not callable(conjecture):
        raise InputError(f"conjecture: expected a function or a claim, found {quote(conjecture)}")
    if not isinstance(grid, Grid):
        raise InputError(f"grid: expected a VectorGrid or a MatchingGrid, found {quote(grid)}")
    names, trusts = _assumptions(conjecture, grid, symmetry)
    count = worker_count(workers, scheduler)
    walk = Walk(grid, names, whole_number(max_size, "max_size", 1))
    title, scope = name_of(conjecture), f"every {grid}"
    if names:
        scope += f", up to symmetry: {', '.join(names)}"
    saved = Checkpoint(checkpoint, f"{title}; {scope}", (conjecture, grid, names), asdict(Tally()))
    tally, stop = Tally(**saved.state), None
    try:
        with saved.kept(), open_pool(Judge(conjecture, walk), count, scheduler) as pool:
            for stretch in _stretches(pool, range(tally.position, walk.size)):
                tally, stop = tally.then(stretch.tally), stretch.stop
                saved.advance(asdict(tally))
                if progress:
                    progress(tally.position, walk.size)
                if stop is not None:
                    break
    except ClusterLost as error:
        verdict = undecided(str(error), _partial_scope(tally, scope))
        return SweepReport(title, grid, names, verdict, None, tally.checked)
    if stop is None:
        verdict = _at_the_end(tally, walk.size, scope, trusts)
        return SweepReport(title, grid, names, verdict, None, tally.checked)
    (instance,) = walk.instances(tally.position, tally.position + 1)
    assert instance is not None
    verdict = _at_a_stop(stop, instance, tally, scope)
    found = instance if verdict.witness else None
    return SweepReport(title, grid, names, verdict, found, tally.checked + bool(verdict.witness))


def _assumptions(
    conjecture: Conjecture, grid: Grid, declared: str | Collection[str] | None
) -> tuple[tuple[str, ...], list[str]]:
    """The symmetries to use, and all that a verdict of holds would take on trust."""
    known = conjecture.symmetry_on(grid) if isinstance(conjecture, Claim) else None
    names = checked_symmetry(grid, (known or ()) if declared is None else declared)
    if known is not None and (wrong := [name for name in names if name not in known]):
        raise InputError(f"symmetry: this claim has {', '.join(known)}, but not {wrong[0]}")
    source = ", as declared" if known is None else ""
    trusts = [f"the claim is unchanged by {grid.SYMMETRIES[name]}{source}" for name in names]
    if known is None:
        trusts.append("the function is exact, and depends only on its arguments")
    return names, trusts


def _stretches(pool: Pool[range, Stretch], positions: range) -> Iterator[Stretch]:
    """Cover `positions` in order, in tasks whose size follows the measured speed."""
    size = _FIRST_TASK

    def spans(rest: range) -> Iterator[range]:
        while rest:
            span, rest = rest[:size], rest[size:]
            yield span

    for span, stretch in pool.in_order(spans(positions)):
        if stretch is None:
            yield from _recover(pool, span)
            continue
        fitting = stretch.tally.checked * _SECONDS_PER_TASK / max(stretch.seconds, 1e-6)
        if stretch.tally.checked:  # by instances run: the next stretch may skip none
            size = max(min(int(fitting), 8 * len(span), _LARGEST_TASK), 1)
        yield stretch


def _recover(pool: Pool[range, Stretch], span: range) -> Iterator[Stretch]:
    """Run a span whose worker died in halves, down to the instance at fault if there is one."""
    if len(span) == 1:
        killer = undecided(f"the worker died on each of {ATTEMPTS + 1} attempts")
        yield pool.retry(span) or Stretch(Tally(span.start), killer)
        return
    for half in (span[: len(span) // 2], span[len(span) // 2 :]):
        stretch = pool.submit(half)()
        yield from _recover(pool, half) if stretch is None else [stretch]


def _cases(tally: Tally) -> str:
    return f"{tally.checked:,} case{'s' * (tally.checked != 1)}"


def _open_cases(tally: Tally) -> str:
    return f"{tally.open:,} of {_cases(tally)} undecided, first {tally.first_open}"


def _partial_scope(tally: Tally, scope: str) -> str:
    return f"no counterexample in the first {_cases(tally)} of: {scope}"


def _at_the_end(tally: Tally, size: int, scope: str, trusts: list[str]) -> Verdict:
    if tally.open:
        return undecided(_open_cases(tally), scope)
    if tally.position != size or not tally.checked:
        return undecided("the grid was not covered", _partial_scope(tally, scope))
    trusted = dict.fromkeys([*trusts, *tally.trusts])
    return holds("exact", f"{scope} ({_cases(tally)})", trusts=trusted)


def _at_a_stop(stop: Verdict, instance: Instance, tally: Tally, scope: str) -> Verdict:
    if stop.witness is None:
        return undecided(f"at {show(instance)}: {stop.reason}", _partial_scope(tally, scope))
    key = "instance" if isinstance(instance, MatchingInstance) else "x"
    details = {} if stop.witness == PLAIN_FALSE else dict(stop.witness)
    if jsonable(own := details.pop(key, instance)) != jsonable(instance):
        details[f"reported_{key}"] = own  # the conjecture uses the key for something else
    caveat = f"a smaller counterexample may exist: {_open_cases(tally)}" * bool(tally.open)
    reason = "; ".join(filter(None, [stop.reason, caveat]))
    return fails({key: instance, **details}, scope, reason)
