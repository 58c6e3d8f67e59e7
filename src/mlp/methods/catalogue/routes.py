"""The constructions of first routes, and the searches."""

import math

from mlp.core.features import CAPACITY, DEMAND, DISTANCE_COST, ENDS, LIMITS, PENALTY
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task, limited
from mlp.methods.catalogue.entries import (
    ANY_FLEET,
    at_once,
    declare,
    is_tree,
)
from mlp.methods.lanes import progress_of
from mlp.methods.selection import Job, Plan, Role

MAX_SEARCHES = 8  # More independent searches add memory, and hardly any quality.

_TOTALS = frozenset({DEMAND, CAPACITY, DISTANCE_COST})
_EVERY_LIMIT = ANY_FLEET | LIMITS | {ENDS, PENALTY, DISTANCE_COST}


@declare("Smith's order", Role.FIRST_ROUTES, solves=ANY_FLEET | {DISTANCE_COST}, suits=is_tree)
def smiths_order(problem: Problem, job: Job) -> Plan:
    """Serve a tree depth first, its subtrees by Smith's rule."""
    from mlp.search.construct.first_routes import tree_routes

    return at_once(lambda best: best.offer(tree_routes(problem)))


@declare("the greedy construction", Role.FIRST_ROUTES, solves=ANY_FLEET | {DISTANCE_COST})
def greedy_construction(problem: Problem, job: Job) -> Plan:
    """Complete the user's routes, or build routes from nothing."""
    from mlp.search.construct.first_routes import first_routes

    return at_once(lambda best: best.offer(first_routes(problem, job.initial)))


@declare("the insertion construction", Role.FIRST_ROUTES, solves=_EVERY_LIMIT)
def insertion_construction(problem: Problem, job: Job) -> Plan:
    """Mend the user's routes, or build routes from nothing. Tight limits may defeat it."""
    from mlp.search.ruin.task import insertion_task

    return Plan(0.0, lambda best: insertion_task(problem, best, job.initial))


@declare("the subtree search", Role.SEARCH, solves=ANY_FLEET, suits=is_tree, needs_routes=True)
def subtree_search(problem: Problem, job: Job) -> Plan:
    """Move whole subtrees within each route, until that stops paying. One search does so."""
    from mlp.search.tree.subtrees import subtree_task

    work = 0.0 if job.stream == 0 else math.inf
    return Plan(work, lambda best: subtree_task(problem, best, seed_of(job)))


@declare("the local search", Role.SEARCH, solves=ANY_FLEET | _TOTALS, needs_routes=True)
def local_search(problem: Problem, job: Job) -> Plan:
    """Search for as long as the job allows."""
    from mlp.search.iterated import search_task

    def task(best: Best) -> Task:
        return search_task(problem, best, seed_of(job), progress_of(job.run, job.work))

    return Plan(0.0, task)


@declare("ruin and recreate", Role.SEARCH, solves=_EVERY_LIMIT)
def ruin_and_recreate(problem: Problem, job: Job) -> Plan:
    """Find routes if there are none, and search for as long as the job allows."""
    from mlp.search.ruin.task import ruin_task

    def task(best: Best) -> Task:
        return ruin_task(problem, best, seed_of(job), progress_of(job.run, job.work))

    return Plan(0.0, task)


def relaxed_search(job: Job, best: Best) -> Task:
    """Help ruin and recreate with long routes, for as long as that pays."""
    from mlp.search.ruin.relaxed import has_long_routes, relaxed_task

    if has_long_routes(problem := job.run.problem):
        task = relaxed_task(problem, best, seed_of(job), progress_of(job.run, job.work))
        yield from limited(task, job.work)


def seed_of(job: Job) -> int:
    """Return a seed that differs from search to search, and from run to run."""
    return job.run.seed * (MAX_SEARCHES + 1) + job.stream
