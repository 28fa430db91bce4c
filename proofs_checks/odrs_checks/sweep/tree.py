"""The leaves of a tree of choices, counted and reached by position.

`itertools` cannot start in the middle, which is what lets a worker take any stretch of a grid.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, TypeAlias, TypeVar

Node = TypeVar("Node", bound=Hashable)
Cells: TypeAlias = tuple[int, ...]


class Tree(Generic[Node]):
    """`children(node)` gives each choice with the node that it leads to, or None at a leaf."""

    def __init__(
        self, root: Node, children: Callable[[Node], Sequence[tuple[int, Node]] | None]
    ) -> None:
        self._root, self._children = root, children
        self._counts: dict[Node, int] = {}

    def count(self, limit: float = float("inf")) -> int:
        """The number of leaves or, as soon as that is known to pass `limit`, a lower bound."""
        return self._count(self._root, limit)

    def _count(self, node: Node, limit: float = float("inf")) -> int:
        if (total := self._counts.get(node)) is None:
            children = self._children(node)
            total = int(children is None)
            for _, child in children or ():
                total += self._count(child, limit - total)
                if total > limit:
                    return total
            self._counts[node] = total
        return total

    def paths(self, start: int, stop: int) -> Iterator[Cells]:
        """The choices that lead to each leaf from position `start` up to `stop`."""
        return self._paths(self._root, (), start, stop)

    def _paths(self, node: Node, path: Cells, start: int, stop: int) -> Iterator[Cells]:
        children = self._children(node)
        if children is None:
            yield path
        for choice, child in children or ():
            if stop <= 0:
                return
            size = self._count(child)
            if size > max(start, 0):
                yield from self._paths(child, (*path, choice), start, stop)
            start, stop = start - size, stop - size
