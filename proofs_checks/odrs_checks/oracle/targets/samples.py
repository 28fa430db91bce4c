"""Read a file of samples: one JSON list a line, or a table with a column for each element."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, filterfalse, islice, tee
from typing import Any

from odrs import InputError, MatchingInstance
from odrs.errors import quote, within
from odrs.instances import tables
from odrs.instances.documents import Numeral, parse_json
from odrs.instances.tables import Line, Row
from odrs.instances.text import Source, read_lines, source_name
from odrs.numbers import looks_numeric
from odrs_checks.oracle.labels import countings
from odrs_checks.oracle.model import Instance, Matrix, Outcome, Question
from odrs_checks.oracle.outputs import OutputReader, from_json
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.specs.rules import Rules
from odrs_checks.oracle.targets.headings import in_one_order, is_comment, sample_header
from odrs_checks.oracle.targets.names import Names
from odrs_checks.running.errors import Problem

MAX_LINE = 2**22  # characters
MAX_DISTINCT = 2_000_000
_ROW_NAMES = ("", "id", "index", "sample", "draw", "run", "rep", "replicate", "unnamed:_0")
_TRUTH = {"true": "1", "false": "0"}
_NUMBER = re.compile(r"[^\s\[\],]+")
_DATA = re.compile(r"true|false|nan?|null|none|n/a|#n/a", re.IGNORECASE)


def read_samples(
    source: Source,
    question: Question,
    instance: Instance,
    notice: Callable[[str], None],
    names: Names,
) -> tuple[Counter[Outcome], dict[Outcome, int]]:
    """Count the outcomes, and give the line on which each first stands.

    A file that is not a list of outcomes is bad input. An index that is out of range or repeated
    is an outcome, and an impossible one.
    """
    counts: Counter[Outcome] = Counter()
    reader = OutputReader(question)
    places: dict[Outcome, int] = {}
    with within(source_name(source)):
        for number, outcome in _outcomes(_lines(source), question, reader, instance, notice, names):
            counts[outcome] += 1
            places.setdefault(outcome, number)
            if len(places) > MAX_DISTINCT:
                raise InputError(f"line {number}: over {MAX_DISTINCT:,} different outcomes")
    for note in reader.notes():
        notice(note)
    return counts, places


def _lines(source: Source) -> Iterator[Line]:
    for number, text in enumerate(read_lines(source), 1):
        if len(text) > MAX_LINE:
            raise InputError(f"line {number}: over {MAX_LINE:,} characters")
        if not tables.is_blank(text):
            yield Line(number, text)


def _outcomes(
    lines: Iterator[Line],
    question: Question,
    reader: OutputReader,
    instance: Instance,
    notice: Callable[[str], None],
    names: Names,
) -> Iterator[tuple[int, Outcome]]:
    titles: list[Line] = []
    comments: list[Line] = []
    head = list(islice(lines, 2))
    if isinstance(instance, tuple) and len(head) == 2 and _heads_names(head, names, len(instance)):
        titles.append(head.pop(0))
    lines = chain(head, lines)
    for line in lines:
        if is_comment(line):
            comments.append(line)
            continue
        rest: Iterator[Line] = chain([line], lines)
        if line.text.lstrip().startswith(("[", "{")):
            tables.note_skipped(titles, notice)
            if '"' not in line.text and not names.are_no_indices(_NUMBER.findall(line.text)):
                rest = in_one_order(rest, [*comments, *titles], [], names)
            return _from_json(rest, question, reader, instance, notice, names)
        delimiter = None if _is_single(instance, line) else tables.delimiter_in(line.text)
        cells = tables.cells_of(line, delimiter)
        if (
            isinstance(instance, tuple)
            and (listed := _lists_names(cells, names, len(instance))) is not None
        ):
            tables.note_skipped(titles, notice)
            start = line.number - 1 if titles or comments else 0
            body = tables.rows(_without_gaps(rest, start), delimiter)
            return _from_names(body, listed, question, instance, names)
        if _is_data(cells) and not _is_header_of_ids(cells, names, instance):
            if not isinstance(instance, tuple):
                kind = "matching" if isinstance(instance, MatchingInstance) else "matrix"
                raise InputError(f"line {line.number}: a {kind}'s samples are JSON lists")
            above = sorted([*comments, *titles])
            heading, header = sample_header(above, delimiter, names, len(instance))
            tables.note_skipped((title for title in titles if title != heading), notice)
            others = [other for other in above if other != heading]
            body = tables.rows(in_one_order(rest, others, header, names), delimiter)
            return _from_table(body, header, rules_for(question, instance), notice, names)
        titles.append(line)
        if len(titles) > tables.MAX_TITLE_ROWS:
            break
    if titles:
        raise InputError(
            f"line {titles[-1].number}: no sample in or before {quote(titles[-1].text.strip())}"
        )
    return iter(())


def _is_header_of_ids(cells: list[str], names: Names, instance: Instance) -> bool:
    """Whether these numbers are the instance's ids, such as `101,103,102`, and so no sample."""
    if not isinstance(instance, tuple) or len(cells) - len(instance) not in (0, 1):
        return False
    ids = cells[-len(instance) :]
    return (
        len(set(ids)) == len(ids)
        and not set(ids) <= {"0", "1"}
        and max(instance) <= 1
        and bool(names.positions(ids))
    )


