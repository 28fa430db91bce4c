"""`odrs round`: round an instance for real, one decision an arrival."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from json import dumps
from typing import Annotated, Any

import typer

from odrs import (
    Arrival,
    InputError,
    LevelSetRounder,
    MatchingInstance,
    MatchingRounder,
    Scheme,
    format_rational,
    round_level_set,
)
from odrs.digits import format_digits
from odrs.errors import within
from odrs.instances.forms import Elements
from odrs.instances.frame import Request, column_list
from odrs.instances.level_set_file import Element
from odrs.instances.matching_file import Arrivals
from odrs.instances.reading import open_instance, snap_from, whole_instance
from odrs.instances.snap import Snap
from odrs.instances.sums import made_whole_online, noting_sum, settled
from odrs.instances.text import source_name
from odrs.levelset.algorithms import Algorithm
from odrs.matching.contention import MAX_SETS
from odrs.matching.schemes import SchemeName, default_name
from odrs_checks.cli import options
from odrs_checks.cli.output import emit_json, note
from odrs_checks.cli.precision import Digits
from odrs_checks.guarantees import weaker_than_the_warm_up
from odrs_checks.ratio import precision_json

Decision = dict[str, Any]


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="An instance, or - for stdin.")],
    seed: options.Seed = None,
    algorithm: Annotated[
        Algorithm | None,
        typer.Option(case_sensitive=False, help="For a list of numbers. Default: online."),
    ] = None,
    scheme: options.SchemeOption = None,
    eps: options.Eps = None,
    delta: options.Delta = None,
    gamma: options.Gamma = None,
    theta: options.Theta = None,
    split: options.Split = False,
    columns: options.Columns = None,
    sample_size: options.SampleSize = None,
    digits: Digits = None,
    snap: options.SnapTolerance = None,
    max_size: options.MaxSize = MAX_SETS,
    json: options.Json = False,
) -> None:
    """Round online, and print one JSON line an arrival.

    On stdin, each line is answered before the next is read. A file is checked whole first.
    """
    repairs, live = snap_from(snap, note), file == "-" or not os.path.isfile(file)
    configure = partial(Scheme, eps=eps, delta=delta, gamma=gamma, theta=theta, split=split)
    sizes = sample_size is not None
    request = Request("vector" if sizes else None, column_list(columns), sizes, live and not json)
    with within(source_name(file)):
        opened = open_instance(file, repairs, request)
        if isinstance(opened, Arrivals):
            if sizes:
                raise InputError("is a matching, and --sample-size is for a list of sizes")
            if algorithm:
                raise InputError("is a matching, which takes --scheme and not --algorithm")
            decisions = _match(
                opened, scheme, configure, seed, max_size, digits, live=live and not json
            )
        else:
            if split or any(value is not None for value in (scheme, eps, delta, gamma, theta)):
                raise InputError("is a list of numbers, which takes --algorithm and no scheme")
            elements = _checked(opened.elements, file, repairs, request, sample_size, live=live)
            decisions = _select(elements, algorithm or "online", seed, digits)
        if json:
            bound = precision_json(digits) if digits else {}
            emit_json({**bound, "decisions": list(_not_empty(decisions))})
        else:
            for decision in _not_empty(decisions):
                print(dumps(decision), flush=live)


def _checked(
    elements: Iterator[Element],
    file: str,
    repairs: Snap,
    request: Request,
    sample_size: str | None,
    *,
    live: bool,
) -> Iterable[Element]:
    """The elements to round. Only their sum, to be set or made whole, needs them all at once."""
    if sample_size is not None or (repairs.tolerance and not request.live):
        whole = list(elements)
        x = settled([element.x for element in whole], sample_size, repairs) if whole else []
        return noting_sum((e._replace(x=v) for e, v in zip(whole, x, strict=True)), note)
    if live:
        return noting_sum(
            made_whole_online(elements, repairs) if repairs.tolerance else elements, note
        )
    # Read it twice: nothing is printed for a bad file, and memory is constant.
    deque(noting_sum(elements, note), maxlen=0)
    again = open_instance(file, replace(repairs, report=lambda _: None), request)
    return again.elements if isinstance(again, Elements) else ()


def _not_empty(decisions: Iterator[Decision]) -> Iterator[Decision]:
    if (first := next(decisions, None)) is None:
        raise InputError("there are no arrivals")
    yield first
    yield from decisions


def _select(
    elements: Iterable[Element], algorithm: Algorithm, seed: int | None, digits: int | None
) -> Iterator[Decision]:
    answers: Iterable[tuple[Element, bool]]
    if algorithm == "offline":
        elements = list(elements)
        taken = set(round_level_set([e.x for e in elements], algorithm, seed=seed))
        answers = ((element, t in taken) for t, element in enumerate(elements))
    else:
        rounder = LevelSetRounder(algorithm, seed=seed)
        answers = ((element, rounder.feed(element.x)) for element in elements)
    for t, (element, selected) in enumerate(answers):
        name = {} if element.id is None else {"id": element.id}
        x = format_digits(element.x, digits) if digits else format_rational(element.x)
        yield {"index": t, **name, "x": x, "selected": selected}


def _match(
    opened: Arrivals,
    name: SchemeName | None,
    configure: Callable[[SchemeName], Scheme],
    seed: int | None,
    max_size: int,
    digits: int | None,
    *,
    live: bool,
) -> Iterator[Decision]:
    arrivals: Iterable[Arrival]
    if (
        streaming := opened.streams and live
    ):  # only the first arrival can have a say in the default scheme
        first = list(islice(opened.arrivals, 1))
        known, arrivals = MatchingInstance(first, opened.capacities), chain(first, opened.arrivals)
    else:
        known = whole_instance(opened)
        arrivals = known.arrivals
    scheme = configure(name or default_name(known.simple))
    if caution := weaker_than_the_warm_up(scheme):
        note(caution)
    rounder = MatchingRounder(
        scheme, opened.capacities, seed=seed, max_size=max_size, digits=digits, notice=note
    )
    if not streaming:
        rounder._plan_ahead(known)
    if digits:
        each = "copy of an edge" if scheme.split else "edge"
        note(f"each {each} is taken with a probability within 1e-{digits} of the exact scheme's")
    for t, arrival in enumerate(arrivals):
        yield {"online": t if arrival.id is None else arrival.id, "matched": rounder.feed(arrival)}
