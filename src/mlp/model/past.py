"""What a replan takes as given, and the price of routes on which vehicles pause."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints, Numbers
from _minlatency.stored.forms import Form
from mlp.core import pricing
from mlp.core.features import AVAILABLE, CAPACITY
from mlp.core.problem import NOWHERE, Problem, Routes


class Pause(NamedTuple):
    """A vehicle sets out for the stop at a position of its route no sooner than `until`."""

    vehicle: int
    position: int
    until: float
    at_end: bool = False  # It had gone to its end, and sets out from there.


@dataclass(frozen=True)
class Past:
    """The day up to the latest replan. A bound holds only for plans that share it."""

    at: float
    fixed: tuple[int, ...]  # For each vehicle, the number of stops for which it had set out.
    pauses: tuple[Pause, ...]  # Of all replans so far, by vehicle and position.
    keeps_vehicles: bool = False
    # How the instance differs from that of the first plan, so that a file can be read with either.
    added: tuple[Hashable, ...] = ()
    cancelled: tuple[Hashable, ...] = ()

    def pauses_on(self, vehicle: int, stop_count: int) -> list[Pause]:
        """Return a vehicle's pauses, other than one after its last stop."""
        return [one for one in self.pauses if one.vehicle == vehicle and one.position < stop_count]

    def form(self) -> Form:
        """Return what a pickle holds."""
        return vars(self) | {"pauses": [tuple(pause) for pause in self.pauses]}

    @classmethod
    def from_form(cls, pauses: list[tuple[int, int, float, bool]], **rest: object) -> "Past":
        """Return the past that had this form."""
        return cls(pauses=tuple(Pause(*pause) for pause in pauses), **rest)  # type: ignore[arg-type]


class _Stint(NamedTuple):
    """A part of a route that is driven without a pause."""

    vehicle: int
    start: int
    stops: Ints
    end: int
    earliest: float
    carried: float  # The demand of the vehicle's earlier stints.


def schedule_with_pauses(
    problem: Problem, routes: Routes, speed: float = 1, *, past: Past
) -> pricing.Schedule:
    """Price each stint as a vehicle of its own, which leaves once the stint before it is over."""
    stints = [
        stint for numbered in enumerate(routes) for stint in _stints(problem, past, *numbered)
    ]
    vehicle = np.array([stint.vehicle for stint in stints])
    earliest = np.array([stint.earliest for stint in stints], problem.available.dtype)
    leaves = earliest
    while True:  # Each round settles a further stint of every vehicle, and mostly all of them.
        apart = _as_vehicles(problem, stints, leaves)
        priced = pricing.schedule(apart, [stint.stops for stint in stints], speed)
        ready = earliest.copy()
        for before in np.flatnonzero(vehicle[1:] == vehicle[:-1]).tolist():
            over = max(priced.times[before][-1], priced.arrivals[before][-1])
            ready[before + 1] = max(earliest[before + 1], over)
        if np.array_equal(ready, leaves):
            return _joined(problem, stints, priced)
        leaves = ready


def _stints(problem: Problem, past: Past, vehicle: int, route: Ints) -> Iterator[_Stint]:
    pauses = {pause.position: pause for pause in past.pauses_on(vehicle, len(route))}
    start, home = int(problem.start[vehicle]), int(problem.end[vehicle])
    available = problem.available[vehicle].item()
    for first, beyond in pairwise([*sorted({0, *pauses}), len(route)]):
        goes_home = beyond not in pauses or pauses[beyond].at_end
        earliest = max(available, pauses[first].until) if first in pauses else available
        carried = problem.demand[route[:first]].sum().item()
        end = home if goes_home else NOWHERE
        yield _Stint(vehicle, start, route[first:beyond], end, earliest, carried)
        if beyond < len(route):
            start = home if goes_home else int(route[beyond - 1])


def _as_vehicles(problem: Problem, stints: list[_Stint], leaves: Numbers) -> Problem:
    vehicle = np.array([stint.vehicle for stint in stints])
    values = {value: numbers[vehicle] for value, numbers in problem.vehicle_values.items()}
    values[AVAILABLE] = leaves
    if CAPACITY in values:
        values[CAPACITY] = np.maximum(values[CAPACITY] - [stint.carried for stint in stints], 0)
    skills = problem.skills
    return replace(
        problem,
        start=np.array([stint.start for stint in stints]),
        end=np.array([stint.end for stint in stints]),
        vehicle_values=values,
        skills=None if skills is None else skills._replace(held=skills.held[vehicle]),
    )


def _joined(problem: Problem, stints: list[_Stint], priced: pricing.Schedule) -> pricing.Schedule:
    """Return the schedule by vehicle. Of the arrivals at an end, only the last is listed."""
    own: list[list[int]] = [[] for _ in range(problem.vehicle_count)]
    for number, stint in enumerate(stints):
        own[stint.vehicle].append(number)
    at_stops = [priced.arrivals[n][: len(stint.stops)] for n, stint in enumerate(stints)]
    breaches = []
    for breach in priced.breaches:
        if breach.vehicle is not None:
            stint = stints[breach.vehicle]
            breach = breach._replace(vehicle=stint.vehicle)
            if isinstance(breach, pricing.BrokenLimit) and breach.limit == CAPACITY:
                allowed = problem.capacity[stint.vehicle].item()
                breach = breach._replace(reached=breach.reached + stint.carried, allowed=allowed)
        breaches.append(breach)
    return replace(
        priced,
        times=[np.concatenate([priced.times[n] for n in numbers]) for numbers in own],
        arrivals=[
            np.concatenate([*(at_stops[n] for n in earlier), priced.arrivals[last]])
            for *earlier, last in own
        ],
        loads=[sum(priced.loads[n] for n in numbers) for numbers in own],
        breaches=breaches,
    )
