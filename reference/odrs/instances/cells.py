"""What cells look like. These floats only tell layouts apart, and never become values."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from odrs.errors import InputError
from odrs.instances import tables
from odrs.instances.frame import column
from odrs.instances.tables import Row

MISSING = re.compile(r"|na|nan|-", re.IGNORECASE)
_AMOUNT = re.compile(r"([^0-9]{0,4}?)[0-9](?:[0-9.,' \xa0\u202f]*[0-9])?([^0-9]{0,12})")
_NEARLY_ONE = 1.001


def rough(cell: str) -> float | None:
    """A cell's value, good only for telling layouts apart. None if it is no number."""
    try:
        return float(cell)
    except ValueError:
        try:
            return float(tables.number(cell, ""))
        except (InputError, OverflowError):
            return None


def are_shares(cells: Sequence[str]) -> bool:
    """Whether the cells that are filled are numbers in about [0, 1], and there is one."""
    values = [rough(cell) for cell in cells if not MISSING.fullmatch(cell)]
    return bool(values) and all(v is not None and -0.001 <= v <= _NEARLY_ONE for v in values)


def is_matching(rows: Sequence[Sequence[str]]) -> bool:
    """Whether these rows are about a fractional matching with capacities of 1."""
    if not are_shares([cell for row in rows for cell in row]):
        return False
    values = [[0 if MISSING.fullmatch(cell) else rough(cell) or 0 for cell in row] for row in rows]
    return all(sum(line) <= _NEARLY_ONE for line in (*values, *zip_longest(*values, fillvalue=0)))


def is_whole(cell: str) -> bool:
    """Whether a cell could number something. `numpy.savetxt` writes 1 as 1.000e+00."""
    return cell.isdecimal() or ("e+" in cell and (rough(cell) or 0.0).is_integer())


def are_labels(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not MISSING.fullmatch(cell)]
    is_text = 2 * sum(map(tables.is_number, filled)) <= len(filled)
    return 2 * len(filled) > len(cells) and (is_text or all(map(is_whole, filled)))


def are_amounts(cells: Sequence[str]) -> bool:
    """Whether most cells are numbers in dress: `$1200`, `EUR 50`, `12 ha`, `1,200,000`."""

    def dress(cell: str) -> str | None:
        if tables.is_number(cell) or not (match := _AMOUNT.fullmatch(cell)):
            return None
        before, after = match.groups()
        is_money = any(unicodedata.category(mark) == "Sc" for mark in before + after)
        if is_money or tables.is_grouped(cell) or re.fullmatch("[A-Z]{3} ", before):
            return ""
        return None if before else after.strip() or None

    filled = [dress(cell) for cell in cells if not MISSING.fullmatch(cell)]
    kinds = Counter(each for each in filled if each is not None)
    return 2 * max(kinds.values(), default=0) > len(filled)


def counts_rows(cells: Sequence[str]) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1))


def are_consecutive(cells: Sequence[str]) -> bool:
    start = rough(cells[0])
    return start is not None and all(rough(cell) == start + k for k, cell in enumerate(cells))


def differ(cells: Sequence[object]) -> bool:
    return len(set(cells)) == len(cells)


def sums_fit(rows: Sequence[Row], key: int, value: int) -> bool:
    """Whether the values of each node in the column `key` sum to about 1 or less."""
    sums: dict[str, float] = defaultdict(float)
    for node, cell in zip(column(rows, key), column(rows, value), strict=True):
        sums[node] += rough(cell) or 0
    return max(sums.values()) <= _NEARLY_ONE
