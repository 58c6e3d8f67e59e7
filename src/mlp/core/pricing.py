"""The one definition of what routes cost, and of which limits they break.

Searches and dynamic programs have faster forms of their own, which the tests hold to this one.
The arithmetic is that of the problem's arrays, so integer input is priced exactly.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints, Numbers
from mlp.core.problem import Problem, Routes


class ForbiddenLeg(NamedTuple):
    """A vehicle goes from one site to the next, though there is no way."""

    vehicle: int
    source: int
    target: int


@dataclass(frozen=True)
class Schedule:
    """What routes come to. Those that break a limit have the objective inf."""

    times: list[Numbers]  # For each vehicle, the time at which each of its services ends.
    latency: float
    breaches: list[ForbiddenLeg]

    @property
    def objective(self) -> float:
        """What `solve` minimises, and what every bound is about."""
        return math.inf if self.breaches else self.latency


def schedule(problem: Problem, routes: Routes, speed: float = 1) -> Schedule:
    """Drive the routes. With a `speed`, the problem's times are not in units of length."""
    number = problem.weight.dtype.type
    times: list[Numbers] = [problem.weight[:0]] * len(routes)
    latency, breaches = number(0).item(), []
    paths = {vehicle: problem.path(vehicle, r) for vehicle, r in enumerate(routes) if len(r)}
    for (vehicle, path), legs in zip(paths.items(), _legs(problem, [*paths.values()]), strict=True):
        forbidden = np.isinf(legs)
        for leg in np.flatnonzero(forbidden).tolist():
            breaches.append(ForbiddenLeg(vehicle, int(path[leg]), int(path[leg + 1])))
        travel = np.where(forbidden, 0, legs if speed == 1 else legs / speed).astype(number)
        done = problem.available[vehicle] + np.cumsum(travel + problem.service[path[1:]])
        weight = problem.weight[path[1:]] * (problem.outage is None)
        weight[len(routes[vehicle]) :] = problem.return_weight
        latency += (done * weight).sum().item()
        times[vehicle] = done[: len(routes[vehicle])]
    if problem.outage is not None:
        repairs, done = repairs_in_turn(routes, times)
        brought_back = problem.outage.brought_back(repairs)[repairs].astype(number)
        latency += (done * brought_back).sum().item()
    return Schedule(times, latency, breaches)


def repairs_in_turn(routes: Routes, times: list[Numbers]) -> tuple[Ints, Numbers]:
    """Return the sites of all routes in the order in which their services end, and those times."""
    done = np.concatenate(times)
    order = np.argsort(done, kind="stable")
    return np.concatenate(routes).astype(np.int64)[order], done[order]


def objective(problem: Problem, routes: Routes) -> float:
    """Return what the routes cost; inf if they break a limit."""
    return schedule(problem, routes).objective


def _legs(problem: Problem, paths: list[Ints]) -> list[Numbers]:
    """Return the lengths of each path's legs. One query serves all, as each has a cost to begin."""
    if not paths:
        return []
    sources = np.concatenate([path[:-1] for path in paths])
    targets = np.concatenate([path[1:] for path in paths])
    ends = np.cumsum([len(path) - 1 for path in paths])
    return np.split(problem.legs(sources, targets), ends[:-1])
