"""Drive the compiled walk in slices, while its temperature falls."""

import math

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.random import new_random_state
from mlp.core.tasks import SLICE_WORK, Task
from mlp.search.local.loads import is_overloaded
from mlp.search.local.neighbours import AFTER, BEFORE, LISTED, Neighbours, list_neighbours
from mlp.search.local.stretches import Layout, new_tour, refresh
from mlp.search.local.walk import STATUS, Walk, iterate

_CALL_WORK, _LIST_WORK = 4e-5, 1e-9  # For each slice, and each stop considered for a list entry.
_RELATIVE_TOLERANCE = 1e-13
_KICKS_PER_STAGE, _MOST_STAGES = 1000, 30
# The rate of overload, as a multiple of the natural one, and its change after each batch of kicks.
_FIRST_FACTOR, _LEAST_FACTOR, _MOST_FACTOR = 1.0, 0.05, 300.0
_KICKS_PER_RATE, _RISE, _FALL = 100, 1.04, 0.9
_UNLOADING_BOOSTS = (3, 10, 100)


class Annealer:
    """Improves orders of the visits of one layout: `prepare` once, then `load` and `anneal`."""

    def __init__(self, layout: Layout, generator: np.random.Generator) -> None:
        size = len(layout.weight)
        self.layout, self.tour = layout, new_tour(size)
        shape = (2, size, LISTED)
        self.neighbours = Neighbours(np.zeros(shape, np.int64), np.full(shape, np.inf))
        kept, best, spare, focus, awake = np.zeros((5, size), np.int64)
        is_awake, status = np.zeros(size, bool), np.zeros(1, STATUS)
        rng = new_random_state(generator)
        self.walk = Walk(kept, best, spare, focus, awake, is_awake, status, rng)
        self.status = status[0]
        self._overload_factor = _FIRST_FACTOR
        self._natural_rate = 0.0  # The cost of a typical leg, for each unit of a typical demand.

    def prepare(self) -> Task:
        """List every visit's neighbours."""
        layout, neighbours, size = self.layout, self.neighbours, len(self.layout.weight)
        work = _LIST_WORK * size * LISTED * (2 - layout.symmetric)
        step = math.ceil(SLICE_WORK / work)
        for begin in range(0, size, step):
            end = min(begin + step, size)
            list_neighbours(layout, neighbours, begin, end, np.empty(size))
            yield work * (end - begin)
        if layout.symmetric:
            for lists in neighbours:
                lists[BEFORE] = lists[AFTER]

    def load(self, order: Ints, focus: Ints | None = None) -> None:
        """Begin anew from an order without forbidden legs. It may be overloaded.

        Only the visits in `focus` (or all) need attention.
        """
        walk, status, count = self.walk, self.status, self.layout.stop_count
        self.tour.visit[:] = walk.kept[:] = walk.best[:] = order
        refresh(self.layout, self.tour, 0, len(order))
        latency = self.tour.latency[self.tour.position[count + 1 :: 2]].sum()
        status["latency"] = status["kept_latency"] = status["best_latency"] = latency
        status["changed_begin"], status["changed_end"], status["allowance"] = len(order), 0, 0.0
        magnitude = abs(latency) + self.tour.weight.max() * self.tour.time.max()
        status["tolerance"] = _RELATIVE_TOLERANCE * magnitude
        if self.layout.loads is not None:
            self._charge_overloads(self._overload_factor)
            if is_overloaded(self.layout.loads, self.tour.position):
                status["best_latency"] = math.inf
        awake = order if focus is None else focus
        targets = awake[awake < count]
        walk.awake[: len(awake)], status["awake_count"] = awake, len(awake)
        walk.focus[: len(targets)], status["focus_count"] = targets, len(targets)
        walk.is_awake[:] = False
        walk.is_awake[awake] = True

    def anneal(self, kicks: int, hottest: float, coolest: float, *, wide: bool) -> Task:
        """Descend, then kick so many times while cooling. Temperatures are in typical legs."""
        yield from self.kick(0, 0.0, wide=wide)
        leg = self._typical_leg()
        stages = min(1 + kicks // _KICKS_PER_STAGE, _MOST_STAGES)
        for stage in range(stages):
            temperature = hottest * (coolest / hottest) ** ((stage + 0.5) / stages)
            kick = self.kick if self.layout.loads is None else self._kick_with_loads
            yield from kick(kicks // stages, leg * temperature, wide=wide)
        if self.layout.loads is not None:
            yield from self._unload()

    def kick(self, kicks: int, temperature: float, *, wide: bool) -> Task:
        """Kick and repair so many times, at a temperature in units of latency."""
        layout, tour, walk = self.layout, self.tour, self.walk
        self.status["kicks_left"] = kicks
        while self.status["kicks_left"] or self.status["awake_count"]:
            refresh(layout, tour, 0, len(tour.visit))  # Rounding errors must not pile up.
            work = iterate(layout, tour, self.neighbours, walk, SLICE_WORK, temperature, wide)
            yield _CALL_WORK + work

    def _kick_with_loads(self, kicks: int, temperature: float, *, wide: bool) -> Task:
        """Kick in batches. The rate rises after one that ends overloaded, and else falls."""
        for done in range(0, kicks, _KICKS_PER_RATE):
            yield from self.kick(min(kicks - done, _KICKS_PER_RATE), temperature, wide=wide)
            overloaded = is_overloaded(self.layout.loads, self.tour.position)
            factor = self._overload_factor * (_RISE if overloaded else _FALL)
            self._overload_factor = min(max(factor, _LEAST_FACTOR), _MOST_FACTOR)
            self._charge_overloads(self._overload_factor)

    def _unload(self) -> Task:
        """Descend at ever higher rates, until the tour is within the capacities."""
        for boost in _UNLOADING_BOOSTS:
            if not is_overloaded(self.layout.loads, self.tour.position):
                break
            self._charge_overloads(min(boost * self._overload_factor, _MOST_FACTOR))
            self._wake_overloaded()
            yield from self.kick(0, 0.0, wide=True)
        if math.isinf(self.best_latency):
            self.walk.best[:] = self.tour.visit

    def _charge_overloads(self, factor: float) -> None:
        """Set the rate to this multiple of the natural one, and keep the tour at its new cost."""
        loads, tour, status = self.layout.loads, self.tour, self.status
        assert loads is not None
        if not self._natural_rate:
            demands = loads.demand[loads.demand > 0]
            typical_demand = float(np.median(demands)) if len(demands) else 1.0
            self._natural_rate = (self._typical_leg() or 1.0) / typical_demand
        loads.rate[0] = factor * self._natural_rate
        last = tour.position[loads.ends]
        overload = np.maximum(loads.carried[last] - loads.capacity[loads.ends], 0.0).sum()
        status["latency"] = tour.latency[last].sum() + loads.rate[0] * overload
        status["kept_latency"], self.walk.kept[:] = status["latency"], tour.visit

    def _wake_overloaded(self) -> None:
        loads, tour, walk = self.layout.loads, self.tour, self.walk
        assert loads is not None
        awake = tour.visit[loads.carried[tour.position[tour.end]] > loads.capacity[tour.end]]
        walk.awake[: len(awake)], self.status["awake_count"] = awake, len(awake)
        walk.is_awake[awake] = True

    def _typical_leg(self) -> float:
        """Return what the mean leg that may be cut adds to the latency."""
        layout, tour = self.layout, self.tour
        sources, targets = tour.visit[:-1], tour.visit[1:]
        lengths = layout.travel[sources, targets]
        lengths -= layout.half_service[sources] + layout.half_service[targets]
        waiting = tour.weight[tour.position[tour.end[1:]]] - tour.weight[:-1]
        free = (targets < layout.stop_count) & (layout.tied[targets] != sources)
        return float((lengths[free] * waiting[free]).mean())

    @property
    def best(self) -> Ints:
        """A copy of the best order since `load`."""
        return self.walk.best.copy()

    @property
    def best_latency(self) -> float:
        """The least latency since `load`, up to the layout's constant and rounding errors.

        It is inf if every order so far was overloaded.
        """
        return float(self.status["best_latency"])
