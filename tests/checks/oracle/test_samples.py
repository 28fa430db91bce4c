import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from odrs import InputError, level_set_law
from odrs_checks.oracle import check_conformance

X = ["0.3", "0.4", "0.75", "0.55"]


def drawn(n, algorithm="online", x=X):
    law = dict(level_set_law(x, algorithm).items())
    return random.Random(0).choices(list(law), list(map(float, law.values())), k=n)


def lines(samples):
    return "".join(f"{json.dumps(sample)}\n" for sample in samples)


def table(samples, delimiter=",", words=("0", "1"), first=None):
    rows = ([words[i in sample] for i in range(4)] for sample in samples)
    return "".join(
        delimiter.join(([] if first is None else [f'"{k}"']) + row) + "\n"
        for k, row in enumerate(rows, first or 0)
    )


@pytest.fixture
def judged(tmp_path):
    def judge(text, spec="pivotal", instance=X, encoding="utf-8", **options):
        (tmp_path / "samples").write_text(text, encoding)
        return check_conformance(
            spec=spec, samples=tmp_path / "samples", instance=instance, **options
        )

    return judge


def test_good_samples_hold_and_say_what_could_be_missed(judged):
    few, many = judged(lines(drawn(1000))), judged(lines(drawn(20_000)))
    assert (many.verdict.verdict, many.verdict.evidence) == ("holds", "sampled")
    assert 0.02 < many.missable < 0.04 < few.missable
    assert many.to_json()["false_alarm"] == "1/1000000000"


@pytest.mark.parametrize("n", [0, 1, 100])
def test_too_few_are_undecided(judged, n):
    assert judged(lines(drawn(n))).verdict.verdict == "undecided"


def test_one_impossible_sample_fails_at_once(judged):
    (failure,) = judged("[0, 2]\n\n[0, 1]\n").failures
    assert failure.property == "prefix" and failure.detail.startswith("line 3:")


def test_wrong_marginals_and_a_wrong_law_are_caught(judged):
    biased = lines(drawn(5000, x=["0.4", "0.3", "0.75", "0.55"]))
    assert judged(biased, "level-set").failures[0].property == "marginals"
    systematic = lines(drawn(5000, "threshold"))
    assert judged(systematic, "level-set") and judged(systematic, "systematic")
    assert [failure.property for failure in judged(systematic).failures] == ["law"]
    assert judged(systematic, "level-set", require="na").failures[0].property == "na"


def test_counts_and_matchings(judged):
    assert judged("2,0\n1,1\n" * 400, instance=[1.5, 0.5], counts=True)
    assert judged('["a"]\n[null]\n' * 400, "matching", [{"a": 0.7}])
    assert judged('["a"]\n[null]\n[null]\n' * 4000, "matching", [{"a": 0.7}]).failures
    two = judged('["a", null]\n[null, "a"]\n' * 400, "matching", [{"a": 0.5}, {"a": 0.5}])
    assert two.verdict.verdict == "undecided" and "online" in two.verdict.reason


SAMPLES = drawn(700)


@pytest.mark.parametrize(
    "text, encoding",
    [
        (table(SAMPLES), "utf-8-sig"),
        (lines(SAMPLES).replace("\n", "\r\n"), "utf-16"),
        ("Draws of May\n\na;b;c;d\n" + table(SAMPLES, ";", ("0,0", "1,0")), "utf-8"),
        ('"","V1","V2","V3","V4"\n' + table(SAMPLES, first=1), "utf-8"),
        ("V1 V2 V3 V4\n" + table(SAMPLES, " ", ("FALSE", "TRUE"), first=1), "utf-8"),
        (",0,1,2,3\n" + table(SAMPLES, first=0), "utf-8"),
        ("0,1,2,3\n" + table(SAMPLES, words=("0.0e+00", "0.99999999999999989")), "utf-8"),
        (table(SAMPLES, " ", first=1), "utf-8"),
        ("Draws of May\n" + table(SAMPLES, first=0).replace('",', '.0",'), "utf-8"),
    ],
    ids=[
        *("bom", "utf-16", "spreadsheet", "write.csv", "write.table", "pandas", "floats"),
        "no col.names",
        "no header",
    ],
)
def test_a_file_as_people_save_it(judged, text, encoding):
    assert judged(text, encoding=encoding).cases == judged(lines(SAMPLES)).cases


def test_a_header_that_could_be_a_sample_is_not_counted(judged):
    report = judged("0,1\n" + "1,0\n" * 600, instance=["0.999999999999", "1e-12"], tolerance=0)
    assert report and report.cases[0].samples == 600
    assert "line 1: read as a header" in report.notes[0]
    with pytest.raises(InputError, match="may number the columns"):
        judged("0,1\n1,0\n", instance=[1, 0])


@pytest.mark.parametrize(
    "text, words",
    [
        ("[0, 2]\n[0,", "line 2"),
        ('{"set": [0]}', "one JSON list a line"),
        ('["0"]', "list of numbers"),
        ("0,2\n", "has 2 cells"),
        ("1,0,1,0,1\n" * 3, "line 1: has 5 cells"),
        (table(SAMPLES[:3], first=1) + "1,0,1,0,1\n", "line 4: has 5 cells"),
        ("1,0,0.5,0\n", "1/2 for element 2"),
        ("1,0,NA,0\n", "line 1"),
        ("[" * 10**5, "nested too deeply"),
        ("a,b,c,d,note\n1,0,1,0,ok\n", "has 5 cells"),
        ("[\n[0, 2]\n]", "one whole JSON list"),
        ("words\n", "no sample"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused(judged, text, words):
    with pytest.raises(InputError, match=words):
        judged(text)


PIECES = st.sampled_from([*'[]{},;"\t \n01\r-.', "null", "true", "1e400", "NaN", "a", "[0,2]\n"])


@pytest.mark.slow
@given(
    st.binary(max_size=40) | st.lists(PIECES, max_size=25).map(lambda p: "".join(p).encode()),
    st.sampled_from(
        [
            {"spec": "pivotal", "instance": ["1/2", "1/2"]},
            {"spec": "systematic", "instance": ["3/2"], "counts": True, "returns": "indicators"},
            {"spec": "matching", "instance": [{"a": 1}]},
        ]
    ),
)
@settings(max_examples=500)
def test_no_file_gives_a_traceback_or_holds(tmp_path_factory, data, options):
    file = tmp_path_factory.getbasetemp() / "fuzzed"
    file.write_bytes(data)
    try:
        report = check_conformance(samples=file, **options)
    except InputError as error:
        assert str(error).startswith(str(file))
    else:
        assert not report and str(report) and json.dumps(report.to_json())
