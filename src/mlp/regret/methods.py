"""The methods for the fewest routes, each from a first answer to its last."""

import math

import numpy as np

from mlp.core.problem import Routes
from mlp.core.tasks import Task
from mlp.regret.covering import Cover
from mlp.regret.greedy import certify_conflicts, merged
from mlp.regret.paths import PathPricer
from mlp.regret.problem import Incumbent, RegretProblem
from mlp.regret.r1 import solve_r1
from mlp.regret.r2 import solve_r2
from mlp.regret.rounding import Support, round_support, support_of_paths
from mlp.regret.search import FleetMinimisation
from mlp.regret.trees import TreePricer
from mlp.rooted_paths.run import Run

MAX_STOPS = {"auto": 3_000, "paths": 500, "trees": 300, "r1": 60, "r2": 60}
RATIO = {"auto": 15, "paths": 15, "trees": 27, "r1": 27, "r2": 15}

# Without a time limit, work is counted in the units of `mlp.core.tasks`.
_NAMED_WORK = 45.0
_OPENING_WORK_PER_STOP = 0.002
_BOUND_WORK_PER_STOP, _MOST_BOUND_WORK = 0.2, 25.0
_SEARCH_WORK_PER_STOP, _MOST_SEARCH_WORK = 0.04, 15.0
_OPENING_SHARE, _BOUND_SHARE = 0.15, 0.7  # Of the time that is left.
_PATHS_SHARE = 0.6  # Of what the bound may take.


def first_incumbent(problem: RegretProblem, initial: Routes) -> Incumbent:
    """Return the answer to fall back on: these routes and one for each other stop, merged."""
    singles = list(np.arange(1, len(problem.cost)).reshape(-1, 1))
    best = Incumbent(merged(problem, singles), min(1, problem.stop_count))
    if initial:
        served = set(np.concatenate(initial).tolist())
        best.offer(merged(problem, initial + [stop for stop in singles if stop[0] not in served]))
    return best


def run_method(method: str, problem: RegretProblem, best: Incumbent, run: Run) -> None:
    """Improve `best`, which is valid wherever the run is stopped."""
    if method == "auto":
        _auto(problem, best, run)
        return
    support: Support | None
    if method in ("r1", "r2"):
        support = (solve_r1 if method == "r1" else solve_r2)(problem, best, run.clock)
    else:
        cover, run.work_planned = Cover(problem, best.routes), _NAMED_WORK
        if method == "paths":
            _paths_else_trees(problem, best, run, cover, _NAMED_WORK, 1.0)
        else:
            trees = cover.generate(TreePricer(problem), best, run.clock)
            run.advance(trees, _counted(run, _NAMED_WORK))
        support = support_of_paths(problem, cover.weighted)
    # A named method returns the paper's routes as they are, unless it was cut short.
    if support is not None and (not run.should_stop() or run.stop_reason == "optimal"):
        best.routes = round_support(problem, support)
    run.should_stop()


def _counted(run: Run, work: float) -> float:
    """Return `work`, or inf if the clock decides instead."""
    return math.inf if run.timed else work


def _auto(problem: RegretProblem, best: Incumbent, run: Run) -> None:
    """Search briefly, bound, round the bound's solution, and search on from there."""
    count, bounded = problem.stop_count, problem.stop_count <= MAX_STOPS["paths"]
    bound_work = min(_BOUND_WORK_PER_STOP * count, _MOST_BOUND_WORK) if bounded else 0.0
    search_work = min(_SEARCH_WORK_PER_STOP * count, _MOST_SEARCH_WORK)
    run.work_planned = bound_work + search_work
    run.advance(certify_conflicts(problem, best), _MOST_SEARCH_WORK / 3, _OPENING_SHARE)
    search = _search(problem, best, best.routes, run)
    run.advance(search, _OPENING_WORK_PER_STOP * count, _OPENING_SHARE)
    if bounded and not run.should_stop():
        cover = Cover(problem, best.routes)
        _paths_else_trees(problem, best, run, cover, bound_work, _BOUND_SHARE)
        if not run.should_stop():
            rounded = round_support(problem, support_of_paths(problem, cover.weighted))
            search = _search(problem, best, merged(problem, rounded), run)
    run.advance(search, _counted(run, search_work))


def _search(problem: RegretProblem, best: Incumbent, routes: Routes, run: Run) -> Task:
    best.offer(routes)
    search = FleetMinimisation(problem, routes, run.generator)
    for work in search.run():
        best.offer(search.routes)
        yield work


def _paths_else_trees(
    problem: RegretProblem, best: Incumbent, run: Run, cover: Cover, work: float, share: float
) -> None:
    """Price paths; if that is too slow or needs too many labels, go on with trees."""
    first = _PATHS_SHARE * share
    paths = cover.generate(PathPricer(problem), best, run.clock)
    run.advance(paths, _counted(run, _PATHS_SHARE * work), first)
    if not cover.settled:
        trees = cover.generate(TreePricer(problem), best, run.clock)
        run.advance(trees, _counted(run, (1 - _PATHS_SHARE) * work), (share - first) / (1 - first))
