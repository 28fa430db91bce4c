"""Tables in JSON: records, rows, columns, and each `orient` of pandas' `to_json`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from odrs.errors import InputError, quote
from odrs.instances.documents import items
from odrs.instances.frame import VALUE_COLUMNS, Frame
from odrs.instances.tables import Row, column_name


def is_flat(document: object) -> bool:
    """Whether this is an object of plain values, as a record or a series is."""
    return isinstance(document, dict) and not any(
        isinstance(value, dict | list) for value in document.values()
    )


def _cell(value: object, place: str) -> str:
    if isinstance(value, dict | list):
        raise InputError(f"{place}: expected a number or a name, found {quote(value)}")
    return "" if value is None else str(value).strip()


def _counts(keys: Iterable[object]) -> bool:
    """Whether the keys are pandas' default index."""
    return all(key == str(k) for k, key in enumerate(keys))


def _frame(header: Sequence[Any], rows: Sequence[Any], index: Sequence[Any] = ()) -> Frame:
    if not rows or not rows[0]:
        raise InputError("the table is empty")
    if index and len(index) != len(rows):
        raise InputError(f"the index has {len(index)} names, for {len(rows)} rows")
    named, body = not _counts(index), []
    for t, row in enumerate(rows):
        cells = items(row, f"row {t} (from 0)")
        if len(cells) != len(header or rows[0]):
            raise InputError(
                f"the table is ragged: row {t} (from 0) has {len(cells)} cells, "
                f"not {len(header or rows[0])}"
            )
        body.append(
            Row(t, [_cell(v, f"row {t} (from 0)") for v in ([index[t]] if named else []) + cells])
        )
    return Frame([""] * named + [_cell(name, "columns") for name in header], iter(body), "row")


def _records(records: Sequence[Any], index: Sequence[str] = ()) -> Frame:
    for t, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(f"row {t} (from 0): expected an object, found {quote(record)}")
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    if "_row" in keys:  # the row names of R's jsonlite
        keys.remove("_row")
        index = [record.get("_row") for record in records]
    if len(keys) * len(records) > 100 * sum(map(len, records)) + 10**6:
        raise InputError("the records have too few keys in common to be a table")
    return _frame(keys, [[record.get(key) for key in keys] for record in records], index)


def frame_of_lines(first: dict[str, Any], documents: Iterable[tuple[int, Any]]) -> Frame:
    """JSON Lines of records, with the keys of the `first`."""

    def rows() -> Iterator[Row]:
        for number, record in documents:
            if not isinstance(record, dict) or not record.keys() <= first.keys():
                raise InputError(f"line {number}: expected an object with the first line's keys")
            yield Row(number, [_cell(record.get(key), f"line {number}") for key in first])

    return Frame(list(first), rows(), delimiter=",")


def json_frame(document: Any, notice: Callable[[str], None]) -> Frame | None:
    """The table that a whole document is, if it is one."""
    if isinstance(document, list):
        is_records = document and isinstance(document[0], dict)
        return _records(document) if is_records else _frame([], document)
    values = list(document.values())
    if isinstance(data := document.get("data"), list) and len(document) > 1:
        if "schema" in document:
            return _records(data)
        index = items(document.get("index", []), "index")
        if "columns" in document:
            return _frame(items(document["columns"], "columns"), data, index)
        if document.keys() <= {"name", "index", "data"}:
            return _frame(["x"], [[value] for value in data], index)
    if not values:
        return None
    if is_flat(document):
        return _frame(["x"], [[value] for value in values], list(document))
    if all(isinstance(value, list) and value for value in values):
        if len(set(map(len, values))) > 1:
            raise InputError("the columns differ in length")
        return _frame(list(document), list(zip(*values, strict=True)))
    return _nested(document, notice) if all(map(is_flat, values)) else None


def _nested(document: Mapping[str, dict[str, Any]], notice: Callable[[str], None]) -> Frame:
    """An object of objects. pandas puts the columns outside, unless `orient="index"`."""
    outer, values = list(document), list(document.values())
    inner = list(values[0])

    def is_named(keys: list[str]) -> bool:
        return any(column_name(key) in VALUE_COLUMNS for key in keys)

    if any(value.keys() != values[0].keys() for value in values):
        by_rows, is_clear = True, False
    elif is_named(outer) != is_named(inner):
        by_rows, is_clear = is_named(inner), True
    else:
        by_rows, is_clear = (
            _counts(outer) and not _counts(inner) and len(outer) > 1,
            len(outer) == 1,
        )
    if not is_clear:
        notice(
            f"read the outer keys, such as {quote(outer[0])}, as "
            f"{'rows' if by_rows else 'columns'}; "
            "if they are not, save the table as CSV or with to_json(orient='split')"
        )
    if by_rows:
        return _records(values, outer)
    return _frame(outer, [[value[key] for value in values] for key in inner], inner)
