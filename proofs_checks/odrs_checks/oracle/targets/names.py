"""Match the names in a file of samples to the elements of the instance."""

import re
from collections.abc import Callable, Iterable, Sequence

from odrs.errors import InputError, quote
from odrs.instances.frame import two_readings
from odrs.instances.level_set_file import Element
from odrs.instances.tables import is_number
from odrs_checks.oracle.labels import countings, is_shuffled, numbered_order, without_affixes


def _loosely(name: str) -> str:
    """What is left of a name in another letter case, or after R's `make.names`."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]", ".", name.casefold()))


class Names:
    """Each column of the instance's file that gives every element a name of its own.

    `chosen` is the `--columns` with which that file was read.
    """

    def __init__(self, elements: Sequence[Element] = (), chosen: Sequence[str] = ()) -> None:
        self._chosen = chosen
        texts = zip(*(element.cells for element in elements), strict=False)
        columns = [
            [e.id or "" for e in elements],
            *(c for c in texts if not all(map(is_number, c))),
        ]
        self._columns = [
            {name: k for k, name in enumerate(column)}
            for column in columns
            if column and all(column) and len(set(column)) == len(column)
        ]

    def __bool__(self) -> bool:
        return bool(self._columns)

    def count(self, cells: Sequence[str]) -> int:
        """How many elements these cells name."""
        loose = set(map(_loosely, cells))
        return max((len(loose & {*map(_loosely, c)}) for c in self._columns), default=0)

    def positions(self, names: Sequence[str]) -> list[int] | None:
        """The elements with these names, if one column has them all."""
        for column in self._columns:
            if all(name in column for name in names):
                return [column[name] for name in names]
        return None

    def are_no_indices(self, numbers: Sequence[str]) -> bool:
        """Whether these are ids such as 101, in an instance where no id could be an index."""
        ids = self._columns[0] if self._columns else {}
        return (
            bool(numbers)
            and all(number in ids for number in numbers)
            and not any(str(k) in ids for k in range(len(ids)))
            and len(ids) > 1
        )

    def are_ids(self, numbers: Iterable[str], notice: Callable[[str], None]) -> bool:
        """Whether all the `numbers` of a file are ids. They are read only until that is known."""
        ids, used = self._columns[0] if self._columns else {}, set()
        if not any(name.isdecimal() and name != str(k) for name, k in ids.items()):
            return False
        for number in numbers:
            if number not in ids:
                return False
            used.add(number)
        if all(number == str(ids[number]) for number in used):
            return False
        if not used <= set(map(str, range(len(ids)))):
            notice("the numbers in the samples are read as the instance's ids, not as positions")
            return True
        readings = (
            "positions from 0 (--columns X, with the instance's column of numbers alone)",
            "the instance's ids (--columns ID,X)",
        )
        if not self._chosen:
            raise two_readings("the numbers in the samples", *readings)
        named = len(self._chosen) > 1
        notice(f"the samples are read as {readings[named]}, and not as {readings[not named]}")
        return named

    def listed_in(self, text: str) -> list[int] | None:
        """The elements in the order in which a line of prose names them, if it names all."""
        for column in self._columns:
            if len(text) >= 2 * len(column) - 1:
                words = f".{_loosely(text)}."
                places = [words.find(f".{_loosely(name)}.") for name in column]
                if min(places) >= 0:
                    return sorted(range(len(places)), key=places.__getitem__)
        return None

    def order(self, header: Sequence[str], notice: Callable[[str], None]) -> list[int] | None:
        """For each element, its column under `header`. None if the columns go by position."""
        loose, n = [_loosely(cell) for cell in header], len(header)
        bare = without_affixes(loose)
        numberings = countings(n)
        counts = loose in numberings
        for column in self._columns:
            names = [*map(_loosely, column)]
            trimmed = [(names, bare)] * (bare not in numberings)
            for ours, theirs in ((list(column), header), (names, loose), *trimmed):
                places = {name: k for k, name in enumerate(theirs)}
                if len(places) < n or places.keys() != set(ours):
                    continue
                if ours == list(theirs):
                    return None
                if counts:
                    raise InputError(
                        "the header may number the columns, or give the instance's ids, which are "
                        "in another order; put the columns in the instance's order, under its ids"
                    )
                notice("the columns of the samples are matched to the instance by name")
                return [places[name] for name in ours]
        if counts:
            return None
        if order := numbered_order(loose):
            notice("the columns of the samples are put in the order of their numbers")
            return order
        for column in self._columns:
            known = {_loosely(name): k for name, k in column.items()}
            spellings = [loose, bare] if bare not in numberings else [loose]
            if any(known.get(name, k) != k for own in spellings for k, name in enumerate(own)):
                odd = next((cell for cell in header if _loosely(cell) not in known), None)
                cause = (
                    f"the instance has no {quote(odd)}" if odd is not None else "a name is repeated"
                )
                raise InputError(f"the header names elements in another order, and {cause}")
        if self._columns:
            notice("the header does not have the instance's names, so columns go by position")
        elif is_shuffled(header):
            notice("the numbers in the header are out of order, but columns go by position")
        return None
