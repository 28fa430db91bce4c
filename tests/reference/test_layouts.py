"""Files as R, pandas, numpy and solvers write them: each is read rightly, or refused."""

from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import odrs
from odrs.instances.forms import Elements
from odrs.instances.frame import Request, column_list
from odrs.instances.level_set_file import Element
from odrs.instances.reading import open_instance, read_matrix, whole_instance
from odrs.instances.snap import Snap
from odrs.instances.sums import made_whole, made_whole_online, proportional

X = [F(3, 10), F(3, 5), F(1, 2), F(2, 5), F(7, 10), F(1, 2)]
SHORT = [F(1, 2), F(3, 4), F(3, 4)]
ROWS = [[F(1, 2), F(1, 4)], [F(3, 4)], [F(1, 4), F(1, 2)]]  # 1/2 1/4 0, 0 3/4 0, 1/4 0 1/2
EDGES = "r0,c0,0.5\nr0,c1,0.25\nr1,c1,0.75\nr2,c0,0.25\nr2,c2,0.5\n"
RECORDS = ",".join(
    '{{"online":"{}","offline":"{}","x":{}}}'.format(*row.split(",")) for row in EDGES.split()
)
VARIABLES = "".join("x[{},{}] {}\n".format(*row.split(",")) for row in EDGES.split())


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def quiet(_):
    pass


def either(path, columns=None):
    """Read as `odrs round` does, with no kind in mind."""
    opened = open_instance(path, Snap(report=quiet), Request(columns=column_list(columns)))
    if isinstance(opened, Elements):
        return [element.x for element in opened.elements]
    return values(whole_instance(opened))


def values(instance):
    return [list(arrival.x.values()) for arrival in instance.arrivals]


@pytest.mark.parametrize(
    "text",
    [
        "0.3 0.6 0.5 0.4 0.7 0.5",
        "0.3,0.6,0.5,0.4,0.7,0.5\n",
        "0,3 0,6 0,5 0,4 0,7 0,5",
        "0,3;0,6;0,5;0,4;0,7;0,5",
        "0.3 0.6 0.5 0.4 0.7\n0.5\n",
        "[1] 0.3 0.6 0.5 0.4\n[5] 0.7 0.5\n",
        "c(0.3, 0.6, 0.5, 0.4, \n0.7, 0.5)\n",
        "[0.3 0.6 0.5 0.4\n 0.7 0.5]",
        "array([0.3, 0.6, 0.5, 0.4, 0.7, 0.5])",
        '"V1" "V2" "V3" "V4" "V5" "V6"\n"1" 0.3 0.6 0.5 0.4 0.7 0.5\n',
        '{"0":0.3,"1":0.6,"2":0.5,"3":0.4,"4":0.7,"5":0.5}',
        '"id" "pik"\n"1" "north" 0.3\n"2" "river" 0.6\n"3" "quarry" 0.5\n"4" "hill" 0.4\n'
        '"5" "east" 0.7\n"6" "lake" 0.5\n',
    ],
)
def test_vectors_on_a_line_and_from_r(saved, text):
    assert odrs.read_level_set(saved(text), notice=quiet) == either(saved(text)) == X


@pytest.mark.parametrize(
    "text",
    [
        '"id","pik"\n"1","a",0.5\n"2","b",0.75\n"3","c",0.75\n',
        '"id" "pik"\n"7" "a" 0,5\n"2" "b" 0,75\n"4" "c" 0,75\n',
        "id pik\n1 a 0.5\n2 b 0.75\n3 c 0.75\n",
        "school,region,x\na,n,0.5\nb,n,0.75\nc,s,0.75\n",
        "id,x,value\na,0.5,120\nb,0.75,30\nc,0.75,7\n",
        "id,x,y,pik\na,3051.5,77.1,0.5\nb,3020.1,75.0,0.75\nc,2999.0,71.2,0.75\n",
        "a,b,c\n0.5,0.75,0.75\n",
        '{"id":{"0":"a","1":"b","2":"c"},"pik":{"0":0.5,"1":0.75,"2":0.75}}',
        '{"x":{"0":0.5,"1":0.75,"2":0.75}}',
        '{"0":{"id":"a","p":0.5},"1":{"id":"b","p":0.75},"2":{"id":"c","p":0.75}}',
        '{"columns":["id","p"],"index":[0,1,2],"data":[["a",0.5],["b",0.75],["c",0.75]]}',
        '{"name":null,"index":["a","b","c"],"data":[0.5,0.75,0.75]}',
        '{"id":["a","b","c"],"x":[0.5,0.75,0.75]}',
        '{"id":1,"pik":0.5}\n{"id":2,"pik":0.75}\n{"id":3,"pik":0.75}\n',
        "# Objective value = 2\nx[0] 0.5\nx[1] 0.75\nx[2] 0.75\n",
    ],
)
def test_frames(saved, text):
    assert odrs.read_level_set(saved(text), notice=quiet) == either(saved(text)) == SHORT


