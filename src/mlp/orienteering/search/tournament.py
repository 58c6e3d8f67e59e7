"""Anneal many routes briefly, and the better half of them for longer, until one is left.

Annealing settles early on which clusters to visit, so routes that begin in different directions
find what one long run would miss.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.orienteering.model import Incumbent
from mlp.orienteering.search.annealing import LENGTH, REWARD, Climate, anneal, new_record
from mlp.orienteering.search.choose import new_pool
from mlp.orienteering.search.state import load, new_dice, new_field, new_tour, touch

_WORK_PER_STEP = 3e-6
_WORK_PER_SITE = 1e-7  # In each step.
_SLICE_WORK = 4e-3
_LEAST_SLICES = 8  # In a run, each at its own temperature.
_LEAST_STEPS_PER_SITE = 40  # In a run of the first stage.
_MOST_STAGES = 7
_HOT, _COLD = 1.8, 0.15  # Temperatures, in mean rewards of a visited site.
_PRICE = 0.5  # What spare length is worth, as a share of the best route's reward per length.


@dataclass(frozen=True, eq=False)
class _Entrant:
    """A path as the search sees it, with any extra end."""

    path: Ints
    reward: float
    length: float


class Tournament:
    """The search on one question. It offers what it finds to `incumbent`."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._question = incumbent, incumbent.question
        self._random = np.random.default_rng(seed)
        self._field = new_field(self._question)
        size = len(self._field.reward)
        self._tour, self._pool = new_tour(size), new_pool(size)
        self._step_work = _WORK_PER_STEP + _WORK_PER_SITE * size
        self._counted = 0.0

    def run(self, work: float, clock: Clock | None = None) -> Iterator[None]:
        """Spend `work` units, or with a clock that many seconds; yield after each slice."""
        self._clock = clock
        deadline = self._spent() + work
        runs = work / (self._step_work * _LEAST_STEPS_PER_SITE * self._question.size)
        stages = max([1, *(s for s in range(1, _MOST_STAGES + 1) if s * 2 ** (s - 1) <= runs)])
        entrants = [self._entrant(self._incumbent.route)]
        entrants += [self._entrant(self._random_route()) for _ in range(2 ** (stages - 1) - 1)]
        for stages_left in range(stages, 0, -1):
            stage_end = self._spent() + (deadline - self._spent()) / stages_left
            for index, entrant in enumerate(entrants):
                share = (stage_end - self._spent()) / (len(entrants) - index)
                for entrants[index] in self._cool(entrant, share):
                    yield
            entrants.sort(key=lambda entrant: (-entrant.reward, entrant.length))
            del entrants[math.ceil(len(entrants) / 2) :]

    def _spent(self) -> float:
        return self._counted if self._clock is None else self._clock.elapsed

    def _random_route(self) -> Ints:
        """Return a route to up to three random sites, which the first step then fills."""
        question, random = self._question, self._random
        if not question.rooted:
            return np.full(2, random.integers(question.size))
        direct = question.shortest_route()
        others = np.setdiff1d(np.arange(question.size), direct)
        for count in (3, 3, 2, 2, 1):
            route = np.insert(direct, 1, random.permutation(others)[:count])
            if question.fits(route):
                return route
        return direct

    def _entrant(self, route: Ints) -> _Entrant:
        question = self._question
        path = route if question.end else np.append(self._without_return(route), question.size)
        return _Entrant(path, question.collected(route), question.length(route))

    def _without_return(self, route: Ints) -> Ints:
        return route[:-1] if self._question.end == 0 else route

    def _route(self, path: Ints) -> Ints:
        end = self._question.end
        return path if end else path[:-1] if end is None else np.append(path[:-1], path[0])

    def _anchored(self, path: Ints) -> Ints:
        """Begin an unrooted cycle at a random site, so that no site is fixed for long."""
        if self._question.rooted:
            return path
        turned = np.roll(path[:-1], self._random.integers(len(path) - 1))
        distance = self._field.distance
        distance[:-1, -1] = distance[:-1, turned[0]]
        return np.append(turned, path[-1])

    def _cool(self, entrant: _Entrant, work: float) -> Iterator[_Entrant]:
        """Anneal from hot to cold, yielding the best path so far after each slice."""
        field, tour, size = self._field, self._tour, len(self._field.reward)
        current, best = new_record(size), new_record(size)
        path, began = entrant.path, self._spent()
        steps = math.ceil(min(_SLICE_WORK, work / _LEAST_SLICES) / self._step_work)
        for site in path.tolist():
            touch(tour, site)
        current.figures[:] = -np.inf, 0.0
        while (spent := self._spent() - began) < work:
            path = self._anchored(path)
            current.route[: len(path)], current.size[0] = path, len(path)
            load(tour, path, len(path))
            climate = self._climate(spent / work)
            anneal(field, tour, self._pool, new_dice(self._random), current, best, climate, steps)
            self._counted += steps * self._step_work
            path = current.route[: current.size[0]].copy()
            reward, length = best.figures[REWARD], best.figures[LENGTH]
            if (reward, -length) > (entrant.reward, -entrant.length):
                entrant = _Entrant(best.route[: best.size[0]].copy(), reward, length)
                self._incumbent.offer(self._route(entrant.path))
            yield entrant

    def _climate(self, progress: float) -> Climate:
        reward, route = self._incumbent.reward, self._incumbent.route
        temperature = reward / len(route) * _HOT * (_COLD / _HOT) ** progress
        return Climate(temperature, _PRICE * reward / (self._field.budget or 1.0))
