"""Maximum flow on integers of any size, by Dinic's method.

Written by hand because scipy's flow takes only 32-bit capacities, and networkx builds a graph of
dicts for each of the many small networks that rounding solves.
"""


class Network:
    """A flow network on the nodes 0, ..., size-1."""

    def __init__(self, size: int) -> None:
        self._arcs: list[list[int]] = [[] for _ in range(size)]
        self._head: list[int] = []
        self._room: list[int] = []  # arc k's reverse is arc k ^ 1

    def add(self, tail: int, head: int, capacity: int) -> int:
        """Add an arc and return its number."""
        arc = len(self._head)
        self._arcs[tail].append(arc)
        self._arcs[head].append(arc + 1)
        self._head += (head, tail)
        self._room += (capacity, 0)
        return arc

    def flow(self, arc: int) -> int:
        """The flow on an arc."""
        return self._room[arc ^ 1]

    def maximise(self, source: int, sink: int) -> int:
        """Augment to a maximum flow and return the amount added."""
        total = 0
        while (level := self._levels(source))[sink] >= 0:
            total += self._blocking_flow(source, sink, level)
        return total

    def reachable(self, source: int) -> set[int]:
        """After `maximise`, the source's side of a minimum cut."""
        return {node for node, depth in enumerate(self._levels(source)) if depth >= 0}

    def _levels(self, source: int) -> list[int]:
        head, room = self._head, self._room
        level = [-1] * len(self._arcs)
        level[source] = 0
        queue = [source]
        for node in queue:
            for arc in self._arcs[node]:
                if room[arc] and level[head[arc]] < 0:
                    level[head[arc]] = level[node] + 1
                    queue.append(head[arc])
        return level

    def _blocking_flow(self, source: int, sink: int, level: list[int]) -> int:
        head, room = self._head, self._room
        tried = [0] * len(level)
        path: list[int] = []
        node, total = source, 0
        while True:
            if node == sink:
                amount = min([room[arc] for arc in path])
                total += amount
                for arc in path:
                    room[arc] -= amount
                    room[arc ^ 1] += amount
                node, path = source, []
            arcs, deeper = self._arcs[node], level[node] + 1
            for k in range(tried[node], len(arcs)):
                arc = arcs[k]
                if level[head[arc]] == deeper and room[arc]:
                    tried[node] = k
                    path.append(arc)
                    node = head[arc]
                    break
            else:
                if not path:
                    return total
                level[node] = -1
                node = head[path.pop() ^ 1]
