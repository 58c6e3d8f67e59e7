"""Every algorithm that the methods choose from, with the features that it takes and its work.

Within a role, the first is preferred. Each is imported only when it is about to run.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from mlp.approx.approximation import Approximation
from mlp.core.features import AVAILABLE, CLOSED, DIRECTED, ENDS, FLEET, OWN_STARTS, SERVICE, WEIGHT
from mlp.core.problem import Problem
from mlp.core.ratios import rho_float
from mlp.core.tasks import Best, Task, in_slices
from mlp.errors import NotApplicableError
from mlp.methods import selection
from mlp.methods.lanes import progress_of
from mlp.methods.run import Run
from mlp.methods.selection import NO_PLAN, Algorithm, Job, Plan, Role
from mlp.networks.graph import GraphNetwork

MAX_SEARCHES = 8  # More independent searches add memory, and hardly any quality.
_MAX_TABLE_STOPS = 6_000  # IterPCA's tables stay under 1 GB.

# These sets are closed lists: a new feature belongs to none until an algorithm has been taught it.
_AS_IN_THE_PAPERS = frozenset({WEIGHT, SERVICE, CLOSED})
_ONE_VEHICLE = _AS_IN_THE_PAPERS | {AVAILABLE, DIRECTED}
_ANY_FLEET = _ONE_VEHICLE | {FLEET, OWN_STARTS}
_ONLY_ADD_COST = frozenset({ENDS})

CATALOGUE: list[Algorithm] = []
_Prepare = Callable[[Problem, Job], Plan]


def candidates(role: Role, run: Run) -> Iterator[Algorithm]:
    """Yield the algorithms of a role that take the run's problem, the preferred one first."""
    return selection.candidates(CATALOGUE, role, run)


def _declare(name: str, role: Role, **declaration: Any) -> Callable[[_Prepare], Algorithm]:
    def enter(prepare: _Prepare) -> Algorithm:
        CATALOGUE.append(Algorithm(name, role, prepare, **declaration))
        return CATALOGUE[-1]

    return enter


def _at_once(step: Callable[[Best], object]) -> Plan:
    """Plan a step of near-linear time, which is neither sliced nor counted."""

    def task(best: Best) -> Task:
        step(best)
        yield 0.0

    return Plan(0.0, task)


def _is_tree(problem: Problem) -> bool:
    return problem.tree is not None


def _is_tree_or_graph(problem: Problem) -> bool:
    return isinstance(problem.network, GraphNetwork) or _is_tree(problem)


def _is_path(problem: Problem) -> bool:
    if not _is_tree(problem):
        return False
    from mlp.exact.paths import path_work

    return math.isfinite(path_work(problem))


def _is_small_tree(problem: Problem) -> bool:
    if not _is_tree(problem):
        return False
    from mlp.exact.beam.on_tree import beam_fits

    return beam_fits(problem)


def _is_small_with_weights_on_no_grid(problem: Problem) -> bool:
    """On a grid, the Lagrangian bound can prove by itself."""
    if _is_tree(problem) or len(np.unique(problem.weight[problem.stops])) < 2:
        return False
    from mlp.exact.beam.on_any_network import lagrangian_beam_fits, weights_fit_a_grid

    return lagrangian_beam_fits(problem) and not weights_fit_a_grid(problem)


@_declare("Smith's order", Role.FIRST_ROUTES, solves=_ANY_FLEET, suits=_is_tree)
def smiths_order(problem: Problem, job: Job) -> Plan:
    """Serve a tree depth first, its subtrees by Smith's rule."""
    from mlp.search.tree.smith import smith_routes

    return _at_once(lambda best: best.offer(smith_routes(problem)))


@_declare("the greedy construction", Role.FIRST_ROUTES, solves=_ANY_FLEET)
def greedy_construction(problem: Problem, job: Job) -> Plan:
    """Complete the user's routes, or build routes from nothing."""
    from mlp.search.construct.first_routes import first_routes

    return _at_once(lambda best: best.offer(first_routes(problem, job.initial)))


@_declare("the subtree search", Role.SEARCH, solves=_ANY_FLEET, suits=_is_tree, needs_routes=True)
def subtree_search(problem: Problem, job: Job) -> Plan:
    """Move whole subtrees within each route, until that stops paying. One search does so."""
    from mlp.search.tree.subtrees import subtree_task

    work = 0.0 if job.stream == 0 else math.inf
    return Plan(work, lambda best: subtree_task(problem, best, _seed(job)))


@_declare("the local search", Role.SEARCH, solves=_ANY_FLEET, needs_routes=True)
def local_search(problem: Problem, job: Job) -> Plan:
    """Search for as long as the job allows."""
    from mlp.search.iterated import search_task

    def task(best: Best) -> Task:
        return search_task(problem, best, _seed(job), progress_of(job.run, job.work))

    return Plan(0.0, task)


def _seed(job: Job) -> int:
    return job.run.seed * (MAX_SEARCHES + 1) + job.stream


