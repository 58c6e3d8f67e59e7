"""The routes of a problem that has no table, with the legs that they use."""

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from mlp.core.problem import NOWHERE, Problem, Routes
from mlp.search.rounding import loosened
from mlp.search.ruin.chains import LEFT_OUT
from mlp.search.vicinity import Vicinity

_TRIMMING_ROUNDS = 3


class KnownRoutes:
    """Routes within the limits. Only legs that change are measured, as each may take a search."""

    def __init__(self, problem: Problem, vicinity: Vicinity) -> None:
        self.problem, self.vicinity = problem, vicinity
        self.routes: Routes = [problem.stops[:0]] * problem.vehicle_count
        self.owner = np.full(len(problem.node), LEFT_OUT)
        self.size = np.zeros(problem.vehicle_count, np.int64)
        self.measured = 0  # Legs, so far.
        # The leg that was last measured into each site, and then into each vehicle's end.
        self._source = np.full(len(problem.node) + problem.vehicle_count, -1)
        self._length = np.zeros(len(self._source))

    def replace(self, routes: dict[int, Ints]) -> None:
        """Give some vehicles other routes."""
        for vehicle in routes:
            self.owner[self.routes[vehicle]] = LEFT_OUT
        for vehicle, route in routes.items():
            self.routes[vehicle], self.size[vehicle] = route, len(route)
            self.owner[route] = vehicle

    def legs(self, vehicle: int, route: Ints) -> Floats:
        """Return the leg into each stop of any route, and then the one to its end, or 0."""
        path = self.problem.path(vehicle, route)
        sources, targets = path[:-1], path[1:]
        entries = np.append(route, len(self.problem.node) + vehicle)[: len(targets)]
        if (new := self._source[entries] != sources).any():
            self._source[entries[new]] = sources[new]
            self._length[entries[new]] = self.vicinity.legs(sources[new], targets[new])
            self.measured += int(new.sum())
        return np.append(self._length[entries], 0.0)[: len(route) + 1]

    def starts(self, vehicle: int, route: Ints, legs: Floats) -> Floats:
        """Return the time at which each service starts. No leg may be forbidden."""
        problem = self.problem
        service = problem.service[route]
        unhindered = problem.available[vehicle] + np.cumsum(legs[:-1] + service) - service
        waited = np.maximum.accumulate(np.maximum(problem.tw_early[route] - unhindered, 0.0))
        starts: Floats = unhindered + waited
        return starts

    def cost(self, vehicle: int, route: Ints) -> float:
        """Return what a route within the limits adds to the objective."""
        if not len(route):
            return 0.0
        problem, legs = self.problem, self.legs(vehicle, route)
        finish = self.starts(vehicle, route, legs) + problem.service[route]
        cost = (problem.weight[route] * finish).sum() + problem.distance_cost * legs.sum()
        if problem.end[vehicle] != NOWHERE:
            cost += problem.return_weight * (finish[-1] + legs[-1])
        return float(cost)

    def trimmed(self, vehicle: int, route: Ints) -> Ints:
        """Drop stops until a route is within the limits: first those at fault, then its tail."""
        if (skills := self.problem.skills) is not None:
            route = route[skills.suffice[skills.held[vehicle], route]]
        rounds = 0
        while (faults := self._faults(vehicle, route)).any():
            rounds += 1
            route = route[~faults] if rounds <= _TRIMMING_ROUNDS else route[: faults.argmax()]
        return route

    def _faults(self, vehicle: int, route: Ints) -> Bools:
        """Tell at which stops a route breaks a limit."""
        problem, legs = self.problem, self.legs(vehicle, route)
        faults: Bools = np.isinf(legs[:-1])
        if faults.any() or not len(route):
            return faults
        starts = self.starts(vehicle, route, legs)
        if (late := starts > loosened(problem, problem.tw_late[route])).any():
            return late
        finish = starts + problem.service[route]
        finish[-1] += legs[-1]
        faults = np.cumsum(problem.demand[route]) > loosened(problem, problem.capacity[[vehicle]])
        return (
            faults | np.isinf(finish) | (finish > loosened(problem, problem.shift_end[[vehicle]]))
        )
