"""Inputs for scipy's graph routines, which before scipy 1.17 take only 32-bit indices."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def sparse_graph(size: int, tails: ArrayLike, heads: ArrayLike, values: ArrayLike) -> "csr_array":
    """Return the arcs as a square matrix. Zeros stay arcs, and parallel arcs are added up.

    Sums, slices and transposes of such matrices keep their 32-bit indices.
    """
    from scipy.sparse import csr_array

    ends = np.asarray(tails, np.int32), np.asarray(heads, np.int32)
    return csr_array((np.asarray(values), ends), shape=(size, size))
