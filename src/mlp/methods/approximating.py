"""The two named approximations: the paper's routes, unpolished, with the paper's bound."""

from collections.abc import Generator
from contextlib import closing
from typing import cast

from mlp.approx.approximation import Approximation
from mlp.approx.doubled_trees import PostSwamy
from mlp.approx.strolls import ArcherBlasiak
from mlp.core.problem import Problem
from mlp.errors import NotApplicableError
from mlp.methods.oracles import exact_program
from mlp.methods.run import Run
from mlp.search.construct.first_routes import first_routes


def archer_blasiak_method(run: Run, variant: str = "derandomized") -> None:
    """Run Archer and Blasiak's algorithm on the exact stroll envelope."""
    if run.problem.vehicle_count > 1:
        raise NotApplicableError('"archer-blasiak" takes one vehicle; use "post-swamy" or "auto"')
    _check_one_symmetric_start(run.problem, "archer-blasiak")
    oracle = exact_program(run.dispatch, run.problem, "stroll")
    approximate(run, ArcherBlasiak(run.problem, oracle, variant, run.seed))


def post_swamy_method(run: Run, epsilon: float | None = None) -> None:
    """Run Post and Swamy's algorithm."""
    _check_one_symmetric_start(run.problem, "post-swamy")
    approximate(run, PostSwamy(run.problem, epsilon))


def _check_one_symmetric_start(problem: Problem, method: str) -> None:
    if not problem.network.symmetric:
        raise NotApplicableError(f'"{method}" needs the same distance both ways; use "auto"')
    if not problem.one_start:
        raise NotApplicableError(
            f'"{method}" needs every vehicle to leave the same start at time 0; use "auto"'
        )


def approximate(run: Run, algorithm: Approximation) -> None:
    """Refine the envelopes for as long as the run allows, then build the routes on them."""
    run.work_planned = algorithm.estimated_work()
    refinement = cast("Generator[float, None, None]", algorithm.refine())
    with run.running(), closing(refinement):
        run.drive(refinement)
    if run.stop_reason is not None:
        run.notes.append("the envelope was cut short, so the routes and the bound are coarser")
    run.ratio = algorithm.ratio()
    run.best.lower_bound, run.best.bound_name = algorithm.lower_bound(), algorithm.bound_name
    if not run.best.offer(algorithm.routes()):
        run.notes.append("the paper's routes take a forbidden leg, so these are greedy ones")
        run.best.offer(first_routes(run.problem))
    cut_short = run.stop_reason
    run.should_stop()  # Tells the callback.
    run.stop_reason = cut_short
