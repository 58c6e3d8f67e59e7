"""Run the search without `mlp.solve`."""

from mlp.search.construction import first_routes
from mlp.search.iterated import search_task
from mlp.tasks import Best


def started(problem, routes=None):
    best = Best(problem)
    assert best.offer(first_routes(problem) if routes is None else routes)
    return best


def spend(task, work):
    for cost in task:
        assert cost >= 0
        work -= cost
        if work <= 0:
            break


def searched(problem, work, seed=0, routes=None):
    best = started(problem, routes)
    spend(search_task(problem, best, seed, lambda done: min(1.0, done / work)), work)
    return best
