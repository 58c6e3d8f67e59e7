"""The bound as a task: ascend, forbid what the paths did wrong, and at last enumerate."""

import contextlib
import math
from functools import partial

import numpy as np

from mlp.bounds.lagrangian.ascent import Ascent
from mlp.bounds.lagrangian.finish import finish_in_stages
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Relaxation
from mlp.bounds.limits import service_times
from mlp.bounds.windows.paths import TimedPaths, TooManyLabelsError
from mlp.core import pricing
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task, in_slices

_MAX_SITES = 400
_MAX_KINDS = 64
_TOLERANCE = 0.05  # The share of the gap that two blocks must gain for the ascent to go on.
_STALLED = 0.05  # A round pays if it closes this share of the gap.
_FIRST_STEP_SIZE = 0.05  # As a share of the gap.
_FIRST_WORK = 20e-6  # For each kind of vehicle and pair of stops.


def timed_paths_work(problem: Problem) -> float:
    """Estimate the work until a useful bound, if windows are narrow; inf past the limits."""
    kinds = int(problem.vehicle_kind.max()) + 1
    if len(problem.node) > _MAX_SITES or kinds > _MAX_KINDS:
        return math.inf
    return _FIRST_WORK * kinds * problem.stop_count**2


def timed_paths_task(problem: Problem, best: Best) -> Task:
    """Raise `best`'s bound until it proves the routes, which it must hold, or memory is short."""
    with contextlib.suppress(TooManyLabelsError):
        yield from in_slices(_raise_bound(problem, best))


def _raise_bound(problem: Problem, best: Best) -> Task:
    assert best.routes is not None
    if best.solved:
        return
    relaxation = Relaxation(problem, np.ones(problem.stop_count, np.int64), by_level=False)
    ledger, times = Ledger(relaxation, best), service_times(problem)
    # At these prizes no visit pays, and the bound is Σ weight × earliest end of service.
    soonest = np.where(times.earliest <= times.latest, times.earliest + problem.service, 0.0)
    soonest[np.isinf(soonest)] = 0.0
    prizes = np.minimum(problem.weight * soonest, problem.penalty)[problem.stops]
    span = np.concatenate([soonest, *pricing.schedule(problem, best.routes).times]).max()
    paths = TimedPaths(relaxation, times, float(span))
    yield relaxation.setup_work
    dual = yield from paths.evaluate(prizes)
    ledger.record(dual)
    while not ledger.finished:
        earlier, ascent = (
            dual.value,
            Ascent(ledger, dual.multipliers, _FIRST_STEP_SIZE * ledger.gap(dual)),
        )
        dual = yield from ascent.maximise(paths.evaluate, _TOLERANCE)
        stalled = dual.value - earlier <= _STALLED * ledger.gap(dual)
        if stalled or not paths.forbid_faults(ascent.recent_paths):
            break
    yield from finish_in_stages(ledger, partial(paths.enumerate_routes, dual), dual)
