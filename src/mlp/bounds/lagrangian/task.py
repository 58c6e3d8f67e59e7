"""The Lagrangian bound as a task: its entry points, and the order of its steps.

1. Find good multipliers on the full relaxation (`layers`, `ascent`).
2. Store the arcs that routes better than the best known could use (`graph`), with the load in
   the state if the cheapest paths were overloaded (`loads`).
3. Refine that graph (`refinement`), and branch where that stalls (`branching`).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from _minlatency.arrays import Floats
from mlp.bounds.lagrangian.ascent import (
    Ascent,
    Evaluate,
    ProximalTerm,
    first_multipliers,
    first_step_size,
)
from mlp.bounds.lagrangian.branching import search_branches
from mlp.bounds.lagrangian.graph import Graph, store_layers
from mlp.bounds.lagrangian.grid import choose_steps
from mlp.bounds.lagrangian.layers import Layers, layer_work
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.loads import LoadedLayers, Loads, binding_loads, store_loaded_layers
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
_WARM_STEP = 0.3  # An ascent from good multipliers begins with this share of the usual step.
_NARROWING = 0.7  # Of the gap, each time that the graph of loads is too large.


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
    layers_up_to = partial(Layers, relaxation)
    for step in grids:
        if ledger.finished:
            return
        relaxation.regrid(step)
        dual, paths = yield from _maximise_on_layers(ledger, layers_up_to, multipliers)
        multipliers = dual.multipliers
    loads = None if ledger.finished else binding_loads(relaxation, paths)
    # With loads or several homes the graph is tighter than the layers, so the ascent must go on.
    settled = paths if loads is None and relaxation.home_count == 1 else None
    for proving in [True] if prove else [False, True]:
        if not ledger.finished:
            own = replace(ledger)
            graph, dual = yield from _store(own, dual, loads)
            memory = Memory(relaxation.vertex_count)
            branches = [Branch(own.proved, graph, dual, memory, paths=settled)]
            del graph  # The search frees each graph when it has a better one.
            yield from search_branches(own, branches, prove=proving)


def _maximise_on_layers(
    ledger: Ledger,
    layers_up_to: Callable[[int], Layers | LoadedLayers],
    start: Floats,
    step_share: float = 1.0,
) -> Steps[tuple[Evaluation, list[Path]]]:
    relaxation, best = ledger.relaxation, ledger.best
    assert best.routes is not None
    ascent = Ascent(ledger, start, step_share * first_step_size(relaxation, best.objective))
    layers = layers_up_to(relaxation.max_level)
    expected = math.ceil(_HEADROOM * _heaviest_level(relaxation, best.routes))
    if 0 < 2 * expected < relaxation.max_level:
        low = layers_up_to(expected)
        dual = yield from _maximise_on_low_layers(ascent, low.evaluate, layers.evaluate, start)
        if dual is not None:
            return dual, ascent.recent_paths
    dual = yield from ascent.maximise(layers.evaluate, _TOLERANCE)
    return dual, ascent.recent_paths


def _heaviest_level(relaxation: Relaxation, routes: Routes) -> int:
    return max(int(relaxation.costs.step[route - 1].sum()) for route in routes)


def _maximise_on_low_layers(
    ascent: Ascent, low: Evaluate, whole: Evaluate, start: Floats
) -> Steps[Evaluation | None]:
    """Ascend on the levels that a fleet's routes are likely to use; certify on all, now and then.

    Return the best point, or None if the higher levels matter there.
    """
    ledger, found, values = ascent.ledger, [], [-math.inf] * 4
    no_bound = ProximalTerm(start, math.inf)  # It pulls nothing, but keeps values unrecorded.
    while True:
        predicted = yield from ascent.iterate(low, _LOW_BLOCK, no_bound)
        found.append((yield from whole(predicted.multipliers)))
        ledger.record(found[-1])
        values.append(max(values[-1], predicted.value))
        enough = _TOLERANCE * ledger.gap(predicted)
        if ledger.finished or ascent.stuck or values[-1] - values[-5] <= abs(enough):
            dual = max(found, key=lambda evaluation: evaluation.value)
            return dual if values[-1] - dual.value <= enough else None


def _store(
    ledger: Ledger, dual: Evaluation, loads: Loads | None
) -> Steps[tuple[Graph, Evaluation]]:
    """Store the graph, and return the multipliers that it was cut down by."""
    relaxation = ledger.relaxation
    if loads is None:
        layers = Layers(relaxation, relaxation.max_level)
        return (yield from store_layers(layers, dual, ledger)), dual
    # An ascent is far quicker on the graph, so the layers get one only if the graph is too large.
    graph = yield from store_loaded_layers(loads, dual, ledger)
    if graph is None:
        loaded_up_to = partial(LoadedLayers, relaxation, loads)
        dual, _ = yield from _maximise_on_layers(ledger, loaded_up_to, dual.multipliers, _WARM_STEP)
    while graph is None:
        if (graph := (yield from store_loaded_layers(loads, dual, ledger))) is None:
            ledger.narrow(dual, _NARROWING)
    return graph, dual