@pytest.mark.parametrize(
    "text",
    [
        "0.5 0.25 0\n0 0.75 0\n0.25 0 0.5\n",
        "0,1,2\n0.5,0.25,0\n0,0.75,0\n0.25,0,0.5\n",
        ",0,1,2\n0,0.5,0.25,0\n1,0,0.75,0\n2,0.25,0,0.5\n",
        ",c0,c1,c2\nr0,0.5,0.25,0.0\nr1,0.0,0.75,0.0\nr2,0.25,0.0,0.5\n",
        "ride,101,102,103\n7,0.5,0.25,\n8,,0.75,\n9,0.25,,0.5\n",
        '"V1" "V2" "V3"\n"1" 0.5 0.25 0\n"2" 0 0.75 0\n"3" 0.25 0 0.5\n',
        '"";"a";"b";"c"\n"r";0,5;0,25;0\n"s";0;0,75;0\n"t";0,25;0;0,5\n',
        "[[0.5, 0.25, 0], [0, 0.75, 0], [0.25, 0, 0.5]]",
        '{"a":{"r":0.5,"s":0,"t":0.25},"b":{"r":0.25,"s":0.75,"t":0},"c":{"r":0,"s":0,"t":0.5}}',
        '{"r": {"a": 0.5, "b": 0.25}, "s": {"b": 0.75}, "t": {"a": 0.25, "c": 0.5}}',
        f"[{RECORDS}]",
        f'{{"edges": [{RECORDS}]}}',
        RECORDS.replace("},", "}\n"),
        "# Solution for model m\n# Objective value = 4\n" + VARIABLES,
        f"Model status\nOptimal\n\n# Columns 5\n{VARIABLES}# Rows 1\nr0 1\n",
        "%%MatrixMarket matrix coordinate real general\n%\n3 3 5\n"
        "1 1 5E-1\n3 1 2.5E-1\n1 2 2.5E-1\n2 2 7.5E-1\n3 3 5E-1\n",
    ],
)
def test_matchings(saved, text):
    assert values(odrs.read_matching(saved(text), notice=quiet)) == either(saved(text)) == ROWS


@pytest.mark.parametrize(
    ("text", "columns", "wanted"),
    [
        ("ride,cab,x\n" + EDGES, "ride,cab,x", ROWS),
        ("ride cab x\n" + EDGES.replace(",", " "), "ride,cab,x", ROWS),
        ("i,j,value\n" + EDGES.replace("r", "").replace("c", ""), "i,j,value", ROWS),
        ("id,cab,x\n" + EDGES, "id,cab,x", ROWS),
        ("driver,item,x\nd,a,0.5\nd,b,0.5\n", "driver,item,x", [[F(1, 2), F(1, 2)]]),
        ("ride,region,x\n" + EDGES, "ride,region,x", ROWS),
        (",cab,x\n" + EDGES.replace("r", ""), "1,cab,x", ROWS),
        (",,0\n" + EDGES, "1,2,3", ROWS),
        (EDGES, "1,2,3", ROWS),
        ("ride,cab,x\nr,c,0.5\ns,c,0.5\n", "ride,cab,x", [[F(1, 2)], [F(1, 2)]]),
        ("1 0\n0 0.5\n0 0.5\n", "matrix", [[1], [F(1, 2)], [F(1, 2)]]),
        ("id,x,y,pik\na,0.1,0.7,0.5\nb,0.2,0.6,0.75\nc,0.3,0.5,0.75\n", "pik", SHORT),
        ("id,x,y,w\na,0.1,0.7,0.5\nb,0.2,0.6,0.75\nc,0.3,0.5,0.75\n", "w", SHORT),
        ("id,x\na,0.5\nb,0.75\na,0.75\n", "x", SHORT),
        ("0.3 0.6 0.5\n0.4 0.7 0.5\n", "vector", X),
        ("1 0.5\n", "vector", [1, F(1, 2)]),
        (VARIABLES + "y[r0] 1\n", "x", ROWS),
    ],
)
def test_two_readings_are_refused_with_the_flag_that_settles_them(saved, text, columns, wanted):
    with pytest.raises(odrs.InputError, match=f"--columns {columns}"):
        either(saved(text))
    assert either(saved(text), columns) == wanted


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.5 0.25 0\n0 0.75\n", "line 2: the matrix is ragged"),
        ("[[0.5, 0.25], [0]]", "ragged: row 1"),
        (",a,b,Total\nr,0.25,0.25,0.5\n", "'Total' looks like a sum of the columns"),
        (",a,a\nr,0.25,0.25\ns,0,0\n", "'a' is empty or repeated"),
        ("0,1\n0.0,0.0\n0.5,0.0\n", "the header that pandas gives"),
        ("a b 1\nc d 0.5\n", "line 1"),
        (b"\x93NUMPY\x01\x00", "numpy.savetxt"),
        ('<?xml version = "1.0"?>\n<CPLEXSolution>', "CPLEX"),
        ("# Objective value = 1\nx_0_1 0.5\nx_0_2 0.5\n", "solver's solution"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.5\n", "mmread"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 0.5\n", "announces 2"),
    ],
)
def test_bad_tables(saved, content, message):
    with pytest.raises(odrs.InputError, match=message):
        odrs.read_matching(saved(content), notice=quiet)


