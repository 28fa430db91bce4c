"""Plant a fault in the shipped code, and ask the ledger."""

import inspect
import textwrap

from odrs_checks.claims.ledger import load_claims, run_claim, select


def plant(monkeypatch, function, old, new):
    """Give `function` edited code, which every module that has imported it then runs."""
    source, made = textwrap.dedent(inspect.getsource(function)), {}
    assert source.count(old) == 1, f"{function.__name__} has changed: update this fault"
    exec(source.replace(old, new), function.__globals__, made)  # noqa: S102
    monkeypatch.setattr(function, "__code__", made[function.__name__].__code__)


def assert_noticed(refuted, doubted):
    """The `refuted` rows fail, and the `doubted` ones do not hold."""
    tried = {}
    for claim in select(load_claims(), f"{refuted} {doubted}".split()):
        if claim.id in refuted.split():
            assert run_claim(claim, tried=tried).verdict.verdict == "fails", claim.id
        elif all(tried.get(name, True) for name in claim.trials):  # else a trial has stopped it
            assert not run_claim(claim, tried=tried).verdict, claim.id
