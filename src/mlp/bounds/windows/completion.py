"""What the rest of a route can gain at most, by its last stop and the tick at which it leaves.

No route gets cheaper or feasible by being later, so times may be rounded down to ticks. Legs
shorter than a tick may leave the clock where it is. The stops that they join form a **clump**, and
a run of such legs can at best collect every other stop of the clump, and leave from any.
"""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.relaxation import Relaxation
from mlp.bounds.limits import ServiceTimes
from mlp.core.tasks import Steps

_SPARE_TICKS = 3  # The table may cover this many times the span that it is made for.
_LEGS_PER_SLICE = 3_000_000
_LEG_WORK = 3e-9


class Stops(NamedTuple):
    """The stops, by vertex, and the legs between them that the windows allow."""

    weight: Floats
    service: Floats
    earliest: Floats  # Of the start of service, as is the next.
    latest: Floats
    opens: Floats
    prize: Floats
    first: Ints  # Stop i has the legs first[i] … first[i + 1] − 1, the last to expire first.
    head: Ints
    travel: Floats
    expiry: Floats  # No later departure can take the leg.
    way_home: Floats  # The shortest last leg.
    return_weight: float
    distance_cost: float


def stops_of(relaxation: Relaxation, times: ServiceTimes) -> Stops:
    """List the legs that arrive in time from the earliest end of service."""
    problem, count = relaxation.problem, relaxation.stop_count
    sites, travel = problem.stops, relaxation.travel[:count, :count].T
    earliest, latest, service = times.earliest[sites], times.latest[sites], problem.service[sites]
    # No route that repeats no stop can be later than this; paths might circle for ever.
    legs_in = relaxation.travel[:count]
    longest = legs_in.max(axis=1, where=np.isfinite(legs_in), initial=0.0)
    last_wait = max(problem.available.max(), problem.tw_early.max())
    latest = np.minimum(latest, 1.01 * (last_wait + (longest + service).sum()))
    in_time = (earliest + service)[:, None] + travel <= latest
    tail, head = np.nonzero(in_time & np.isfinite(travel) & (earliest <= latest))
    expiry = latest[head] - travel[tail, head] + np.spacing(np.minimum(latest[head], 1e300)) * 2
    order = np.lexsort((-expiry, tail))
    return Stops(
        weight=problem.weight[sites],
        service=service,
        earliest=earliest,
        latest=latest,
        opens=problem.tw_early[sites],
        prize=np.zeros(count),
        first=np.searchsorted(tail, np.arange(count + 1)),
        head=head[order],
        travel=travel[tail, head][order],
        expiry=expiry[order],
        way_home=relaxation.travel[relaxation.first_home :, :count].min(axis=0),
        return_weight=float(problem.return_weight),
        distance_cost=float(problem.distance_cost),
    )


class Table(NamedTuple):
    """The least that may follow a service, with the prizes taken off."""

    onward: Floats  # [tick, stop]. The last row holds for all later times too.
    tick: float  # A power of two, so that dividing by it rounds nothing.


class Completion:
    """Fills the table anew for each set of prizes."""

    def __init__(self, stops: Stops, span: float, ticks: int) -> None:
        """Divide the time up to `span` into at least this many ticks."""
        self.stops = stops
        self.tick = math.ldexp(0.5, math.frexp(max(span / ticks, 1e-100))[1])
        self.clump = _clumps(stops, self.tick)
        self._onward = np.zeros((int(_SPARE_TICKS * span / self.tick) + 2, len(stops.weight)))
        self._scratch = np.empty((3, len(stops.weight)))

    def fill(self) -> Steps[Table]:
        """Return the table for the prizes in `stops`."""
        stops = self.stops
        with np.errstate(all="ignore"):  # From these times on, a visit gains nothing.
            pays_until = np.minimum(stops.prize / stops.weight, stops.latest + stops.service)
            last = pays_until.max(where=stops.prize > 0, initial=0.0) / self.tick + 1
        row = int(min(last, len(self._onward) - 1))
        table, time = Table(self._onward[: row + 1], self.tick), row * self.tick
        gain = np.maximum(stops.prize - stops.weight * (time + stops.service), 0.0)
        table.onward[row] = -gain[stops.latest >= time].sum()
        while row:
            row, legs = _fill_rows(stops, table, self.clump, row, self._scratch)
            yield _LEG_WORK * legs
        return table


def _clumps(stops: Stops, tick: float) -> Ints:
    """Name each stop's clump by its first stop."""
    clump = np.arange(len(stops.weight))
    tail = np.repeat(clump, np.diff(stops.first))
    short = stops.travel + stops.service[stops.head] < 1.01 * tick  # Sums may round down.
    tail, head = tail[short], stops.head[short]
    while np.any(clump[tail] != clump[head]):
        np.minimum.at(clump, tail, clump[head])
        np.minimum.at(clump, head, clump[tail])
    return clump


@borrowing_kernel
def least_onward(table: Table, stop: int, time: float) -> float:
    """Return the least that may follow a service that ends at this time."""
    least: float = table.onward[int(min(time / table.tick, len(table.onward) - 1)), stop]
    return least


@borrowing_kernel
def _fill_rows(
    stops: Stops, table: Table, clump: Ints, row: int, scratch: Floats
) -> tuple[int, int]:
    """Fill the rows below `row`, for a slice. Return the last one filled, and the work."""
    gain, clump_gain, clump_exit = scratch[0], scratch[1], scratch[2]
    legs = 0
    while row and legs < _LEGS_PER_SLICE:
        row -= 1
        time, next_time = row * table.tick, (row + 1) * table.tick
        for stop in range(len(clump)):  # The first stop of a clump comes before the others.
            gain[stop], clump_gain[stop], clump_exit[stop] = 0.0, 0.0, np.inf
            soonest = max(time, stops.earliest[stop] + stops.service[stop])
            table.onward[row, stop] = np.inf
            if soonest >= next_time or time > stops.latest[stop] + stops.service[stop]:
                continue
            least, tried = _cheapest_exit(stops, table, stop, soonest, next_time)
            table.onward[row, stop] = least
            gain[stop] = max(stops.prize[stop] - stops.weight[stop] * soonest, 0.0)
            clump_gain[clump[stop]] += gain[stop]
            clump_exit[clump[stop]] = min(clump_exit[clump[stop]], least)
            legs += tried
        for stop in range(len(clump)):
            others = clump_gain[clump[stop]] - gain[stop]
            table.onward[row, stop] = clump_exit[clump[stop]] - others
        legs += 2 * len(clump)
    return row, legs


@borrowing_kernel
def _cheapest_exit(
    stops: Stops, table: Table, stop: int, time: float, next_time: float
) -> tuple[float, int]:
    """Return the least cost of going home, or on to a later tick, and the legs tried.

    A leg out of the clump always reaches a later tick.
    """
    least, way_home = np.inf, stops.way_home[stop]
    if way_home < np.inf:
        least = stops.return_weight * (time + way_home) + stops.distance_cost * way_home
    leg = stops.first[stop]
    while leg < stops.first[stop + 1] and time <= stops.expiry[leg]:
        head, travel = stops.head[leg], stops.travel[leg]
        done = max(max(time + travel, stops.earliest[head]) + stops.service[head], next_time)
        cost = stops.weight[head] * done + stops.distance_cost * travel - stops.prize[head]
        least = min(least, cost + least_onward(table, head, done))
        leg += 1
    return least, leg - stops.first[stop]
