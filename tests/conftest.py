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
