"""Optional dependencies: import one, or say what to install."""

import importlib
from types import ModuleType

from odrs.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, which the optional `extra` of odrs provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f'Install the {extra} extra: run pip install ".[{extra}]" in a clone of odrs'
        ) from None
