import gc
import importlib
import io
from contextlib import redirect_stdout

import pytest

from odrs_checks.cli.main import run
from odrs_checks.oracle.suite import stages

LIBRARIES = (
    "highspy hypothesis.strategies jsonschema scipy.optimize unittest.mock xml.etree.ElementTree "
    "odrs_checks.dependence odrs_checks.oracle.targets.python.subject"
)


def pytest_collectstart(collector):
    """Hide pytest and the libraries from each check's search of the heap, but not the tests."""
    if isinstance(collector, pytest.Module) and not gc.get_freeze_count():
        with redirect_stdout(io.StringIO()):
            run(["law", "1"])  # which loads the command line's libraries
        for name in LIBRARIES.split():
            importlib.import_module(name)
        gc.freeze()


@pytest.fixture(autouse=True, scope="module")
def _without_the_last_modules_garbage():
    gc.collect()


@pytest.fixture
def only(monkeypatch):
    """`only(*words)` cuts the suite down to the instances whose ids have one of the words.

    With no words it keeps the small permanent vectors. Corners and shrinking must be asked for.
    """
    chosen = stages.chosen

    def keep(*words, corners=False, shrink=False):
        def wanted(vector):
            small = vector.since and not vector.large
            return any(word in vector.id for word in words) if words else small

        monkeypatch.setattr(
            stages, "chosen", lambda pool, *rest: chosen(filter(wanted, pool), *rest)
        )
        if not shrink:
            monkeypatch.setattr(stages, "shrink", lambda case, *_: case)
        if not corners:
            monkeypatch.setattr(stages, "corner_cases", lambda *_: [])

    return keep
