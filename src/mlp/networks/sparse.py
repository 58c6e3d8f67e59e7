"""Inputs for scipy's graph routines, which before scipy 1.17 take only 32-bit indices."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from _minlatency.arrays import Bools, as_ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def sparse_graph(size: int, tails: ArrayLike, heads: ArrayLike, values: ArrayLike) -> "csr_array":
    """Return the arcs as a square matrix. Zeros stay arcs, and parallel arcs are added up.

    Sums, slices and transposes of such matrices keep their 32-bit indices.
    """
    from scipy.sparse import csr_array

    ends = np.asarray(tails, np.int32), np.asarray(heads, np.int32)
    return csr_array((np.asarray(values), ends), shape=(size, size))


def reached_from(size: int, tails: ArrayLike, heads: ArrayLike, starts: ArrayLike) -> Bools:
    """Tell for each node whether the arcs lead to it from one of `starts`."""
    from scipy.sparse.csgraph import dijkstra

    arcs = sparse_graph(size, tails, heads, np.ones(np.shape(tails)))
    return np.isfinite(dijkstra(arcs, indices=as_ints(starts), unweighted=True, min_only=True))
