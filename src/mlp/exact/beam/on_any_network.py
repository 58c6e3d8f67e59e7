"""Proofs for one vehicle on any small network: the widening beam, pruned by Lagrangian labels.

The relaxation prices a route at no more than its objective. A state remembers that price for its
own way so far, and the backward label of its position and level bounds the price of the rest.
Weights only choose the level, so weights that fit no grid weaken the bound but not the proof.
"""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import lowered
from mlp.bounds.lagrangian.ascent import Ascent, first_multipliers, first_step_size
from mlp.bounds.lagrangian.grid import choose_steps
from mlp.bounds.lagrangian.labels import Labels
from mlp.bounds.lagrangian.layers import Layers
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Costs, Relaxation
from mlp.core.margins import operation_count, safe_bound
from mlp.core.problem import Problem
from mlp.core.tasks import Best, InfeasibleError, Steps, Task, in_slices
from mlp.exact.beam.passes import Program, beam_pass, widths
from mlp.exact.beam.states import Layer, has_room, reach_state

MAX_STOPS = 100
_TOLERANCE = 0.04  # The ascent ends when it closes less of the gap than this.
_MOVES_PER_SLICE = 500_000
_MOVES_PER_NEW_STATE = 12  # Storing a state costs as much as pricing this many moves.
_WORK_PER_MOVE = 10e-9


class _Prices(NamedTuple):
    """What moves cost. Nodes are the relaxation's vertices: the stops, the start, home."""

    costs: Costs
    backward: Labels
    shrink: float  # What a bound is multiplied by, to allow for rounding in the distances.


def lagrangian_beam_fits(problem: Problem) -> bool:
    """Tell whether there is one vehicle, and few enough stops that a proof may be in reach."""
    return problem.vehicle_count == 1 and problem.stop_count <= MAX_STOPS


def weights_fit_a_grid(problem: Problem) -> bool:
    """Tell whether the Lagrangian bound loses nothing to its grid, and so can prove by itself."""
    weight = problem.weight[problem.stops]
    unit = weight[weight > 0] / choose_steps(weight)[-1][weight > 0]
    return bool(np.allclose(unit, unit[:1], atol=0))


def lagrangian_beam_task(problem: Problem, best: Best) -> Task:
    """Improve the route and the bound, until they meet or memory allows no wider beam.

    Raise `InfeasibleError` on proof that no route serves all stops.
    """
    return in_slices(_widen(problem, best))


def _widen(problem: Problem, best: Best) -> Task:
    if not problem.stop_count:
        best.offer([problem.stops])
    if best.solved:
        return
    grids = choose_steps(problem.weight[problem.stops])
    relaxation = Relaxation(problem, grids[-1])
    if not (yield from _find_route(relaxation, best)) or best.solved:
        return
    multipliers = yield from _ascend(relaxation, best, grids)
    program = yield from _program(relaxation, multipliers, best.objective)
    for width in widths(program):
        if best.solved or (yield from beam_pass(program, best, width)):
            return


def _find_route(relaxation: Relaxation, best: Best) -> Steps[bool]:
    """Widen a beam without multipliers until there is a route, as the ascent needs one."""
    if best.routes is not None:
        return True
    nothing = np.zeros(relaxation.stop_count + len(relaxation.clusters.span))
    program = yield from _program(relaxation, nothing, 0.0)
    for width in widths(program):
        complete = yield from beam_pass(program, best, width)
        if math.isfinite(best.objective):
            return True
        if complete:
            raise InfeasibleError(
                best.problem.stops, "cannot all be served by one route", proved=True
            )
    return False


def _ascend(relaxation: Relaxation, best: Best, grids: list[Ints]) -> Steps[Floats]:
    assert best.routes is not None
    ledger = Ledger(relaxation, best)
    multipliers = first_multipliers(relaxation, best.routes)
    for step in grids:
        relaxation.regrid(step)
        ascent = Ascent(ledger, multipliers, first_step_size(relaxation, best.objective))
        layers = Layers(relaxation, relaxation.max_level)
        dual = yield from ascent.maximise(layers.evaluate, _TOLERANCE)
        multipliers = dual.multipliers
        if best.solved:
            break
    return multipliers


def _program(relaxation: Relaxation, multipliers: Floats, objective: float) -> Steps[Program]:
    layers = Layers(relaxation, relaxation.max_level)
    yield from layers.evaluate(multipliers)
    constant = relaxation.evaluation(multipliers, np.zeros(1), [])
    return _MatrixProgram(layers, constant.value - relaxation.margin(constant, objective))


class _MatrixProgram(Program):
    """A state's memo is the relaxation's constant plus its price for the way so far."""

    name = "beam"

    def __init__(self, layers: Layers, constant: float) -> None:
        relaxation = layers.relaxation
        self.problem = problem = relaxation.problem
        self.stops = np.arange(relaxation.vertex_count) < problem.stop_count
        self.start, self.first_cost, self.first_memo = problem.stop_count, 0.0, constant
        self.way_home = relaxation.length[relaxation.first_home]
        shrink = lowered(1.0, operation_count(problem))
        self.prices = _Prices(relaxation.costs, layers.backward, shrink)

    def expand(self, layer: Layer, first: int, grown: Layer, cutoff: float) -> tuple[int, float]:
        state, moves = _expand(self.prices, layer, first, grown, cutoff)
        return state, moves * _WORK_PER_MOVE

    def route(self, order: Ints) -> Ints:
        return order + 1

    def safe(self, cost: float) -> float:
        return safe_bound(self.problem, cost)


@borrowing_kernel
def _expand(
    prices: _Prices, layer: Layer, state: int, grown: Layer, cutoff: float
) -> tuple[int, int]:
    """Send each state to every waiting stop; return the next state, and the moves priced."""
    costs, backward, moves = prices.costs, prices.backward, 0
    while state < layer.size[0] and has_room(grown) and moves < _MOVES_PER_SLICE:
        waiting, here = layer.waiting[state], np.int64(layer.position[state])
        weight_waiting, level = costs.lightest[0], 0  # Level 0 has the return's weight.
        for stop in range(len(waiting)):
            weight_waiting += costs.weight[stop] * waiting[stop]
            level += costs.step[stop] * waiting[stop]
        moves += len(waiting)
        for stop in range(len(waiting)):
            if not waiting[stop]:
                continue
            following = backward.via[level, stop]
            possible = level == costs.step[stop] or waiting[following]
            suffix = backward.best[level, stop] if possible else backward.second[level, stop]
            relaxed = layer.memo[state] + weight_waiting * costs.reduced[stop, here]
            bound = (relaxed + suffix) * prices.shrink  # NaN or inf after a forbidden leg.
            if bound < cutoff:
                cost = layer.cost[state] + weight_waiting * costs.length[stop, here]
                reached = reach_state(layer, state, grown, stop, stop, cost)
                moves += _MOVES_PER_NEW_STATE
                if reached >= 0:
                    grown.memo[reached], grown.bound[reached] = (relaxed - costs.prize[stop], bound)
        state += 1
    return state, moves
