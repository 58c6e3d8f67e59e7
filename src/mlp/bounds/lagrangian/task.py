"""The Lagrangian bound as a task: its entry points, and the order of its steps.

1. Find good multipliers on the full relaxation (`layers`, `ascent`).
2. Store the arcs that routes better than the best known could use (`graph`).
3. Refine that graph (`refinement`), and branch where that stalls (`branching`).
"""

import math
from dataclasses import replace

from _minlatency.arrays import Floats
from mlp.bounds.lagrangian.ascent import Ascent, ProximalTerm, first_multipliers, first_step_size
from mlp.bounds.lagrangian.branching import search_branches
from mlp.bounds.lagrangian.graph import store_layers
from mlp.bounds.lagrangian.grid import choose_steps
from mlp.bounds.lagrangian.layers import Layers, layer_work
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.memory import Memory
from mlp.bounds.lagrangian.refinement import Branch
from mlp.bounds.lagrangian.relaxation import Evaluation, Path, Relaxation
from mlp.core.problem import Problem, Routes
from mlp.core.tasks import Best, Steps, Task, in_slices

MAX_PROOF_STOPS = 150

_MAX_VERTICES = 1_500
_LEAST_EVALUATIONS = 20  # Until a useful bound,
_EVALUATIONS_PER_STOP = 0.2  # or this many, if that is more.
_TOLERANCE = 0.1  # The share of the gap that two blocks must gain for the ascent to go on.
_HEADROOM = 1.5  # Routes are expected to be at most this much heavier than the best known.
_LOW_BLOCK = 30


def lagrangian_fits(problem: Problem) -> bool:
    """Tell whether the distance table and the layers fit in memory."""
    return _vertex_count(problem) <= _MAX_VERTICES


def first_bound_work(problem: Problem) -> float:
    """Estimate the work until the bound reaches about 0.88 of the optimum."""
    if problem.stop_count == 0:
        return 0.0
    levels = int(choose_steps(problem.weight[problem.stops])[0].sum())
    share = min(1.0, 2 * _HEADROOM / problem.vehicle_count + 1 / _LOW_BLOCK)
    evaluations = max(_LEAST_EVALUATIONS, _EVALUATIONS_PER_STOP * problem.stop_count)
    return evaluations * share * levels * layer_work(_vertex_count(problem))


def lagrangian_task(problem: Problem, best: Best, *, prove: bool = False) -> Task:
    """Raise `best`'s bound until it proves the routes optimal, or memory allows no more.

    `best` must hold routes. If the graph outgrows memory, a first attempt aims below a proof,
    which raises the bound sooner; `prove` skips that attempt.
    """
    return in_slices(_raise_bound(problem, best, prove))


def _vertex_count(problem: Problem) -> int:
    return len(problem.node) + int(problem.vehicle_kind.max()) + 1


def _raise_bound(problem: Problem, best: Best, prove: bool) -> Task:
    assert best.routes is not None
    if best.solved:
        return
    grids = choose_steps(problem.weight[problem.stops])
    relaxation = Relaxation(problem, grids[0])
    yield relaxation.setup_work
    ledger = Ledger(relaxation, best)
    multipliers = first_multipliers(relaxation, best.routes)
    for step in grids:
        if ledger.finished:
            return
        relaxation.regrid(step)
        dual, paths = yield from _maximise_on_layers(ledger, multipliers)
        multipliers = dual.multipliers
    for proving in [True] if prove else [False, True]:
        if not ledger.finished:
            yield from _refine(replace(ledger), dual, paths, prove=proving)


def _maximise_on_layers(ledger: Ledger, start: Floats) -> Steps[tuple[Evaluation, list[Path]]]:
    relaxation, best = ledger.relaxation, ledger.best
    assert best.routes is not None
    ascent = Ascent(ledger, start, first_step_size(relaxation, best.objective))
    layers = Layers(relaxation, relaxation.max_level)
    expected = math.ceil(_HEADROOM * _heaviest_level(relaxation, best.routes))
    if 2 * expected < relaxation.max_level:
        low = Layers(relaxation, expected)
        dual = yield from _maximise_on_low_layers(ascent, low, layers, start)
        if dual is not None:
            return dual, ascent.recent_paths
    dual = yield from ascent.maximise(layers.evaluate, _TOLERANCE)
    return dual, ascent.recent_paths


def _heaviest_level(relaxation: Relaxation, routes: Routes) -> int:
    return max(int(relaxation.costs.step[route - 1].sum()) for route in routes if len(route))


def _maximise_on_low_layers(
    ascent: Ascent, low: Layers, layers: Layers, start: Floats
) -> Steps[Evaluation | None]:
    """Ascend on the levels that a fleet's routes are likely to use; certify on all, now and then.

    Return the best point, or None if the higher levels matter there.
    """
    ledger, found, values = ascent.ledger, [], [-math.inf] * 4
    no_bound = ProximalTerm(start, math.inf)  # It pulls nothing, but keeps values unrecorded.
    while True:
        predicted = yield from ascent.iterate(low.evaluate, _LOW_BLOCK, no_bound)
        found.append((yield from layers.evaluate(predicted.multipliers)))
        ledger.record(found[-1])
        values.append(max(values[-1], predicted.value))
        enough = _TOLERANCE * ledger.gap(predicted)
        if ledger.finished or ascent.stuck or values[-1] - values[-5] <= abs(enough):
            dual = max(found, key=lambda evaluation: evaluation.value)
            return dual if values[-1] - dual.value <= enough else None


def _refine(ledger: Ledger, dual: Evaluation, paths: list[Path], *, prove: bool) -> Steps[None]:
    relaxation = ledger.relaxation
    graph = yield from store_layers(Layers(relaxation, relaxation.max_level), dual, ledger)
    # With several homes the graph is tighter than the layers, so the ascent must go on.
    settled = paths if relaxation.home_count == 1 else None
    branches = [Branch(ledger.proved, graph, dual, Memory(relaxation.vertex_count), paths=settled)]
    del graph  # The search frees each graph when it has a better one.
    yield from search_branches(ledger, branches, prove=prove)
