import json
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs
from odrs.instances.text import replacing
from tests.strategies import instances

X = [F(1, 4), F(1, 2), F(1)]
EDGES = odrs.MatchingInstance(
    [odrs.Arrival({"a": "1/2", "é": "1/4"}, id="t1"), odrs.Arrival({"a": "1/2"}, id="t2")]
)


@pytest.fixture
def read(tmp_path):
    def call(reader, content, **options):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        call.notices = []
        return reader(path, notice=call.notices.append, **options)

    return call


@pytest.mark.parametrize(
    "text",
    [
        '{"x": [0.25, "1/2", 1]}',
        '{\n "X": ["25%", 5e-1, 1.0]\n}\n',
        "[0.25, 0.5, 1]",
        '{"x": 0.25}\n{"x": "1/2", "id": 7}\n\n{"x": 1}\n',
        "0.25\n1/2\n1",
        "\n 0.25 \r\n\r\n1 / 2\r\n100 %\r\n",
        "0.25\r0.5\r1\r",
        "X\n0,25\n0,5\n1\n",
        "0,25\n0,5\n1,0\n",
        "id,x\na,0.25\nb,0.5\nc,1\n",
        "x,id\n0.25,1\n0.5,2\n1,3\n",
        "0,0.25\n1,0.5\n2,1\n",
        "#1,0.25\n#2,0.5\n# was,0.75\n#3,1\n",
        "x,id\n# shares\n\n0.25,1\n0.5,2\n1,3\n",
        "# id x\n1 0.25\n2 0.5\n3 1\n",
        "\nid    x\n--    -\na  0.25\nb   0.5\nc     1\n",
        '"V1"\n0.25\n0.5\n1\n',
        '[{"x": 0.25}, {"x": 0.5, "id": "b"}, {"x": 1}]',
        "a 0.25\nb  0.5\nc 1\n",
        "Sample of 2024;\n;\nUnit;Share\na;0,25\nb;0,5\nc;1\n;\n",
        'sep=,\n"","x"\n"1",0.25\n"2",0.5\n"3",1\n',
        '"x"\n"1" 0.25\n"2" 0.5\n"3" 1\n',
        ",0\n0,0.25\n1,0.5\n2,1.0\n",
        'id,x\na,"0,25"\nb,"0,5"\nc,1\n',
        "id\tx\tnote\na\t0.25\thello\nb\t0.5\nc\t1\t\n",
        "# weights, v0.2\nx\n0.25\n# more\n0.5\n1\n",
        "```csv\nx\n０．２５\n0.5\n1\n```\n",
    ],
)
def test_level_set_forms(read, text):
    assert read(odrs.read_level_set, text) == X


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    "text",
    [
        '{"arrivals": [{"id": "t1", "x": {"é": 0.25, "a": "1/2"}}, {"ID": "t2", "x": {"a": 0.5}}]}',
        '{"id": "t1", "x": {"é": 0.25, "a": "1/2"}}\r\n{"id": "t2", "x": {"a": 0.5}}\r\n',
        "online,offline,x\nt1,a,0.5\nt2,a,1/2\n# t3,é,0.5\nt1,é,25%\n",
        "Plan 7;;\r\n\r\nX; Offline ;ONLINE;\r\n0,5;a;t1;\r\n0,25;é;t1\r\n0,5;a;t2\r\n;;\r\n",
        '"","online","offline","x"\n"1","t1","a",0.5\n"2","t1","é",0.25\n"3","t2","a",0.5\n',
        '"online" "offline" "x"\n"1" "t1" "a" 0.5\n"2" "t1" "é" 0.25\n"3" "t2" "a" 0.5\n',
    ],
)
def test_matching_forms(read, text, encoding):
    assert read(odrs.read_matching, text.encode(encoding)) == EDGES


def test_what_is_skipped_is_reported(read):
    read(odrs.read_matching, "Plan\nonline,offline,x,cost\nt,a,1,3\n")
    assert read.notices == ["line 1: skipped 'Plan', which is not data", "skipped column 4, 'cost'"]


