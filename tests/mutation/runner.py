"""Collect the tests once, and try each mutant in a fork. `__main__` starts this in the copy.

Written by hand because mutmut's runner starts pytest again for each mutant, skips properties and
dataclasses, and times out by the wall clock. Here a time-out is in CPU time, so load causes none.
"""

import gc
import importlib
import mmap
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

from tests.mutation.mutants import Mutant, functions, mutants

SLOWDOWN, GRACE, MEMORY = 3, 0.5, 4 * 2**30  # a test may take 3 times its CPU time, plus 0.5 s
STUCK = 900  # seconds by the wall clock: a fork that blocks ends the run, with no score
FAILED = 10  # a fork's exit code


def read(name):
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


class Runner:
    """A pytest plugin that takes the place of the loop over tests."""

    def __init__(self, targets, wanted):
        self.targets, self.wanted = targets, wanted
        self.seconds, self.calls = {}, defaultdict(set)
        self.forked, self.running = False, mmap.mmap(-1, 4)  # shared: the test that a fork is in
        self.results = []

    def pytest_sessionstart(self):
        from hypothesis import Phase, settings  # after pytest has loaded it as a plugin

        settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and self.forked:
            os._exit(FAILED)
        if call.excinfo:
            pytest.exit(f"{item.nodeid} fails with no mutant: {call.excinfo.exconly()}")

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("the tests cannot be collected")
        for item in session.items:
            self.measure(item)
        gc.freeze()
        for target in self.targets:
            items = [
                item for item in session.items if item.nodeid.startswith(tuple(target["tests"]))
            ]
            for module in map(importlib.import_module, target["modules"]):
                if not Path(module.__file__).is_relative_to(Path.cwd()):
                    pytest.exit(f"{module.__name__} was not imported from the copy")
                self.mutate(target["group"], module, sorted(items, key=self.seconds.get))
        return True

    def measure(self, item):
        """Run a test with no mutant, and note its CPU time and the functions that it calls."""
        called, start = set(), time.process_time()
        sys.settrace(lambda frame, *_: called.add(id(frame.f_code)))
        runtestprotocol(item, log=False)
        sys.settrace(None)
        self.seconds[item], self.calls[item] = time.process_time() - start, called

    def mutate(self, group, module, items):
        found = list(functions(module))
        chosen = [
            [m for m in mutants(*entry) if any(text in m.name for text in self.wanted)]
            if any(entry[0] in text or ": " not in text for text in self.wanted)
            else []
            for entry in found
        ]
        unchanged = [Mutant(place, "", function, source) for place, function, source in found]
        if any(chosen) and self.attempt(unchanged, items) != "survived":
            pytest.exit(f"the tests of {module.__name__} fail in a fork with no mutant")
        for (_, function, _), batch in zip(found, chosen, strict=True):
            tests = [item for item in items if id(function.__code__) in self.calls[item]]
            for mutant in batch:
                result = self.attempt([mutant], tests)
                self.results.append((group, mutant.name, result))
                if result == "killed":  # the same test is likely to kill the next one
                    tests.insert(0, tests.pop(int.from_bytes(self.running[:])))
                else:
                    print(f"{result}: {mutant.name}", flush=True)

    def attempt(self, changes, tests):
        if not (child := os.fork()):
            try:
                self.run_forked(changes, tests)
                os._exit(0)
            finally:
                os._exit(1)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        results = {0: "survived", FAILED: "killed", -signal.SIGPROF: "timed out"}
        if code not in results:
            pytest.exit(f"{changes[0].name}: its process ended with {code}")
        return results[code]

    def run_forked(self, changes, tests):
        self.forked = True
        signal.alarm(STUCK)
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        for mutant in changes:
            mutant.install()
        for k, item in enumerate(tests):
            self.running[:] = k.to_bytes(4)
            signal.setitimer(signal.ITIMER_PROF, SLOWDOWN * self.seconds[item] + GRACE)
            runtestprotocol(item, log=False)


def print_scores(results):
    print(
        "\n| group | mutants | killed | timed out | survived | score |\n|---|--:|--:|--:|--:|--:|"
    )
    for group in [*dict.fromkeys(group for group, _, _ in results), "all"] if results else []:
        count = Counter(result for own, _, result in results if group in (own, "all"))
        cells = [count.total(), count["killed"], count["timed out"], count["survived"]]
        score = 1 - count["survived"] / count.total()
        print(f"| {group} | {' | '.join(map(str, cells))} | {score:.1%} |")


def report(results, explained, wanted):
    """Print the score. Pass when the survivors are just those that are explained."""
    kinds = {
        f"{entry['in']}: {change}": kind
        for kind, entries in explained.items()
        for entry in entries
        for change in entry["mutants"]
    }
    print_scores(results)
    survivors = [name for _, name, result in results if result == "survived"]
    tally = Counter(kinds.get(name, "unexplained") for name in survivors)
    print("\nsurvivors:", ", ".join(f"{n} {kind}" for kind, n in tally.most_common()) or "none")
    listed = {name for name in kinds if any(text in name for text in wanted)}
    for name in sorted(listed ^ set(survivors)):
        print(f"{'listed, but no survivor' if name in listed else 'unexplained'}: {name}")
    return listed == set(survivors)


def main(wanted):
    config = read("targets.toml")
    runner = Runner(config["target"], wanted)
    files = sorted({path for target in config["target"] for path in target["tests"]})
    slow = " and ".join(f"not {name}" for name in config["slow"])
    if pytest.main([*files, "-k", slow, "-qq", "-p", "no:cacheprovider"], plugins=[runner]):
        return 2
    if not runner.results:
        print("no mutant has such a name")
        return 2
    return 0 if report(runner.results, read("survivors.toml"), wanted) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or [""]))
