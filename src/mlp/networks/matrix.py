"""Direct travel at the distances that a matrix gives."""

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Bools, Floats, Ints, Numbers, as_floats
from mlp.networks.base import Network, is_whole

_ROUNDING = 1e-13  # Float sums along one path, taken in its two directions, differ by less.


class MatrixNetwork(Network):
    """Row = from, column = to; inf forbids a leg. Keeps `distances`, with a zero diagonal."""

    def __init__(self, distances: Numbers) -> None:
        np.fill_diagonal(distances, 0)
        self.size = len(distances)
        self.integer_typed = distances.dtype.kind == "i"
        self.whole = is_whole(distances)
        self.symmetric = bool(np.array_equal(distances, distances.T))
        if not (self.symmetric or self.whole) and _symmetric_but_for_rounding(distances):
            distances, self.symmetric = np.minimum(distances, distances.T), True
        self.distances = distances
        allowed = np.isfinite(distances)
        self.complete = bool(allowed.all())
        self._longest = distances.max(where=allowed, initial=0)

    def legs(self, sources: Ints, targets: Ints) -> Numbers:
        """Return the entries for these pairs."""
        return self.distances[sources, targets]

    def table(self, sources: Ints, targets: Ints) -> Floats:
        """Return these rows and columns."""
        return as_floats(self.distances[np.ix_(sources, targets)])

    def content(self) -> tuple[str, list[npt.ArrayLike]]:
        """Return the rows."""
        return "matrix", [[self.size], *self.distances]

    def horizon(self, leg_count: int) -> float:
        """Take every leg to be the longest."""
        return leg_count * float(self._longest)

    def longest(self) -> tuple[int, int, float]:
        """Return the largest finite entry."""
        source, target = np.argwhere(self.distances == self._longest)[0]
        return int(source), int(target), self._longest.item()

    def reachable(self, starts: Ints, nodes: Ints, *, backwards: bool = False) -> Bools:
        """Search outwards over the allowed legs; only `nodes` can be passed on the way."""
        if self.complete:
            return super().reachable(starts, nodes)
        distances = self.distances.T if backwards else self.distances
        reached = np.zeros(len(nodes), bool)
        frontier = starts
        while len(frontier):
            found = np.isfinite(distances[np.ix_(frontier, nodes)]).any(axis=0) & ~reached
            reached |= found
            frontier = nodes[found]
        return reached


def _symmetric_but_for_rounding(distances: Floats) -> bool:
    pairs = zip(distances, distances.T, strict=True)
    return all(np.all(row <= column * (1 + _ROUNDING)) for row, column in pairs)
