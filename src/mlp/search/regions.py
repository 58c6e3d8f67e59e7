"""Search a large problem through regions: small subproblems in which the rest stays in blocks.

A *fine* region frees the stops around one stop, whichever vehicles serve them and whenever. A
*coarse* one cuts a long run of route at its longest legs, and so reorders whole neighbourhoods.
"""

import math

import numpy as np

from _minlatency.arrays import Bools, Ints
from mlp.core.problem import Problem, Routes
from mlp.core.tasks import SLICE_WORK, Best, Task
from mlp.search.local.annealing import Annealer
from mlp.search.local.subproblem import PricedRoute, Subproblem
from mlp.search.vicinity import vicinity_of

_FINE_STOPS = 300  # Or the square root of 2 × the stops, since a region also costs O(n) once.
_FIRST_KICKS, _SWEEP_GROWTH, _MOST_KICKS = 0.5, 2.5, 60  # For each free stop, sweep by sweep.
_COARSE_CUTS, _COARSE_KICKS = 120, 1000
_COARSE_NOISE = 0.25  # A leg's claim to be cut is its length × a random share to this power.
_COOLING = 0.1
_STOP_WORK, _VEHICLE_WORK = 4e-8, 1e-4  # For each in the routes that a region touches.
_COPY_WORK = 5e-7  # For each route offered.
_OTHER_VEHICLES = 2  # Drawn at random into each region, so that idle ones get their chance.
_COARSE_VEHICLES = 16
_MEMORY = 0.8  # How much of a kind's record remains after each of its regions.
_LEAST_SHARE = 0.1  # Of the regions, for the kind that gains less.

_Cuts = dict[int, Bools]  # For some vehicles, the stops before which the route is cut.


