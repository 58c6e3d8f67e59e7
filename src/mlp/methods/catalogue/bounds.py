"""The quick bound, and the tight ones."""

import math
from functools import partial

import numpy as np

from mlp.core.problem import Problem
from mlp.methods.catalogue.entries import (
    ANY_FLEET,
    ONE_VEHICLE,
    ONLY_ADD_COST,
    at_once,
    declare,
    is_tree,
)
from mlp.methods.selection import Job, Plan, Role


def _is_small_tree(problem: Problem) -> bool:
    if not is_tree(problem):
        return False
    from mlp.exact.beam.on_tree import beam_fits

    return beam_fits(problem)


def _is_small_with_weights_on_no_grid(problem: Problem) -> bool:
    """On a grid, the Lagrangian bound can prove by itself."""
    if is_tree(problem) or len(np.unique(problem.weight[problem.stops])) < 2:
        return False
    from mlp.exact.beam.on_any_network import lagrangian_beam_fits, weights_fit_a_grid

    return lagrangian_beam_fits(problem) and not weights_fit_a_grid(problem)


@declare("the quick bound", Role.QUICK_BOUND, solves=ANY_FLEET, relaxes=ONLY_ADD_COST)
def quick_bounds(problem: Problem, job: Job) -> Plan:
    """Take the best of the bounds of near-linear time."""
    from mlp.bounds.quick.bound import quick_bound

    return at_once(lambda best: best.certify(*quick_bound(problem)))


@declare("the tree beam", Role.TIGHT_BOUND, solves=ONE_VEHICLE, suits=_is_small_tree)
def tree_beam(problem: Problem, job: Job) -> Plan:
    """Widen a beam that expanding searches prune."""
    from mlp.exact.beam.on_tree import beam_task

    return Plan(0.0, partial(beam_task, problem))


@declare(
    "the Lagrangian beam",
    Role.TIGHT_BOUND,
    solves=ONE_VEHICLE,
    suits=_is_small_with_weights_on_no_grid,
)
def lagrangian_beam(problem: Problem, job: Job) -> Plan:
    """Widen a beam that Lagrangian labels prune."""
    from mlp.exact.beam.on_any_network import lagrangian_beam_task

    return Plan(0.0, partial(lagrangian_beam_task, problem))


@declare(
    "the Lagrangian bound",
    Role.TIGHT_BOUND,
    solves=ANY_FLEET,
    relaxes=ONLY_ADD_COST,
    needs_routes=True,
)
def lagrangian_bound(problem: Problem, job: Job) -> Plan:
    """Relax routes to paths indexed by the weight waiting, and refine that up to a proof."""
    from mlp.bounds.lagrangian.task import first_bound_work, lagrangian_fits, lagrangian_task

    work = first_bound_work(problem) if lagrangian_fits(problem) else math.inf
    return Plan(work, partial(lagrangian_task, problem, prove=job.prove))
