"""What we assume of HiGHS, z3 and Clarabel, and what happens when they give up."""

import signal
import threading
import time
from types import SimpleNamespace

import clarabel
import highspy
import pytest
import z3

import odrs_specs
from odrs.applications import read_stochastic, solve_relaxation
from odrs.lp import highs
from odrs_checks.constants import reals
from odrs_checks.dependence import check_dependence
from odrs_checks.symbolic import solver as linear
from odrs_checks.symbolic.proving import for_every
from tests.checks.dependence.families import known
from tests.smoke import highs_is_shared

DELIVERIES = odrs_specs.path("examples", "deliveries.json")


def test_highs_is_shared_with_the_user():
    try:
        assert highs_is_shared()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_an_error_of_highs_leaves_the_work_to_the_exact_method(monkeypatch):
    instance = read_stochastic(DELIVERIES)
    value = solve_relaxation(instance).value
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    monkeypatch.setattr(highspy.Highs, "getBasis", None)
    assert solve_relaxation(instance).value == value


def test_ctrl_c_stops_highs(monkeypatch):
    solver, n, sent = highspy.Highs(), 60, []
    solver.silent()
    solver.setOptionValue("presolve", "off")
    x = solver.addVariables(n, obj=[1 + k % 7 for k in range(n)])
    for k in range(n):
        solver.addConstr(x[k] + 2 * x[(k + 1) % n] + x[(k + 5) % n] >= 1 + k % 3)

    def slowly(_):
        if not sent:
            time.sleep(0.1)  # so that the signal finds the main thread waiting for this one
            sent.append(signal.pthread_kill(threading.main_thread().ident, signal.SIGINT))
            cancelled.wait(30)

    cancel, cancelled = highspy.Highs.cancelSolve, threading.Event()
    monkeypatch.setattr(highspy.Highs, "cancelSolve", lambda s: (cancel(s), cancelled.set()))
    solver.cbSimplexInterrupt += slowly
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            highs._run(solver)
    finally:
        signal.signal(signal.SIGINT, before)
    assert solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt


def _triangle(a, b):
    return None if max(a + b, -a - b) <= max(a, -a) + max(b, -b) else {"a": a}


def _afresh(violation, scope):
    reals._model.cache_clear()
    return reals.for_all_reals(violation, scope)


@pytest.mark.parametrize("prove", [for_every, _afresh])
def test_unknown_from_z3_at_any_call_is_undecided(monkeypatch, prove):
    check, calls, failing = z3.Solver.check, [], None

    def counted(self, *assumptions):
        calls.append(None)
        return z3.unknown if len(calls) == failing else check(self, *assumptions)

    monkeypatch.setattr(z3.Solver, "check", counted)
    assert prove(_triangle, "").verdict == "holds"
    total = len(calls)
    for failing in sorted({*range(1, total, total // 12 + 1), total}):
        calls.clear()
        assert prove(_triangle, "").verdict == "undecided", failing


def test_z3_out_of_steps_is_undecided(monkeypatch, odrs):
    monkeypatch.setattr(linear, "_STEPS", 1)
    verdict = for_every(_triangle, "")
    assert verdict.verdict == "undecided" and "z3 gave up" in verdict.reason
    done = odrs("law", "--symbolic", 3, "--json")
    assert (done.code, done.json["verdict"]) == (3, "undecided")


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ["time", "steps", "nan"])
def test_an_unsolved_program_of_clarabel_is_undecided(monkeypatch, trouble):
    real, statuses = clarabel.DefaultSolver, []

    def hampered(*arguments):
        settings = arguments[-1]
        settings.time_limit = 1e-12 if trouble == "time" else settings.time_limit
        settings.max_iter = 0 if trouble == "steps" else settings.max_iter
        solution = real(*arguments).solve()
        statuses.append(str(solution.status))
        if trouble == "nan":
            solution = SimpleNamespace(x=[float("nan")] * len(solution.x), status=solution.status)
        return SimpleNamespace(solve=lambda: solution)

    monkeypatch.setattr(clarabel, "DefaultSolver", hampered)
    law = known("partial_sym_n5")
    verdict = check_dependence(law, ["strong_rayleigh"], None).verdicts["strong_rayleigh"]
    assert set(statuses) == {{"time": "MaxTime", "steps": "MaxIterations"}.get(trouble, "Solved")}
    assert verdict.verdict == "undecided"


@pytest.mark.parametrize("prove", [for_every, _afresh])
def test_ctrl_c_inside_z3_is_not_taken_for_undecided(monkeypatch, prove):
    monkeypatch.setattr(z3.Solver, "check", lambda *_: z3.unknown)
    monkeypatch.setattr(z3.Solver, "reason_unknown", lambda _: "interrupted from keyboard")
    with pytest.raises(KeyboardInterrupt):
        prove(_triangle, "")