def _lists_names(cells: list[str], names: Names, n: int) -> int | None:
    """Where the names start, if this row lists some of the elements, after its number or not."""
    for start in (0, 1) if cells and cells[0] in ("0", "1") else (0,):
        listed = cells[start:]
        if (
            0 < len(listed) < n
            and names.positions(listed)
            and (names.are_no_indices(listed) or not any(map(tables.is_number, listed)))
        ):
            return start
    return None


def _heads_names(head: list[Line], names: Names, n: int) -> bool:
    """Whether pandas has put `0,1` or `,0,1` above lists of names."""
    delimiter = tables.delimiter_in(head[0].text)
    above, below = (tables.cells_of(line, delimiter) for line in head)
    numbers = above[above[:1] == [""] :]
    is_numbered = numbers == [str(k) for k in range(len(numbers))]
    return is_numbered and _lists_names(below, names, n) is not None


def _without_gaps(lines: Iterator[Line], previous: int) -> Iterator[Line]:
    """Lists of names, but for comments. A blank row is how such a file shows an empty sample."""
    for line in lines:
        if line.number > previous + 1:
            raise InputError(
                f"line {previous + 1}: this blank row may be an empty sample; remove it if it is "
                "none, or else write each sample as a JSON list, with [] for an empty one"
            )
        previous = line.number
        if not is_comment(line):
            yield line


def _positions(listed: list[str], names: Names) -> list[int]:
    if (found := names.positions(listed)) is None:
        odd = next((name for name in listed if not names.positions([name])), listed[0])
        raise InputError(f"the instance has no element named {quote(odd)}")
    return found


def _from_names(
    rows: Iterator[Row], start: int, question: Question, instance: Instance, names: Names
) -> Iterator[tuple[int, Outcome]]:
    reader = OutputReader(replace(question, returns="indices"))
    for number, cells in rows:
        with within(f"line {number}"):
            positions = _positions([cell for cell in cells[start:] if cell], names)
        yield number, reader.read(positions, instance)


def _by_name(value: Any, names: Names, are_ids: bool) -> list[int] | None:
    """The indices, if this JSON list names its elements."""
    if not (names and isinstance(value, list) and value and all(isinstance(v, str) for v in value)):
        return None
    has_numbers = any(isinstance(item, Numeral) for item in value)
    if has_numbers and not (are_ids or names.are_no_indices(value)):
        return None
    return _positions(value, names)


def _is_single(instance: Instance, line: Line) -> bool:
    one = isinstance(instance, tuple) and len(instance) == 1
    return one and looks_numeric(line.text)


def _is_data(cells: list[str]) -> bool:
    """Mostly numbers, good or bad: neither a title nor a header."""
    numbers = sum(bool(tables.is_number(c) or _DATA.fullmatch(c)) for c in cells if c)
    return 2 * numbers > sum(map(bool, cells))


def _from_json(
    lines: Iterator[Line],
    question: Question,
    reader: OutputReader,
    instance: Instance,
    notice: Callable[[str], None],
    names: Names,
) -> Iterator[tuple[int, Outcome]]:
    lines, ahead = tee(filterfalse(is_comment, lines))
    are_ids = question.returns == "indices" and names.are_ids(
        (number for line in ahead for number in _NUMBER.findall(line.text)), notice
    )
    del ahead  # or it would keep every line
    known: dict[str, Outcome] = {}
    for number, text in lines:
        if text not in known:
            if text.strip() == "[":
                raise InputError(f"line {number}: expected one whole JSON list a line")
            value = parse_json(text, number)
            with within(f"line {number}"):
                if not known and _holds_samples(value, instance):
                    raise InputError("this is a list of samples; write one sample a line")
                named = _by_name(value, names, are_ids)
                sample = _sample(value, instance) if named is None else named
                known[text] = reader.read(sample, instance)
        yield number, known[text]
        if len(known) > 100_000:
            known.clear()


