"""Repeat an exhaustion. The certificate holds no flows: they would be larger than the work."""

from collections.abc import Iterator

from .laws import Clock, Poly, bits, marginal, part, support
from .reading import LimitError

MAX_POINTS = 2048  # outcomes on one side of a split


def pairwise(f: Poly, clock: Clock) -> bool:
    return _all_in(f, 2, clock)


def cylinder(f: Poly, clock: Clock) -> bool:
    every = support(f)
    flipped = {every - mask: w for mask, w in f.items()}
    return all(_all_in(g, every.bit_count(), clock) for g in (f, flipped))


def _all_in(f: Poly, largest: int, clock: Clock) -> bool:
    """No set of at most `largest` elements is in more often than if they were independent."""
    total = sum(f.values())
    mass = {bit: sum(part(f, bit, bit).values()) for bit in clock.watch(bits(support(f)))}
    stack = [(f, 0, 1)]  # the weights given a set, on later elements; its size; its masses' product
    while stack:
        g, size, product = stack.pop()
        for bit in clock.watch(bits(support(g))):
            within = part(g, bit, bit)
            if sum(within.values()) * total**size > product * mass[bit]:
                return False
            if size + 1 < largest:
                stack.append((marginal(within, -bit), size + 1, product * mass[bit]))
    return True


def association(f: Poly, clock: Clock) -> bool:
    """For each split, and each up-set of one side: given that event, the other side is
    stochastically smaller than it is outright."""
    every, total = support(f), sum(f.values())
    side = rest = every & (every - 1)
    while side:
        few, many = sorted((marginal(f, side), marginal(f, every - side)), key=len)
        if len(many) > MAX_POINTS:
            raise LimitError(f"one side of a split has more than {MAX_POINTS:,} outcomes")
        points = sorted(many)
        above = [[k for k, c in enumerate(points) if c & b == b] for b in clock.watch(points)]
        rows = {
            a: [f.get(a | b, 0) * total - few[a] * many[b] for b in points]
            for a in clock.watch(few)
        }
        if not all(_moves_up(excess, above, clock) for excess in _up_set_sums(rows, clock)):
            return False
        side = (side - 1) & rest
    return True


def _up_set_sums(rows: dict[int, list[int]], clock: Clock) -> Iterator[list[int]]:
    """The sum of the rows of each non-empty up-set. The least open point is either out, or in
    with all of its supersets."""
    stack: list[tuple[list[int], list[list[int]]]] = [(sorted(rows), [])]
    while stack:
        undecided, chosen = stack.pop()
        for k, a in clock.watch(enumerate(undecided)):
            taken = chosen + [rows[b] for b in undecided[k:] if b & a == a]
            excess = [sum(column) for column in zip(*taken, strict=True)]
            stack.append(([b for b in undecided[k:] if b & a != a], [excess]))
            yield excess.copy()


def _moves_up(excess: list[int], above: list[list[int]], clock: Clock) -> bool:
    """Whether all positive entries can be carried up onto negative ones, by augmenting paths.

    If they can, no up-set has a positive sum.
    """
    sent: list[dict[int, int]] = [{} for _ in excess]  # sent[high][low]
    for start in reversed(range(len(excess))):
        while excess[start] > 0:
            end, path = _path(start, excess, above, sent, clock)
            if end is None:
                return False
            undone = [sent[high][low] for low, high, sign in path if sign < 0]
            amount = min(excess[start], -excess[end], *undone)
            excess[start] -= amount
            excess[end] += amount
            for low, high, sign in path:
                sent[high][low] = sent[high].get(low, 0) + sign * amount
    return True


def _path(
    start: int, excess: list[int], above: list[list[int]], sent: list[dict[int, int]], clock: Clock
) -> tuple[int | None, list[tuple[int, int, int]]]:
    """A shortest way to a negative entry, going up or back down what was sent up before."""
    queue: list[tuple[int, list[tuple[int, int, int]]]] = [(start, [])]
    seen = {start}
    for low, path in clock.watch(queue):
        for high in above[low]:
            if excess[high] < 0:
                return high, [*path, (low, high, 1)]
        for high in above[low]:
            for other, amount in sent[high].items():
                if amount and other not in seen:
                    seen.add(other)
                    queue.append((other, [*path, (low, high, 1), (other, high, -1)]))
    return None, []
