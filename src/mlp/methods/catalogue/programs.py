"""The dynamic programs."""

import math
from functools import partial

from mlp.core.features import SERVICE
from mlp.core.problem import Problem
from mlp.methods.catalogue.entries import (
    ANY_LIMITS,
    ONE_VEHICLE,
    declare,
    is_tree,
)
from mlp.methods.selection import Job, Plan, Role


def _is_path(problem: Problem) -> bool:
    if not is_tree(problem):
        return False
    from mlp.exact.paths import path_work

    return math.isfinite(path_work(problem))


@declare("the subset program", Role.PROGRAM, solves=ANY_LIMITS)
def subset_program(problem: Problem, job: Job) -> Plan:
    """Solve up to 20 stops by a dynamic program over sets."""
    from mlp.exact.subsets import subset_task, subset_work

    return Plan(subset_work(problem), partial(subset_task, problem))


@declare("the path program", Role.PROGRAM, solves=ONE_VEHICLE - {SERVICE}, suits=_is_path)
def path_program(problem: Problem, job: Job) -> Plan:
    """Solve a path by a dynamic program over intervals."""
    from mlp.exact.paths import path_task, path_work

    return Plan(path_work(problem), partial(path_task, problem))
