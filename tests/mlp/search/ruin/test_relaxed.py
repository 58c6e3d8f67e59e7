"""The local search on a relaxation helps under loose limits, and gives up under tight ones."""

import math

import numpy as np

import mlp
from mlp.core import pricing
from mlp.core.tasks import Best, limited
from mlp.model.dispatch import Dispatch
from mlp.search.ruin.relaxed import relaxed_task
from mlp.search.ruin.task import feasibility_task
from tests.mlp.search.ruin.test_task import planted


def with_first_routes(problem):
    sum(feasibility_task(problem, best := Best(problem), 0))
    assert best.objective < math.inf
    return best


def test_routes_that_break_a_loose_limit_are_mended():
    points = np.random.default_rng(0).integers(0, 100, (81, 2))
    remotest = int(np.abs(points - points[0]).sum(axis=1).argmax())
    problem = Dispatch(mlp.Instance.from_points(points, tw_late={remotest: 300})).problem()
    first = (best := with_first_routes(problem)).objective
    sum(limited(relaxed_task(problem, best, 0, lambda _: 0.0), 0.1))
    assert pricing.objective(problem, best.routes) == best.objective < first


def test_it_ends_under_tight_windows():
    problem = Dispatch(*planted(80, 2, 10)).problem()
    best = with_first_routes(problem)
    assert sum(limited(relaxed_task(problem, best, 0, lambda _: 0.0), 5.0)) < 5.0
    assert pricing.objective(problem, best.routes) == best.objective
