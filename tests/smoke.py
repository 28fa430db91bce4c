"""Run every command once, in the current folder, so that each library is called.

`tests/lowest.sh` runs this where the lowest declared versions are installed, and no test tool is.
"""

import io
import pkgutil
import shlex
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout

import odrs_specs
from odrs_checks.cli import commands
from odrs_checks.cli.main import run

RUNS = {
    "--help": 0,
    "law 1/2 1/3 2/3 1/2 --plot law.png": 0,
    "law --symbolic 2 --latex": 0,
    "law 1/2 --algorithm nonsense": 2,
    "round @/lp-solution.csv --snap 1e-6 --seed 1": 0,
    "ratio @/lp-solution.csv --snap 1e-6 --plot ratio.svg": 0,
    "constants --optimum --plot constants.pdf": 0,
    "check --spec pivotal --python @/samplers/depround.py:depround --junit report.xml": 0,
    "check --spec pivotal --python @/samplers/depround.py:swapped": 1,
    "dependence @/laws/vamos.json --certificate vamos.json": 0,
    "recheck vamos.json": 0,
    "limit --family pairs --general --certificate limit.json": 0,
    "recheck limit.json": 0,
    "stochastic @/deliveries.json": 0,
    "cover @/depots.json --seed 1": 0,
    "color @/switch.csv --seed 1": 0,
    "sweep marginals --n 3 --workers 2": 0,
    "vectors --output vectors.json": 0,
    "paper thm-4.4 thm-3.9": 0,
}


def highs_is_shared():
    """Our solves and a user's, with another number of threads, leave each other alone."""
    import highspy

    from odrs.lp.highs import _run

    for threads, solve in [(2, highspy.Highs.run), (1, _run), (2, highspy.Highs.run)]:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", threads)
        solver.addVar(0, 1)
        if solve(solver) != highspy.HighsStatus.kOk:
            return False
    return True


def main():
    tried = {line.split()[0] for line in RUNS}
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    problems = [f"odrs {name} is never run" for name in names if name not in tried]
    examples = str(odrs_specs.path("examples"))
    for line, wanted in RUNS.items():
        with io.StringIO() as output, redirect_stdout(output), redirect_stderr(output):
            try:
                code = run([word.replace("@", examples) for word in shlex.split(line)])
            except Exception:
                code = traceback.print_exc()
            if code != wanted:
                problems.append(f"{output.getvalue()[-2000:]}exit {code}, not {wanted}: {line}")
    if not highs_is_shared():
        problems.append("a solve of HiGHS disturbs the next")
    return "\n\n".join(problems) or 0


if __name__ == "__main__":
    sys.exit(main())