def test_a_first_line_0_may_be_a_header(saved):
    path, notices = saved("0\n0.5\n0.75\n0.75\n"), []
    assert odrs.read_level_set(path, notice=notices.append) == [0, *SHORT]
    assert "--columns 0" in notices[0]
    assert odrs.read_level_set(path, columns="0") == SHORT


def test_a_matrix_of_counts_keeps_its_whole_rows_and_columns(saved):
    assert read_matrix(saved("1,2,3\n2,0.5,1\n"), quiet, counts=True) == [[1, 2, 3], [2, 0.5, 1]]
    assert read_matrix(saved(",a,b\nr,1,0\ns,0,1\n"), quiet) == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "10 20 100",
        "[10, 20, 100]",
        "id,size\na,10\nb,20\nc,100\n",
        "id,x,y,size\n1,0.1,0.2,10\n2,0.3,0.4,20\n3,0.5,0.6,100\n",
        "id,region,staff\n1,n,10\n2,n,20\n3,s,100\n",
        "1 10\n2 20\n3 100\n",
        '"id" "staff"\n"1" "a" 10\n"2" "b" 20\n"3" "c" 100\n',
        '{"a": 10, "b": 20, "c": 100}',
    ],
)
def test_sizes(saved, text):
    assert odrs.read_level_set(saved(text), sample_size=2, notice=quiet) == [F(1, 3), F(2, 3), 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size\n1,200\n30\n", "thousands separator"),
        ("id;size\na;1.200\nb;30\n", "thousands separator"),
        ("id,staff,sales\na,1,2\nb,3,4\n", "--columns"),
        ("5 0 0", "more than the 1 units"),
        ("5 -1 3", "negative"),
    ],
)
def test_bad_sizes(saved, text, message):
    with pytest.raises(odrs.InputError, match=message):
        odrs.read_level_set(saved(text), sample_size=2, notice=quiet)


@given(st.lists(st.integers(0, 50).map(F), min_size=1, max_size=7).filter(any), st.data())
def test_capping_is_that_of_repeated_sharing(sizes, data):
    n = data.draw(st.integers(1, sum(map(bool, sizes))))
    full = set()
    while True:
        rest = sum(size for k, size in enumerate(sizes) if k not in full)
        x = [1 if k in full else s * (n - len(full)) / rest for k, s in enumerate(sizes)]
        if max(x) <= 1:
            break
        full |= {k for k, value in enumerate(x) if value > 1}
    assert proportional(sizes, n) == x


@given(st.lists(st.integers(0, 9).map(F), min_size=2, max_size=8).filter(lambda s: s[0] * s[1]))
def test_printed_shares_are_made_whole(sizes):
    x = [F(f"{float(value):.7g}") for value in proportional(sizes, 2)]
    snap = Snap(F(1, 10**6), quiet)
    for whole in made_whole(x, snap), [e.x for e in made_whole_online(map(Element, x), snap)]:
        assert sum(whole) == 2
        for old, new in zip(x, whole, strict=True):
            assert abs(new - old) <= 2 * snap.tolerance and (new == old or 0 < old < 1)
    assert made_whole([F(1, 2), F(49, 100)], snap) == [F(1, 2), F(49, 100)]
