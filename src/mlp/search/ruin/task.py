"""Ruin and recreate as tasks: on one table where that is affordable, else through regions.

While no routes serve all that must be served, each task keeps its best attempt in `best.partial`,
and goes on from the one that it finds there.
"""

import math
from collections.abc import Callable

import numpy as np

from _minlatency.arrays import as_ints
from mlp.core import pricing
from mlp.core.problem import Problem, Routes
from mlp.core.tasks import Best, Task, in_slices
from mlp.search.iterated import default_work
from mlp.search.ruin.epochs import Epochs
from mlp.search.ruin.regions import Regions
from mlp.search.sizes import MAX_TABLE_SITES, affords_table

# Without a time limit, the hunt for feasible routes ends after so many times the search's default
# work, or the most, without progress. It ends sooner the more stops are still missing.
_PATIENCE, _MOST_PATIENCE, _LEAST_PATIENCE_SHARE = 40, 40.0, 0.05


def insertion_task(problem: Problem, best: Best, initial: Routes | None = None) -> Task:
    """Make a brief attempt at routes: from nothing, or from any that may break limits."""
    if problem.stop_count == 0:
        best.offer([problem.stops] * problem.vehicle_count)
        return
    own = Best(problem)  # So that what `best` has cannot stand in for this attempt.
    yield from _search_of(problem, own, 0, initial).construct(initial)
    best.adopt(own)


def feasibility_task(problem: Problem, best: Best, seed: int, *, patient: bool = False) -> Task:
    """Search until `best` has routes or, unless `patient`, until that looks hopeless."""
    if best.routes is None and best.partial is None:
        yield from insertion_task(problem, best)
    if best.routes is not None:
        return
    most_work = math.inf if patient else min(_PATIENCE * default_work(problem), _MOST_PATIENCE)
    seen, fewest, work_left = None, math.inf, most_work
    for work in in_slices(_search_of(problem, best, seed).find_routes()):
        yield work
        if best.partial is not None and best.partial is not seen:
            seen = best.partial
            missing = int(np.isinf(problem.penalty[pricing.left_out(problem, seen)]).sum())
            if missing < fewest:
                fewest, work_left = missing, most_work * max(1 / missing**2, _LEAST_PATIENCE_SHARE)
        work_left -= work
        if best.routes is not None or work_left <= 0:
            return


def ruin_task(problem: Problem, best: Best, seed: int, progress: Callable[[float], float]) -> Task:
    """Find routes if `best` has none, and then improve them until dropped.

    `progress` maps the work done so far to the share of the budget that is used.
    """
    finding = 0.0
    for work in feasibility_task(problem, best, seed, patient=True):
        finding += work
        yield work
    if problem.stop_count > 0:
        search = _search_of(problem, best, seed)
        yield from search.improve(lambda done: progress(finding + done))


def _search_of(
    problem: Problem, best: Best, seed: int, initial: Routes | None = None
) -> Epochs | Regions:
    generator, vehicles = np.random.default_rng(seed), set(problem.useful_vehicles())
    for routes in (best.routes, best.partial, initial):
        vehicles.update(vehicle for vehicle, route in enumerate(routes or ()) if len(route))
    if affords_table(problem) and len(vehicles) <= MAX_TABLE_SITES // 4:
        return Epochs(problem, best, as_ints(sorted(vehicles)), generator)
    return Regions(problem, best, generator)
