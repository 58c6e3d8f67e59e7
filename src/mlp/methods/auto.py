"""Method "auto": the best guaranteed routes, improved by search, and the best bound in the time.

One lane searches. The other runs the guaranteed algorithm and then the tight bounds.
"""

import math
from contextlib import suppress
from functools import partial

from mlp.approx.approximation import Approximation
from mlp.approx.doubled_trees import PostSwamy, post_swamy_ratio, post_swamy_work
from mlp.approx.strolls import ArcherBlasiak
from mlp.core.problem import Problem, Routes
from mlp.core.ratios import rho_float
from mlp.core.tasks import Best, Task, in_slices, limited
from mlp.errors import NotApplicableError
from mlp.methods.lanes import Lane, run_lanes
from mlp.methods.opening import open_run, solve_if_instant
from mlp.methods.oracles import exact_program
from mlp.methods.proving import tight_bounds
from mlp.methods.run import Run
from mlp.methods.searching import another_search, search_lanes
from mlp.networks.graph import GraphNetwork
from mlp.search.iterated import default_work

_INSTANT_WORK = 0.3
_START_SHARE = (
    0.5  # Of a time limit, the most that the guaranteed algorithm may be expected to take.
)
_START_EXTRA_WORK = 2.0  # Without one, it may take this much more than the search.
_BOUND_SHARE = 0.8  # Without one, the tight bounds get this share of the search's work.
_MAX_TABLE_STOPS = 6_000  # IterPCA's tables stay under 1 GB.
_EVEN_SHARE_STOPS = 150  # On one thread, the search's share grows with the stops beyond this.

_CUT_SHORT = "the guaranteed algorithm was cut short"


def auto_method(run: Run, initial: Routes | None) -> None:
    """Share the time between routes and bound, and stop when they meet."""
    problem = run.problem
    if solve_if_instant(run, min(_INSTANT_WORK, run.clock.remaining / 2)):
        return
    run.ratio = _expected_ratio(problem)
    open_run(run, initial)
    run.work_planned = (1 + _BOUND_SHARE) * default_work(problem)
    share = max(1.0, problem.stop_count / _EVEN_SHARE_STOPS)
    searches = search_lanes(run, run.threads - 1, min(share, 4.0))
    unfinished = [_CUT_SHORT]
    try:
        run_lanes(run, [*searches, Lane(run, partial(_certifying, run, unfinished))])
    finally:
        if not run.best.solved:
            run.notes.extend(unfinished)
        elif unfinished:  # The proof came first, so it is what the result rests on.
            run.ratio = 1.0


def _expected_ratio(problem: Problem) -> float | None:
    """The ratio of the algorithm that applies. A result keeps it if the bound bears it out."""
    if not (problem.one_start and problem.network.symmetric):
        return None
    if problem.vehicle_count == 1 and problem.tree is not None:
        return rho_float(1 / 3)
    return post_swamy_ratio(problem.vehicle_count)


def _certifying(run: Run, unfinished: list[str], best: Best) -> Task:
    problem = run.problem
    algorithm = _guaranteed_algorithm(run)
    if algorithm is not None:
        run.work_planned += algorithm.estimated_work()
        yield from _refined(algorithm, best)
        if run.ratio is not None:
            best.offer(algorithm.routes())
            if best.objective > run.ratio * best.lower_bound:
                run.ratio = algorithm.ratio()  # With what thinning or the tolerance has cost.
    else:
        run.notes.append("the guaranteed algorithm was skipped: it does not fit the time or memory")
    unfinished.clear()
    yield 0.0
    work = math.inf if run.timed else _BOUND_SHARE * default_work(problem)
    yield from limited(tight_bounds(run, best, work), work)
    yield from another_search(run, best)


def _refined(algorithm: Approximation, best: Best) -> Task:
    """Certify the bound after each slice of oracle calls."""
    for work in in_slices(algorithm.refine()):
        best.certify(algorithm.lower_bound(), algorithm.bound_name)
        yield work


def _guaranteed_algorithm(run: Run) -> Approximation | None:
    """Return the algorithm with the best ratio among those estimated to fit."""
    problem = run.problem
    most_work = _START_SHARE * run.clock.remaining
    if not run.timed:
        most_work = _START_EXTRA_WORK + default_work(problem)
    has_strolls = problem.tree is not None or isinstance(problem.network, GraphNetwork)
    if run.ratio is not None and problem.vehicle_count == 1 and has_strolls:
        with suppress(NotApplicableError):
            oracle = exact_program(run.dispatch, problem, "stroll", most_work)
            run.ratio = rho_float(1 / 3)
            algorithm = ArcherBlasiak(problem, oracle)
            return algorithm if algorithm.estimated_work() <= most_work else None
    needs_table = problem.tree is None or not problem.one_start
    if needs_table and problem.stop_count > _MAX_TABLE_STOPS:
        return None
    return PostSwamy(problem) if post_swamy_work(problem) <= most_work else None
