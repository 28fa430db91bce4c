"""Run the mutants, or those whose name holds one of the arguments, on a copy of the tree.

The tests judge them, or with `--ledger` the ledger alone.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = ["reference", "proofs_checks", "specs"]
JUDGE = "ledger" if "--ledger" in sys.argv else "runner"
ARGUMENTS = [argument for argument in sys.argv[1:] if argument != "--ledger"]

with tempfile.TemporaryDirectory() as scratch:
    copy = Path(scratch)
    for folder in [*SOURCES, "tests"]:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    path = os.pathsep.join(str(copy / folder) for folder in SOURCES)
    done = subprocess.run(
        [sys.executable, "-m", f"tests.mutation.{JUDGE}", *ARGUMENTS],
        cwd=copy,
        env=os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1"},
    )
sys.exit(done.returncode)
