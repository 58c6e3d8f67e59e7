"""Method "exact", and the tight bounds that "auto" shares its time with."""

import math
from functools import partial

import numpy as np

from mlp.core.problem import Problem, Routes
from mlp.core.tasks import Best, Task
from mlp.errors import NotApplicableError
from mlp.methods.lanes import Lane, run_lanes
from mlp.methods.opening import dynamic_program, open_run, solve_if_instant
from mlp.methods.run import Run
from mlp.methods.searching import search_lanes

_DIRECT_WORK = 3.0  # A dynamic program of up to this much work runs without a search beside it.
_SEARCH_SHARE = 0.25  # Of the proof's time, where they share a thread.


def exact_method(run: Run, initial: Routes | None) -> None:
    """Prove an optimum; at a time limit, return the best routes and bound so far."""
    if not run.timed:
        check_provable(run.problem)
    run.ratio = 1.0
    if solve_if_instant(run, min(_DIRECT_WORK, run.clock.remaining / 2)):
        return
    open_run(run, initial)
    searches = search_lanes(run, run.threads - 1, _SEARCH_SHARE)
    run_lanes(run, [*searches, Lane(run, partial(_proof, run))])
    if not run.best.solved:
        run.notes.append("optimality is not proved")


def check_provable(problem: Problem) -> None:
    """Refuse an input on which a proof is not to be expected."""
    from mlp.bounds.lagrangian.task import MAX_PROOF_STOPS

    if problem.stop_count > MAX_PROOF_STOPS and math.isinf(dynamic_program(problem)[0]):
        raise NotApplicableError(
            f'without a time limit, "exact" takes at most {MAX_PROOF_STOPS} stops (more on a'
            f' path), and there are {problem.stop_count}; give a time limit, or use "auto"'
        )


def _proof(run: Run, best: Best) -> Task:
    work, program = dynamic_program(run.problem)
    if work < run.clock.remaining:
        yield from program(run.problem, best)
    if not best.solved:
        yield from tight_bounds(run, best, math.inf, prove=True)


def tight_bounds(run: Run, best: Best, work: float, *, prove: bool = False) -> Task:
    """Run the strongest bound that fits the problem, then the next, until one proves the routes."""
    from mlp.bounds.lagrangian.task import first_bound_work, lagrangian_fits, lagrangian_task

    problem = run.problem
    if problem.tree is not None:
        from mlp.exact.beam.on_tree import beam_fits, beam_task

        if beam_fits(problem):
            yield from beam_task(problem, best)
    elif np.ptp(problem.weight[problem.stops]):
        from mlp.exact.beam.on_any_network import (
            lagrangian_beam_fits,
            lagrangian_beam_task,
            weights_fit_a_grid,
        )

        if lagrangian_beam_fits(problem) and not weights_fit_a_grid(problem):
            yield from lagrangian_beam_task(problem, best)
    if best.solved:
        return
    if not lagrangian_fits(problem):
        run.notes.append("the Lagrangian bound was skipped: the input is too large for it")
    elif first_bound_work(problem) > min(work, run.clock.remaining):
        run.notes.append("the Lagrangian bound was skipped: it needs a longer time limit")
    else:
        yield from lagrangian_task(problem, best, prove=prove)
