"""Run a task to its end, and hold its result against the brute force."""

import math

from mlp.core.tasks import Best
from tests import brute_force
from tests.cases import at_most, dispatch_of


def finish(task, problem, routes=None):
    best = Best(problem)
    if routes is not None:
        best.offer(routes)
    assert all(0 <= work < math.inf for work in task(problem, best))
    return best


def assert_proves_optimum(task, case):
    dispatch, optimum = dispatch_of(case), brute_force.optimum(case)
    best = finish(task, dispatch.problem())
    objective = brute_force.objective(case, dispatch.labelled(best.routes))
    assert math.isclose(objective, optimum, rel_tol=5e-10)
    assert at_most(best.lower_bound, optimum)
    assert best.solved
    return best