def test_capacities_and_weights_in_a_table(read):
    text = (
        'online,offline,x,Weight,offline capacity,online_capacity\nt,a,1,"1,200.5",2,2\nt,b,1,3\n'
    )
    arrival = odrs.Arrival({"a": 1, "b": 1}, id="t", capacity=2, weights={"a": 1200.5, "b": 3})
    assert read(odrs.read_matching, text) == odrs.MatchingInstance([arrival], {"a": 2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("[]", "empty"),
        ("x\n", "line 1: no number"),
        ("0.5\n1.5\n", r"line 2: 3/2 is outside \[0, 1\]"),
        ("NaN\n0.5\n", "line 1: 'NaN' is not a finite number"),
        ("[NaN]", r"x\[0\]: 'NaN'"),
        ("[true]", r"x\[0\]: expected a number"),
        ("[1e999999999]", "exponent"),
        ("1/0\n", "divides by zero"),
        ("0.5x\n0.5\n", "line 1"),
        ("about 0.5 or so\n0.5\n", "line 1: .* may be a title or a bad row"),
        ("x\n0.5\n#N/A\n", "line 3"),
        ('x\n""\n0.5\n', "line 2: the cell is empty"),
        ("id,x\na,\nb,0.5\n", "line 2: the cell is empty"),
        ("id,x\na,0,5\n", "line 2: has 3 cells.*decimal comma"),
        ("0,1\n1,0\n", "may be an id and a number"),
        ("share,won\n0.5,1\n", "line 2: this may be a vector .*, or a matrix"),
        ("a,\nb,0.5\n", "line 1: .* a bad row"),
        ("O.5\n0.5\n", "line 1: .* a bad row"),
        ("id,x\na,0.5\n,0.5\n", "line 3: has no id"),
        ("x\n# nothing\n", "no number follows"),
        ("id,x\na,0.5\nTotal,0.5\n", "line 3: 'Total'"),
        ('{"x": [0.5], "y": 1}', "unknown key 'y'"),
        ('{"x": [0.5], "format": 2}', "reads format 1"),
        ("[0.5,]", "comma before"),
        ("[0.5]\n[0.5]\n", "line 2: more follows"),
        ("[" * 100_000, "nested too deeply"),
        (b"id,x\ncaf\xe9,0.5\n", "line 2: not valid UTF-8"),
        (b"PK\x03\x04", "workbook"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_bad_level_sets(read, text, message):
    with pytest.raises(odrs.InputError, match=f"input: .*{message}"):
        read(odrs.read_level_set, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"arrivals": []}', "no arrivals"),
        ('{"arivals": []}', "expected the key 'arrivals' or 'x', found 'arivals'"),
        (
            '{"arrivals": [{"x": {"a": 1}, "capacty": 2}]}',
            r"arrivals\[0\].*did you mean 'capacity'",
        ),
        ('{"x": {"a": 0.5, "a": 0.25}}', "line 1: the key 'a' is repeated"),
        ('{"x": {"a": 0.75}}\n{"x": {"a": 0.5}}', "line 2: .*'a' reaches degree 5/4.* by 1/4$"),
        ('{"x": {"a": 0.75, "b": 0.75}}', "sum to 3/2, over its capacity 1 by 1/2"),
        ('{"x": {"a": 0.5}, "capacity": 1.5}', "capacity: expected a whole number"),
        ('{"x": {"a": 0.5}, "id": "t"}\n{"x": {}, "id": "t"}', "earlier arrival has this id"),
        ('{"x": {"a": 0.5}, "weights": {"b": 1}}', "'b' has a weight but no edge"),
        ('{"capacities": {"a": 0}}\n{"x": {"a": 0.5}}', r"capacities\['a'\]"),
        ("online,offline,x\nt,a,0.1\nt,a,0.2\n", "line 3: .* repeated; it is on line 2"),
        ("online,offline,x\nt,a,0,5\n", "line 2: has 4 cells"),
        ("online,offline,x\nt,a,0.5\nt,b,0,5\n", "line 3: has 4 cells"),
        ("online,offline,x\nt,a,0.5\nGrand Total,all,0.5\n", "line 3: 'Grand Total'"),
        ('{"x": {"a": 0.5}, "id": 1}\n{"x": {}}', "line 2: .*id or position"),
        ("online,x\nt,0.5\n", "no column 'offline'"),
        ("online,offline,x\nt,,0.5\n", "line 2, offline"),
        ('online,offline,x,weight\nt,a,0.5,"1,200"\n', "decimal or a thousands separator"),
        ("0.5\n", "expected a matching"),
    ],
)
def test_bad_matchings(read, text, message):
    with pytest.raises(odrs.InputError, match=message):
        read(odrs.read_matching, text)


def test_snap_is_offered_for_round_off_and_reports_its_changes(read):
    text = "online,offline,x\ns,a,0.7\ns,b,0.30000000000000004\nt,a,0.30000001\nt,b,-1e-17\n"
    with pytest.raises(odrs.InputError, match="--snap 1e-6"):
        read(odrs.read_matching, text)
    with pytest.raises(odrs.InputError, match=r"more than --snap 1e-9 allows"):
        read(odrs.read_matching, text, snap="1e-9")
    first, second = read(odrs.read_matching, text, snap="1e-6").arrivals
    assert sum(first.x.values()) == 1 == first.x["a"] + second.x["a"]
    assert second.x["b"] == 0
    assert len(read.notices) == 3


def test_snap_bounds_the_whole_excess_of_a_node(read):
    text = '{"x": {"a": 1}}\n' + '{"x": {"a": 0.0000006}}\n' * 2
    with pytest.raises(odrs.InputError, match="line 3"):
        read(odrs.read_matching, text, snap="1e-6")


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("reading") / "input"


@given(instance=instances(3, 3))
def test_a_saved_instance_reads_back(scratch, instance):
    scratch.write_text(json.dumps(instance.to_json()))
    assert odrs.read_matching(scratch) == instance


TOKENS = [
    *'{}[]:,;"\n\t\r |#',
    *['"x"', '"arrivals"', '"id"', '"capacity"', '"capacities"', '"weights"', '"format"', '"a"'],
    *['"n"', '"law"', '"set"', '"p"', '{"x":', '{"a":', "null", "true", "NaN", "1e999999999"],
    *["online,offline,x\n", "id,x\n", "x", "t,a,", "0", "1", "0.5", "0,5", "1/0", "-1", "²", "é"],
]
SHAPES = st.recursive(
    st.sampled_from([None, True, 0, 1, -1, 0.5, "1/2", "a", "", 10**30]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([t[1:-1] for t in TOKENS if t[0] == t[-1] == '"']), inner)
    ),
    max_leaves=8,
)


@pytest.mark.slow
@settings(max_examples=600)
@given(
    content=st.binary(max_size=30)
    | st.lists(st.sampled_from(TOKENS), max_size=14).map(lambda parts: "".join(parts).encode())
    | SHAPES.map(lambda shape: json.dumps(shape).encode())
)
@pytest.mark.filterwarnings("ignore")
def test_any_file_is_read_or_refused_by_name(scratch, content):
    scratch.write_bytes(content)
    for reader in (odrs.read_level_set, odrs.read_matching, odrs.read_law):
        try:
            assert reader(scratch)
        except odrs.InputError as error:
            assert str(error).startswith(f"{scratch}: ")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]
