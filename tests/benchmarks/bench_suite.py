"""The default check against the permanent vectors of version 1 alone, in CPU time."""

import resource
from contextlib import closing

from odrs_checks.oracle.questions import question_from
from odrs_checks.oracle.suite.permanent import VECTORS
from odrs_checks.oracle.suite.stages import run_suite
from odrs_checks.oracle.targets.python.target import PythonTarget
from odrs_specs.examples.samplers.depround import depround
from odrs_specs.examples.samplers.rounder import rounder
from tests.benchmarks.harness import Row, seconds


def cpu():
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def cost(function, spec, vectors):
    question, start = question_from(spec), cpu()
    with closing(PythonTarget(function, question)) as target:
        cases = run_suite(target, question, lambda done, total: None, vectors).cases
    assert all(case.verdict == "holds" for case in cases if case.covered)
    return cpu() - start, len(cases)


def run():
    first = [vector for vector in VECTORS if vector.since == 1]
    for name, function, spec, most in [
        ("DepRound", depround, "pivotal", 5),
        ("a matching rounder", rounder, "matching", 15),
    ]:
        (before, few), (now, many) = cost(function, spec, first), cost(function, spec, None)
        yield Row(
            f"check: the whole suite on {name}, against the vectors of version 1",
            f"{now / before:.1f}× ({seconds(now)} for {many} cases, {seconds(before)} for {few})",
            f"at most {most}×",
            now / before <= most,
        )
