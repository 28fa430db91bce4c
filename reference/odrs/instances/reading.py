"""Read a vector, a matching or a matrix from a file of any form."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from odrs.errors import InputError, within
from odrs.instances import level_set_file, matching_file
from odrs.instances.forms import Elements, Table, open_form
from odrs.instances.frame import Columns, Request, column_list
from odrs.instances.layout import EDGE_COLUMNS, Across, Column, Edges, layout_of
from odrs.instances.level_set_file import Element
from odrs.instances.matching import MatchingInstance
from odrs.instances.matching_file import Arrivals
from odrs.instances.matrix_file import (
    grid_of,
    matrix_of,
    refuse_numbered_rows,
    take_numbered_header,
)
from odrs.instances.snap import Snap, Unbounded, warn
from odrs.instances.sums import settled
from odrs.instances.text import Source, source_name
from odrs.numbers import Number, unit_interval

_ANY = Request()


def snap_from(tolerance: Number | None, notice: Callable[[str], None] | None) -> Snap:
    """The repairs that a caller allows, and where notices go."""
    return Snap(unit_interval(0 if tolerance is None else tolerance, "snap"), notice or warn)


def open_instance(source: Source, snap: Snap, request: Request = _ANY) -> Elements | Arrivals:
    """Start reading. Messages name the line; the caller adds the file with `within`."""
    if request.sizes:
        snap = Unbounded(snap.tolerance, snap.report)
    found = open_form(source, snap, request)
    if not isinstance(found, Table):
        return found
    frame = found.frame
    layout = layout_of(frame, replace(request, columns=()) if found.settled else request)
    if isinstance(layout, Column):
        return Elements(level_set_file.elements_down(frame, layout, snap, sizes=request.sizes))
    if isinstance(layout, Across):
        return Elements(
            level_set_file.elements_across(frame, layout.grid, snap, sizes=request.sizes)
        )
    if isinstance(layout, Edges):
        return matching_file.arrivals_from_edges(frame, layout.places, snap, found.capacities)
    if not request.shape:
        refuse_numbered_rows(frame, layout)
    return matching_file.arrivals_from_matrix(frame, layout, snap)


def read_level_set(
    source: Source,
    *,
    snap: Number | None = None,
    notice: Callable[[str], None] | None = None,
    columns: Columns | None = None,
    sample_size: Number | None = None,
) -> list[Fraction]:
    """Read a level-set instance from a file, or from standard input for `-`.

    `snap` allows repairs of round-off up to that size, and makes a sum whole that is so near.
    `notice` is told of each repair and each skipped row or column; without it, they are warnings.
    `columns` says which column of a table holds the numbers. With `sample_size` they are sizes,
    and x is proportional to them, capped at 1, with that sum.
    """
    repairs = snap_from(snap, notice)
    request = Request("vector", column_list(columns), sizes=sample_size is not None)
    with within(source_name(source)):
        x = [element.x for element in read_elements(source, repairs, request)]
        return settled(x, sample_size, repairs)


def read_elements(source: Source, snap: Snap, request: Request) -> list[Element]:
    """A whole vector, with its names. The caller adds the file to messages."""
    opened = open_instance(source, snap, request)
    if isinstance(opened, Arrivals):
        raise InputError("this is a matching instance; expected a list of numbers, not a matching")
    if not (elements := list(opened.elements)):
        raise InputError("the list of numbers is empty")
    return elements


def read_matching(
    source: Source,
    *,
    snap: Number | None = None,
    notice: Callable[[str], None] | None = None,
    columns: Columns | None = None,
) -> MatchingInstance:
    """Read a matching instance. The arguments are those of `read_level_set`.

    `columns` names the arrivals, the offline nodes and x in a table of edges, or is `"matrix"`.
    """
    repairs, request = snap_from(snap, notice), Request("matching", column_list(columns))
    with within(source_name(source)):
        opened = open_instance(source, repairs, request)
        if isinstance(opened, Elements):
            raise InputError(
                'expected a matching instance: JSON with "arrivals", JSON Lines of arrivals, '
                "a matrix, or a table of edges with the header online,offline,x or with "
                "--columns ONLINE,OFFLINE,X"
            )
        return whole_instance(opened)


def read_matrix(
    source: Source, notice: Callable[[str], None], *, counts: bool = False
) -> list[list[Fraction]]:
    """A matrix of any numbers, without its labels. The caller adds the file to messages.

    Unless it holds `counts`, a row or column of whole numbers above 1 is taken for labels.
    """
    found = open_form(source, Snap(report=notice), Request("matrix"))
    if not isinstance(found, Table) or set(EDGE_COLUMNS) <= set(found.frame.names):
        raise InputError("expected a matrix: a table, or a JSON list of rows of numbers")
    take_numbered_header(found.frame, counts=counts)
    return matrix_of(found.frame, grid_of(found.frame, counts=counts), notice)


def whole_instance(opened: Arrivals) -> MatchingInstance:
    """Read the arrivals to their end."""
    instance = MatchingInstance._of_checked(opened.arrivals, opened.capacities)
    if not instance.arrivals:
        raise InputError("there are no arrivals")
    return instance
