"""Headings that are numbers, rows that have none, and numbers that are names."""

from fractions import Fraction as F

import pytest

import odrs
from odrs.applications.coloring.multigraph import read_multigraph
from odrs.instances.frame import Request
from odrs.instances.reading import open_instance
from odrs.instances.snap import Snap

SHARES = [F(1, 6), F(1, 3), F(1, 2)]


@pytest.fixture
def read(tmp_path):
    def read(text, reader=odrs.read_level_set, **options):
        (tmp_path / "input").write_text(text)
        read.notices = []
        return reader(tmp_path / "input", notice=read.notices.append, **options)

    return read


def edges(instance):
    return [(arrival.id, dict(arrival.x)) for arrival in instance.arrivals]


@pytest.mark.parametrize(
    "text",
    [
        '"region","2020"\n"a",10\n"b",20\n"c",30\n',
        '"region" "7"\n"1" "a" 10\n"2" "b" 20\n"3" "c" 30\n',
        '"2020"\n10\n20\n30\n',
        ",2020\na,10\nb,20\nc,30\n",
        '"1" 10 20 30\n',
        '"7" 10\n"3" 20\n"5" 30\n',
        "psu,staff\n101,10\n102,20\n103,30\n",
        "psu_id,staff\n7,10\n3,20\n5,30\n",
        "staff,county\n10,a\n20,b\n30,c\n",
        "Survey, spring\nschool,staff\na,10\nb,20\nc,30\n",
        '"name" "size"\n"1" "the \\"Big\\" one, 5" 10\n"2" "O\'Neil" 20\n"3" "c" 30\n',
        "Sample size,2\n\nid,size\na,10\nb,20\nc,30\n",
        "2024\n\nsize\n10\n20\n30\n",
        "size\n1.125\n2.250\n3.375\n",
        "plot,area\nA1,10\nA2,20\nA3,30\n",
        "firm,staff\nTotal SA,10\nAll Saints,20\nc,30\n",
        'name,size\n"C:\\",10\n"D:\\",20\nc,30\n',
    ],
)
def test_sizes_are_found(read, text):
    assert read(text, sample_size=1) == SHARES


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("region,2020\na,10\nb,20\nc,30\n", "region,2020"),
        ("Pupils, by county\ncounty,2020\na,10\nb,20\nc,30\n", "county,2020"),
        ("county;2019;2020\na;1;10\nb;1;20\nc;1;30\n", "county,2020"),
        ("psu,18\n1,10\n2,20\n3,30\n", "psu,18"),
        ("2020\n10\n20\n30\n", "2020"),
        ("school,2023/24\na,10\nb,20\nc,30\n", "school,2023/24"),
        ("a,2000\nb,4000\nc,6000\n", "2"),
        ("employees,stratum\n10,1\n20,1\n30,2\n", "employees"),
        ("employees,psu\n10,101\n20,102\n30,103\n", "employees"),
        ("10 1\n20 1\n30 2\n", "1"),
    ],
)
def test_sizes_with_two_readings(read, text, columns):
    with pytest.raises(odrs.InputError, match=rf"\(--columns {columns}\)"):
        read(text, sample_size=1)
    assert read(text, sample_size=1, columns=columns) == SHARES


