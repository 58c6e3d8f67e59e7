"""A pool of routes for a set partition, and the subset-row cuts that strengthen its LP.

Of the routes that serve two or more of three given stops, a partition uses at most one (Jepsen,
Petersen, Spoorendonk and Pisinger, *Subset-row inequalities applied to the vehicle-routing problem
with time windows*).
"""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel

_LEAST_VIOLATION = 0.05
_CUTS_PER_STOP = 4  # In one round; more would mostly repeat each other.


@dataclass(frozen=True)
class Pool:
    """Routes, of which a solution takes some that serve each stop once."""

    name: Ints  # The caller's index of each route, rising.
    cost: Floats
    kind: Ints  # The kind of vehicle that drives each route.
    serves: Bools  # [stop, route]
    fleet: Ints  # The number of vehicles of each kind.

    def only(self, routes: Ints) -> "Pool":
        """Return the pool of the routes at some positions."""
        serves = self.serves.take(routes, axis=1)
        return Pool(self.name[routes], self.cost[routes], self.kind[routes], serves, self.fleet)

    def in_cuts(self, triples: Ints) -> Bools:
        """Return the table [cut, route]: whether the route serves two of the cut's stops."""
        first, second, third = (self.serves[stops] for stops in triples.T)
        two: Bools = (first & second) | (third & (first | second))
        return two

    @property
    def is_partition(self) -> bool:
        """Whether all the routes together are a solution."""
        needed = np.bincount(self.kind, minlength=len(self.fleet))
        return bool((self.serves.sum(axis=1) == 1).all() and (needed <= self.fleet).all())


def shared_use(used: Pool, share: Floats) -> Floats:
    """Return the table [stop, stop]: the total share of the routes that serve both."""
    together = np.zeros((len(used.serves),) * 2)
    for route, amount in enumerate(share):
        stops = np.flatnonzero(used.serves[:, route])
        together[stops[:, None], stops] += amount
    return together


def violated_triples(used: Pool, share: Floats) -> Ints:
    """Return cuts that a fractional solution breaks, as rows of three stops, worst first."""
    count = len(used.serves)
    worst, third = np.zeros((count, count)), np.zeros((count, count), np.int64)
    _best_thirds(used.serves, share, shared_use(used, share), worst, third)
    pairs = np.argwhere(worst > 1 + _LEAST_VIOLATION)
    pairs = pairs[np.argsort(-worst[tuple(pairs.T)], kind="stable")]
    triples, uses = [], [0] * count
    for first, second in pairs.tolist():
        triple = first, second, int(third[first, second])
        if all(uses[stop] < _CUTS_PER_STOP for stop in triple):
            triples.append(triple)
            for stop in triple:
                uses[stop] += 1
    return np.array(triples, np.int64).reshape(-1, 3)


@borrowing_kernel
def _best_thirds(serves: Bools, share: Floats, together: Floats, load: Floats, best: Ints) -> None:
    """For each pair of stops, find the later third that gives the cut its greatest `load`."""
    for first in range(len(serves)):
        for second in range(first + 1, len(serves)):
            for third in range(second + 1, len(serves)):
                total = together[first, second] + together[first, third] + together[second, third]
                if total > 1 + _LEAST_VIOLATION:
                    for route in range(len(share)):
                        if serves[first, route] & serves[second, route] & serves[third, route]:
                            total -= 2 * share[route]  # It was counted three times.
                    if total > load[first, second]:
                        load[first, second], best[first, second] = total, third
