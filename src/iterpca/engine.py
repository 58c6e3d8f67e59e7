"""IterPCA's entry points: for one penalty, or prepared once for many."""

import operator
import sys
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from _minlatency.stored.forms import Form, Stored
from iterpca.growing import INFINITY_BITS, OUT_OF_ROOM, grow
from iterpca.state import allocate
from iterpca.tracing import trace

_BLOCK = 64  # So many rows stay in the cache while they are read down their columns.
_CACHED_SIZE = 1000  # A larger matrix is read sooner in tiles as wide as a cache line.
_CACHE_LINE = 8


@dataclass(frozen=True, eq=False)
class Arborescence(Stored, public_in="iterpca"):
    """A tree out of the root, with ``objective <= dual``.

    Attributes
    ----------
    parent
        The tail of the arc into each node; -1 at the root and outside the tree.
    covered
        The nodes of the tree, the root included, in rising order.
    objective
        `length` plus the penalties of the nodes outside.
    dual
        At most the length plus penalties of any collection of walks from the root. With floats,
        rounding can add a few n·ε of it; `lower_bound` allows for that.
    """

    parent: Ints
    covered: Ints
    length: float
    objective: float
    dual: float

    @property
    def lower_bound(self) -> float:
        """The dual, less all that rounding may have added."""
        return self.dual * (1 - _relative_error(len(self.parent)))


def _relative_error(size: int) -> float:
    """An entry is reduced at most once for each supernode, and the dual has as many terms."""
    return 8 * (size + 1) * sys.float_info.epsilon


class Engine(Stored, public_in="iterpca"):
    """IterPCA prepared for many penalties. It reuses its arrays, so it serves one thread.

    `cost[u, v]` is the cost of the arc u → v, or inf where there is none. A symmetric float64
    matrix is not copied, and must not change while the engine is in use.
    """

    def __init__(self, cost: npt.ArrayLike, root: int = 0) -> None:
        arcs = as_floats(cost)
        if arcs.ndim != 2 or arcs.shape[0] != arcs.shape[1] or not len(arcs):
            raise ValueError(f"cost must be a square matrix, not of shape {arcs.shape}")
        if arcs.view(np.uint64).max() > INFINITY_BITS:  # A NaN, or a sign.
            for tail, head in np.argwhere(~(arcs >= 0))[:1]:
                raise ValueError(f"the cost of arc {tail} -> {head} is {arcs[tail, head]}")
            arcs = np.abs(arcs)  # The kernel would take -0.0 for a mask.
        if not isinstance(root, int | np.integer) or not 0 <= root < len(arcs):
            raise ValueError(f"root {root!r} is not one of the nodes 0 to {len(arcs) - 1}")
        self._root = operator.index(root)
        self._state = allocate(_by_head(arcs), absorption_room=4 * len(arcs))

    def _form(self) -> Form:
        return {"cost": self._state.rows.entering.T, "root": self._root}

    def solve(self, penalty: npt.ArrayLike, size: int | None = None) -> Arborescence:
        """Run on the first `size` nodes (default: all), with one penalty for each or for all."""
        entering = self._state.rows.entering
        size = len(entering) if size is None else size
        if not self._root < size <= len(entering):
            raise ValueError(f"size must be from {self._root + 1} to {len(entering)}, not {size}")
        penalties = _checked(penalty, size)
        while (dual := grow(*self._state, penalties, self._root)) == OUT_OF_ROOM:
            self._state = allocate(entering, 4 * len(self._state.absorptions))
        if not np.isfinite(dual):
            raise ValueError("the objective is infinite: a node of infinite penalty is unreachable")

        parent = np.full(size, -1)
        # Each supernode waits on the stack at most once, for one connection or what is left of it.
        stack = np.empty((2 * size + 1, 3), np.int64)
        nodes, rows, absorptions = self._state
        trace(nodes, rows.via, absorptions, self._root, parent, stack)
        inside = parent >= 0
        length = float(entering[np.flatnonzero(inside), parent[inside]].sum())
        inside[self._root] = True
        objective = length + float(penalties[~inside].sum())
        if dual < objective <= dual * (1 + _relative_error(size) / 2):  # Equal but for rounding.
            dual = objective
        return Arborescence(parent, np.flatnonzero(inside), length, objective, float(dual))


def arborescence(cost: npt.ArrayLike, penalty: npt.ArrayLike, root: int = 0) -> Arborescence:
    """Return a tree whose length plus penalties is at most that of any collection of rooted walks.

    This is Theorem 3.1 of the paper. It needs neither symmetry nor the triangle inequality.
    The time is about O(n²), and so is the memory.

    Parameters
    ----------
    cost
        ``cost[u, v]`` is the cost of the arc u → v, or inf where there is none.
    penalty
        What each node costs if it is left out: one number for each, or one for all.

    Examples
    --------
    >>> tree = arborescence([[0, 1, 9], [1, 0, 9], [9, 9, 0]], penalty=5)
    >>> tree.parent.tolist(), tree.objective, tree.dual
    ([-1, 0, -1], 6.0, 6.0)
    """
    return Engine(cost, root).solve(penalty)


def _by_head(cost: Floats) -> Floats:
    """Return the transpose in row order, which a symmetric matrix already is."""
    if _is_symmetric(cost):
        return cost
    transpose = np.empty_like(cost)
    for first in range(0, len(cost), _BLOCK):
        transpose[:, first : first + _BLOCK] = cost[first : first + _BLOCK].T
    return transpose


@borrowing_kernel
def _is_symmetric(cost: Floats) -> bool:
    """Compare each tile with its mirror image."""
    side = _BLOCK if len(cost) <= _CACHED_SIZE else _CACHE_LINE
    for top in range(0, len(cost), side):
        for left in range(top, len(cost), side):
            tile = cost[top : top + side, left : left + side]
            mirror = cost[left : left + side, top : top + side]
            differences = 0
            for row in range(tile.shape[0]):
                for column in range(tile.shape[1]):
                    differences += tile[row, column] != mirror[column, row]
            if differences:
                return False
    return True


def _checked(penalty: npt.ArrayLike, size: int) -> Floats:
    penalties = as_floats(penalty) if np.ndim(penalty) else np.full(size, penalty, float)
    if penalties.shape != (size,):
        raise ValueError(f"there are {size} nodes, but penalties of shape {penalties.shape}")
    if not penalties.min() >= 0:
        node = int(np.argmin(penalties >= 0))
        raise ValueError(f"the penalty of node {node} is {penalties[node]}")
    return penalties