class _Regions:
    """The routes under improvement."""

    def __init__(self, problem: Problem, generator: np.random.Generator) -> None:
        self.problem, self.generator = problem, generator
        self.vicinity = vicinity_of(problem)
        self.priced: dict[int, PricedRoute] = {}
        self.latency = np.zeros(problem.vehicle_count)
        self.owner = np.zeros(len(problem.node), np.int64)
        self.pending = np.zeros(0, np.int64)  # The stops that this sweep has yet to free.
        self.effort = _FIRST_KICKS / _SWEEP_GROWTH  # The kicks for each free stop.

    def adopt(self, routes: Routes) -> Task:
        """Go on from these routes."""
        leg_work = self.vicinity.leg_work + _STOP_WORK
        step = math.ceil(SLICE_WORK / leg_work)
        for vehicle, route in enumerate(routes):
            path, legs = self.problem.path(vehicle, route), np.zeros(len(route) + 1)
            for begin in range(0, len(path) - 1, step):
                part = path[begin : begin + step + 1]
                legs[begin : begin + len(part) - 1] = self.vicinity.legs(part[:-1], part[1:])
                yield leg_work * len(part)
            self._store([PricedRoute(vehicle, route, legs)])
            yield _VEHICLE_WORK

    def _store(self, routes: list[PricedRoute]) -> None:
        for route in routes:
            self.priced[route.vehicle] = route
            self.latency[route.vehicle] = route.objective(self.problem)
            self.owner[route.sites] = route.vehicle

    @property
    def routes(self) -> Routes:
        return [route.sites for route in self.priced.values()]

    def fine(self) -> Task:
        """Improve the routes around the next stop of the sweep."""
        if not len(self.pending):
            self.pending = np.concatenate(self.routes)
            self.effort = min(_SWEEP_GROWTH * self.effort, _MOST_KICKS)
        stop_count = self.problem.stop_count
        count = min(max(_FINE_STOPS, math.isqrt(2 * stop_count)), stop_count)
        centre = int(self.pending[0])
        distances, work = self.vicinity.around(centre, count)
        yield work
        near = np.flatnonzero(distances <= np.partition(distances, count - 1)[count - 1])
        near = near[np.lexsort((self.generator.random(len(near)), distances[near]))[:count]]
        free = np.zeros(len(self.owner), bool)
        free[near + 1] = free[centre] = True
        self.pending = self.pending[~free[self.pending]]
        cuts = {}
        for vehicle in self._with_others(self.owner[free]):
            is_free = free[self.priced[vehicle].sites]
            cuts[vehicle] = is_free | np.roll(is_free, 1)
        temperature = math.sqrt(self.effort / _MOST_KICKS)
        yield from self._improve(cuts, int(self.effort * count), temperature)

    def coarse(self) -> Task:
        """Reorder the pieces of a run of route, whose length is drawn on a logarithmic scale."""
        generator, count = self.generator, _COARSE_CUTS
        vehicles = self._with_others(
            self.owner[generator.choice(self.problem.stops, _COARSE_VEHICLES)]
        )
        legs = [self.priced[vehicle].legs[:-1] for vehicle in vehicles]
        merit = np.concatenate(legs)
        span = int(len(merit) * min(1.0, 2 * (count / len(merit)) ** generator.random()))
        begin = generator.integers(len(merit) - span + 1)
        merit = merit[begin : begin + span] * generator.random(span) ** _COARSE_NOISE
        chosen = np.zeros(sum(map(len, legs)), bool)
        chosen[begin + np.argpartition(-merit, min(count, span) - 1)[:count]] = True
        pieces = np.split(chosen, np.cumsum([len(lengths) for lengths in legs])[:-1])
        yield from self._improve(dict(zip(vehicles, pieces, strict=True)), _COARSE_KICKS, 1.0)

    def _with_others(self, vehicles: Ints) -> list[int]:
        others = self.generator.integers(self.problem.vehicle_count, size=_OTHER_VEHICLES)
        chosen: list[int] = np.union1d(vehicles, others).tolist()
        return chosen

    def _improve(self, cuts: _Cuts, kicks: int, temperature: float) -> Task:
        routes = [self.priced[vehicle] for vehicle in cuts]
        for begins in cuts.values():
            begins[:1] = True
        region = Subproblem(self.problem, routes, list(cuts.values()))
        work = sum(_STOP_WORK * len(route.sites) + _VEHICLE_WORK for route in routes)
        yield work
        distances = yield from self.vicinity.table(region.site)
        annealer = Annealer(region.layout(distances), self.generator)
        yield from annealer.prepare()
        annealer.load(region.order)
        before = annealer.best_latency
        wide = not (self.problem.network.symmetric and self.vicinity.complete)
        yield from annealer.anneal(kicks, temperature, _COOLING * temperature, wide=wide)
        if annealer.best_latency < before:
            self._store(region.priced_routes_of(annealer.best, self.vicinity.legs))
            yield work + self.vicinity.leg_work * len(region.site)


def region_task(problem: Problem, best: Best, generator: np.random.Generator) -> Task:
    """Improve `best` for ever, mostly by the kind of region that has lately gained more."""
    regions = _Regions(problem, generator)
    kinds = [regions.fine, regions.coarse] if regions.vicinity.complete else [regions.fine]
    gains, works = np.zeros(len(kinds)), np.zeros(len(kinds))
    known = np.inf  # The latency in `best` when we last looked.
    while True:
        assert best.routes is not None
        if best.objective < min(known, regions.latency.sum() or np.inf):
            known = best.objective
            yield from regions.adopt(best.routes)
        kind = int(np.argmax(gains / works) if works.all() else np.argmin(works))
        if generator.random() < 2 * _LEAST_SHARE:
            kind = int(generator.integers(len(kinds)))
        before = float(regions.latency.sum())
        works[kind] *= _MEMORY
        for work in kinds[kind]():
            works[kind] += work
            yield work
        after = float(regions.latency.sum())
        gains[kind] = _MEMORY * gains[kind] + before - after
        if after < before:
            best.offer(regions.routes, after)
            yield _COPY_WORK * problem.vehicle_count