@_declare("the subset program", Role.PROGRAM, solves=_ANY_FLEET)
def subset_program(problem: Problem, job: Job) -> Plan:
    """Solve up to 20 stops by a dynamic program over sets."""
    from mlp.exact.subsets import subset_task, subset_work

    return Plan(subset_work(problem), partial(subset_task, problem))


@_declare("the path program", Role.PROGRAM, solves=_ONE_VEHICLE - {SERVICE}, suits=_is_path)
def path_program(problem: Problem, job: Job) -> Plan:
    """Solve a path by a dynamic program over intervals."""
    from mlp.exact.paths import path_task, path_work

    return Plan(path_work(problem), partial(path_task, problem))


@_declare('"archer-blasiak"', Role.APPROXIMATION, solves=_AS_IN_THE_PAPERS, suits=_is_tree_or_graph)
def archer_blasiak(problem: Problem, job: Job) -> Plan:
    """Concatenate exact strolls, on a tree or at small treewidth."""
    from mlp.approx.exact_oracles import TreewidthOracle
    from mlp.approx.strolls import ArcherBlasiak, archer_blasiak_work
    from mlp.methods.oracles import planned_program

    try:
        oracle = planned_program(job.run.dispatch, problem, "stroll", job.work)
    except NotApplicableError:
        return NO_PLAN

    def task(best: Best) -> Task:
        job.run.ratios.append(rho_float(1 / 3))
        ready = oracle.prepare() if isinstance(oracle, TreewidthOracle) else oracle
        return _approximating(ArcherBlasiak(problem, ready), job.run, best)

    return Plan(archer_blasiak_work(oracle), task)


@_declare('"post-swamy"', Role.APPROXIMATION, solves=_AS_IN_THE_PAPERS | {FLEET})
def post_swamy(problem: Problem, job: Job) -> Plan:
    """Concatenate doubled trees."""
    from mlp.approx.doubled_trees import PostSwamy

    work = _tree_envelope_work(problem)
    return Plan(work, lambda best: _approximating(PostSwamy(problem), job.run, best))


@_declare("the tree envelope", Role.APPROXIMATION, solves=_ANY_FLEET, relaxes=_ONLY_ADD_COST)
def tree_envelope(problem: Problem, job: Job) -> Plan:
    """Take Post and Swamy's bound alone: it holds where their routes have no ratio."""
    from mlp.approx.doubled_trees import PostSwamy

    return Plan(_tree_envelope_work(problem), lambda best: _refining(PostSwamy(problem), best))


def _tree_envelope_work(problem: Problem) -> float:
    from mlp.approx.doubled_trees import post_swamy_work

    needs_table = problem.tree is None or not problem.one_start
    too_large = needs_table and problem.stop_count > _MAX_TABLE_STOPS
    return math.inf if too_large else post_swamy_work(problem)


def _refining(algorithm: Approximation, best: Best) -> Task:
    """Certify the bound after each slice of oracle calls."""
    for work in in_slices(algorithm.refine()):
        best.certify(algorithm.lower_bound(), algorithm.bound_name)
        yield work


def _approximating(algorithm: Approximation, run: Run, best: Best) -> Task:
    yield from _refining(algorithm, best)
    best.offer(algorithm.routes())
    if (ratio := algorithm.ratio()) is not None:  # With what thinning or the tolerance has cost.
        run.ratios.append(ratio)


@_declare("the quick bound", Role.QUICK_BOUND, solves=_ANY_FLEET, relaxes=_ONLY_ADD_COST)
def quick_bounds(problem: Problem, job: Job) -> Plan:
    """Take the best of the bounds of near-linear time."""
    from mlp.bounds.quick.bound import quick_bound

    return _at_once(lambda best: best.certify(*quick_bound(problem)))


@_declare("the tree beam", Role.TIGHT_BOUND, solves=_ONE_VEHICLE, suits=_is_small_tree)
def tree_beam(problem: Problem, job: Job) -> Plan:
    """Widen a beam that expanding searches prune."""
    from mlp.exact.beam.on_tree import beam_task

    return Plan(0.0, partial(beam_task, problem))


@_declare(
    "the Lagrangian beam",
    Role.TIGHT_BOUND,
    solves=_ONE_VEHICLE,
    suits=_is_small_with_weights_on_no_grid,
)
def lagrangian_beam(problem: Problem, job: Job) -> Plan:
    """Widen a beam that Lagrangian labels prune."""
    from mlp.exact.beam.on_any_network import lagrangian_beam_task

    return Plan(0.0, partial(lagrangian_beam_task, problem))


@_declare(
    "the Lagrangian bound",
    Role.TIGHT_BOUND,
    solves=_ANY_FLEET,
    relaxes=_ONLY_ADD_COST,
    needs_routes=True,
)
def lagrangian_bound(problem: Problem, job: Job) -> Plan:
    """Relax routes to paths indexed by the weight waiting, and refine that up to a proof."""
    from mlp.bounds.lagrangian.task import first_bound_work, lagrangian_fits, lagrangian_task

    work = first_bound_work(problem) if lagrangian_fits(problem) else math.inf
    return Plan(work, partial(lagrangian_task, problem, prove=job.prove))
