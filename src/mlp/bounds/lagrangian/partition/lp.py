"""The LP relaxation of a set partition in HiGHS, over some of a pool's routes.

Nothing rests on the solver's tolerances: its duals only serve as multipliers, from which the bound
is computed here.
"""

from collections.abc import Generator
from dataclasses import dataclass

import highspy
import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.rounding import rounding_margin
from mlp.bounds.lagrangian.partition.pool import Pool

_SCALED_LATENCY = 1e6  # What HiGHS sees, so that its tolerances are near 10⁻¹³ of it.
_PIVOTS_PER_SLICE = 150
_CALL_WORK = 1e-3
_PIVOT_WORK = 2.5e-9  # For each nonzero of the matrix.
_PRICE_WORK = 0.6e-9  # For each route and multiplier.
_ZERO = 1e-9


@dataclass(frozen=True)
class Prices:
    """A lower bound on any partition, and what using each route would add to it."""

    bound: float
    excess: Floats
    reduced: Floats  # Each route's reduced cost in the LP, as a share of the latency.


class PartitionLP:
    """Rows: the stops, the kinds of vehicle, the cuts. Columns: a stand-in per stop, the routes."""

    def __init__(self, pool: Pool, latency: float) -> None:
        self._stop_count = stops = len(pool.serves)
        self._first_cut = stops + len(pool.fleet)
        self._latency = latency
        self.triples = np.zeros((0, 3), np.int64)
        self.names = np.zeros(0, np.int64)  # Of the routes in the LP.
        self.share = np.zeros(0)  # Of each in its last solution.
        self._dual = np.zeros(self._first_cut)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_iteration_limit", _PIVOTS_PER_SLICE)
        lower = np.concatenate([np.ones(stops), np.full(len(pool.fleet), -np.inf)])
        upper = np.concatenate([np.ones(stops), pool.fleet])
        highs.addRows(len(lower), lower, upper, *_sparse(np.zeros((len(lower), 0), bool)))
        self._add_columns(np.full(stops, latency), np.eye(stops, self._first_cut, dtype=bool))

    def add_routes(self, routes: Pool) -> None:
        """Add columns."""
        kinds = np.arange(len(routes.fleet))[:, None] == routes.kind
        self._add_columns(
            routes.cost, np.vstack([routes.serves, kinds, routes.in_cuts(self.triples)]).T
        )
        self.names = np.concatenate([self.names, routes.name])
        self.share = np.pad(self.share, (0, len(routes.name)))

    def _add_columns(self, cost: Floats, entries: Bools) -> None:
        count, scaled = len(cost), cost / self._latency * _SCALED_LATENCY
        self._highs.addCols(
            count, scaled, np.zeros(count), np.full(count, np.inf), *_sparse(entries)
        )

    def keep_routes(self, kept: Bools) -> None:
        """Delete the other columns."""
        dropped = (np.flatnonzero(~kept) + self._stop_count).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.names, self.share = self.names[kept], self.share[kept]

    def add_cuts(self, triples: Ints, pool: Pool) -> None:
        """Add rows. `pool` must hold all the routes in the LP."""
        entries = pool.only(pool.name.searchsorted(self.names)).in_cuts(triples)
        entries = np.pad(entries, ((0, 0), (self._stop_count, 0)))
        count = len(triples)
        self._highs.addRows(count, np.full(count, -np.inf), np.ones(count), *_sparse(entries))
        self.triples = np.concatenate([self.triples, triples])
        self._dual = np.pad(self._dual, (0, count))

    def drop_idle_cuts(self) -> None:
        """Delete the cuts whose dual is 0."""
        idle = np.flatnonzero(self._dual[self._first_cut :] == 0)
        self._highs.deleteRows(len(idle), (idle + self._first_cut).astype(np.int32))
        self.triples = np.delete(self.triples, idle, axis=0)
        self._dual = np.delete(self._dual, idle + self._first_cut)

    def solve(self) -> Generator[float, None, None]:
        """Run the simplex method in slices. A failure leaves the last solution in place."""
        highs = self._highs
        for _ in range(highs.getNumRow()):  # Far more slices than a solve takes, unless it cycles.
            highs.run()
            yield (
                _CALL_WORK
                + _PIVOT_WORK * highs.getNumNz() * highs.getInfo().simplex_iteration_count
            )
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            share = np.array(solution.col_value[self._stop_count :])
            self.share = np.where(share > _ZERO, share, 0.0)
            self._dual = np.array(solution.row_dual) / _SCALED_LATENCY * self._latency

    def prices(self, pool: Pool) -> Generator[float, None, Prices]:
        """Price every route of `pool`, with the rows of stops and cuts moved into the objective."""
        prizes, rents, tolls = np.split(self._dual, [self._stop_count, self._first_cut])
        tolls = np.maximum(-tolls, 0.0)
        priced = pool.cost.copy()
        for serves, prize in zip(pool.serves, prizes, strict=True):
            priced -= serves * prize
            yield _PRICE_WORK * len(priced)
        for cut in np.flatnonzero(tolls):
            priced += pool.in_cuts(self.triples[cut : cut + 1])[0] * tolls[cut]
            yield _PRICE_WORK * len(priced)
        cheapest = np.zeros(len(pool.fleet))
        np.minimum.at(cheapest, pool.kind, priced)
        bound = prizes.sum() - tolls.sum() + (pool.fleet * cheapest).sum()
        magnitude = self._latency + 2 * (np.abs(prizes).sum() + tolls.sum())
        bound -= rounding_margin(magnitude, 4 * len(self._dual))
        reduced = (priced - rents[pool.kind]) / self._latency
        return Prices(float(bound), priced - cheapest[pool.kind], reduced)


def _sparse(entries: Bools) -> tuple[int, Ints, Ints, Floats]:
    """Compress the rows of a 0–1 table as HiGHS takes them."""
    rows, columns = np.nonzero(entries)
    return len(rows), rows.searchsorted(np.arange(len(entries))), columns, np.ones(len(rows))
