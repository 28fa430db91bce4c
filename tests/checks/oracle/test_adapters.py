"""Protocol 2 and the adapters, and the copies that users have of the adapters for protocol 1."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from odrs_checks.oracle import check_conformance
from tests.checks.oracle.test_check import has_ended
from tests.checks.oracle.test_protocol import ADAPTERS, SCHEMA

FIRST = Path(__file__).with_name("adapters-1")
X, HALVES = [0.5, 0.3, 0.2], [0.5, 0.5]
MATRIX = [[0.3, 0.7], [0.7, 0.3]]
FORK = [{"a": 0.3, "b": 0.7}]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"needs {program}")


def outcome(command, spec="level-set", instance=X, runs=700, **options):
    report = check_conformance(spec=spec, command=command, instance=instance, runs=runs, **options)
    return report.verdict.evidence if report else report.verdict.verdict


PROGRAM = """
import json, os, random, subprocess, sys
log, fault = open(sys.argv[1], "w", 1), sys.argv[2]
print(subprocess.Popen(["sleep", "60"], stdout=-3, stderr=-3).pid, file=log)
def send(**message):
    print(json.dumps(message), file=log)
    print(json.dumps(message), flush=True)
for line in sys.stdin:
    log.write(line)
    request = json.loads(line)
    kind, calls = request["type"], request.get("calls", 0)
    if kind == "start":
        send(type="ready", protocol=2, bits=53)
    elif kind == "run":
        send(type="escape", message="it draws")
    elif calls:
        for k in range(calls + {"short": -1, "long": 1}.get(fault, 0)):
            if fault == "dies" and k == 2:
                os._exit(7)
            each = request.get("each")
            u = request["uniforms"][k % calls * each] if each else random.random()
            send(type="result", value=[int(u > 0.5)], used=99 if fault == "greedy" else 1)
        send(type="done")
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault, words",
    [
        ("none", "holds (probed)"),
        ("short", "expected the answer to call 4 of 4"),
        ("long", "expected done"),
        ("greedy", "used 99 uniforms, and was given 4"),
        ("dies", "in call 3 of a batch"),
    ],
)
def test_a_program_gets_a_clear_report_and_leaves_no_process(tmp_path, fault, words):
    command = [sys.executable, "-S", "-c", PROGRAM, str(tmp_path / "log"), fault]
    report = check_conformance(command=command, instance=HALVES, runs=100)
    assert words in str(report) and bool(report) == (fault == "none")
    pid, *lines = (tmp_path / "log").read_text().splitlines()
    assert has_ended(pid)
    for line in lines[:12]:
        SCHEMA.validate(json.loads(line))


def in_r(tmp_path, body, folder=ADAPTERS):
    source = f'source("{folder}/odrs.R"); odrs_serve(odrs_intercept(function(x) {{ {body} }}))'
    (tmp_path / "f.R").write_text(source)
    return ["Rscript", str(tmp_path / "f.R")]


R_THRESHOLD = "u <- runif(1); c(u < x[1], x[1] <= u & u < x[1] + x[2], u > 1 - x[3])"


@needs("Rscript")
@pytest.mark.slow
@pytest.mark.parametrize(
    "body, old, new",
    [
        (R_THRESHOLD, "within-tolerance", "probed"),
        ("seq_along(x) == odrs_pick(x)", "within-tolerance", "within-tolerance"),
        ("cat('step'); seq_along(x) == sample(3, 1, prob = x)", "undecided", "probed"),
        (
            "inner <- function() runif(9)[7]; diff(floor(c(0, cumsum(x)) + inner()))",
            "undecided",
            "probed",
        ),
        ("drop(stats::rmultinom(1, 1, x))", "undecided", "probed"),
        ("seq_along(x) == which.min(rexp(3) / x)", "undecided", "sampled"),
        ("runif(700); seq_along(x) == sample(3, 1, prob = x)", "undecided", "sampled"),
        ("seq_along(x) == sample(3, 1)", "undecided", "fails"),
    ],
)
def test_r(tmp_path, body, old, new):
    if "cat(" not in body:  # which the first adapter let run into its message
        assert outcome(in_r(tmp_path, body, FIRST), returns="indicators") == old
    assert outcome(in_r(tmp_path, body), returns="indicators", max_size=300) == new


@needs("Rscript")
@pytest.mark.slow
def test_r_serves_matrices_matchings_and_refusals(tmp_path):
    swap = "if (runif(1) < x[1, 1]) diag(2) else 1 - diag(2)"
    assert outcome(in_r(tmp_path, swap), "assignment", MATRIX) == "probed"
    frame = "as.data.frame(rbind(c(0, 1, 1), c(0, 0, 0)))"
    assert outcome(in_r(tmp_path, frame), "assignment", [[0, 1, 1], [0, 0, 0]]) != "fails"
    pick = "t(apply(x, 1, function(row) seq_along(row) == sample(2, 1, prob = row)))"
    assert outcome(in_r(tmp_path, pick), "matching", FORK) == "probed"
    assert outcome(in_r(tmp_path, pick), "matching", [{"a": 0.5, "b": 0.5}] * 2) == "fails"
    refusing = in_r(tmp_path, "stop('no \"fractional\" entry')")
    assert outcome(refusing, refuses="fractional") == "undecided"