def _holds_samples(value: Any, instance: Instance) -> bool:
    """Whether each item of this list has the shape of a sample, and the list itself has not."""
    if not (isinstance(value, list) and value and all(isinstance(v, list) for v in value)):
        return False
    if isinstance(instance, MatchingInstance):
        n = len(instance.arrivals)
        is_one = len(value) == n and all(a.capacity >= n for a in instance.arrivals)
        return not is_one and 2 * sum(len(item) == n for item in value) > len(value)
    return not isinstance(instance, Matrix) or any(isinstance(v, list) for v in value[0])


def _sample(value: Any, instance: Instance) -> Any:
    if not isinstance(value, list):
        raise InputError(
            f"expected one JSON list a line, found {quote(value)}; save a frame of samples as CSV"
        )
    sample = from_json(value)
    if isinstance(instance, tuple):
        for item in sample:
            if item is None or isinstance(item, str | list | dict):
                raise InputError(f"expected a list of numbers, found {quote(item)} in it")
    return sample


def _from_table(
    rows: Iterator[Row],
    header: list[str],
    rules: Rules,
    notice: Callable[[str], None],
    names: Names,
) -> Iterator[tuple[int, Outcome]]:
    reader, n = OutputReader(replace(rules.question, returns="indicators")), len(rules.instance)
    first = next(rows)
    if not header and _numbers_the_columns(first, rules, reader):
        notice(f"line {first.number}: read as a header that numbers the columns, not as a sample")
        header = first.cells
    else:
        rows = chain([first], rows)
    # R and pandas write row names first, under an empty heading or none.
    named = len(header) == n + 1 and (
        tables.column_name(header[0]) in _ROW_NAMES or names.count(header[1:]) == n
    )
    named = named or (len(header) == n and len(first.cells) == n + 1 and first.cells[0] == "1")
    if named and len(first.cells) == n and names.count(header[1:]) == n:  # as `order: b a`
        header, named = header[1:], False
    if not named and len(first.cells) == n + 1 != len(header):
        rows = _without_row_numbers(rows, notice)
    order = names.order(header[-n:], notice) if len(header) in (n, n + named) else None
    known: dict[tuple[str, ...], Outcome] = {}
    for number, cells in rows:
        if cells == header and (not _is_data(cells) or order):
            continue
        if (values := tuple(cells[named:])) not in known:
            ordered = tuple(values[k] for k in order) if order and len(values) == n else values
            known[values] = _row(ordered, n, reader, f"line {number}")
        yield number, known[values]


def _without_row_numbers(rows: Iterator[Row], notice: Callable[[str], None]) -> Iterator[Row]:
    """Drop a first column for as long as it counts the rows. Two rows are too few to tell."""

    def has_number(row: Row, k: int) -> bool:
        cell = row.cells[0]
        return cell == str(k) or (
            tables.is_number(cell) and tables.number(cell, f"line {row.number}") == k
        )

    head = list(islice(rows, 3))
    start = 0 if has_number(head[0], 0) else 1
    counted = len(head) == 3 and all(has_number(row, k) for k, row in enumerate(head, start))
    if counted:
        notice("the first column is read as row numbers")
    for k, row in enumerate(chain(head, rows), start):
        yield row._replace(cells=row.cells[1:]) if counted and has_number(row, k) else row


def _numbers_the_columns(row: Row, rules: Rules, reader: OutputReader) -> bool:
    """Whether the first row is a header such as `0,1,2` or `,0,1`.

    `0,1` may be a possible sample too. Losing a sample does no harm, and counting a header does.
    """
    cells, n, place = row.cells, len(rules.instance), f"line {row.number}"
    if cells[0] == "" and len(cells) == n + 1:
        return True
    numberings = countings(n)
    if sorted(cells) in map(sorted, numberings) and "2" in cells and not rules.question.counts:
        return True
    if cells not in numberings:
        return False
    if rules.forbids(_row(tuple(cells), n, reader, place)):
        raise InputError(
            f"{place}: this may number the columns, or be an impossible sample; "
            "start the table with a header of names"
        )
    return cells != ["1"]


def _row(cells: tuple[str, ...], n: int, reader: OutputReader, place: str) -> Outcome:
    if len(cells) != n:
        raise InputError(
            f"{place}: has {len(cells)} cells, and the instance {n} elements; a table has a 0 or "
            "a 1 for each element, and a list of indices is written as JSON, such as [0, 2]"
        )
    values = [tables.number(_TRUTH.get(cell.lower(), cell), place) for cell in cells]
    outcome = reader.read(values, tuple(values))
    if isinstance(outcome, Problem):
        raise InputError(f"{place}: {outcome.text.replace('it returns', 'has')}")
    return outcome
