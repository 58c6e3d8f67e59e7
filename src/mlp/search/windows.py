"""Search a large problem through windows: small subproblems in which the rest stays in blocks.

A *fine* window frees the stops around one stop, whichever vehicles serve them and whenever. A
*coarse* one cuts a long run of route at its longest legs, and so reorders whole neighbourhoods.
"""

from collections.abc import Generator

import numpy as np

from _minlatency.arrays import Bools, Ints
from mlp.problem import Problem, Routes
from mlp.search.annealing import Annealer
from mlp.search.subproblem import Course, Subproblem, courses_of
from mlp.search.vicinity import vicinity_of
from mlp.tasks import Best, Task

Q = dict(fine=400, coarse=200, k0=1.0, ck=20, hot=1.0, grow=2.5, kmax=60, cT=0.3, noise=0.5)
_STOP_WORK, _VEHICLE_WORK = 3e-8, 1e-4  # For each in the courses that a window touches.
_OTHER_VEHICLES = 2  # Drawn at random into each window, so that idle ones get their chance.
_COARSE_VEHICLES = 16
_MEMORY = 0.8  # How much of a kind's record remains after each of its windows.
_LEAST_SHARE = 0.1  # Of the windows, for the kind that gains less.

_Cuts = dict[int, Bools]  # For some vehicles, the stops before which the course is cut.


class _Windows:
    """The courses under improvement."""

    def __init__(self, problem: Problem, generator: np.random.Generator) -> None:
        self.problem, self.generator = problem, generator
        self.vicinity = vicinity_of(problem)
        self.courses: dict[int, Course] = {}
        self.latency = np.zeros(problem.vehicle_count)
        self.owner = np.zeros(len(problem.node), np.int64)
        self.pending = np.zeros(0, np.int64)  # The stops that this sweep has yet to free.
        self.sweeps = 0

    def adopt(self, routes: Routes) -> float:
        """Go on from these routes, and return the work done."""
        vehicles = list(range(len(routes)))
        self._store(courses_of(self.problem, routes, vehicles))
        per_stop = self.vicinity.leg_work + _STOP_WORK
        return per_stop * self.problem.stop_count + _VEHICLE_WORK * len(routes)

    def _store(self, courses: list[Course]) -> None:
        for course in courses:
            self.courses[course.vehicle] = course
            self.latency[course.vehicle] = course.latency(self.problem)
            self.owner[course.sites] = course.vehicle

    @property
    def routes(self) -> Routes:
        return [course.sites for course in self.courses.values()]

    def fine(self) -> Task:
        """Improve the routes around the next stop of the sweep."""
        if not len(self.pending):
            self.pending = np.concatenate(self.routes)
            self.sweeps += 1
        count = min(
            int(Q["fine"] * max(1, (self.problem.stop_count / 1e5) ** 0.4)), self.problem.stop_count
        )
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
            is_free = free[self.courses[vehicle].sites]
            cuts[vehicle] = is_free | np.roll(is_free, 1)
        effort = min(Q["k0"] * Q["grow"] ** min(self.sweeps - 1, 20), Q["kmax"])
        yield from self._improve(cuts, int(effort * count), Q["hot"] * (effort / Q["kmax"]) ** 0.5)

    def coarse(self) -> Task:
        """Reorder the pieces of a run of route, whose length is drawn on a logarithmic scale."""
        generator, count = self.generator, Q["coarse"]
        vehicles = self._with_others(
            self.owner[generator.choice(self.problem.stops, _COARSE_VEHICLES)]
        )
        legs = [self.courses[vehicle].legs[:-1] for vehicle in vehicles]
        merit = np.concatenate(legs)
        span = int(len(merit) * min(1.0, 2 * (count / len(merit)) ** generator.random()))
        begin = generator.integers(len(merit) - span + 1)
        merit = merit[begin : begin + span] * generator.random(span) ** Q["noise"]
        chosen = np.zeros(sum(map(len, legs)), bool)
        chosen[begin + np.argpartition(-merit, min(count, span) - 1)[:count]] = True
        pieces = np.split(chosen, np.cumsum([len(lengths) for lengths in legs])[:-1])
        yield from self._improve(dict(zip(vehicles, pieces, strict=True)), Q["ck"] * count, Q["cT"])

    def _with_others(self, vehicles: Ints) -> list[int]:
        others = self.generator.integers(self.problem.vehicle_count, size=_OTHER_VEHICLES)
        chosen: list[int] = np.union1d(vehicles, others).tolist()
        return chosen

    def _improve(self, cuts: _Cuts, kicks: int, temperature: float) -> Task:
        courses = [self.courses[vehicle] for vehicle in cuts]
        for begins in cuts.values():
            begins[:1] = True
        window = Subproblem(self.problem, courses, list(cuts.values()))
        work = sum(_STOP_WORK * len(course.sites) + _VEHICLE_WORK for course in courses)
        yield work
        distances = yield from self.vicinity.table(window.site)
        annealer = Annealer(window.layout(distances), self.generator)
        yield from annealer.prepare()
        annealer.load(window.order)
        before = annealer.best_latency
        yield from annealer.anneal(kicks, temperature, temperature / 10)
        if annealer.best_latency < before:
            self._store(window.courses_of(annealer.best, self.vicinity.legs))
            yield work + self.vicinity.leg_work * len(window.site)


def window_task(problem: Problem, best: Best, generator: np.random.Generator) -> Task:
    """Improve `best` for ever, mostly by the kind of window that has lately gained more."""
    windows = _Windows(problem, generator)
    kinds = [windows.fine, windows.coarse] if windows.vicinity.complete else [windows.fine]
    gains, works = np.zeros(len(kinds)), np.zeros(len(kinds))
    known = np.inf  # The latency in `best` when we last looked.
    while True:
        assert best.routes is not None
        if best.latency < min(known, windows.latency.sum() or np.inf):
            known = best.latency
            yield windows.adopt(best.routes)
        kind = int(np.argmax(gains / works) if works.all() else np.argmin(works))
        if generator.random() < 2 * _LEAST_SHARE:
            kind = int(generator.integers(len(kinds)))
        before = float(windows.latency.sum())
        work = yield from _summed(kinds[kind]())
        after = float(windows.latency.sum())
        gains[kind] = _MEMORY * gains[kind] + before - after
        works[kind] = _MEMORY * works[kind] + work
        if after < before:
            best.offer(windows.routes, after)


def _summed(task: Task) -> Generator[float, None, float]:
    total = 0.0
    for work in task:
        total += work
        yield work
    return total
