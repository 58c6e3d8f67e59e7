"""Labels of partial paths.

A **backward** label prices a suffix, from a vertex to a home, and a **forward** label a prefix from
a departure; both include the vertex's prize. Each holds the best and the best through another
neighbour, so that no path turns straight back (i → j → i).
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints32
from _minlatency.jit import borrowing_kernel


class Labels(NamedTuple):
    """The two cheapest partial paths at each state."""

    best: Floats
    second: Floats  # The cheapest whose neighbouring vertex is not `via`.
    via: Ints32  # The neighbouring vertex on the best.


def blank_labels(*shape: int) -> Labels:
    """Return labels that no path has reached."""
    return Labels(np.full(shape, np.inf), np.full(shape, np.inf), np.full(shape, -1, np.int32))


def unset_labels(size: int) -> Labels:
    """Return room for labels, which takes no time or memory until it is written."""
    return Labels(np.empty(size), np.empty(size), np.empty(size, np.int32))


@borrowing_kernel
def label_beside(labels: Labels, node: int | np.int32, neighbour: int) -> float:
    """Return the cheapest label at `node` that may be extended to the vertex `neighbour`."""
    index = np.uint32(node)  # Unsigned, to spare the test for negative indices.
    label: float = labels.second[index] if labels.via[index] == neighbour else labels.best[index]
    return label


@borrowing_kernel
def two_best(
    held: tuple[float, float, np.int32], value: float, vertex: np.int32
) -> tuple[float, float, np.int32]:
    """Add a path through `vertex` to the labels. NaN, from a forbidden leg, is ignored."""
    best, second, via = held
    wins = value < best
    loser = best if wins else value
    second = loser if (loser < second) & (vertex != via) else second
    return value if wins else best, second, vertex if wins else via
