"""The two named approximations: the paper's routes, unpolished, with the paper's bound."""

from collections.abc import Generator
from contextlib import closing
from typing import cast

from mlp.approx.approximation import Approximation
from mlp.approx.doubled_trees import PostSwamy
from mlp.approx.strolls import ArcherBlasiak
from mlp.methods import catalogue
from mlp.methods.opening import offer_first_routes
from mlp.methods.oracles import exact_program
from mlp.methods.run import Run


def archer_blasiak_method(run: Run, variant: str = "derandomized") -> None:
    """Run Archer and Blasiak's algorithm on the exact stroll envelope."""
    catalogue.approximations.archer_blasiak.require(run.problem)
    oracle = exact_program(run.dispatch, run.problem, "stroll")
    approximate(run, ArcherBlasiak(run.problem, oracle, variant, run.seed))


def post_swamy_method(run: Run, epsilon: float | None = None) -> None:
    """Run Post and Swamy's algorithm."""
    catalogue.approximations.post_swamy.require(run.problem)
    approximate(run, PostSwamy(run.problem, epsilon))


def approximate(run: Run, algorithm: Approximation) -> None:
    """Refine the envelopes for as long as the run allows, then build the routes on them."""
    run.work_planned = algorithm.estimated_work
    refinement = cast("Generator[float, None, None]", algorithm.refine())
    with run.running(), closing(refinement):
        run.drive(refinement)
    if run.stop_reason is not None:
        run.notes.append("the envelope was cut short, so the routes and the bound are coarser")
    if (ratio := algorithm.ratio()) is not None:
        run.ratios.append(ratio)
    run.best.lower_bound, run.best.bound_name = algorithm.lower_bound(), algorithm.bound_name
    if not run.best.offer(algorithm.routes()):
        run.notes.append("the paper's routes take a forbidden leg, so these are greedy ones")
        offer_first_routes(run, None)
    cut_short = run.stop_reason
    run.should_stop()  # Tells the callback.
    run.stop_reason = cut_short
