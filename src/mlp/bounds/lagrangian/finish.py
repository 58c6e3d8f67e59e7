"""Closing the gap by enumerating the routes that are left, in stages of rising cost.

A stage lists every route that a solution below its ceiling could use. Either the best of those
solutions is optimal, or there is none and the ceiling is a lower bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation
from mlp.core.tasks import Steps

WORD = 32  # Stops in a word of a set.

_ENTRY_WORK = 1e-9
_MAX_POOL_ENTRIES = 40_000_000  # Routes × stops.
_FIRST_STAGE = 0.25  # As a share of the gap.
_GROWTH = 1.3
_SMALL = 50_000  # Fewer suffixes are not worth solving if a larger stage will follow.
_MAX_FAILURES = 4
_CLOSE = 0.9  # No stage is tried between one that fitted and one this close that did not.


@dataclass(frozen=True)
class Enumeration:
    """The routes found: for each kind of vehicle and set of stops, the cheapest order."""

    size: int  # The partial routes made on the way.
    cost: Floats  # Each route's objective.
    kind: Ints  # Of its vehicle.
    served: Ints32  # [route, word]: its set of stops.
    vertices: Callable[[int], Ints]  # Returns a route from its departure to its home.

    def serves(self, stop_count: int) -> Steps[Bools]:
        """Return the table [stop, route]."""
        table = np.empty((stop_count, len(self.cost)), bool)
        words = np.ascontiguousarray(self.served.T)
        for stop in range(stop_count):
            table[stop] = words[stop // WORD] >> stop % WORD & 1
            yield _ENTRY_WORK * len(self.cost)
        return table


def follow_links(vertex: Ints32, link: Ints32, entry: int) -> Ints:
    """Return the vertices of a chain of entries, which ends at the link −1."""
    vertices = []
    while entry >= 0:
        vertices.append(vertex[entry])
        entry = link[entry]
    return np.array(vertices, np.int64)


def finish_in_stages(
    ledger: Ledger,
    enumerate_within: Callable[[float], Steps[Enumeration | None]],
    dual: Evaluation,
    first_stage: float = _FIRST_STAGE,
) -> Steps[None]:
    """Close as much of the gap as memory allows, given a way to list routes by reduced cost."""
    passed, failed, failures = 0.0, math.inf, 0  # Gaps that were listed, and too large.
    gap = first_stage * ledger.gap(dual)
    while not ledger.finished and failures < _MAX_FAILURES and passed < _CLOSE * failed:
        last = _GROWTH * gap >= ledger.gap(dual) and not failures
        stage = ledger if last else ledger.limited(dual, gap)
        enumeration = yield from enumerate_within(stage.gap(dual))
        if enumeration is None or not _fits(enumeration, ledger):
            failed, failures = stage.gap(dual), failures + 1
        else:
            if last or failures or enumeration.size > _SMALL:
                yield from _solve(enumeration, stage)
                ledger.certify(stage.proved)
                if not stage.finished:
                    return
            passed = gap
        del enumeration
        gap = min(_GROWTH * gap, (passed + failed) / 2)


def _fits(enumeration: Enumeration, ledger: Ledger) -> bool:
    return len(enumeration.cost) * ledger.relaxation.stop_count <= _MAX_POOL_ENTRIES


def _solve(enumeration: Enumeration, ledger: Ledger) -> Steps[None]:
    """Find the best solution made of listed routes."""
    relaxation, client = ledger.relaxation, _Client(enumeration, ledger)
    optional = np.flatnonzero(relaxation.penalty < ledger.cutoff)
    names = np.arange(len(enumeration.cost) + len(optional))
    if relaxation.one_vehicle or not len(names):
        if len(names):
            client.offer(np.array([enumeration.cost.argmin()]))
        client.certify(math.inf)
        return
    from mlp.bounds.lagrangian.partition.pool import Pool
    from mlp.bounds.lagrangian.partition.search import partition_task  # Loads HiGHS.

    serves = yield from enumeration.serves(relaxation.stop_count)
    cost, kind, fleet = enumeration.cost, enumeration.kind, relaxation.fleet
    if len(optional):  # Leaving a stop out is a route of one more kind of vehicle.
        cost = np.concatenate([cost, relaxation.penalty[optional]])
        kind = np.concatenate([kind, np.full(len(optional), len(fleet))])
        serves = np.hstack([serves, np.arange(relaxation.stop_count)[:, None] == optional])
        fleet = np.append(fleet, len(optional))
    yield from partition_task(Pool(names, cost, kind, serves, fleet), client)


class _Client:
    """Passes the results of a set partition on to a ledger."""

    def __init__(self, enumeration: Enumeration, ledger: Ledger) -> None:
        self._enumeration, self._ledger = enumeration, ledger

    @property
    def cutoff(self) -> float:
        return self._ledger.cutoff

    def certify(self, bound: float) -> None:
        self._ledger.certify(bound)

    def offer(self, names: Ints) -> None:
        routes = names[names < len(self._enumeration.cost)]
        paths = [self._enumeration.vertices(route) for route in routes.tolist()]
        self._ledger.best.offer(self._ledger.relaxation.routes(paths))
