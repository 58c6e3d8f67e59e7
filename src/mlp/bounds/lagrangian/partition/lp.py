"""The LP relaxation of a set partition, over some of a pool's routes.

Nothing rests on the solver's tolerances: its duals only serve as multipliers, from which the bound
is computed here.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.rounding import rounding_margin
from mlp.bounds.lagrangian.partition.pool import Pool
from mlp.core.lp import Program, Terms

_SCALED_COST = 1e6  # The scale as HiGHS sees it, so that its tolerances are near 10⁻¹³ of it.
_PIVOTS_PER_SLICE = 150
_PRICE_WORK = 0.6e-9  # For each route and multiplier.
_ZERO = 1e-9


@dataclass(frozen=True)
class Prices:
    """A lower bound on any partition, and what using each route would add to it."""

    bound: float
    excess: Floats
    reduced: Floats  # Each route's reduced cost in the LP, as a share of the scale.


class PartitionLP:
    """Rows: the stops, the kinds of vehicle, the cuts. Columns: a stand-in per stop, the routes."""

    def __init__(self, pool: Pool, scale: float) -> None:
        """No route costs more than `scale`, and nor does any partition of interest."""
        self._stop_count = stops = len(pool.serves)
        self._first_cut = stops + len(pool.fleet)
        self._scale = scale
        self.triples = np.zeros((0, 3), np.int64)
        self.names = np.zeros(0, np.int64)  # Of the routes in the LP.
        self.share = np.zeros(0)  # Of each in its last solution.
        self._dual = np.zeros(self._first_cut)
        self._program = Program()
        self._program.add_rows(stops, lower=1, upper=1)
        self._program.add_rows(len(pool.fleet), upper=pool.fleet)
        self._add_columns(np.full(stops, scale), np.eye(stops, self._first_cut, dtype=bool))

    def add_routes(self, routes: Pool) -> None:
        """Add columns."""
        kinds = np.arange(len(routes.fleet))[:, None] == routes.kind
        self._add_columns(
            routes.cost, np.vstack([routes.serves, kinds, routes.in_cuts(self.triples)]).T
        )
        self.names = np.concatenate([self.names, routes.name])
        self.share = np.pad(self.share, (0, len(routes.name)))

    def _add_columns(self, cost: Floats, entries: Bools) -> None:
        column, row = np.nonzero(entries)
        scaled = cost / self._scale * _SCALED_COST
        self._program.add_columns(scaled, Terms(row, column, 1), upper=np.inf)

    def keep_routes(self, kept: Bools) -> None:
        """Delete the other columns."""
        self._program.delete_columns(np.flatnonzero(~kept) + self._stop_count)
        self.names, self.share = self.names[kept], self.share[kept]

    def add_cuts(self, triples: Ints, pool: Pool) -> None:
        """Add rows. `pool` must hold all the routes in the LP."""
        row, route = np.nonzero(pool.only(pool.name.searchsorted(self.names)).in_cuts(triples))
        self._program.add_rows(len(triples), Terms(row, self._stop_count + route, 1), upper=1)
        self.triples = np.concatenate([self.triples, triples])
        self._dual = np.pad(self._dual, (0, len(triples)))

    def drop_idle_cuts(self) -> None:
        """Delete the cuts whose dual is 0."""
        idle = np.flatnonzero(self._dual[self._first_cut :] == 0)
        self._program.delete_rows(idle + self._first_cut)
        self.triples = np.delete(self.triples, idle, axis=0)
        self._dual = np.delete(self._dual, idle + self._first_cut)

    def solve(self) -> Generator[float, None, None]:
        """Run the simplex method in slices. A failure leaves the last solution in place."""
        if (yield from self._program.solve_in_slices(_PIVOTS_PER_SLICE)):
            share = self._program.values[self._stop_count :]
            self.share = np.where(share > _ZERO, share, 0.0)
            self._dual = self._program.duals / _SCALED_COST * self._scale

    def prices(self, pool: Pool) -> Generator[float, None, Prices]:
        """Price every route of `pool`, with the rows of stops and cuts moved into the objective."""
        prizes, fleet_duals, cut_duals = np.split(self._dual, [self._stop_count, self._first_cut])
        cut_duals = np.maximum(-cut_duals, 0.0)
        priced = pool.cost.copy()
        for serves, prize in zip(pool.serves, prizes, strict=True):
            priced -= serves * prize
            yield _PRICE_WORK * len(priced)
        for cut in np.flatnonzero(cut_duals):
            priced += pool.in_cuts(self.triples[cut : cut + 1])[0] * cut_duals[cut]
            yield _PRICE_WORK * len(priced)
        cheapest = np.zeros(len(pool.fleet))
        np.minimum.at(cheapest, pool.kind, priced)
        bound = prizes.sum() - cut_duals.sum() + (pool.fleet * cheapest).sum()
        magnitude = self._scale + 2 * (np.abs(prizes).sum() + cut_duals.sum())
        bound -= rounding_margin(magnitude, 4 * len(self._dual))
        reduced = (priced - fleet_duals[pool.kind]) / self._scale
        return Prices(float(bound), priced - cheapest[pool.kind], reduced)
