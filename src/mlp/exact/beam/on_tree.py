"""Proofs for one vehicle on a weighted tree: the widening beam, pruned by expanding searches.

Service times are edges of the skeleton, so every stop may be served when it is first passed.
"""

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.rounding import lowered
from mlp.bounds.quick.expanding import HORN_ERROR_FACTOR
from mlp.core.margins import operation_count, safe_bound
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task, in_slices
from mlp.exact.beam.passes import Program, beam_pass, widths
from mlp.exact.beam.states import Layer
from mlp.exact.beam.tree_moves import expand_on_tree, tree_moves
from mlp.search.tree.smith import smith_routes
from mlp.trees.skeleton import vehicle_skeleton

MAX_NODES = 3000  # Of the skeleton. Beyond, even the narrowest pass takes too long.
_WORK_PER_NODE = 22e-9


def beam_fits(problem: Problem) -> bool:
    """Tell whether there is one vehicle, on a tree with few enough stops and branch points."""
    if problem.vehicle_count > 1 or problem.tree is None:
        return False
    return len(vehicle_skeleton(problem).parent) <= MAX_NODES


def beam_task(problem: Problem, best: Best) -> Task:
    """Improve the route and the bound, until they meet or memory allows no wider beam."""
    return in_slices(_widen(problem, best))


def _widen(problem: Problem, best: Best) -> Task:
    if best.routes is None:
        best.offer(smith_routes(problem))
    if best.solved:
        return
    program = _TreeProgram(problem)
    for width in widths(program):
        if (yield from beam_pass(program, best, width)):
            return


class _TreeProgram(Program):
    """Stops at the start come first, and on an open route those of weight 0 come last."""

    name = "tree beam"

    def __init__(self, problem: Problem) -> None:
        assert problem.tree is not None
        self.problem = problem
        self.skeleton = skeleton = vehicle_skeleton(problem)
        self.stops = skeleton.is_stop & ((skeleton.weight > 0) | problem.returns)
        self.stops[0] = False
        self.start = 0
        waits = float(problem.available[0]) * (problem.total_weight + problem.return_weight)
        self.first_cost = waits + skeleton.service_cost
        self.way_home = np.zeros(len(self.stops))  # The last move climbs to the root.
        shrink = lowered(1.0, HORN_ERROR_FACTOR * operation_count(problem))
        shrink *= 1 - problem.tree.distortion
        self.moves = tree_moves(skeleton, problem.return_weight, shrink)

    def expand(self, layer: Layer, first: int, grown: Layer, cutoff: float) -> tuple[int, float]:
        state, seen = expand_on_tree(self.moves, layer, first, grown, cutoff)
        return state, seen * _WORK_PER_NODE

    def route(self, order: Ints) -> Ints:
        weightless = np.flatnonzero(~self.stops)[1:]
        return self.skeleton.route(np.concatenate([[0], order, weightless]))

    def safe(self, cost: float) -> float:
        return safe_bound(self.problem, cost, self.problem.tree)
