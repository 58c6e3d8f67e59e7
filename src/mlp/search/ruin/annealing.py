"""Drive the compiled walk in slices: to serve every stop, or to lower the objective."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats, as_ints
from mlp.core.random import new_random_state
from mlp.core.tasks import SLICE_WORK, Task
from mlp.search.ruin.chains import LEFT_OUT, Layout, Rates, new_chains, refresh
from mlp.search.ruin.removal import Changes
from mlp.search.ruin.walk import PROHIBITIVE, REQUIRED, STATUS, Walk, iterate, take_stock

_NEAR_STOPS = 64
_CALL_WORK, _PAIR_WORK, _VEHICLE_WORK = 3e-5, 1e-8, 1e-5
_STEPS_PER_CALL = 200
# A rate rises after a call in which more than this share of the steps broke its limit, else falls.
_BROKEN_SHARE, _RATE_STEP = 0.6, 1.1
_LEAST_RATE, _MOST_RATE = 0.05, 30.0  # Relative to the natural rate, like the next two.
# For this share of an annealing the rates only climb, so that routes can change their shape.
_CLIMB_SHARE, _CLIMB_FROM, _CLIMB_TO = 0.6, 0.3, 3.0
# In typical legs: the first price of a pressing stop, and its rise in each step that it is out.
_FIRST_PRICE, _PRICE_RISE, _COVER_PRICE_RISE = 10.0, 0.01, 0.02
_PRICE_DECAY, _SLOW_PRICE_DECAY = 0.98, 0.996  # For each call; slow while a stop is out.
# Short routes leave the most room. So length costs this many typical delays more at first, and
# nothing more after this share of the annealing.
_LENGTH_BIAS, _BIAS_SHARE = 1.5, 0.7

Cooling = Iterator[tuple[float, float]]  # The share that is done, and the temperature in legs.


def cooling(hottest: float, coolest: float, share_used: Callable[[], float]) -> Cooling:
    """Lower the temperature geometrically, until the share reaches 1."""
    while (share := share_used()) < 1:
        yield share, hottest * (coolest / hottest) ** share


class Annealer:
    """Searches one layout. It keeps a record: the best routes within the limits that it has seen.

    Routes are lists of the layout's stops, one for each vehicle.
    """

    def __init__(self, layout: Layout, generator: np.random.Generator) -> None:
        count, fleet = layout.stop_count, len(layout.capacity)
        self.layout, self.stops = layout, layout.visits[:count]
        pool, touched = np.zeros(count, np.int64), np.zeros(fleet, np.int64)
        self.walk = Walk(
            chains=new_chains(layout),
            kept=new_chains(layout),
            changes=Changes(pool, touched, np.zeros(2, np.int64), np.zeros(fleet, bool)),
            near=np.zeros((count, min(count, _NEAR_STOPS)), np.int64),
            orders=_orders(layout),
            price=np.zeros(count),
            pressing=_pressing(layout),
            left_out=np.zeros(count, np.int64),
            best_after=np.zeros(len(layout.visits), np.int64),
            status=np.zeros(1, STATUS),
            rng=new_random_state(generator),
        )
        self.status = self.walk.status[0]
        self.status.best_need = math.inf
        self.spacing = 1.0  # The mean distance from a stop to one of its nearest.

    def prepare(self) -> Task:
        """List each stop's nearest stops, and begin the record with routes that serve nothing."""
        layout, near, sites = self.layout, self.walk.near, self.stops["site"]
        step, spacings = math.ceil(SLICE_WORK / _PAIR_WORK / len(sites)), []
        for begin in range(0, len(sites), step):
            rows = sites[begin : begin + step]
            apart = np.minimum(layout.travel[rows], layout.travel_back[rows])[:, sites]
            np.fill_diagonal(apart[:, begin:], -1.0)
            nearest = np.argpartition(apart, near.shape[1] - 1)[:, : near.shape[1]]
            apart = np.take_along_axis(apart, nearest, axis=1)
            order = np.argsort(apart, kind="stable")
            near[begin : begin + step] = np.take_along_axis(nearest, order, axis=1)
            spacings.append(np.take_along_axis(apart, order[:, 1:6], axis=1).ravel())
            yield _PAIR_WORK * len(rows) * len(sites)
        self.spacing = _mean(np.concatenate(spacings)) or _mean(layout.travel) or 1.0
        yield from self.load([sites[:0]] * len(layout.capacity))

    def load(self, routes: list[Ints]) -> Task:
        """Go on from these routes, which may break limits. Stops leave vehicles without skills."""
        layout, (links, totals) = self.layout, self.walk.chains
        links["vehicle"] = LEFT_OUT
        for vehicle, route in enumerate(routes):
            start = layout.stop_count + 2 * vehicle
            path = np.concatenate([[start], route[layout.may_serve[route, vehicle]], [start + 1]])
            links["after"][path[:-1]], links["before"][path[1:]] = path[1:], path[:-1]
            refresh(layout, self.walk.chains, vehicle, True)
        self.walk.kept.links[:], self.walk.kept.totals[:] = links, totals
        take_stock(layout, self.walk)
        yield _CALL_WORK + _VEHICLE_WORK * len(routes)

    @property
    def record(self) -> list[Ints]:
        """The best routes so far."""
        after, count, routes = self.walk.best_after.tolist(), self.layout.stop_count, []
        for start in range(count, len(after), 2):
            route, visit = [], after[start]
            while visit < count:
                route.append(visit)
                visit = after[visit]
            routes.append(as_ints(route))
        return routes

    @property
    def missing(self) -> int:
        """The number of pressing stops that the kept routes leave out."""
        return int(self.walk.pressing[self.walk.left_out[: self.status.left_out_count]].sum())

    @property
    def within_limits(self) -> bool:
        """Whether the kept routes break no limit."""
        return not (self.status.overloaded or self.status.late or self.status.forbidden)

    def cover(self) -> Task:
        """Search within the limits until every pressing stop is served. Load anew after it.

        Short routes leave the most room, so length stands in for the objective.
        """
        walk, rates = self.walk, Rates(0.0, 1.0, PROHIBITIVE, PROHIBITIVE, PROHIBITIVE)
        need = self.stops["need"] / (np.median(self.stops["need"]) or math.inf)
        walk.price[:] = _FIRST_PRICE * self.spacing * walk.pressing * np.maximum(need, 1.0)
        while self.missing or not self.within_limits:
            yield self._iterate(rates, self.spacing, _COVER_PRICE_RISE * self.spacing)

    def anneal_strictly(self, schedule: Cooling) -> Task:
        """Anneal within the limits, at the true prices."""
        leg, _ = self._typical_costs()
        self.walk.price[:] = self._true_prices()
        rates = Rates(1.0, self.layout.distance_cost, PROHIBITIVE, PROHIBITIVE, PROHIBITIVE)
        for _, temperature in schedule:
            yield self._iterate(rates, leg * temperature, 0.0)

    def anneal_across_limits(self, schedule: Cooling) -> Task:
        """Anneal with limits that may be broken, at rates that follow how often they are."""
        leg, delay = self._typical_costs()
        status, self.walk.price[:] = self.status, self._true_prices()
        natural = np.array([leg / (_mean(self.stops["demand"]) or 1.0), delay, leg])
        factors = np.full(3, _CLIMB_TO)  # For overload, warp and forbidden legs.
        for share, temperature in schedule:
            if share < _CLIMB_SHARE:
                factors[:] = _CLIMB_FROM * (_CLIMB_TO / _CLIMB_FROM) ** (share / _CLIMB_SHARE)
            rates = Rates(1.0, self.layout.distance_cost, *(natural * factors).tolist())
            yield self._iterate(rates, leg * temperature, 0.0)
            broken = status.steps_overloaded, status.steps_late, status.steps_forbidden
            for limit, steps in enumerate(broken):
                step = _RATE_STEP if steps > _BROKEN_SHARE * status.steps else 1 / _RATE_STEP
                factors[limit] = min(max(factors[limit] * step, _LEAST_RATE), _MOST_RATE)

    def anneal_by_ejection(self, schedule: Cooling) -> Task:
        """Anneal within the limits, with pressing stops left out for a while at rising prices."""
        leg, delay = self._typical_costs()
        price, pressing, true_price = self.walk.price, self.walk.pressing, self._true_prices()
        own_wait = self.stops["weight"] * self.walk.kept.links["finish"][: len(price)]
        floor = np.where(pressing, own_wait, true_price)
        price[:] = floor + _FIRST_PRICE * leg * pressing
        for share, temperature in schedule:
            bias = _LENGTH_BIAS * delay * max(1 - share / _BIAS_SHARE, 0.0)
            length = self.layout.distance_cost + bias
            rates = Rates(1.0, length, PROHIBITIVE, PROHIBITIVE, PROHIBITIVE)
            yield self._iterate(rates, leg * temperature, _PRICE_RISE * leg)
            decay = _SLOW_PRICE_DECAY if self.missing else _PRICE_DECAY
            price[:] = floor + decay * (price - floor)

    def _true_prices(self) -> Floats:
        need = self.stops["need"]
        return as_floats(self.stops["penalty"] + REQUIRED * need / (need.max() or 1.0))

    def _iterate(self, rates: Rates, temperature: float, price_rise: float) -> float:
        status, layout = self.status, self.layout
        status.steps = status.steps_overloaded = status.steps_late = status.steps_forbidden = 0
        steps = min(_STEPS_PER_CALL, 10 * layout.stop_count)
        work = iterate(layout, self.walk, rates, steps, SLICE_WORK, temperature, price_rise)
        return _CALL_WORK + work

    def _typical_costs(self) -> tuple[float, float]:
        """Return what a leg of the kept routes adds to the objective, and a unit of its length."""
        links = self.walk.kept.links[: self.layout.stop_count]
        served = links["vehicle"] >= 0
        waiting = links["tail_weight"][served] + self.layout.distance_cost
        delay = _mean(waiting) or _mean(self.stops["weight"]) or 1.0
        return _mean(links["leg"][served] * waiting) or self.spacing * delay, delay


def _mean(values: Floats) -> float:
    return float(values.mean()) if values.size else 0.0


def _orders(layout: Layout) -> Floats:
    """Return the keys by which a pool may be sorted, highest first. Equal keys leave it random."""
    stops, starts = layout.visits[: layout.stop_count], layout.visits[layout.stop_count :: 2]
    remoteness = layout.travel[np.ix_(np.unique(starts["site"]), stops["site"])].min(axis=0)
    keys = [np.zeros(len(stops)), remoteness, -remoteness]
    optional = [stops["demand"], stops["demand"], stops["weight"], stops["early"] - stops["late"]]
    optional += [-stops["early"], stops["late"], -layout.may_serve.sum(axis=1)]
    return as_floats(keys + [key for key in optional if key.min() < key.max()])


def _pressing(layout: Layout) -> Bools:
    """Tell which stops must be served, or have a penalty above the cost of any likely detour."""
    visits, stops = layout.visits, layout.visits[: layout.stop_count]
    waiting = visits["weight"].sum() / len(layout.capacity) + stops["weight"] + layout.distance_cost
    delay = visits["early"].max() + stops["service"] + _mean(layout.travel)
    pressing: Bools = (stops["need"] > 0) | (stops["penalty"] > waiting * delay)
    return pressing
