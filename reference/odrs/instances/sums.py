"""The sum of a vector: made whole where it nearly is, or set by a sample size."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor

from odrs.errors import InputError
from odrs.instances.level_set_file import Element
from odrs.instances.snap import Snap, enough_for
from odrs.numbers import ONE, ZERO, Number, brief, whole_number


def proportional(
    sizes: Sequence[Fraction], sample_size: Number, *, cap: bool = True
) -> list[Fraction]:
    """Shares that sum to `sample_size`. One that would pass 1 is 1, and the others share the rest.

    >>> [str(x) for x in proportional([Fraction(10), Fraction(20), Fraction(100)], 2)]
    ['1/3', '2/3', '1']
    """
    left, positive = whole_number(sample_size, "--sample-size", 1), sum(map(bool, sizes))
    if positive < (left if cap else 1):
        raise InputError(
            f"--sample-size {brief(left)} is more than the {positive:,} units with a size above 0"
        )
    total = sum(sizes, ZERO)
    if not cap:
        return [size * left / total for size in sizes]
    for size in sorted(sizes, reverse=True):
        if size * left <= total:
            break
        left, total = left - 1, total - size
    return [min(size * left / total, ONE) for size in sizes]


def made_whole(x: Sequence[Fraction], snap: Snap) -> list[Fraction]:
    """`x` with a whole sum, if its sum is within the tolerance of one.

    The last values that are not whole take the change, and none of them passes a whole number.
    """
    values, total = list(x), sum(x, ZERO) if snap.tolerance else ZERO
    if abs(gap := round(total) - total) <= snap.tolerance:
        for t in reversed(range(len(values))):
            if not gap:
                break
            if (new := _moved(values[t], gap)) != values[t]:
                gap -= new - values[t]
                values[t] = snap.change(
                    f"x[{t}], to make the sum {brief(round(total))}", values[t], new
                )
    return values


def _moved(value: Fraction, gap: Fraction) -> Fraction:
    return min(max(value + gap, Fraction(floor(value))), Fraction(ceil(value)))


def made_whole_online(elements: Iterable[Element], snap: Snap) -> Iterator[Element]:
    """A stream may end anywhere, so every sum so far that is nearly whole is made whole."""
    given = kept = ZERO
    for t, element in enumerate(elements):
        given, kept = given + element.x, kept + element.x
        if (
            abs(given - round(given)) <= snap.tolerance
            and (new := _moved(element.x, round(given) - kept)) != element.x
        ):
            kept += new - element.x
            place = f"x[{t}], to make the sum {brief(round(given))}"
            element = element._replace(x=snap.change(place, element.x, new))
        yield element


def note_sum(total: Fraction, notice: Callable[[str], None]) -> None:
    """Tell of a sum that misses a whole number by what may be round-off."""
    gap = total - round(total)
    if gap and round(total) and (enough := enough_for(abs(gap))):
        notice(
            f"the sum is {round(total)} {'+' if gap > 0 else '-'} {brief(abs(gap))}, so the "
            f"sample's size is not fixed; if this is round-off, "
            f"--snap {enough} makes the sum whole"
        )


def settled(x: Sequence[Fraction], sample_size: Number | None, snap: Snap) -> list[Fraction]:
    """The vector that numbers as given stand for, under `--sample-size` and `--snap`."""
    return made_whole(x, snap) if sample_size is None else proportional(x, sample_size)


def noting_sum(elements: Iterable[Element], notice: Callable[[str], None]) -> Iterator[Element]:
    """Pass the elements on, and `note_sum` at their end."""
    numerators: Counter[int] = Counter()
    for element in elements:
        numerators[element.x.denominator] += element.x.numerator
        yield element
    note_sum(sum((Fraction(top, bottom) for bottom, top in numerators.items()), ZERO), notice)
