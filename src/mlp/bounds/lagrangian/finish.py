"""Closing the gap by enumerating the routes that are left, in stages of rising cost.

A stage lists every route that a solution below its ceiling could use. Either the best of those
solutions is optimal, or there is none and the ceiling is a lower bound.
"""

import math

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.lagrangian.enumeration import Enumeration, enumerate_routes
from mlp.bounds.lagrangian.labelling import LabelledGraph
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation
from mlp.core.tasks import Steps

_MAX_POOL_ENTRIES = 40_000_000  # Routes × stops.
_FIRST_STAGE = 0.25  # As a share of the gap.
_GROWTH = 1.3
_SMALL = 50_000  # Fewer suffixes are not worth solving if a larger stage will follow.
_MAX_FAILURES = 4
_CLOSE = 0.9  # No stage is tried between one that fitted and one this close that did not.


def finish_in_stages(ledger: Ledger, labelled: LabelledGraph, dual: Evaluation) -> Steps[None]:
    """Close as much of the gap as memory allows. `labelled` has just fixed arcs at `dual`."""
    passed, failed, failures = 0.0, math.inf, 0  # Gaps that were listed, and too large.
    gap = _FIRST_STAGE * ledger.gap(dual)
    while not ledger.finished and failures < _MAX_FAILURES and passed < _CLOSE * failed:
        last = _GROWTH * gap >= ledger.gap(dual) and not failures
        stage = ledger if last else ledger.limited(dual, gap)
        enumeration = yield from enumerate_routes(labelled, stage.gap(dual))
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
    names = np.arange(len(enumeration.cost))
    if relaxation.one_vehicle or not len(names):
        if len(names):
            client.offer(np.array([enumeration.cost.argmin()]))
        client.certify(math.inf)
        return
    from mlp.bounds.lagrangian.partition.pool import Pool
    from mlp.bounds.lagrangian.partition.search import partition_task  # Loads HiGHS.

    serves = yield from enumeration.serves(relaxation.stop_count)
    kinds = enumeration.departure.astype(np.int64) - relaxation.stop_count
    pool = Pool(names, enumeration.cost, kinds, serves, relaxation.fleet)
    yield from partition_task(pool, client)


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
        paths = [self._enumeration.vertices(name) for name in names.tolist()]
        self._ledger.best.offer(self._ledger.relaxation.routes(paths))
