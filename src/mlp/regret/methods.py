"""The methods for the fewest routes, each from a first answer to its last."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mlp.core.driver import Clock
from mlp.core.problem import Routes
from mlp.core.tasks import Task
from mlp.regret.covering import Cover
from mlp.regret.greedy import certify_conflicts, merged
from mlp.regret.paths import PathPricer
from mlp.regret.r1 import solve_r1
from mlp.regret.r2 import solve_r2
from mlp.regret.rides import Fleet, Rides
from mlp.regret.rounding import Support, round_support, support_of_paths
from mlp.regret.search import Thinning
from mlp.regret.trees import TreePricer

MAX_STOPS = {"auto": 3_000, "paths": 500, "trees": 300, "r1": 60, "r2": 60}
RATIO = {"auto": 15, "paths": 15, "trees": 27, "r1": 27, "r2": 15}

# Without a time limit, work is counted in the units of `mlp.core.tasks`.
_NAMED_WORK = 45.0
_OPENING_WORK_PER_STOP = 0.002
_BOUND_WORK_PER_STOP, _MOST_BOUND_WORK = 0.2, 25.0
_SEARCH_WORK_PER_STOP, _MOST_SEARCH_WORK = 0.04, 15.0
_OPENING_SHARE, _BOUND_SHARE = 0.15, 0.7  # Of the time that is left.
_PATHS_SHARE = 0.6  # Of what the bound may take.


@dataclass
class Run:
    """One call of a method. `fleet` is valid wherever the run is stopped."""

    rides: Rides
    fleet: Fleet
    clock: Clock
    generator: np.random.Generator

    def spend(self, task: Task, work: float, share: float = 1.0) -> None:
        """Advance a task until it has used this work or this share of the time that is left."""
        reserve = 0.0 if self.clock.limit is None else (1 - share) * self.clock.remaining
        while work > 0 and self.clock.remaining > reserve:
            if (used := next(task, None)) is None:
                break
            work -= used

    def counted(self, work: float) -> float:
        """Return `work`, or inf if the clock decides instead."""
        return work if self.clock.limit is None else math.inf


def first_fleet(rides: Rides) -> Fleet:
    """Return the answer to fall back on: one route for each stop, merged."""
    return Fleet(merged(rides, _singles(rides)), min(1, rides.stop_count))


def _singles(rides: Rides) -> Routes:
    return list(np.arange(1, len(rides.cost)).reshape(-1, 1))


def _auto(run: Run) -> None:
    """Search briefly, bound, round the bound's solution, and search on from there."""
    rides, fleet, count = run.rides, run.fleet, run.rides.stop_count
    run.spend(certify_conflicts(rides, fleet), _MOST_SEARCH_WORK / 3, _OPENING_SHARE)
    search = _thin(run, fleet.routes)
    run.spend(search, _OPENING_WORK_PER_STOP * count, _OPENING_SHARE)
    if count <= MAX_STOPS["paths"] and not fleet.solved and run.clock.remaining > 0:
        cover = Cover(rides, fleet.routes)
        work = min(_BOUND_WORK_PER_STOP * count, _MOST_BOUND_WORK)
        _paths_else_trees(run, cover, work, _BOUND_SHARE)
        if not fleet.solved and run.clock.remaining > 0:
            rounded = round_support(rides, support_of_paths(rides, cover.weighted))
            search = _thin(run, merged(rides, rounded))
    run.spend(search, run.counted(min(_SEARCH_WORK_PER_STOP * count, _MOST_SEARCH_WORK)))


def _thin(run: Run, routes: Routes) -> Task:
    run.fleet.offer(routes)
    search = Thinning(run.rides, routes, run.generator)
    slices = search.run()
    while not run.fleet.solved:
        work = next(slices)
        run.fleet.offer(search.routes)
        yield work


def _paths_else_trees(run: Run, cover: Cover, work: float, share: float) -> None:
    """Price paths; if that is too slow or needs too many labels, go on with trees."""
    rides, fleet, clock = run.rides, run.fleet, run.clock
    first = _PATHS_SHARE * share
    run.spend(
        cover.generate(PathPricer(rides), fleet, clock), run.counted(_PATHS_SHARE * work), first
    )
    if not cover.settled:
        trees = cover.generate(TreePricer(rides), fleet, clock)
        run.spend(trees, run.counted((1 - _PATHS_SHARE) * work), (share - first) / (1 - first))


def _paths(run: Run) -> None:
    cover = Cover(run.rides, run.fleet.routes)
    _paths_else_trees(run, cover, _NAMED_WORK, 1.0)
    _keep_rounding(run, support_of_paths(run.rides, cover.weighted))


def _trees(run: Run) -> None:
    cover = Cover(run.rides, run.fleet.routes)
    run.spend(cover.generate(TreePricer(run.rides), run.fleet, run.clock), run.counted(_NAMED_WORK))
    _keep_rounding(run, support_of_paths(run.rides, cover.weighted))


def _keep_rounding(run: Run, support: Support | None) -> None:
    """A named method returns the paper's routes as they are, unless its time ran out."""
    if support is not None and run.clock.remaining > 0:
        run.fleet.routes = round_support(run.rides, support)


METHODS: dict[str, Callable[[Run], None]] = {
    "auto": _auto,
    "paths": _paths,
    "trees": _trees,
    "r1": lambda run: _keep_rounding(run, solve_r1(run.rides, run.fleet, run.clock)),
    "r2": lambda run: _keep_rounding(run, solve_r2(run.rides, run.fleet, run.clock)),
}
