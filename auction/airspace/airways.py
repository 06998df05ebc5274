"""Short, taut lines across a plane of open and blocked squares."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from .squares import Mask, Point, Square, rows_along

Line = tuple[Point, ...]

FIELD_CACHE_SQUARES = 2_000_000
MAX_STRETCH = 1.6  # how much longer than the shortest line an alternative may be


def length(line: Line) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(line))


class Airways:
    """Plans for a drone that must keep `reach` squares from whatever is blocked, and from the edge."""

    def __init__(self, blocked: Mask, reach: float) -> None:
        self.rows, self.columns = blocked.shape
        self.reach = reach
        self._blocked_rows = [row.tobytes() for row in blocked]
        spread = 2 * max(math.floor(reach + 0.5), 0) + 1
        self.free: Mask = ~ndimage.maximum_filter(blocked, spread, mode="constant", cval=True)
        self._field = lru_cache(maxsize=FIELD_CACHE_SQUARES // blocked.size)(self._ways_back_to)
        self.alternatives = lru_cache(maxsize=256)(self._alternatives)

    def is_clear(self, a: Point, b: Point) -> bool:
        for row, columns in rows_along(a, b, self.reach):
            if not 0 <= row < self.rows or columns.start < 0 or columns.stop > self.columns:
                return False
            if self._blocked_rows[row].find(1, columns.start, columns.stop) >= 0:
                return False
        return True

    def shortest(self, origin: Point, destination: Point) -> Line | None:
        if self.is_clear(origin, destination):
            return origin, destination
        source, node = self._node_near(origin), self._node_near(destination)
        if source is None or node is None:
            return None
        previous = self._field(source)
        steps = [destination]
        while node >= 0:
            row, column = divmod(node, self.columns)
            steps.append((column + 0.5, row + 0.5))
            if node == source:
                steps.append(origin)
                return min(self._taut(steps[::-1]), self._taut(steps)[::-1], key=length)
            node = int(previous[node])
        return None

    def _alternatives(self, origin: Point, destination: Point, count: int) -> Sequence[Line]:
        """The shortest line, then bows to either side that each spare a square of every shorter one."""
        best = self.shortest(origin, destination)
        if best is None:
            return []
        lines, taken = [best], [self.squares_on(best)]
        if count == 1:
            return lines
        longest = MAX_STRETCH * length(best)
        for line in sorted(self._bows(best), key=length):
            if len(lines) == count or length(line) > longest:
                break
            squares = self.squares_on(line)
            if not any(other <= squares for other in taken):
                lines.append(line)
                taken.append(squares)
        # Pulling taut is greedy, so a bow round the far side of a zone may turn out the shorter.
        return sorted(lines, key=length)

    def squares_on(self, line: Line) -> set[Square]:
        return {
            (row, column)
            for a, b in pairwise(line)
            for row, columns in rows_along(a, b, self.reach)
            for column in columns
        }

    def _bows(self, best: Line) -> Iterator[Line]:
        origin, destination = best[0], best[-1]
        east, north = destination[0] - origin[0], destination[1] - origin[1]
        distance = math.hypot(east, north)
        if not distance:
            return
        step = max(0.6, 0.07 * distance) / distance
        middle = (origin[0] + east / 2, origin[1] + north / 2)
        for (x, y), offset in product((middle, *best[1:-1][:2]), (1, -1, 2, -2, 3.5, -3.5, 6, -6)):
            via = (x - north * step * offset, y + east * step * offset)
            if length((origin, via, destination)) > MAX_STRETCH * length(best) or not self.is_clear(via, via):
                continue
            out, back = self.shortest(origin, via), self.shortest(destination, via)
            if out and back and _is_smooth(line := out + back[-2::-1], tip=len(out) - 1):
                yield line

    def _taut(self, steps: list[Point]) -> Line:
        line, at = [steps[0]], 0
        while at < len(steps) - 1:
            ahead = range(len(steps) - 1, at + 1, -1)
            at = next((far for far in ahead if self.is_clear(steps[at], steps[far])), at + 1)
            line.append(steps[at])
        return tuple(line)

    def _node_near(self, point: Point) -> int | None:
        x, y = point
        around = product(range(int(y) - 1, int(y) + 2), range(int(x) - 1, int(x) + 2))
        for row, column in sorted(around, key=lambda square: math.dist((y - 0.5, x - 0.5), square)):
            if self.is_clear(point, (column + 0.5, row + 0.5)):
                return row * self.columns + column
        return None

    def _ways_back_to(self, source: int) -> NDArray[np.int32]:
        return dijkstra(self._graph, indices=[source], return_predecessors=True)[1][0]

    @cached_property
    def _graph(self) -> sparse.csr_array:
        """Moves between the centres of free squares. A diagonal needs all four squares at its corner."""
        free, node = self.free, np.arange(self.free.size).reshape(self.free.shape)
        corner = free[:-1, :-1] & free[:-1, 1:] & free[1:, :-1] & free[1:, 1:]
        moves = [
            (node[:, :-1], node[:, 1:], free[:, :-1] & free[:, 1:], 1.0),
            (node[:-1], node[1:], free[:-1] & free[1:], 1.0),
            (node[:-1, :-1], node[1:, 1:], corner, math.sqrt(2)),
            (node[:-1, 1:], node[1:, :-1], corner, math.sqrt(2)),
        ]
        tails = np.concatenate([tail[allowed] for tail, _, allowed, _ in moves])
        heads = np.concatenate([head[allowed] for _, head, allowed, _ in moves])
        costs = np.concatenate([np.full(allowed.sum(), cost) for _, _, allowed, cost in moves])
        one_way = sparse.csr_array((costs, (tails, heads)), shape=(free.size, free.size))
        return (one_way + one_way.T).tocsr()


def _is_smooth(line: Line, tip: int) -> bool:
    """Whether a bow's tip is no sharper than a right angle, and makes no zigzag with the turns beside it."""
    headings = [math.degrees(math.atan2(b[1] - a[1], b[0] - a[0])) for a, b in pairwise(line)]
    turns = [0, *(math.remainder(after - before, 360) for before, after in pairwise(headings)), 0]
    zigzags = turns[tip] * turns[tip - 1] < 0 or turns[tip] * turns[tip + 1] < 0
    return abs(turns[tip]) <= (20 if zigzags else 90.001)
