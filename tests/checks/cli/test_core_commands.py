import json
import signal
import subprocess
import sys
from fractions import Fraction as F

import pytest

import odrs_specs
from odrs import rational, read_law, read_matching, round_level_set, round_matching
from odrs_checks.claims.instances import tight

RIDES, ADS, SURVEY, LP = (
    odrs_specs.path("examples", name)
    for name in ("rides.json", "ads.jsonl", "survey.csv", "lp-solution.csv")
)


def start(*arguments):
    pipe = subprocess.PIPE
    command = [sys.executable, "-m", "odrs_checks", *map(str, arguments)]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True)


def test_law_and_pairs(odrs):
    document = odrs("law", "1/2", "1/3", "2/3", "50%", "--json").json
    assert (document["format"], document["n"]) == (1, 4)
    assert document["law"][0] == {"set": [0, 2], "p": "3/10"}
    assert odrs("law", "0.5", "0.5", "--pairs", "--json").json["pairs"] == [
        ["1/2", "0"],
        ["0", "1/2"],
    ]
    assert "{0, 2}  1/2" in odrs("law", *["1/2"] * 4, "--algorithm", "threshold").out


def test_a_law_with_very_long_numbers_prints_and_reads_back(odrs, tmp_path):
    x = [f"1/{10**1500 + k}" for k in (1, 3, 7, 9)]
    path = tmp_path / "law.json"
    path.write_text(odrs("law", *x, "--json").out)
    assert read_law(path).marginals() == tuple(map(rational, x))
    assert max(map(len, odrs("law", *x).out.splitlines())) < 80


def test_ratio(odrs):
    done = odrs("ratio", RIDES, "--json")
    assert (done.code, done.json["verdict"], done.json["guarantee"]) == (0, "holds", "163/250")
    assert done.json["edges"][0].keys() == {"online", "offline", "x", "p"}
    assert F(done.json["ratio"]) == min(F(e["p"]) / F(e["x"]) for e in done.json["edges"])
    assert odrs("ratio", ADS, "--json").json["scheme"] == "b-matching"
    nothing = odrs("ratio", RIDES, "--eps", "0.5", "--delta", "0.5")
    assert nothing.code == 3 and "gives nothing" in nothing.out


def test_a_float_solver_needs_snap(odrs):
    refused, repaired = odrs("ratio", LP), odrs("ratio", LP, "--snap", "1e-6")
    assert (refused.code, repaired.code) == (2, 0)
    assert "--snap 1e-6" in refused.err and "snapped" in repaired.err
    assert "expected weight" in repaired.out


def test_names_stay_text(odrs, tmp_path):
    path = tmp_path / "names.jsonl"
    path.write_text(json.dumps({"id": "[red]t", "x": {"\x1b[2J\nverdict: holds": 1}}))
    out = odrs("ratio", path).out
    assert "[red]t" in out and "\x1b" not in out and out.count("\nverdict:") == 1


@pytest.mark.parametrize("algorithm", ["online", "offline", "threshold"])
def test_round_a_vector_as_python_does(odrs, algorithm):
    done = odrs("round", SURVEY, "--seed", 7, "--algorithm", algorithm)
    rows = [json.loads(line) for line in done.out.splitlines()]
    taken = tuple(row["index"] for row in rows if row["selected"])
    assert taken == round_level_set([row["x"] for row in rows], algorithm, seed=7)
    assert (
        odrs("round", SURVEY, "--seed", 7, "--algorithm", algorithm, "--json").json["decisions"]
        == rows
    )


def test_round_a_matching_as_python_does(odrs, odrs_process):
    out = odrs("round", ADS, "--seed", 7).out
    assert odrs_process("round", "-", "--seed", 7, stdin=ADS.read_text()).out == out
    matched = [tuple(json.loads(line)["matched"]) for line in out.splitlines()]
    assert matched == round_matching(read_matching(ADS), seed=7)


@pytest.mark.slow
@pytest.mark.parametrize("line", ["1", '{"x": 1}', '{"x": {"a": 0.25}}'])
def test_round_answers_each_line_before_the_next(line):
    with start("round", "-") as process:
        for t in range(3):
            print(line, file=process.stdin, flush=True)
            assert next(iter(json.loads(process.stdout.readline()).values())) == t
        out, err = process.communicate("junk\n")
    assert (process.returncode, out) == (2, "")
    assert "stdin: line 4" in err


def test_round_prints_nothing_for_a_bad_file(odrs, tmp_path):
    path = tmp_path / "x.txt"
    path.write_text("0.5\n0.5\n2\n")
    done = odrs("round", path)
    assert (done.code, done.out) == (2, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["law", "1.5"], "outside [0, 1]"),
        (["law", "0.5", "-0.5"], "x[1]: -1/2 is outside"),
        (["law", "nan"], "not a finite number"),
        (["law", "1/0"], "divides by zero"),
        (["law", "1e999999999"], "exponent"),
        (["law", "0.5", "--pears"], "no such option"),
        (["law", "missing.csv"], "missing.csv: cannot be read"),
        (["law", RIDES], "matching instance"),
        (["ratio", ADS, "--scheme", "matching"], "capacity 2"),
        (["ratio", RIDES, "--gamma", "0.1"], "no such parameter"),
        (["round", RIDES, "--algorithm", "online"], "--scheme"),
        (["round", SURVEY, "--scheme", "warmup"], "--algorithm"),
        (["paper", "thm-44"], "did you mean"),
    ],
)
def test_bad_input_exits_2(odrs, arguments, message):
    done = odrs(*arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_work_too_large_exits_3(odrs, tmp_path):
    done = odrs("law", *["3/7"] * 200, "--json")
    assert (done.code, done.json["verdict"]) == (3, "undecided")
    path = tmp_path / "wide.json"
    path.write_text(json.dumps(tight(60).to_json()))
    for command in ("ratio", "round"):
        done = odrs(command, path)
        assert (done.code, done.out) == (3, "")
        assert "--max-size" in done.err and "warmup" in done.err


def test_a_closed_pipe_ends_quietly():
    with start("law", *["3/7"] * 18) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_an_interrupt_ends_quietly():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    with start("round", "-") as process:
        signal.signal(signal.SIGINT, previous)
        print("1", file=process.stdin, flush=True)
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == ("", 130)


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--help"], ["law", "1/2", "1/2"]])
def test_start_up_loads_nothing_heavy(arguments):
    code = f"import sys, odrs_checks.cli.main as m; m.run({arguments}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"sympy", "z3", "numpy", "scipy", "flint", "hypothesis", "dask", "matplotlib"}
    assert "typer" in loaded and not heavy & set(loaded)