def test_a_numeric_heading_is_found_by_itself(read):
    assert read("region,2020\na,10\nb,20\nc,30\n", sample_size=1, columns="2020") == SHARES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('"id","incl"\n"a",.\n"b",0.4\n', r"line 2: '\.'"),
        ("school,town,share\na,n,unknown\nb,n,0.4\n", "line 2: 'unknown'"),
        ("school share\na .\nb 0.4\n", r"line 2: '\.'"),
        ("share\n.\n0.4\n", r"line 2: '\.'"),
        ("name,size\na,10\nb,20\nAll,30\n", "'All' looks like a sum"),
        ("name,size\na,10\nb,20\nGesamt,30\n", "'Gesamt' looks like a sum"),
        ("name,size\nAll regions,30\na,10\nb,20\n", "'All regions' looks like a sum"),
        ("id,size\na,1\nNorth subtotal,1\nb,5\n", "'North subtotal' looks like a sum"),
        ("plot,area\n1,12 ha\n2,30 ha\n3,5 ha\n", "'12 ha'.*with no unit"),
        ("name,pop,stratum\na,$12,1\nb,$3,1\nc,$5,2\n", r"'\$12'.*--columns pop"),
        ('firm,sales\n1,"1,200,000"\n2,"3,400,000"\n', "--columns sales"),
        ("size\n1.200\n950\n", "'1.200' may have a decimal or a thousands"),
        ("1,200, 3,400, 5,000\n", "may stand for thousands"),
        ("\n 1  2  3 \n10 20 30 \n", "as R prints a table"),
        ("c(north = 0.2, south = 0.8)\n", "write.csv"),
        ("structure(c(0.5, 0.25), dim = 1:2)\n", "write.csv"),
        ("c Problem:    \nc Rows:       5\n", "solver's report"),
        ('[{"id": "a", "p": 1}, {"id": "b", "p": null}]', r"row 1 \(from 0\)"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(odrs.InputError, match=message):
        read(text, sample_size=1)


@pytest.mark.parametrize(
    ("text", "lines"),
    [("pik\n0.2\n\n0.8\n", ["line 3"]), ("pik\n\n0.2\n0.8\n", ["line 2"]), ("0.2\n0.8\n\n", [])],
)
def test_a_blank_row_in_a_column_gets_a_notice(read, text, lines):
    assert read(text) == [F(1, 5), F(4, 5)]
    assert [notice.partition(":")[0] for notice in read.notices] == lines


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("id,size\na,1\nb,2\nc,4\nLand,7\n", {"sample_size": 1}, "line 5: this is the sum"),
        ("id,size\na,1\nb,2\n\nSource: census,2021\n", {"sample_size": 1}, "census' as a unit"),
        ("school,0\na,0.5\nb,0.5\n", {}, "--columns school,0"),
        ("0,1\n1,0\n", {"reader": odrs.read_matching}, "if it is a header"),
    ],
)
def test_a_row_that_may_be_no_data_gets_a_notice(read, text, options, words):
    read(text, **options)
    assert words in " ".join(read.notices)


def test_numbers_above_a_header_are_not_dropped(read):
    for text in "0.5\n\nx\n0.5\n", "1\nx\n0.5\n":
        with pytest.raises(odrs.InputError, match="'x'"):
            read(text)


def test_edges_under_the_header_of_pandas(read):
    instance = read("0,1,2\nr,a,0.5\n", odrs.read_matching, columns="1,2,3")
    assert edges(instance) == [("r", {"a": F(1, 2)})]
    with pytest.raises(odrs.InputError, match="header that pandas gives"):
        read("0,1\n0.5,0\n0.5,0\n", odrs.read_matching)


def test_a_quoted_row_name_is_no_number(read):
    assert read('"1" 0.25 0.75 1\n') == [0.25, 0.75, 1]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (",a,b\nr,,\ns,0.25,0.5\n", [("r", {}), ("s", {"a": 0.25, "b": 0.5})]),
        ("a\tb\tc\n\t\t0.5\n0.5\t\t\n", [(None, {"c": 0.5}), (None, {"a": 0.5})]),
        ("a,b,c\n0,0.5,0\n1,0,0\n", [(None, {"b": 0.5}), (None, {"a": 1})]),
        ("Model status\nOptimal\n# Columns -1 sparse\nx[r,a] 0.5 3\n", [("r", {"a": 0.5})]),
    ],
)
def test_matchings_with_empty_cells(read, text, wanted):
    assert edges(read(text, odrs.read_matching)) == wanted


def test_a_short_index_may_be_a_node(read):
    text = "job,a,b\n0,0.5,0\n1,0.0,0.0\n"
    with pytest.raises(odrs.InputError, match=r"labelled-matrix.*--columns matrix"):
        read(text, odrs.read_matching)
    labelled = read(text, odrs.read_matching, columns="labelled-matrix")
    assert edges(labelled) == [("0", {"a": 0.5}), ("1", {})]
    assert edges(read(text, odrs.read_matching, columns="matrix"))[1] == (None, {"job": 1})


def test_headings_of_ends_show_edges_though_no_node_repeats(read):
    def either(path, notice):
        return open_instance(path, Snap(report=notice), Request())

    with pytest.raises(odrs.InputError, match="--columns i,j,x"):
        read("i,j,x\n0,1,0.5\n1,0,0.5\n", either)


@pytest.mark.parametrize(
    "text",
    [
        '[{"online":"a","offline":"u","count":3},{"online":"b","offline":"u","count":1}]',
        '{"online":"a","offline":"u","count":3}\n{"online":"b","offline":"u","count":1}\n',
        '{"online":{"0":"a","1":"b"},"offline":{"0":"u","1":"u"},"count":{"0":3,"1":1}}',
        '{"columns":["online","offline","count"],"data":[["a","u",3],["b","u",1]]}',
    ],
)
def test_a_multigraph_in_a_json_table(read, text):
    assert read(text, read_multigraph).arrivals == ({"u": 3}, {"u": 1})
