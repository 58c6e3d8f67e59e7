"""Turn routes, or a part of them, into a `Layout` for the search, and its answer back into routes.

The stops that are left out stay together in *blocks*. A block becomes two tied visits, its first
and last stop, which share its weight so that it costs just what it did, in either direction.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from mlp.core.problem import Problem, Routes
from mlp.search.local.stretches import Layout


@dataclass(frozen=True)
class Course:
    """One vehicle's route with its legs."""

    vehicle: int
    sites: Ints
    legs: Floats  # The length of the leg into each stop, and then of the way home (0 if none).

    @classmethod
    def joined(cls, vehicle: int, sites: Ints, pieces: list[Floats]) -> "Course":
        """Make a course from the lengths of the legs that the vehicle drives, given in pieces."""
        return cls(vehicle, sites, np.concatenate([*pieces, [0.0]])[: len(sites) + 1])

    def latency(self, problem: Problem) -> float:
        """Price the route from its legs."""
        if not len(self.sites):
            return 0.0
        steps = self.legs[:-1] + problem.service[self.sites]
        times = problem.available[self.vehicle] + np.cumsum(steps)
        home = problem.return_weight * (times[-1] + self.legs[-1])
        return float((times * problem.weight[self.sites]).sum() + home)


@dataclass(frozen=True)
class _Blocks:
    """A course in blocks; a free stop is a block of one."""

    first: Ints  # The index in the course at which each block begins.
    last: Ints
    duration: Floats  # From the middle of the first service to the middle of the last.
    weight: Floats
    last_weight: Floats  # The part of the weight that the block's last visit carries.


def _blocks(problem: Problem, course: Course, begins: Bools) -> _Blocks:
    first = np.flatnonzero(begins)
    last = np.append(first, len(begins))[1:] - 1
    service, weight = problem.service[course.sites], problem.weight[course.sites]
    time = np.cumsum(course.legs[:-1] + service) - service / 2
    duration, total = time[last] - time[first], np.add.reduceat(weight, first)
    latency = np.add.reduceat(weight * time, first) - total * time[first]
    last_weight = np.clip(latency / np.where(duration > 0, duration, np.inf), 0.0, total)
    return _Blocks(first, last, duration, total, last_weight)


