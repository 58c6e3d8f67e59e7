"""Search a whole problem on its table, in *epochs* of growing length.

An epoch first tries to serve any pressing stops that the record leaves out, and then anneals from
the record. So good routes come soon whatever the budget; the last epoch is fitted to what remains.
"""

import math
from collections.abc import Callable

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.features import SHIFT_END, TW_LATE
from mlp.core.problem import Problem, Routes
from mlp.core.tasks import Best, Task, limited
from mlp.search.ruin.annealing import Annealer, Cooling, cooling
from mlp.search.ruin.layouts import whole_layout

_CONSTRUCTION_WORK, _FIRST_WORK = 2e-4, 2e-4  # For each stop; the second is for the first epoch.
_GROWTH = 2  # From one epoch's work to the next's.
# For each pair of stops: enough to anneal well, and the most before a new epoch pays better.
_AMPLE_WORK, _LONGEST_WORK = 2e-5, 1e-4
_LAST_SHARE, _POLISH_SHARE = 0.9, 0.05  # Of the work that is left; of an epoch's annealing.
_HOT, _COOL, _EJECTION_HOT, _EJECTION_COOL = 1.0, 0.06, 4.0, 0.1
_OFFER_WORK, _OFFER_STOP_WORK = 4e-5, 4e-7  # For each route and each stop.
_OFFER_SHARE = 0.1  # Offers take at most this share of the work.


class Epochs:
    """An annealer on a whole problem, which trades routes with a `Best`."""

    def __init__(
        self, problem: Problem, best: Best, vehicles: Ints, generator: np.random.Generator
    ) -> None:
        self.problem, self.best, self.vehicles = problem, best, vehicles
        self.annealer = Annealer(whole_layout(problem, vehicles), generator)
        self.work = 0.0
        self._seen: Routes | None = None  # The routes that `best` had when we last looked.
        self._offered_records, self._offered_at = 0, -math.inf

    def _load(self, routes: Routes) -> Task:
        """Go on from routes of the problem, which may break limits or leave stops out."""
        return self.annealer.load([routes[vehicle] - 1 for vehicle in self.vehicles])

    def _return_to_best(self) -> Task:
        """Go on from the record, or from the routes of another task if those are better."""
        routes = self.best.partial if self.best.routes is None else self.best.routes
        if routes is not None and routes is not self._seen:
            self._seen = routes
            yield from self._load(routes)
        yield from self.annealer.load(self.annealer.record)

    def _offering(self, steps: Task) -> Task:
        """Count the annealer's work, and offer its records on the way and at the end."""
        offer_work = _OFFER_WORK * len(self.vehicles) + _OFFER_STOP_WORK * self.problem.stop_count
        for work in steps:
            is_first = self.best.routes is None and self.annealer.status.best_need == 0
            if is_first or _OFFER_SHARE * (self.work - self._offered_at) >= offer_work:
                work += offer_work * self._offer()
            self.work += work
            yield work
        yield offer_work * self._offer()

    def _offer(self) -> bool:
        """Offer the record if it is new, and tell whether it was."""
        status = self.annealer.status
        if status.records == self._offered_records:
            return False
        self._offered_records, self._offered_at = status.records, self.work
        routes = [self.vehicles[:0]] * self.problem.vehicle_count
        for vehicle, route in zip(self.vehicles.tolist(), self.annealer.record, strict=True):
            routes[vehicle] = route + 1
        if status.best_need == 0:
            self.best.offer(routes)
        elif self.best.routes is None:
            self.best.offer_partial(routes)
        return True

    def _cooling(self, work: float, hottest: float, coolest: float) -> Cooling:
        """Cool during this much work. The less there is for the size, the less it may melt."""
        began, ample = self.work, _AMPLE_WORK * self.problem.stop_count**2
        hottest = max(hottest * min(work / ample, 1.0) ** 0.25, coolest)
        return cooling(hottest, coolest, lambda: (self.work - began) / work)

    def _serve_pressing(self, work: float) -> Task:
        """Spend about this much work on any pressing stops that the best routes leave out."""
        annealer = self.annealer
        yield from self._return_to_best()
        if annealer.missing:
            yield from self._offering(limited(annealer.cover(), work))
            yield from self._return_to_best()
        if annealer.missing:  # Some routes can be reached only through broken limits.
            schedule = self._cooling(work / 4, _HOT, _COOL)
            yield from self._offering(annealer.anneal_across_limits(schedule))
            yield from self._return_to_best()

    def _epoch(self, work: float) -> Task:
        annealer = self.annealer
        yield from self._serve_pressing(work / 2)
        if annealer.missing:
            yield from self._offering(annealer.anneal_strictly(self._cooling(work, _HOT, _COOL)))
            return
        # Ejection copes better with tight times, and worse with tight loads.
        is_timed = bool(self.problem.features & {TW_LATE, SHIFT_END})
        work /= 1 + is_timed
        yield from self._offering(annealer.anneal_across_limits(self._cooling(work, _HOT, _COOL)))
        if is_timed or not annealer.within_limits:
            yield from self._return_to_best()
            schedule = self._cooling(work, _EJECTION_HOT, _EJECTION_COOL)
            yield from self._offering(annealer.anneal_by_ejection(schedule))
        yield from self._return_to_best()
        schedule = self._cooling(_POLISH_SHARE * work, _COOL, _COOL / 4)
        yield from self._offering(annealer.anneal_strictly(schedule))

    def construct(self, initial: Routes | None) -> Task:
        """Insert the stops that `initial` lacks, and mend the limits that it breaks."""
        annealer, work = self.annealer, _CONSTRUCTION_WORK * self.problem.stop_count
        yield from annealer.prepare()
        if initial is not None:
            yield from self._load(initial)
        yield from self._offering(limited(annealer.cover(), work))
        yield from annealer.load(annealer.record)
        if annealer.status.left_out_count > annealer.missing:  # Others may be worth serving.
            schedule = self._cooling(work, _COOL, _COOL)
            yield from self._offering(annealer.anneal_strictly(schedule))

    def find_routes(self) -> Task:
        """Search until `best` has routes."""
        yield from self.annealer.prepare()
        work = _FIRST_WORK * self.problem.stop_count
        while True:
            for spent in self._serve_pressing(work):
                yield spent
                if self.best.routes is not None:
                    return
            work *= _GROWTH

    def improve(self, progress: Callable[[float], float]) -> Task:
        """Improve the best routes for ever."""
        count, used_before = self.problem.stop_count, progress(0.0)
        yield from self.annealer.prepare()
        work = least = _FIRST_WORK * count
        while True:
            used, left = progress(self.work), math.inf
            if used_before < used < 1:
                left = self.work * (1 - used) / (used - used_before)
            yield from self._epoch(
                work if left > _GROWTH * work else max(_LAST_SHARE * left, least)
            )
            work = max(work, min(_GROWTH * work, _LONGEST_WORK * count**2))
