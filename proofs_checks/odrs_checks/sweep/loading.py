"""A researcher's function, named on the command line as FILE.py:FUNC."""

import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from odrs.errors import InputError, quote
from odrs_checks.sweep.judging import describe_error


def load_function(name: str) -> Callable[..., Any]:
    """Run the file, not as `__main__`, with its folder on the path, and take the function."""
    file, _, attribute = name.rpartition(":")
    if not file.lower().endswith(".py") or not attribute:
        raise InputError(f"expected FILE.py:FUNC, found {quote(name)}")
    if not Path(file).is_file():
        raise InputError(f"{file}: no such file")
    sys.path.insert(0, str(Path(file).resolve().parent))
    try:
        names = runpy.run_path(file, run_name="swept")
    except (Exception, SystemExit) as error:
        raise InputError(f"{file}: cannot be run: {describe_error(error)}") from None
    function: object = names.get(attribute)
    if not callable(function):
        raise InputError(f"{file}: has no function {quote(attribute)}")
    return function
