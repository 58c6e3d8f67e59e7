"""A bound that allows for every limit and for optional stops: each stop at its best, alone."""

import numpy as np

from mlp.bounds.limits import service_times
from mlp.bounds.quick.bound import least_distance
from mlp.bounds.quick.neighbours import find_neighbours
from mlp.core.margins import safe_bound
from mlp.core.problem import Problem


def earliest_service_bound(problem: Problem) -> float:
    """Charge each stop its penalty or, if less, its earliest service and its shortest leg in.

    The result is inf if a stop that must be served cannot be.
    """
    if not problem.stop_count:
        return 0.0
    stops, penalty = problem.stops, problem.penalty[problem.stops]
    done = (service_times(problem).earliest + problem.service)[stops]
    possible, required = np.isfinite(done), np.isinf(penalty)
    if (required & ~possible).any():
        return np.inf
    waiting = np.where(possible, problem.weight[stops] * np.where(possible, done, 0.0), np.inf)
    total = np.minimum(waiting, penalty).sum()
    if problem.distance_cost:
        neighbours = find_neighbours(problem)
        served = waiting + problem.distance_cost * neighbours.way_in[stops]
        together = problem.distance_cost * least_distance(problem, neighbours, required.sum())
        total = max(np.minimum(served, penalty).sum(), total + together)
    return safe_bound(problem, float(total + problem.return_weight * done[required].max(initial=0)))
