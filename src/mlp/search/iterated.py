"""The local search as a task: on one table where that is affordable, else through regions."""

from collections.abc import Callable

import numpy as np

from mlp.core.problem import Problem
from mlp.core.tasks import SLICE_WORK, Best, Task
from mlp.search.population import population_task
from mlp.search.regions import region_task
from mlp.search.sizes import MAX_TABLE_SITES, affords_table

_EARLY_SLICE_SHARE = 0.02  # Of the work so far: the first gains are reported at once.
# Default work by number of stops, interpolated on logarithmic scales.
_DEFAULT_WORK = {1: 0.002, 10: 0.02, 100: 0.5, 1000: 8.0, 3000: 20.0}


def default_work(problem: Problem) -> float:
    """Return the work units that the search gets when the user sets no limit."""
    sizes, works = np.log(list(_DEFAULT_WORK)), np.log(list(_DEFAULT_WORK.values()))
    return float(np.exp(np.interp(np.log(max(problem.stop_count, 1)), sizes, works)))


def search_task(
    problem: Problem, best: Best, seed: int, progress: Callable[[float], float]
) -> Task:
    """Improve `best.routes`, which must be feasible, until dropped.

    `progress` maps the work done so far to the share of the budget that is used.
    """
    assert best.routes is not None
    if problem.stop_count == 0 or problem.stop_count == problem.vehicle_count == 1:
        return
    generator = np.random.default_rng(seed)
    done = unreported = 0.0
    in_use = [vehicle for vehicle, route in enumerate(best.routes) if len(route)]
    vehicles = sorted({*in_use, *problem.useful_vehicles()})
    if affords_table(problem) and len(vehicles) <= MAX_TABLE_SITES // 4:
        task = population_task(problem, best, vehicles, generator, progress)
    else:
        task = region_task(problem, best, generator)
    for work in task:
        unreported += work
        done += work
        if unreported >= min(SLICE_WORK, _EARLY_SLICE_SHARE * done):
            yield unreported
            unreported = 0.0
