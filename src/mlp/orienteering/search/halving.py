"""Anneal many routes briefly, and the better half of them for longer, until one is left.

Annealing settles early on which clusters to visit, so routes that begin in different directions
find what one long run would miss.
"""

import math

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.core.random import new_random_state
from mlp.core.tasks import Task
from mlp.orienteering.incumbent import Incumbent
from mlp.orienteering.search.annealing import LENGTH, REWARD, Acceptance, Record, anneal, new_record
from mlp.orienteering.search.choose import new_pool
from mlp.rooted_paths.search.state import load, new_tour, search_graph, to_path, to_route, touch

_WORK_PER_STEP = 3e-6
_WORK_PER_SITE = 1e-7  # In each step.
_SLICE_WORK = 4e-3
_LEAST_SLICES = 8  # In a run, each at its own temperature.
_LEAST_STEPS_PER_SITE = 40  # In a run of the first stage.
_MOST_STAGES = 7
_HOT, _COLD = 1.8, 0.15  # Temperatures, in mean rewards of a visited site.
_PRICE = 0.5  # What spare length is worth, as a share of the best route's reward per length.


class SuccessiveHalving:
    """The search on one problem. It offers what it finds to `incumbent`."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._random = np.random.default_rng(seed)
        self._state = new_random_state(self._random)
        self._graph = search_graph(self._problem)
        size = len(self._graph.reward)
        self._tour, self._pool = new_tour(size), new_pool(size)
        self._step_work = _WORK_PER_STEP + _WORK_PER_SITE * size
        self._counted = 0.0

    def run(self, work: float, clock: Clock | None = None) -> Task:
        """Spend `work` units, or with a clock that many seconds; yield after each slice."""
        self._clock = clock
        deadline = self._spent() + work
        runs = work / (self._step_work * _LEAST_STEPS_PER_SITE * self._problem.size)
        # With s stages there are 2^(s−1) routes at first, and each stage takes an equal share.
        stages = max([1, *(s for s in range(1, _MOST_STAGES + 1) if s * 2 ** (s - 1) <= runs)])
        candidates = [self._candidate(self._incumbent.route)]
        candidates += [self._candidate(self._random_route()) for _ in range(2 ** (stages - 1) - 1)]
        for stages_left in range(stages, 0, -1):
            stage_end = self._spent() + (deadline - self._spent()) / stages_left
            for index, candidate in enumerate(candidates):
                share = (stage_end - self._spent()) / (len(candidates) - index)
                yield from self._cool(candidate, share)
            candidates.sort(key=lambda best: (-best.figures[REWARD], best.figures[LENGTH]))
            del candidates[math.ceil(len(candidates) / 2) :]

    def _spent(self) -> float:
        return self._counted if self._clock is None else self._clock.elapsed

    def _random_route(self) -> Ints:
        """Return a route to up to three random sites, which the first step then fills."""
        problem, random = self._problem, self._random
        if not problem.rooted:
            return np.full(2, random.integers(problem.size))
        direct = problem.shortest_route()
        others = np.setdiff1d(np.arange(problem.size), direct)
        for count in (3, 3, 2, 2, 1):
            route = np.insert(direct, 1, random.permutation(others)[:count])
            if problem.fits(route):
                return route
        return direct

    def _candidate(self, route: Ints) -> Record:
        problem, size = self._problem, len(self._graph.reward)
        return new_record(
            size, to_path(problem, route), problem.collected(route), problem.length(route)
        )

    def _anchor(self, path: Ints) -> None:
        """Turn an unrooted cycle to begin at a random site, so that no site is fixed for long."""
        path[:-1] = np.roll(path[:-1], self._random.integers(len(path) - 1))
        self._graph.distance[:-1, -1] = self._graph.distance[:-1, path[0]]

    def _cool(self, best: Record, work: float) -> Task:
        """Anneal from hot to cold, starting from a candidate, which keeps the best path."""
        graph, tour, began = self._graph, self._tour, self._spent()
        current = new_record(len(graph.reward), best.path(), -np.inf, 0.0)  # Any step is accepted.
        steps = math.ceil(min(_SLICE_WORK, work / _LEAST_SLICES) / self._step_work)
        for site in current.path().tolist():
            touch(tour, site)
        while (spent := self._spent() - began) < work:
            if not self._problem.rooted:
                self._anchor(current.path())
            load(tour, current.route, current.size[0])
            acceptance = self._acceptance(spent / work)
            anneal(graph, tour, self._pool, self._state, current, best, acceptance, steps)
            self._counted += steps * self._step_work
            self._incumbent.offer(to_route(self._problem, best.path()))
            yield steps * self._step_work

    def _acceptance(self, progress: float) -> Acceptance:
        reward, route = self._incumbent.reward, self._incumbent.route
        temperature = reward / len(route) * _HOT * (_COLD / _HOT) ** progress
        return Acceptance(temperature, _PRICE * reward / (self._graph.budget or 1.0))
