import json
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import odrs_specs
from odrs import InputError
from odrs_checks.oracle import assert_conforms, check_conformance
from tests.checks.oracle.test_check import has_ended
from tests.test_schemas import validator

ADAPTERS = odrs_specs.path("examples", "adapters")
SCHEMA = validator("protocol")
READY = '{"type": "ready", "protocol": 1}'
PROGRAM = """
import json, os, random, sys
from fractions import Fraction
def ask(**message):
    print(json.dumps(message), flush=True)
    line = sys.stdin.readline() or sys.exit()
    print(json.dumps(message), line, sep="\\n", end="", file=log, flush=True)
    return json.loads(line)
coin = lambda p: ask(type="coin", p=p)["value"]
pick = lambda weights: ask(type="pick", weights=weights)["value"]
log = open(sys.argv[2], "w")
log.write(input() + "\\n")
run = ask(type="ready", protocol=1, capacities=True)
while True:
    x = run.get("x")
    run = ask(type="result", value=eval(sys.argv[1]))
"""


def program(expression, log="/dev/null"):
    return [sys.executable, "-S", "-c", PROGRAM, expression, str(log)]


def judged(expression, instance=("0.9", "0.1"), spec="pivotal", **options):
    return check_conformance(spec=spec, command=program(expression), instance=instance, **options)


def test_coins_and_picks_are_enumerated_exactly():
    assert judged("[pick(x)]", exact=True).verdict.evidence == "exact"
    assert judged("[1 - coin(x[0])]").verdict.evidence == "within-tolerance"
    failure = judged("[coin(x[0])]", exact=True).failures[0]
    assert (failure.observed, failure.choices) == (F(1, 10), ("coin(9/10) = 0",))


def test_randomness_of_its_own_is_noticed():
    report = judged("[int(random.random() > x[0])]", runs=600)
    assert report.escaped and (report.verdict.verdict, report.verdict.evidence) == (
        "holds",
        "sampled",
    )


def test_noise_is_ignored_and_mentioned():
    report = judged("print('step {') or print('x' * 10**4, file=sys.stderr) or [pick(x)]")
    assert report and "ignored" in report.notes[0]


def test_a_matching_gets_its_capacities():
    arrivals = "[next(iter(a)) for a in run['arrivals']]"
    assert judged(arrivals, [{"a": 1}, {"b": 1}], "matching")
    assert judged(arrivals, [{"a": 0.5}, {"a": 0.5}], "matching").failures[0].property == "feasible"


@pytest.mark.slow
def test_both_sides_keep_to_the_schema(tmp_path):
    command = program("[pick(x) if coin('1/2') else pick(x)]", tmp_path / "log")
    assert_conforms(spec="pivotal", command=command, instance=[0.5, 0.5])
    saved = Path(__file__).with_name("protocol-1.jsonl")
    for file in (tmp_path / "log", saved):
        messages = [json.loads(line) for line in file.read_text().splitlines()[:12]]
        assert {"start", "ready", "run", "coin", "pick", "answer"} <= {m["type"] for m in messages}
        for message in messages:
            SCHEMA.validate(message)
    assert not SCHEMA.is_valid({"type": "coin"})


def replying(tmp_path, *lines, ready=READY):
    text = "\n".join([ready, *lines]) + "\n"
    (tmp_path / "lines").write_bytes(text.encode(errors="surrogatepass"))
    return check_conformance(command=["cat", str(tmp_path / "lines")], instance=[1], timeout=30)


@pytest.mark.parametrize(
    "line, name, words",
    [
        ('{"type": "coin"}', "protocol", "'p' is missing"),
        ('{"type": "coin", "p": NaN}', "protocol", "not a finite number"),
        ('{"type": "coin", "p": 1e999999999}', "protocol", "exponent"),
        ('{"type": "pick", "weights": [0, 0]}', "protocol", "not all zero"),
        ('{"type": "pick", "weights": [2, -1]}', "protocol", "non-negative"),
        ('{"type": "dice"}', "protocol", "'dice'"),
        ('{"type": "coin", ', "protocol", "not valid JSON"),
        ('{"type": ' + "[" * 10**5, "protocol", "nested too deeply"),
        ("x" * 2**21, "protocol", "bytes in a line"),
        ("goodbye", "crash", "goodbye"),
    ],
    ids=lambda value: value[:30],
)
def test_a_broken_protocol_is_explained(tmp_path, line, name, words):
    (failure,) = replying(tmp_path, line).failures
    assert failure.property == name and words in failure.detail


@pytest.mark.parametrize("command", ["true", " ", 'echo \'{"type":"ready","protocol":2}\''])
def test_a_program_that_does_not_start_is_bad_input(odrs, command):
    done = odrs("check", "--spec", "pivotal", "--command", command)
    assert done.code == 2 and "--command" in done.err


@pytest.mark.slow
@pytest.mark.parametrize("rest", ["wait", "yes", "yes >&2", """yes '{"type":"coin","p":0.5}'"""])
def test_a_program_that_never_answers_is_ended(tmp_path, rest):
    command = f"sleep 60 & echo $! > {tmp_path}/pid; echo '{READY}'; {rest}"
    report = check_conformance(command=command, timeout=0.5)
    assert not report and has_ended((tmp_path / "pid").read_text().strip())


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 3) | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=5,
)
MESSAGES = st.fixed_dictionaries(
    {"type": st.sampled_from(["coin", "pick", "result", "error", "ready"]) | JSON},
    optional=dict.fromkeys(["p", "weights", "value", "message", "protocol"], JSON),
).map(json.dumps)


@given(st.just(READY) | MESSAGES, st.lists(MESSAGES | st.text(max_size=20), max_size=4))
@settings(max_examples=50)
def test_no_conversation_gives_a_traceback_or_holds(tmp_path_factory, ready, lines):
    try:
        report = replying(tmp_path_factory.getbasetemp(), *lines, ready=ready)
    except InputError:
        assert ready != READY
    else:
        assert report.verdict.verdict == "fails"  # the lines run out before a check can end
        assert str(report) and report.to_junit() and json.dumps(report.to_json())
