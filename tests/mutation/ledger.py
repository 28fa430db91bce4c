"""Mutation testing with the ledger alone as judge. `__main__` starts this in the copy.

A mutant is tried, in a fork of this warm process, on the rows and trials that execute its line:
the cheapest first, and only until one is not as expected.
"""

import argparse
import ast
import gc
import importlib
import inspect
import mmap
import os
import random
import re
import resource
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path

import odrs
from odrs_checks.claims.ledger import call, load_claims
from tests.mutation.mutants import Mutant, functions, mutants, statement_of
from tests.mutation.runner import FAILED, MEMORY, print_scores, read

SLOWDOWN, GRACE = 2, 1  # against CPU times that were measured under a tracer
SHIPPED = str(Path(odrs.__file__).parent)


def only_refuses(mutant, functions):
    """The paper says nothing of bad input, limits of size or progress, so no row can."""
    node = statement_of(mutant)
    if isinstance(node, ast.If) and not node.orelse:
        node = node.body[-1]
    return bool(
        re.search(functions, mutant.place)
        or re.match(r"raise |(self\.)?_?require_\w+\(|progress\(", ast.unparse(node))
        or mutant.source.count("strict=False")
        != inspect.getsource(mutant.function).count("strict=False")
    )


class Judge:
    def __init__(self, trials_only):
        claims = load_claims()
        self.expected = {name: ("holds", "exact") for claim in claims for name in claim.trials}
        if not trials_only:
            self.expected |= {claim.check: (claim.expect, claim.evidence) for claim in claims}
        self.seconds, self.lines = {}, {}
        self.killers = defaultdict(list)  # by function: the same check is likely to kill again
        self.running = mmap.mmap(-1, 4)
        for name in self.expected:
            self.measure(name)
        gc.freeze()

    def passes(self, name):
        verdict = call(name, False)
        return (verdict.verdict, verdict.evidence) == self.expected[name]

    def measure(self, name):
        seen, start = set(), time.process_time()

        def line(frame, *_):
            seen.add((frame.f_code.co_filename, frame.f_lineno))
            return line

        sys.settrace(
            lambda frame, *_: line if frame.f_code.co_filename.startswith(SHIPPED) else None
        )
        passed = self.passes(name)
        sys.settrace(None)
        if not passed:
            sys.exit(f"{name} is not as expected with no mutant")
        self.seconds[name], self.lines[name] = time.process_time() - start, seen

    def checks_for(self, mutant):
        node, file = statement_of(mutant), mutant.function.__code__.co_filename
        places = {(file, n) for n in range(node.lineno, node.end_lineno + 1)}
        names = [name for name, seen in self.lines.items() if places & seen]
        killers = self.killers[mutant.place]
        return sorted(names, key=lambda name: (name not in killers, self.seconds[name]))

    def attempt(self, changes, names):
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
                for mutant in changes:
                    mutant.install()
                for k, name in enumerate(names):
                    self.running[:] = k.to_bytes(4)
                    signal.setitimer(signal.ITIMER_PROF, SLOWDOWN * self.seconds[name] + GRACE)
                    if not self.passes(name):
                        os._exit(FAILED)
                os._exit(0)
            finally:
                os._exit(1)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == FAILED:
            self.killers[changes[0].place].append(names[int.from_bytes(self.running[:])])
        return {0: "survived", FAILED: "killed", -signal.SIGPROF: "timed out"}.get(code, "broke")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation --ledger")
    parser.add_argument("names", nargs="*", default=[""], help="parts of mutants' names")
    parser.add_argument("--sample", type=int, help="try only so many, drawn with seed 0")
    parser.add_argument("--trials-only", action="store_true", help="a quicker, weaker judge")
    options = parser.parse_args()
    entries = [
        (group, entry)
        for group, modules in read("targets.toml")["ledger"].items()
        for module in modules
        for entry in functions(importlib.import_module(module))
    ]
    every = [(group, mutant) for group, entry in entries for mutant in mutants(*entry)]
    refusing = "|".join(read("targets.toml")["refusing"])
    judged = [pair for pair in every if not only_refuses(pair[1], refusing)]
    chosen = [pair for pair in judged if any(text in pair[1].name for text in options.names)]
    random.Random(0).shuffle(chosen)  # so a run that is cut short is a random sample too
    chosen, judge, results = chosen[: options.sample], Judge(options.trials_only), []
    unchanged = [Mutant(place, "", function, source) for _, (place, function, source) in entries]
    if judge.attempt(unchanged, list(judge.expected)) != "survived":
        sys.exit("the ledger is not as expected in a fork with no mutant")
    print(
        f"trying {len(chosen)} of {len(judged)}; {len(every) - len(judged)} more only refuse",
        flush=True,
    )
    for group, mutant in chosen:
        names = judge.checks_for(mutant)
        result = judge.attempt([mutant], names) if names else "survived"
        if result == "broke":
            sys.exit(f"{mutant.name}: its process ended with no answer")
        results.append((group, mutant.name, result))
        print(f"{result}{' (never run)' * (not names)}: {group}: {mutant.name}", flush=True)
    print_scores(results)
    return 0 if results else 2


if __name__ == "__main__":
    sys.exit(main())
