"""The frame of `k_stroll` and `min_regret_path`: a short path through a fixed number of sites."""

import math
from collections.abc import Hashable, Iterator
from functools import cache

import numpy as np

from _minlatency.arrays import Ints
from mlp.errors import InputError, NotApplicableError
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.rooted_paths.model import PathModel, build_model
from mlp.rooted_paths.problem import PathProblem
from mlp.rooted_paths.run import CostProgress, Run
from mlp.rooted_paths.search.fixed_size import StrollSearch
from mlp.rooted_paths.search.state import to_path, to_route

MAX_STOPS = 3_000
_MOST_SITES_TO_INSIST = 60  # Up to this, a first path matters more than the time limit.
_MOST_SITES_TO_BACKTRACK = 14  # Up to this, a path is found if there is one.


def stroll_model(instance: Instance, end: Hashable, name: str, instead: str) -> PathModel:
    """Number the sites of a path that has no budget, after refusing too many."""
    Dispatch(instance).require_plain_stops(name)
    if (count := len(instance._stops.node)) > MAX_STOPS:
        raise NotApplicableError(
            f"{name} takes at most {MAX_STOPS:,} stops, not {count:,}; use {instead}"
        )
    return build_model(instance, end=end).narrowed()


def find_route(
    model: PathModel,
    search: StrollSearch,
    steps: Iterator[None],
    run: Run,
    initial: object,
    direct: float = 0,
) -> Ints:
    """Take the search's steps, and return its route, which has no forbidden leg.

    The objective is the route's time less `direct`.
    """
    problem = model.problem

    def figures() -> CostProgress | None:
        if math.isinf(length := problem.length(to_route(problem, search.path))):
            return None
        time = model.in_time(length)
        bound = min(time, model.time_bound(search.lower_bound))
        return CostProgress(time - direct, bound - direct, run.clock.elapsed)

    if initial is not None:
        search.offer(search.completed(_initial_path(model, initial, len(search.path))))
    if problem.size <= _MOST_SITES_TO_BACKTRACK and figures() is None:
        _backtrack(problem, search)
    if problem.size <= _MOST_SITES_TO_INSIST:
        steps = (None for _ in steps if figures() is not None)
    run.figures = figures
    with run.running():
        run.advance(steps)
    route = to_route(problem, search.path)
    if math.isinf(problem.length(route)):
        leg = np.argmax(problem.distance[route[:-1], route[1:]])
        tail, head = model.labels(route[leg : leg + 2])
        raise InputError(
            f"no route was found: the best one needs a way from {tail!r} to {head!r},"
            " and there is none"
        )
    return route


def _initial_path(model: PathModel, initial: object, most_sites: int) -> Ints:
    route = model.initial_route(initial)
    path = to_path(model.problem, route)
    if len(path) > most_sites:
        raise InputError(f"initial: the route visits {len(set(route))} nodes, which is more than k")
    if math.isinf(model.problem.length(route)):
        raise InputError("initial: the route takes a forbidden leg")
    return path


def _backtrack(problem: PathProblem, search: StrollSearch) -> None:
    """Offer the search a path through as many sites as its own that has no forbidden leg."""
    allowed, end = np.isfinite(problem.distance).tolist(), problem.end
    inner, count = frozenset(range(1, problem.size)) - {end}, len(search.path) - 2

    @cache
    def onward(last: int, visited: frozenset[int]) -> list[int] | None:
        if len(visited) == count:
            return [] if end is None or allowed[last][end] else None
        for site in sorted(inner - visited):
            if allowed[last][site] and (rest := onward(site, visited | {site})) is not None:
                return [site, *rest]
        return None

    if (sites := onward(0, frozenset())) is not None:
        search.offer(np.array([0, *sites, search.path[-1]]))
