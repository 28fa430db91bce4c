"""What the titles and comments of a file of samples say about the order of its columns."""

from collections.abc import Iterable, Iterator, Sequence

from odrs.errors import InputError
from odrs.instances import tables
from odrs.instances.tables import Line
from odrs_checks.oracle.targets.names import Names


def is_comment(line: Line) -> bool:
    return line.text.startswith("# ")


def sample_header(
    above: Sequence[Line], delimiter: str | None, names: Names, n: int
) -> tuple[Line | None, list[str]]:
    """The line with the most names, or else the last title, and its cells.

    numpy writes its header as a comment, and with any delimiter that it was given.
    """
    best: tuple[int, Line | None, list[str]] = (-1, None, [])
    for line in reversed(above):
        bare = Line(line.number, line.text.lstrip("#%").lstrip(" "))
        for each in (delimiter, tables.delimiter_in(bare.text)):
            for cells in (tables.cells_of(line, each), tables.cells_of(bare, each)):
                count = names.count(cells)
                is_plain = each == delimiter and not is_comment(line)
                is_header = len(cells) - n in (0, 1) and 2 * count >= n and cells[0] != "#"
                if count > best[0] and (is_plain or is_header):
                    best = count, line, cells
    return best[1:]


def in_one_order(
    lines: Iterable[Line], above: Iterable[Line], header: Sequence[str], names: Names
) -> Iterator[Line]:
    """The lines but for comments. No title or comment may give the elements another order."""
    expected = names.listed_in(",".join(header))

    def require_order(line: Line) -> None:
        if (order := names.listed_in(line.text)) and order != (expected or sorted(order)):
            raise InputError(
                f"line {line.number}: this names the elements in another order; if the samples "
                "follow it, make it the one header of a table of 0s and 1s, and if not, remove it"
            )

    for line in above:
        require_order(line)
    for line in lines:
        if is_comment(line):
            require_order(line)
        else:
            yield line
