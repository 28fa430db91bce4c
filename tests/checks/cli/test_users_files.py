"""Users' own files through the commands: columns, sums, samples by name, and what is written."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

import odrs_specs
from odrs import round_level_set
from odrs_checks.cli.commands import dependence
from odrs_checks.oracle import check_conformance

EXAMPLES = odrs_specs.path("examples")
PIK = """0.213114754098361 0.475409836065574 0.672131147540984 0.278688524590164
0.868852459016393 0.114754098360656 0.377049180327869""".split()  # noqa: SIM905  # 3 + 1e-15
NAMES = ["north", "south side", "east"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pik.txt").write_text("\n".join(PIK))
    Path("x.csv").write_text("id,x\nnorth,0.7\nsouth side,0.8\neast,0.5\n")
    Path("f.py").write_text("def f(x):\n    return [0]\n")
    Path("law.json").write_text('{"n": 1, "law": [{"set": [0], "p": 1}]}')
    shutil.copy(EXAMPLES / "deliveries.json", "in.json")


def test_columns_and_sizes_reach_each_command(odrs):
    Path("e.csv").write_text("ride,cab,x\nr,c,0.5\ns,c,0.5\n")
    Path("s.csv").write_text("id,staff,sales\na,10,1\nb,20,1\nc,100,1\n")
    edges, sizes = ["e.csv", "--columns", "ride,cab,x"], ["--columns=staff", "--sample-size=2"]
    assert odrs("round", "e.csv").code == 2
    assert [d["online"] for d in odrs("round", *edges, "--json").json["decisions"]] == ["r", "s"]
    assert odrs("ratio", *edges).code == 0
    assert odrs("color", "e.csv", "--columns", "ride,cab", "--json").json["delta"] == 2
    x = ["1/3", "2/3", "1"]
    assert odrs("law", "s.csv", *sizes, "--json").json["x"] == x
    assert odrs("law", 10, 20, 100, "--sample-size", 2, "--json").json["x"] == x
    assert [d["x"] for d in odrs("round", "s.csv", *sizes, "--json").json["decisions"]] == x
    Path("s.jsonl").write_text('["a", "b"]\n')
    done = odrs("check", "--spec=fixed-size", "--samples=s.jsonl", "--instance=s.csv", *sizes)
    assert done.code == 1 and "--columns staff --sample-size 2" in done.out


def test_a_nearly_whole_sum_gets_a_notice_and_snap_makes_it_whole(odrs):
    for command in "law", "round":
        assert "the sum is 3 + 1e-15" in odrs(command, "pik.txt").err
    law = odrs("law", "pik.txt", "--snap", "1e-9", "--json").json
    assert {len(row["set"]) for row in law["law"]} == {3}
    decisions = odrs("round", "pik.txt", "--snap", "1e-9", "--json").json["decisions"]
    assert [decision["x"] for decision in decisions] == law["x"]
    assert odrs("law", "0.5", "0.4").err == ""


def test_check_takes_a_nearly_whole_sum_as_whole(odrs):
    Path("s.jsonl").write_text("[1, 2, 4]\n[0, 1, 3, 4]\n")
    arguments = "check", "--spec=fixed-size", "--samples=s.jsonl", "--instance=pik.txt"
    assert odrs(*arguments).code == 1
    assert odrs(*arguments, "--tolerance", 0).code == 3

    def sometimes_four(x):
        chosen = round_level_set(x, seed=random.getrandbits(60))
        return {*chosen, 5} if random.random() < 0.02 else chosen

    report = check_conformance(
        sometimes_four, "fixed-size", instance=PIK, method="sample", runs=900
    )
    assert (report.verdict.verdict, report.verdict.evidence) == ("fails", "exact")


def _table(header, order):
    return lambda samples: [header, *(",".join(str(int(k in s)) for k in order) for s in samples)]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (_table("east,north,south side", [2, 0, 1]), 0),
        (_table("East,north,south.side", [2, 0, 1]), 0),
        (_table("east,north,south side\n-,-,-", [2, 0, 1]), 0),
        (
            lambda s: [
                f"{k or 'iter'},{row}"
                for k, row in enumerate(_table("east,north,south side", [2, 0, 1])(s))
            ],
            0,
        ),
        (_table("V1,V2,V3", [0, 1, 2]), 0),
        (_table("V3,V1,V2", [2, 0, 1]), 0),
        (_table("2,0,1", [2, 0, 1]), 0),
        (_table("2,0,1", [0, 1, 2]), 1),
        (_table("in_east,in_north,in_south side", [2, 0, 1]), 0),
        (_table("in_east,in_north,in_west", [2, 0, 1]), 2),
        (lambda samples: ["0,1", *(",".join(NAMES[k] for k in s) for s in samples)], 0),
        (lambda samples: ["north,east", "", "north,east"], 2),
        (_table("# seed 1\n# east,north,south side\n# by numpy", [2, 0, 1]), 0),
        (_table("#east;north;south side", [2, 0, 1]), 0),
        (_table("# a run of three", [0, 1, 2]), 0),
        (_table("# east,north,south side", [0, 1, 2]), 1),
        (_table("# the order is east, then north and south side", [2, 0, 1]), 2),
        (lambda samples: ["north,south side,east", "1,1,0", "# east,north,south side"], 2),
        (lambda samples: ["# east,north,south side", "[0, 1]"], 2),
        (lambda samples: [json.dumps([NAMES[k] for k in s]) for s in samples], 0),
        (lambda samples: [",".join(NAMES[k] for k in s) for s in samples], 0),
        (_table("east,north,south side", [0, 1, 2]), 1),
        (_table("east,north,west", [2, 0, 1]), 2),
        (lambda samples: ['["north", "west"]'], 2),
    ],
)
def test_samples_are_matched_by_name(odrs, lines, code):
    samples = [(0, 1)] * 500 + [(0, 2)] * 200 + [(1, 2)] * 300
    Path("s.csv").write_text("\n".join(lines(samples)))
    assert odrs("check", "--spec=pivotal", "--samples=s.csv", "--instance=x.csv").code == code


def test_numbers_may_be_names(odrs):
    Path("x.csv").write_text("id,x\n101,1\n102,0.5\n103,0.5\n")
    for text in "103,101,102\n" + "1,1,0\n0,1,1\n" * 500, "[101, 103]\n[102, 101]\n" * 500:
        Path("s.csv").write_text(text)
        assert odrs("check", "--spec=pivotal", "--samples=s.csv", "--instance=x.csv").code == 0


def test_ids_that_may_be_positions(odrs):
    check = "check", "--spec=pivotal", "--samples=s.csv", "--instance=x.csv"
    Path("x.csv").write_text("id,x\n2,1\n0,0.5\n1,0.5\n")
    Path("s.csv").write_text("[2, 0]\n[2, 1]\n" * 500)
    done = odrs(*check)
    assert done.code == 2 and "--columns ID,X" in done.err
    assert (odrs(*check, "--columns=id,x").code, odrs(*check, "--columns=x").code) == (0, 1)
    Path("x.csv").write_text("id,x\n3,1\n1,0.5\n2,0.5\n")
    for text in "[3, 1]\n[3, 2]\n", "[0, 1]\n[0, 2]\n":
        Path("s.csv").write_text(text * 500)
        assert odrs(*check).code == 0


def test_samples_of_a_matching(odrs):
    check = "check", "--spec=matching", "--samples=s.json", "--instance=e.csv"
    Path("e.csv").write_text("online,offline,x\nr,a,0.2\nr,b,0.8\n")
    Path("s.json").write_text('["a"]\n' * 800 + '["b"]\n' * 3200)
    done = odrs(*check, "--json")
    assert (done.code, done.json["missable"]) == (0, 0)
    Path("s.json").write_text('[["a"], ["b"], ["b"]]')
    done = odrs(*check)
    assert done.code == 2 and "one sample a line" in done.err


@pytest.mark.parametrize(
    "line",
    [
        "stochastic in.json --certificate in.json",
        "stochastic in.json --certificate link.json",
        "stochastic in.json --realised law.json --certificate ./law.json",
        "stochastic in.json --certificate missing/proof.json",
        "stochastic in.json --certificate missing/../in.json",
        "vectors --output missing/../f.py",
        "limit in.json --certificate in.json",
        "limit --family pairs --certificate a.svg --plot a.svg",
        "check --spec pivotal --python f.py:f --junit f.py",
        "check --spec pivotal --python f.py:f --instance x.csv --junit x.csv",
        "check --spec pivotal --python f:f --junit f.py",
        "check --spec pivotal --samples pik.txt --instance x.csv --junit f.py",
        "check --spec pivotal --command=./serve<x.csv --junit x.csv",
        "sweep f.py:f --out f.py",
        "sweep marginals --checkpoint -",
        "vectors --output .",
        "vectors --output - --json",
    ],
)
def test_a_bad_destination_is_refused_before_the_work(odrs, line):
    os.symlink("in.json", "link.json")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = odrs(*line.split())
    assert (done.code, done.out) == (2, "") and done.err.startswith("odrs: error: --")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_dash_is_stdout_and_the_report_moves_to_stderr(odrs):
    done = odrs("dependence", "law.json", "--certificate", "-")
    assert done.json["claims"] and "holds" in done.err and not Path("-").exists()


def test_the_result_is_printed_though_the_file_cannot_be_written(odrs, monkeypatch):
    os.mkdir("out")
    decide = dependence.check_dependence
    monkeypatch.setattr(dependence, "check_dependence", lambda *a: os.rmdir("out") or decide(*a))
    done = odrs("dependence", "law.json", "--certificate", "out/proof.json", "--json")
    assert (done.code, done.json["na"]["verdict"]) == (2, "holds")
    assert "cannot be written" in done.err


def test_a_stream_is_made_whole_as_it_comes(odrs_process):
    done = odrs_process("round", "-", "--snap", "1e-9", stdin="\n".join(PIK))
    assert sum(F(json.loads(line)["x"]) for line in done.out.splitlines()) == 3


@pytest.mark.parametrize("then", ["raise", "raise ImportError"])
def test_ctrl_c_while_libraries_load(then):
    code = f"""
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        try:
            name in ("typer", "odrs") and signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            {then}
signal.signal({signal.SIGINT:d}, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from odrs_checks.cli.main import main
main()"""
    done = subprocess.run([sys.executable, "-c", code, "law", "1"], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (130, b"")
