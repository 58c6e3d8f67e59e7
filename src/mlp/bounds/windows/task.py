"""The bound as a task: ascend, forbid what the paths did wrong, and at last enumerate."""

import contextlib
import math
from functools import partial

import numpy as np

from _minlatency.arrays import Floats
from mlp.bounds.lagrangian.ascent import Ascent
from mlp.bounds.lagrangian.finish import finish_in_stages
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation, Relaxation
from mlp.bounds.limits import TooManyLabelsError, service_times
from mlp.bounds.windows.paths import TimedPaths
from mlp.core import pricing
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Steps, Task, in_slices

_MAX_SITES = 400
_MAX_KINDS = 64
_TOLERANCE = 0.05  # The share of the gap that two blocks must gain for the ascent to go on.
_STALLED = 0.05  # A round pays if it closes this share of the gap.
_SHRUNK = 0.7  # All is tried again if the gap has shrunk to this share, as with better routes.
_FIRST_STAGE = 0.03  # Of the gap. Where vehicles wait, very many routes are nearly the cheapest.
_MAX_STALLS = 3
_MAX_OVERFLOWS = 3
_FIRST_STEP_SIZE = 0.05  # As a share of the gap, like the next.
_LATER_STEP_SIZE = 0.005
_ABOVE = 1 + 1e-6  # Keeps the cutoff of float input above the ceiling.
_FIRST_WORK = 20e-6  # For each kind of vehicle and pair of stops.


def timed_paths_work(problem: Problem) -> float:
    """Estimate the work until a useful bound, if windows are narrow; inf past the limits."""
    kinds = int(problem.vehicle_kind.max()) + 1
    if len(problem.node) > _MAX_SITES or kinds > _MAX_KINDS:
        return math.inf
    return _FIRST_WORK * kinds * problem.stop_count**2


def timed_paths_task(problem: Problem, best: Best) -> Task:
    """Raise `best`'s bound until it proves its objective, which is finite, or memory is short."""
    return in_slices(_raise_bound(problem, best))


def refuting_task(problem: Problem, best: Best) -> Task:
    """While `best` has no routes, try to raise its bound above what any could cost."""
    own = Best(problem, objective=2 + math.floor(_ABOVE * pricing.most_objective(problem)))
    for work in timed_paths_task(problem, own):
        best.certify(own.lower_bound, own.bound_name)
        if own.routes is not None:
            best.offer(own.routes)
        yield work
        if best.routes is not None:
            return


def _raise_bound(problem: Problem, best: Best) -> Task:
    if best.solved:
        return
    relaxation = Relaxation(problem, np.ones(problem.stop_count, np.int64), by_level=False)
    ledger, times = Ledger(relaxation, best), service_times(problem)
    # At these prizes no visit pays, and the bound is Σ weight × earliest end of service.
    soonest = np.where(times.earliest <= times.latest, times.earliest + problem.service, 0.0)
    soonest[np.isinf(soonest)] = 0.0
    prizes = np.minimum(problem.weight * soonest, problem.penalty)[problem.stops]
    ends = [] if best.routes is None else pricing.schedule(problem, best.routes).times
    span = np.concatenate([soonest, *ends]).max()
    paths = TimedPaths(relaxation, times, float(span))
    yield relaxation.setup_work
    with contextlib.suppress(TooManyLabelsError):
        ledger.record(dual := (yield from paths.evaluate(prizes)))
        gap = math.inf
        while not ledger.finished and ledger.gap(dual) < _SHRUNK * gap:
            dual = yield from _ascend(ledger, paths, dual)
            gap = ledger.gap(dual)
            listing = partial(paths.enumerate_routes, dual)
            yield from finish_in_stages(ledger, listing, dual, _FIRST_STAGE)


def _ascend(ledger: Ledger, paths: TimedPaths, dual: Evaluation) -> Steps[Evaluation]:
    """Ascend and forbid the paths' faults in turn, while that pays; return the best point."""

    def evaluate(multipliers: Floats) -> Steps[Evaluation]:
        nonlocal dual
        found = yield from paths.evaluate(multipliers)
        dual = found if found.value > dual.value else dual
        return found

    step_share, stalls, overflows = _FIRST_STEP_SIZE, 0, 0
    while not ledger.finished and stalls < _MAX_STALLS:
        earlier = dual.value
        ascent = Ascent(ledger, dual.multipliers, step_share * ledger.gap(dual))
        try:
            yield from ascent.maximise(evaluate, _TOLERANCE)
        except TooManyLabelsError:  # Prizes that overshoot make many paths pay.
            if (overflows := overflows + 1) == _MAX_OVERFLOWS:
                raise
        learnt = paths.forbid_faults(ascent.recent_paths)
        if dual.value - earlier <= _STALLED * ledger.gap(dual):
            stalls += 1 if learnt else _MAX_STALLS
        step_share = _LATER_STEP_SIZE
    return dual
