"""A real Dask scheduler with two worker processes, all on loopback."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from odrs import InputError
from odrs_checks.sweep import MatchingGrid, VectorGrid, claim, cluster, search_worst, sweep

pytestmark = pytest.mark.slow

GRID = VectorGrid(4, 3)


class Nodes:
    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        self.scheduler = self._start()
        self.address = self.scheduler.stdout.readline().strip()
        self.workers = []

    def _start(self, *arguments):
        command = [sys.executable, Path(__file__).with_name("dask_node.py"), *arguments]
        process = subprocess.Popen(
            command, cwd=self._folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def staff(self, count):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        new = [self._start(self.address) for _ in range(count - len(self.workers))]
        assert all(worker.stdout.readline() for worker in new)
        self.workers += new


@pytest.fixture(autouse=True)
def loopback(monkeypatch):
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.2)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with ExitStack() as stack:
        yield Nodes(stack, tmp_path_factory.mktemp("dask"))


@pytest.fixture
def nodes(shared):
    shared.staff(2)
    return shared


def test_the_cluster_listens_on_loopback_alone(nodes):
    for node in [nodes.scheduler, *nodes.workers]:
        assert {c.laddr.ip for c in psutil.Process(node.pid).net_connections()} == {"127.0.0.1"}


def test_both_workers_take_part_and_no_process_is_left(nodes, tmp_path):
    report = sweep(
        lambda x: not (tmp_path / str(os.getppid())).touch(), GRID, scheduler=nodes.address
    )
    assert (report.verdict.verdict, report.checked) == ("holds", 340)
    assert {int(file.name) for file in tmp_path.iterdir()} == {w.pid for w in nodes.workers}
    assert not any(psutil.Process(worker.pid).children() for worker in nodes.workers)


def test_the_results_are_those_of_one_process(nodes, odrs):
    result = odrs("sweep", "ratio", "--bound", 0.8, "--scheduler", nodes.address, "--json")
    expected = sweep(claim("ratio", bound=0.8), MatchingGrid(), workers=0)
    assert (result.code, result.json) == (1, {"format": 1, **expected.to_json()})
    settings = {"nodes": 3, "climbs": 3, "steps": 20}
    assert search_worst(scheduler=nodes.address, **settings) == search_worst(workers=0, **settings)


def test_a_killed_dask_worker_loses_nothing(nodes, tmp_path):
    def conjecture(x):
        if x == (1, 0, 1) and not (tmp_path / "killed").exists():
            (tmp_path / "killed").write_text(str(os.getppid()))
            os.kill(os.getppid(), signal.SIGKILL)
            signal.pause()
        return x != (1, 1, 1, 1)

    report = sweep(conjecture, GRID, scheduler=nodes.address)
    (killed,) = [w for w in nodes.workers if str(w.pid) == (tmp_path / "killed").read_text()]
    assert killed.wait(60) == -signal.SIGKILL
    assert report == sweep(conjecture, GRID, workers=0)


def test_an_instance_that_crashes_python_spares_the_cluster(nodes):
    report = sweep(lambda x: x != (1,) or os._exit(1), VectorGrid(1, 1), scheduler=nodes.address)
    assert report.verdict.reason.startswith("at x = (1): the worker died")
    assert [worker.poll() for worker in nodes.workers] == [None, None]


def test_a_worker_with_other_code_is_refused(nodes, monkeypatch):
    monkeypatch.setattr(cluster, "odrs_digest", lambda: "another")
    with pytest.raises(InputError, match="another version of odrs"):
        sweep(claim("marginals"), GRID, scheduler=nodes.address)


def test_a_cluster_without_workers_or_scheduler_leaves_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    conjecture, options = claim("marginals"), {"checkpoint": tmp_path / "progress.json"}
    with ExitStack() as stack:
        nodes = Nodes(stack, tmp_path)
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.5)
            report = sweep(conjecture, GRID, scheduler=nodes.address, **options)
        assert "no workers" in report.verdict.reason
        nodes.staff(1)
        kill = nodes.scheduler.kill
        large = VectorGrid(6, 3)
        options = {"checkpoint": tmp_path / "large.json"}
        report = sweep(
            conjecture, large, scheduler=nodes.address, progress=lambda *_: kill(), **options
        )
    assert report.verdict.verdict == "undecided"
    assert report.checked > 0
    assert sweep(conjecture, large, workers=0, **options).checked == 5460 // 2


def test_an_address_that_does_not_answer_is_refused(odrs, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in ("", "nonsense://", f"tcp://127.0.0.1:{closed.getsockname()[1]}"):
            result = odrs("sweep", "marginals", "--scheduler", address)
            assert result.code == 2
            assert "scheduler:" in result.err
