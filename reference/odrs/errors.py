"""The two ways in which odrs refuses a job."""

import math
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place and the cause. The command line exits 2."""


class TooLargeError(Exception):
    """Work past a stated limit, refused before it starts. The command line exits 3."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def require_size(size: int, limit: int, *, what: str, unit: str, instead: str = "") -> None:
    """Refuse `what` when it has more than `limit` of `unit`, and say what would work `instead`."""
    if size <= limit:
        return
    amount = f"{size:,}" if size < 10**24 else f"about 10^{math.log10(size):.0f}"
    raise TooLargeError(
        f"{what} has {amount} {unit}, over the limit of {limit:,}. "
        f"Raise the limit with --max-size (max_size= in Python){instead and ', or ' + instead}."
    )


def quote(value: object, width: int = 60) -> str:
    """Show a user's value in a message: quoted, escaped and cut to `width`."""
    if isinstance(value, str):
        return repr(value if len(value) <= width else value[:width] + "...")
    if isinstance(value, int) and value.bit_length() > 3 * width:
        return "a very long integer"
    if value is None or isinstance(value, int | float):
        return repr(value)
    return f"a {type(value).__name__}"
