"""What other programs write: solvers' solutions, Matrix Market, and vectors as they are printed."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, dropwhile, takewhile

from odrs.errors import InputError, quote
from odrs.instances.frame import Frame, Request
from odrs.instances.tables import Line, Row
from odrs.numbers import whole_number

_EDGES = "write the variables as CSV with the header online,offline,x"
_UNREAD = (
    (r"<\?xml|<CPLEXSolution", f"this is XML, such as a solution of CPLEX; {_EDGES}"),
    (
        r"solution status:|objective value: |(Optimal|Infeasible) - objective"
        r"|Problem:  |c Problem:|Columns$",
        f"this is a solver's report; {_EDGES}",
    ),
    (
        r"(structure|list|matrix|data\.frame)\(|c\(([^=]*=|[0-9]+L)|[\w.]+ *<-",
        "this is R code, as dput writes it; save the object with write.csv",
    ),
    (
        r"\[,1\]|\[\[[^,]*\d +[-\d.][^,]*$",
        "this is a printed matrix; use write.csv or numpy.savetxt",
    ),
)
_SOLUTION = re.compile(r"# (Solution for model|Objective value =)|Model status$")
_VARIABLE = re.compile(r"([^\s\[(,;\"]+)[\[(]([^\[\]()]+)[\])]")
_EDGE_VARIABLE = re.compile(r"[^\s\[(,;\"]+[\[(][^\[\](),]+,[^\[\](),]+[\])]\s+[-+.0-9eE]+")
_NUMBERED = re.compile(r"([A-Za-z]+)_?([0-9]+)")
_R_INDEX = re.compile(r"\[[0-9]+\] +(?=[-\d.N])")
_CALL = re.compile(r"(?:c\(|(?:np\.)?array\(\[)")
_NUMPY = re.compile(r"\[ *[-+.\de]+( +[-+.\de]+)+ *\]?")


def foreign_frame(
    line: Line, rest: Iterator[Line], request: Request, notice: Callable[[str], None]
) -> Frame | None:
    """The table of a file that starts with `line`, if that shows it to be another program's."""
    text, lines = line.text.strip(), chain([line], rest)
    for start, advice in _UNREAD:
        if re.match(start, text[:200]) and (text[:2] != "[[" or "," not in text):
            raise InputError(f"line {line.number}: {advice}")
    if text.lower().startswith("%%matrixmarket"):
        return _matrix_market(line, rest)
    if text == "Model status":  # HiGHS
        values = dropwhile(lambda later: not later.text.startswith("# Columns"), lines)
        count = next(values, line).text.split()[2:3]
        body: Iterator[Line] = takewhile(lambda v: not v.text.startswith("#"), values)
        if count and count[0].startswith("-"):  # the sparse style ends each line with an index
            notice("this solution is sparse: the variables that are 0 are not in it")
            body = (Line(k, text.strip().rpartition(" ")[0]) for k, text in body)
        return _solution(body, request, notice)
    if _SOLUTION.match(text) or _EDGE_VARIABLE.fullmatch(text):
        return _solution(lines, request, notice)
    if _R_INDEX.match(text) or _CALL.match(text) or _NUMPY.fullmatch(text):
        return _printed(lines)
    return None


def _printed(lines: Iterator[Line]) -> Frame:
    """R's `print` and `dput` of a vector, and numpy's `str` and `repr`."""
    rows: list[Row] = []
    for number, text in lines:
        text = text.strip()
        start = _R_INDEX.match(text) or (
            None if rows else _CALL.match(text) or re.match(r"\[", text)
        )
        if rows and start and text.startswith("[1]"):
            raise InputError(f"line {number}: a second vector starts here")
        words = text[start.end() if start else 0 :].rstrip("])").replace(",", " ").split()
        if _R_INDEX.match(text):
            words = text.split()[1:]  # a comma in these is decimal
        rows += [Row(number, [word]) for word in words]
    if not rows:
        raise InputError("the list of numbers is empty")
    return Frame(["x"], iter(rows))


def _solution(lines: Iterator[Line], request: Request, notice: Callable[[str], None]) -> Frame:
    """Lines of a variable and its value. `x[a,b]` is an edge, and `x[a]` or `x1` an element."""
    families: dict[str, list[Row]] = {}
    for number, text in lines:
        if not text.strip() or text.startswith("#"):
            continue
        name, _, value = text.strip().replace("\t", " ").rpartition(" ")
        match = _VARIABLE.fullmatch(name := name.strip()) or _NUMBERED.fullmatch(name)
        indices = [index.strip(" '\"") for index in match[2].split(",")] if match else []
        cells = indices if len(indices) == 2 else [name] if len(indices) == 1 else []
        families.setdefault(match[1] if match else name, []).append(Row(number, [*cells, value]))
    chosen = request.columns[-1] if request.columns else next(iter(families), "")
    rows = families.get(chosen, [])
    usable = [name for name, each in families.items() if len(each[0].cells) > 1]
    if not usable or len({len(row.cells) for row in rows}) > 1:
        raise InputError(f"this is a solver's solution, with no variables like x[a,b]; {_EDGES}")
    if chosen not in usable or (len(families) > 1 and not request.columns):
        found = ", ".join(map(quote, list(families)[:8]))
        raise InputError(
            f"this is a solver's solution, with the variables {found}; "
            f"name one, as in --columns {usable[0]}"
        )
    if len(rows[0].cells) == 2:
        return Frame(["id", "x"], iter(rows))
    notice(f"read {chosen}[a,b] as the edge from the arrival a to the offline node b")
    return Frame(["online", "offline", "x"], iter(rows))


def _matrix_market(banner: Line, rest: Iterator[Line]) -> Frame:
    """A sparse matrix, whose rows are arrivals. Names are its indices, which start at 1."""
    rows = [Row(k, text.split()) for k, text in rest if text.strip() and text[0] != "%"]
    kind = banner.text.lower().split()[2:]
    if kind not in (["coordinate", field, "general"] for field in ("real", "integer")) or not rows:
        raise InputError(
            "of Matrix Market, only 'coordinate real general' is read; convert this with "
            "numpy.savetxt('x.txt', scipy.sparse.coo_array(scipy.io.mmread(FILE)).toarray())"
        )
    numbers = []
    for number, cells in rows:
        if len(cells) != 3:
            raise InputError(f"line {number}: has {len(cells)} numbers, not 3")
        numbers.append([whole_number(cell, f"line {number}", 1) for cell in cells[:2]])
        if any(index > most for index, most in zip(numbers[-1], numbers[0], strict=True)):
            raise InputError(f"line {number}: the entry is outside the matrix")
    count = whole_number(rows[0].cells[2], f"line {rows[0].number}", 1)
    if count != len(rows) - 1:
        raise InputError(
            f"line {rows[0].number}: announces {count:,} entries, and {len(rows) - 1:,} follow"
        )
    entries = [row for _, row in sorted(zip(numbers[1:], rows[1:], strict=True))]
    return Frame(["online", "offline", "x"], iter(entries))
