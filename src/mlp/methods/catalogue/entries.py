"""The list of algorithms, and what their declarations share."""

from collections.abc import Callable
from typing import Any

from mlp.core.features import (
    AVAILABLE,
    CLOSED,
    DIRECTED,
    DISTANCE_COST,
    ENDS,
    FLEET,
    LIMITS,
    OWN_STARTS,
    PENALTY,
    SERVICE,
    WEIGHT,
)
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task
from mlp.methods.selection import Algorithm, Job, Plan, Role

# These sets are closed lists: a new feature belongs to none until an algorithm has been taught it.
AS_IN_THE_PAPERS = frozenset({WEIGHT, SERVICE, CLOSED})
ONE_VEHICLE = AS_IN_THE_PAPERS | {AVAILABLE, DIRECTED}
ANY_FLEET = ONE_VEHICLE | {FLEET, OWN_STARTS}
ONLY_ADD_COST = LIMITS | {ENDS, DISTANCE_COST}  # Optional stops can make routes cheaper.
ANY_LIMITS = ANY_FLEET | ONLY_ADD_COST | {PENALTY}

CATALOGUE: list[Algorithm] = []
_Prepare = Callable[[Problem, Job], Plan]


def declare(name: str, role: Role, **declaration: Any) -> Callable[[_Prepare], Algorithm]:
    """Enter the decorated function in the catalogue; the keywords are those of `Algorithm`."""

    def enter(prepare: _Prepare) -> Algorithm:
        CATALOGUE.append(Algorithm(name, role, prepare, **declaration))
        return CATALOGUE[-1]

    return enter


def at_once(step: Callable[[Best], object]) -> Plan:
    """Plan a step of near-linear time, which is neither sliced nor counted."""

    def task(best: Best) -> Task:
        step(best)
        yield 0.0

    return Plan(0.0, task)


def is_tree(problem: Problem) -> bool:
    """Tell whether the distances are those of a tree."""
    return problem.tree is not None
