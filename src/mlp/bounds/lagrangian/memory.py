"""Memory against cycles: which stops a path remembers, and along which legs.

A path may not visit a stop that it remembers. This is the ng-route relaxation of Baldacci, Mingozzi
and Roberti, with the memory on arcs as in Bulhões, Sadykov and Uchoa. No route repeats a stop, so
any memory is valid.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.lagrangian.relaxation import Path

Cycle = tuple[int, ...]  # The repeated stop, then the stops between its two visits.

_BITS = 63
_SHORT_CYCLE = 6  # Remembered on every leg among its stops; a longer one on its own legs alone.


class Masks(NamedTuple):
    """The memory of up to 63 stops, a bit for each."""

    bit: Ints  # For each vertex; 0 if it is not among them.
    kept: Ints  # [earlier vertex, later vertex]: the stops that stay remembered along the leg.


def frequent_cycles(paths: Iterable[Path]) -> list[Cycle]:
    """List the cycles of `paths`: first those that are frequent and short."""
    frequency: Counter[Cycle] = Counter()
    for path in paths:
        vertices = path.vertices.tolist()
        last_seen: dict[int, int] = {}
        for position, vertex in enumerate(vertices):
            if vertex in last_seen:
                frequency[tuple(vertices[last_seen[vertex] : position])] += 1
            last_seen[vertex] = position
    return sorted(frequency, key=lambda cycle: -frequency[cycle] / len(cycle) ** 2)


@dataclass(frozen=True)
class Memory:
    """All the cycles forbidden so far. The graph has absorbed them, but new ones build on them."""

    vertex_count: int
    cycles: dict[int, tuple[Cycle, ...]] = field(default_factory=dict)  # By their repeated stop.

    def extended(self, cycles: list[Cycle]) -> tuple["Memory", Masks]:
        """Add the cycles of as many stops as a word holds; return the masks of those stops too."""
        known = dict(self.cycles)
        bit = np.zeros(self.vertex_count, np.int64)
        kept = np.zeros((self.vertex_count,) * 2, np.int64)
        for rank, stop in enumerate(list(dict.fromkeys(cycle[0] for cycle in cycles))[:_BITS]):
            bit[stop] = 1 << rank
            own = known[stop] = (*known.get(stop, ()), *(c for c in cycles if c[0] == stop))
            near = list({vertex for cycle in own if len(cycle) <= _SHORT_CYCLE for vertex in cycle})
            kept[np.ix_(near, near)] |= bit[stop]
            earlier, later = np.array([leg for cycle in own for leg in pairwise((*cycle, stop))]).T
            kept[earlier, later] |= bit[stop]
        return Memory(self.vertex_count, known), Masks(bit, kept)