def in_javascript(function, folder=ADAPTERS):
    return ["node", "-e", f"require({json.dumps(str(folder / 'odrs.js'))}).serve({function})"]


@needs("node")
@pytest.mark.slow
def test_javascript():
    assert outcome(["node", str(ADAPTERS / "chromy.js")], "pivotal") == "within-tolerance"
    threshold = "(x) => { console.log(x); return new Set([+(Math.random() > x[0])]) }"
    assert outcome(in_javascript(threshold), instance=[0.9, 0.1]) == "probed"
    later = "async (x) => { await new Promise(setImmediate); return [+(Math.random() > x[0])] }"
    assert outcome(in_javascript(later), instance=[0.9, 0.1]) == "probed"
    assert outcome(in_javascript("async () => { throw 'no' }"), refuses="no") == "undecided"
    assert outcome(in_javascript(threshold, FIRST), instance=HALVES) == "undecided"
    assert outcome(in_javascript("(x, c) => [c.pick(x)]", FIRST)) == "within-tolerance"
    swap = "(m) => Math.random() < m[0][0] ? [[1, 0], [0, 1]] : [[0, 1], [1, 0]]"
    assert outcome(in_javascript(swap), "assignment", MATRIX) == "probed"
    fork = "(arrivals) => arrivals.map((x) => (Math.random() < x.a ? 'a' : 'b'))"
    assert outcome(in_javascript(fork), "matching", FORK) == "probed"


def compiled(tmp_path, source, compiler="cc", folder=ADAPTERS, other=""):
    suffix = ".c" if compiler == "cc" else ".cpp"
    files = [tmp_path / f"{name}{suffix}" for name in ("main", "other")]
    files[0].write_text(f'#include "{folder}/odrs.h"\n{source}')
    files[1].write_text(f"#include <stdlib.h>\n{other}")
    subprocess.run([compiler, "-Wall", "-Werror", "-o", tmp_path / "program", *files], check=True)
    return [str(tmp_path / "program")]


C_MAIN = "void f(const double *x, int n, int *taken); int main(void) { odrs_serve(f); }"


@pytest.mark.slow
@needs("cc")
@pytest.mark.parametrize(
    "draw, expected",
    [
        ("drand48()", "probed"),
        ("rand() / (double)RAND_MAX", "probed"),
        ("drand48() + 1e-6", "undecided"),
        ("rand() % 1000 / 1000.0", "sampled"),
        ("(srand48(1), drand48())", "fails"),
    ],
)
def test_c_code_that_knows_nothing_of_us(tmp_path, draw, expected):
    other = f"void f(const double *x, int n, int *taken) {{ taken[{draw} >= x[0]] = 1; }}"
    assert outcome(compiled(tmp_path, C_MAIN, other=other), instance=[0.7, 0.3]) == expected


@needs("cc")
@pytest.mark.parametrize("folder", [FIRST, ADAPTERS])
def test_c_code_that_asks_for_coins(tmp_path, folder):
    source = (ADAPTERS / "pivotal.c").read_text().replace('#include "odrs.h"', "")
    command, x = compiled(tmp_path, source, folder=folder), [0.3, 1, 0.4, 0, 0.75, 0.5]
    assert outcome(command, "pivotal", x, returns="indicators") == "within-tolerance"


@needs("c++")
@pytest.mark.slow
def test_cpp_with_tables_and_exceptions(tmp_path):
    source = """
    #include <random>
    #include <stdexcept>
    static void f(const odrs_instance *m, int *taken) {
        if (m->columns != 2) throw std::invalid_argument("two columns only");
        odrs_engine engine;
        int first = std::bernoulli_distribution(m->x[1])(engine);
        for (int t = 0; t < m->rows; t++) taken[2 * t + (first ^ t)] = 1;
    }
    int main() { odrs_serve_table(f, 0); }
    """
    command = compiled(tmp_path, source, "c++")
    assert outcome(command, "assignment", MATRIX) == outcome(command, "matching", FORK) == "probed"
    assert (outcome(command), outcome(command, refuses="columns")) == ("fails", "undecided")


@needs("c++")
@pytest.mark.slow
def test_a_copy_of_an_engine_repeats_it(tmp_path):
    source = """
    #include <random>
    static int coin(odrs_engine copy) { return std::bernoulli_distribution(0.5)(copy); }
    static void f(const double *, int, int *taken) {
        odrs_engine engine;
        taken[coin(engine) != coin(engine)] = 1;
    }
    int main() { odrs_serve(f); }
    """
    assert outcome(compiled(tmp_path, source, "c++"), instance=HALVES) == "fails"


def test_a_program_may_clean_up_when_its_input_ends(tmp_path):
    program = shlex.join([sys.executable, "-S", "-c", PROGRAM, str(tmp_path / "log"), "none"])
    check_conformance(command=f"{program}; touch {tmp_path}/clean", instance=HALVES, runs=100)
    assert (tmp_path / "clean").exists()
