import gc
import json
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from odrs_checks.cli.main import run

gc.set_threshold(50_000)  # exact arithmetic makes many objects, and few cycles

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

IN_SIGHT = pytest.StashKey[bool]()


def pytest_collection_finish(session):
    """The oracle's tests need their modules in sight of its search of the heap."""
    folders = {item.path.parent.name for item in session.items}
    session.stash[IN_SIGHT] = not folders.isdisjoint({"oracle", "third_party"})


def pytest_runtest_setup(item):
    """Spare each test, and each of its forks, the walk through what earlier tests have left."""
    if item.session.stash[IN_SIGHT]:
        gc.collect(1)
    else:
        gc.freeze()


class Finished:
    def __init__(self, code, out, err):
        self.code, self.out, self.err = code, out, err

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def odrs(capsys):
    """Run a command in this process: `odrs("law", "1/2", "--json").json`."""

    def call(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Finished(code, *capsys.readouterr())

    return call


@pytest.fixture
def odrs_process():
    """Run a command in a process of its own, for standard input and start-up."""

    def call(*arguments, stdin="", **options):
        command = [sys.executable, "-m", "odrs_checks", *map(str, arguments)]
        done = subprocess.run(
            command, input=stdin, capture_output=True, text=True, timeout=300, **options
        )
        return Finished(done.returncode, done.stdout, done.stderr)

    return call