class Subproblem:
    """Some vehicles' courses, each cut before the stops that `begins` marks (its first at least).

    `site` is the site of each visit, and `order` the visits as the courses have them.
    """

    def __init__(self, problem: Problem, courses: list[Course], begins: list[Bools]) -> None:
        self.problem, self.courses = problem, courses
        blocks = [_blocks(problem, *pair) for pair in zip(courses, begins, strict=True)]
        self._sites = np.concatenate([course.sites for course in courses])
        self._legs = np.concatenate([course.legs[:-1] for course in courses])
        offsets = np.cumsum([0] + [len(course.sites) for course in courses])[:-1]
        first = np.concatenate([b.first + shift for b, shift in zip(blocks, offsets, strict=True)])
        last = np.concatenate([b.last + shift for b, shift in zip(blocks, offsets, strict=True)])
        self._index = np.union1d(first, last)  # Where each stop of the layout lies in `_sites`.
        count = len(self._index)
        entries, exits = np.searchsorted(self._index, first), np.searchsorted(self._index, last)

        self._vehicles = vehicles = as_ints([course.vehicle for course in courses])
        self.site = np.append(self._sites[self._index], np.repeat(problem.start[vehicles], 2))
        boundaries = np.searchsorted(self._index, np.append(offsets, len(self._sites)))
        depots = np.column_stack([boundaries[:-1], boundaries[1:]]).ravel()
        self.order = np.insert(np.arange(count), depots, np.arange(count, len(self.site)))

        last_weight = np.concatenate([b.last_weight for b in blocks])
        self._weight = np.zeros(len(self.site))
        self._weight[entries] = np.concatenate([b.weight for b in blocks]) - last_weight
        self._weight[exits] += last_weight
        self._weight[count + 1 :: 2] = problem.return_weight
        long = entries != exits
        self._entries, self._exits = entries[long], exits[long]
        self._durations = np.concatenate([b.duration for b in blocks])[long]
        self._tied = np.full(len(self.site), -1)
        self._tied[self._entries], self._tied[self._exits] = self._exits, self._entries

    def layout(self, distances: Floats) -> Layout:
        """Use up the distances among `site`, which may forbid or overprice legs not in use."""
        problem, count, symmetric = self.problem, len(self._index), self.problem.network.symmetric
        starts = np.arange(count, len(self.site), 2)
        if not problem.returns:
            distances[:, starts + 1] = 0.0
        self._enter_legs_in_use(distances)
        travel, half_service = distances, problem.service[self.site] / 2
        if half_service.any():
            travel += half_service[:, None] + half_service
        travel[self._entries, self._exits] = self._durations
        travel[self._exits, self._entries] = self._durations if symmetric else np.inf
        available = problem.available[self._vehicles]
        travel[starts, starts + 1] = -available  # A vehicle that stays at home adds nothing.
        return Layout(travel, half_service, self._weight, self._tied, available, count, symmetric)

    def _enter_legs_in_use(self, distances: Floats) -> None:
        count, order = len(self._index), self.order
        into = np.zeros(len(order))
        into[:count] = self._legs[self._index]
        into[count + 1 :: 2] = [course.legs[-1] for course in self.courses]
        distances[order[:-1], order[1:]] = into[order[1:]]
        if self.problem.network.symmetric:
            onward = np.flatnonzero(order < count)
            distances[order[onward], order[onward - 1]] = into[order[onward]]

    def routes_of(self, order: Ints) -> Routes:
        """Return each vehicle's stops in an order of the visits. There must be no blocks."""
        depots = np.flatnonzero(order >= len(self._index)).reshape(-1, 2).tolist()
        return [self.site[order[start + 1 : end]] for start, end in depots]

    def order_of(self, routes: Routes) -> Ints:
        """Undo `routes_of`."""
        count = len(self._index)
        visit = np.zeros(len(self.problem.node), np.int64)
        visit[self.site[:count]] = np.arange(count)
        starts = range(count, len(self.site), 2)
        pieces = [([s], visit[route], [s + 1]) for s, route in zip(starts, routes, strict=True)]
        return np.concatenate([part for piece in pieces for part in piece])

    def courses_of(self, order: Ints, legs: Callable[[Ints, Ints], Floats]) -> list[Course]:
        """Return the courses for an order of the visits; `legs` prices those between blocks."""
        depots = np.flatnonzero(order >= len(self._index)).reshape(-1, 2).tolist()
        return [
            self._expanded(course.vehicle, order[start : end + 1], legs)
            for course, (start, end) in zip(self.courses, depots, strict=True)
        ]

    def _expanded(self, vehicle: int, path: Ints, legs: Callable[[Ints, Ints], Floats]) -> Course:
        """Put the blocks back into one route, given from its start to its end."""
        gaps = np.flatnonzero(self._tied[path[:-1]] != path[1:])
        between = np.zeros(len(gaps))
        driven = gaps if self.problem.returns else gaps[:-1]
        between[: len(driven)] = legs(self.site[path[driven]], self.site[path[driven + 1]])
        entry, leave = self._index[path[gaps[:-1] + 1]], self._index[path[gaps[1:]]]
        sizes, steps = np.abs(leave - entry) + 1, np.where(leave < entry, -1, 1)
        firsts = np.cumsum(sizes) - sizes
        step = np.repeat(steps, sizes)
        index = np.repeat(entry - steps * firsts, sizes) + step * np.arange(len(step))
        # Going backwards, the leg into a stop is the one that led out of it.
        lengths = np.append(self._legs.take(index + (step < 0), mode="clip"), between[-1])
        lengths[firsts] = between[:-1]
        return Course(vehicle, self._sites[index], lengths)


def course_of(problem: Problem, vehicle: int, route: Ints) -> Course:
    """Return a route with its legs from `problem.matrix`."""
    path = problem.path(vehicle, route)
    return Course.joined(vehicle, route, [problem.matrix[path[:-1], path[1:]]])


def whole_problem(
    problem: Problem, routes: Routes, vehicles: list[int]
) -> tuple[Subproblem, Layout]:
    """Return the subproblem in which every stop of these vehicles is free, on `problem.matrix`."""
    courses = [course_of(problem, vehicle, routes[vehicle]) for vehicle in vehicles]
    whole = Subproblem(problem, courses, [np.ones(len(course.sites), bool) for course in courses])
    return whole, whole.layout(problem.matrix[np.ix_(whole.site, whole.site)])
