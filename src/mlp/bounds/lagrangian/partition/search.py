"""The cheapest partition of the stops into routes from a pool, by branch, cut and price.

Each branch is a part of the pool. Its LP takes in routes by their reduced cost, drops from the part
those too dear to matter, and adds subset-row cuts while they pay. Then it branches on whether two
stops share a route (Ryan and Foster). The branch with the least bound goes first, so the bound on
the whole rises steadily.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from mlp.bounds.lagrangian.partition.lp import PartitionLP, Prices
from mlp.bounds.lagrangian.partition.pool import Pool, shared_use, violated_triples
from mlp.core.tasks import Steps, Task

_MAX_HELD = 20_000_000  # Indices held by all open branches together.
_ROUTES_PER_STOP = 3  # Enter the LP at once.
_WORTH_ENTERING = -1e-12
_WORTH_CUTTING = 0.04  # Cutting goes on while a round closes this share of the gap.
_FRACTIONAL = 1e-6
_ENTRY_WORK = 1e-9  # Of copying or scanning an entry of a pool's table.
_TRIPLE_WORK = 1e-9


class Client(Protocol):
    """Where results go."""

    @property
    def cutoff(self) -> float:
        """The cost from which partitions are of no interest. It is positive and never rises."""

    def certify(self, bound: float) -> None:
        """Take a bound on the partitions that cost less than `cutoff`; inf if none is left."""

    def offer(self, names: Ints) -> None:
        """Take a partition. `cutoff` then falls to its cost, or below."""


@dataclass(order=True)
class _Branch:
    bound: float
    serial: int
    routes: Ints = field(compare=False)  # Positions in the whole pool.
    columns: Ints = field(compare=False)  # The names of the routes to begin the LP with.
    triples: Ints = field(compare=False)


def partition_task(pool: Pool, client: Client) -> Task:
    """Offer the cheapest partition below the cutoff and prove it so, unless memory runs out."""
    serial = itertools.count()
    none = np.zeros(0, np.int64)
    branches = [_Branch(0.0, next(serial), np.arange(len(pool.name)), none, none.reshape(0, 3))]
    held = len(pool.name)
    while branches and branches[0].bound < client.cutoff:
        branch = heapq.heappop(branches)
        held -= len(branch.routes) + len(branch.columns) + branch.triples.size
        rest = branches[0].bound if branches else math.inf
        search = _Search(pool.only(branch.routes), branch, client, rest)
        for names in (yield from search.run()):
            routes, lp = pool.name.searchsorted(names), search.lp
            heapq.heappush(
                branches, _Branch(search.bound, next(serial), routes, lp.names, lp.triples)
            )
            held += len(routes) + len(lp.names) + lp.triples.size
        if held > _MAX_HELD:
            return
    client.certify(math.inf)


class _Search:
    """The work on one branch."""

    def __init__(self, pool: Pool, branch: _Branch, client: Client, rest: float) -> None:
        self.pool, self.bound, self.client = pool, branch.bound, client
        self._rest = rest  # The least bound of the other branches.
        self.lp = PartitionLP(pool, pool.cost.max(initial=client.cutoff))
        self.lp.add_cuts(branch.triples, pool)
        self.lp.add_routes(pool.only(np.flatnonzero(np.isin(pool.name, branch.columns))))

    def run(self) -> Steps[list[Ints]]:
        """Tighten the bound; return the names of the routes of each smaller branch to search."""
        yield _ENTRY_WORK * self.pool.serves.size
        earlier = -math.inf
        while (yield from self._optimise()):
            used, share = self._solution()
            if self.bound - earlier <= _WORTH_CUTTING * (self.client.cutoff - self.bound):
                return self._divide(used, share)
            triples = violated_triples(used, share)
            yield _TRIPLE_WORK * len(used.serves) ** 3
            if not len(triples):
                return self._divide(used, share)
            self.lp.drop_idle_cuts()
            self.lp.add_cuts(triples, self.pool)
            earlier = self.bound
        return []

    def _optimise(self) -> Steps[bool]:
        """Solve the LP over the whole branch; tell whether the branch is still of interest."""
        while self.pool.serves.any(axis=1).all():
            yield from self.lp.solve()
            used, share = self._solution()
            if (rounded := used.only(np.flatnonzero(share > 0.5))).is_partition:
                self.client.offer(rounded.name)
            prices = yield from self.lp.prices(self.pool)
            self.bound = max(self.bound, prices.bound)
            self.client.certify(min(self.bound, self._rest))
            if self.bound >= self.client.cutoff:
                break
            changed = self._exchange_routes(prices)
            yield _ENTRY_WORK * self.pool.serves.size
            if not changed:
                return True
        return False

    def _exchange_routes(self, prices: Prices) -> bool:
        """Drop the routes that are too dear and enter the best; tell whether to solve again."""
        pool, lp = self.pool, self.lp
        useful = prices.bound + prices.excess < self.client.cutoff
        inside = pool.name.searchsorted(lp.names)
        entering = useful & (prices.reduced < _WORTH_ENTERING)
        entering[inside] = False
        if not len(inside):  # With stand-ins alone, the prices say nothing.
            entering = useful
        candidates = np.flatnonzero(entering)
        order = np.argsort(prices.reduced[candidates], kind="stable")
        lp.keep_routes(useful[inside])
        lp.add_routes(pool.only(candidates[order[: _ROUTES_PER_STOP * len(pool.serves)]]))
        if not useful.all():
            self.pool = pool.only(np.flatnonzero(useful))
        return len(candidates) > 0

    def _solution(self) -> tuple[Pool, Floats]:
        used = self.lp.share > 0
        return self.pool.only(self.pool.name.searchsorted(self.lp.names[used])), self.lp.share[used]

    def _divide(self, used: Pool, share: Floats) -> list[Ints]:
        """Return smaller branches, one of which holds any partition of this one."""
        self.lp.drop_idle_cuts()
        pool = self.pool
        parts = _divide_by_pair(pool, shared_use(used, share)) or _divide_by_halves(pool)
        if not parts and pool.is_partition:
            self.client.offer(pool.name)
        return [pool.name[part] for part in parts]


def _divide_by_pair(pool: Pool, together: Floats) -> list[Bools]:
    """Branch on the two stops of which the LP is least sure whether they share a route."""
    doubt = np.minimum(together, together.diagonal() - together)
    first, second = np.unravel_index(np.argmax(doubt), doubt.shape)
    if doubt[first, second] < _FRACTIONAL:
        return []
    return [pool.serves[first] == pool.serves[second], ~(pool.serves[first] & pool.serves[second])]


def _divide_by_halves(pool: Pool) -> list[Bools]:
    """Split the routes that serve one stop. Only rounding errors or ties leave this to be done."""
    choices = pool.serves.sum(axis=1)
    if choices.max() < 2:
        return []
    serves = pool.serves[np.argmin(np.where(choices < 2, len(pool.name) + 1, choices))]
    odd = np.cumsum(serves) % 2 == 1
    return [~(serves & odd), ~(serves & ~odd)]
