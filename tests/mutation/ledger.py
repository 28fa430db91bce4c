"""Mutation testing with the ledger alone as judge. `__main__` starts this in the copy.

A mutant is tried, in a fork of this warm process, on the rows and trials that execute its line:
the cheapest first, and only until one is not as expected.
"""

import argparse
import ast
import builtins
import gc
import importlib
import mmap
import os
import random
import re
import resource
import signal
import sys
import time
from collections import defaultdict

from odrs_checks.claims.ledger import call, load_claims
from tests.mutation.mutants import Mutant, functions, mutants, statement_of
from tests.mutation.runner import FAILED, MEMORY, print_scores, read

SLOWDOWN, GRACE = 3, 1  # a check may take 3 times its CPU time, plus 1 s


def only_refuses(mutant, source, refusing):
    """The paper says nothing of bad input, limits of size or progress, so no row can."""
    node = statement_of(mutant, source)
    if isinstance(node, ast.If) and not node.orelse:
        node = node.body[-1]
    return bool(
        re.search(refusing, mutant.place)
        or re.match(r"raise |(self\.)?_?require_\w+\(|progress\(", ast.unparse(node))
        or mutant.source.count("strict=False") != source.count("strict=False")
    )


def watched(key, source):
    """The function, with each statement noting that it ran. A tracer would be far slower."""

    def note(line):
        return ast.parse(f"_ran(({key}, {line}))").body[0]

    top = ast.parse(source).body[0]
    for node in list(ast.walk(top)):
        for field in "body", "orelse":
            if isinstance(block := getattr(node, field, None), list):
                setattr(node, field, [new for old in block for new in (note(old.lineno), old)])
    top.body.insert(0, note(top.lineno))
    return ast.unparse(top)


class Judge:
    def __init__(self, entries, trials_only):
        claims = load_claims()
        self.expected = {name: ("holds", "exact") for claim in claims for name in claim.trials}
        if not trials_only:
            self.expected |= {claim.check: (claim.expect, claim.evidence) for claim in claims}
        self.seconds, self.lines = {}, {}
        self.killers = defaultdict(list)  # by function: the same check is likely to kill again
        self.running = mmap.mmap(-1, 4)
        for place, function, source in entries:
            Mutant(place, "", function, watched(id(function), source)).install()
        for name in self.expected:
            self.measure(name)
        for place, function, source in entries:
            Mutant(place, "", function, source).install()
        gc.freeze()

    def passes(self, name):
        verdict = call(name, False)
        return (verdict.verdict, verdict.evidence) == self.expected[name]

    def measure(self, name):
        self.lines[name], start = set(), time.process_time()
        builtins._ran = self.lines[name].add
        if not self.passes(name):
            sys.exit(f"{name} is not as expected with no mutant")
        self.seconds[name] = time.process_time() - start

    def checks_for(self, mutant, source):
        line = id(mutant.function), statement_of(mutant, source).lineno
        names = [name for name, seen in self.lines.items() if line in seen]
        killers = self.killers[mutant.place]
        return sorted(names, key=lambda name: (name not in killers, self.seconds[name]))

    def attempt(self, mutant, names):
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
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
            self.killers[mutant.place].append(names[int.from_bytes(self.running[:])])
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
    sources = {function: source for _, (_, function, source) in entries}
    every = [(group, mutant) for group, entry in entries for mutant in mutants(*entry)]
    refusing = "|".join(read("targets.toml")["refusing"])
    judged = [(g, m) for g, m in every if not only_refuses(m, sources[m.function], refusing)]
    chosen = [pair for pair in judged if any(text in pair[1].name for text in options.names)]
    random.Random(0).shuffle(chosen)  # so a run that is cut short is a random sample too
    chosen, results = chosen[: options.sample], []
    judge = Judge([entry for _, entry in entries], options.trials_only)
    print(f"trying {len(chosen)} of {len(judged)}; {len(every) - len(judged)} more only refuse")
    for group, mutant in chosen:
        names = judge.checks_for(mutant, sources[mutant.function])
        result = judge.attempt(mutant, names) if names else "survived"
        if result == "broke":
            sys.exit(f"{mutant.name}: its process ended with no answer")
        results.append((group, mutant.name, result))
        by = f" (by {judge.killers[mutant.place][-1]})" if result == "killed" else ""
        print(f"{result}{' (never run)' * (not names)}: {group}: {mutant.name}{by}", flush=True)
    print_scores(results)
    return 0 if results else 2


if __name__ == "__main__":
    sys.exit(main())
