"""Closing the gap by listing the routes that are left, in stages of rising cost.

A stage lists every route that a solution below its ceiling could use. Either the best of those
solutions is optimal, or there is none and the ceiling is a lower bound.
"""

import math

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.listing import Listing, list_routes
from mlp.bounds.lagrangian.relaxation import Evaluation
from mlp.bounds.lagrangian.sweeps import Sweeps
from mlp.core.tasks import Steps

_MAX_POOL_ENTRIES = 40_000_000  # Routes × stops.
_FIRST_STAGE = 0.25  # As a share of the gap.
_GROWTH = 1.3
_SMALL = 50_000  # A listing of fewer tails is not worth solving if a larger stage will follow.
_MAX_FAILURES = 4
_CLOSE = 0.9  # No stage is tried between one that fitted and one this close that did not.


def finish_in_stages(ledger: Ledger, sweeps: Sweeps, top: Evaluation) -> Steps[None]:
    """Close as much of the gap as memory allows. `sweeps` has just graded `top`."""
    passed, failed, failures = 0.0, math.inf, 0  # Allowances that were listed, and too large.
    allowance = _FIRST_STAGE * ledger.allowance(top)
    while not ledger.finished and failures < _MAX_FAILURES and passed < _CLOSE * failed:
        last = _GROWTH * allowance >= ledger.allowance(top) and not failures
        stage = ledger if last else ledger.limited(top, allowance)
        listing = yield from list_routes(sweeps, stage.allowance(top))
        if listing is None or not _fits(listing, ledger):
            failed, failures = stage.allowance(top), failures + 1
        else:
            if last or failures or listing.size > _SMALL:
                yield from _solve(listing, stage)
                ledger.certify(stage.proved)
                if not stage.finished:
                    return
            passed = allowance
        del listing
        allowance = min(_GROWTH * allowance, (passed + failed) / 2)


def _fits(listing: Listing, ledger: Ledger) -> bool:
    return len(listing.cost) * ledger.relaxation.stop_count <= _MAX_POOL_ENTRIES


def _solve(listing: Listing, ledger: Ledger) -> Steps[None]:
    """Find the best solution made of listed routes."""
    relaxation, client = ledger.relaxation, _Client(listing, ledger)
    names = np.arange(len(listing.cost))
    if relaxation.alone or not len(names):
        if len(names):
            client.offer(np.array([listing.cost.argmin()]))
        client.certify(math.inf)
        return
    from mlp.bounds.lagrangian.partition.pool import Pool
    from mlp.bounds.lagrangian.partition.search import partition_task  # Loads HiGHS.

    serves = yield from listing.serves(relaxation.stop_count)
    kinds = listing.departure.astype(np.int64) - relaxation.stop_count
    yield from partition_task(Pool(names, listing.cost, kinds, serves, relaxation.fleet), client)


class _Client:
    """Passes the results of a set partition on to a ledger."""

    def __init__(self, listing: Listing, ledger: Ledger) -> None:
        self._listing, self._ledger = listing, ledger

    @property
    def cutoff(self) -> float:
        return self._ledger.cutoff

    def certify(self, bound: float) -> None:
        self._ledger.certify(bound)

    def offer(self, names: Ints) -> None:
        paths = [self._listing.places(name) for name in names.tolist()]
        self._ledger.best.offer(self._ledger.relaxation.routes(paths))
