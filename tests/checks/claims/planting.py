"""Plant a fault in the shipped code, and ask the ledger."""

import inspect
import textwrap

from odrs_checks.claims import runs
from odrs_checks.claims.ledger import call, load_claims, run_claim, select


def plant(monkeypatch, function, old, new):
    """Give `function` edited code, which every module that has imported it then runs."""
    source, made = textwrap.dedent(inspect.getsource(function)), {}
    assert source.count(old) == 1, f"{function.__name__} has changed: update this fault"
    exec(source.replace(old, new), function.__globals__, made)  # noqa: S102
    monkeypatch.setattr(function, "__code__", made[function.__name__].__code__)


def only_case(monkeypatch, case):
    """Skip a trial's other named cases. A trial fails as soon as one of its cases does."""
    for_all = runs.for_all
    monkeypatch.setattr(runs, "for_all", lambda cases, *rest: for_all({case} & {*cases}, *rest))


def assert_noticed(refuted, doubted):
    """The `refuted` rows fail, and the `doubted` ones do not hold.

    `doubted` may end in `by TRIAL`. That trial must fail, which settles the rows that name it.
    """
    doubted, _, trial = doubted.partition(" by ")
    claims, tried = select(load_claims(), f"{refuted} {doubted}".split()), {}
    if trial:
        (name,) = {n for claim in claims for n in claim.trials if n.endswith(f":{trial}")}
        tried[name] = call(name, False)
        assert not tried[name], name
    for claim in claims:
        if claim.id in refuted.split():
            assert run_claim(claim, tried=tried).verdict.verdict == "fails", claim.id
        elif all(tried.get(name, True) for name in claim.trials):  # else a trial has stopped it
            assert not run_claim(claim, tried=tried).verdict, claim.id
