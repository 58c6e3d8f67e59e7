"""The widening beam for one crew, bounded by Horn's rule on what is left.

A repaired spot that is still off gives its customers to the nearest unrepaired one above it. If the
crew follows the feeder, the spans are jobs too. Otherwise each spot takes its share of a spanning
tree of those that are left.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel, inlined
from _minlatency.rounding import rounding_margin
from mlp.bounds.quick.expanding import HORN_ERROR_FACTOR
from mlp.core.margins import operation_count, safe_bound
from mlp.core.outage import OFF, Flood, SpotTree, Supply, new_flood, repair_in_turn
from mlp.core.problem import Problem
from mlp.core.tasks import SLICE_WORK, Best, Steps
from mlp.exact.beam.passes import Program, beam_pass, widths
from mlp.exact.beam.states import Layer, has_room, reach_state
from mlp.restoration.quick_bounds import penalised_shares
from mlp.restoration.shares import Spanning, new_spanning, span, undirected_table
from mlp.restoration.sidney import outage_of
from mlp.restoration.spans import Spans, spans_of
from mlp.trees.horn import Groups, grow_group, meld, new_groups, pass_up

MAX_SPOTS = 300  # Beyond, even the narrowest pass takes too long.
_WORK_PER_JOB = 1.6e-8


class Moves(NamedTuple):
    """What the moves and their bounds need. Arrays go by site, or by job as in `Spans`."""

    table: Floats
    service: Floats
    return_weight: float
    error: float  # Relative, of a bound.
    supply: Supply
    flood: Flood
    customers: Floats  # By part.
    repaired: Ints
    spots: SpotTree
    jobs: SpotTree  # With the customers of the state at hand.
    duration: Floats
    groups: Groups
    host: Ints  # The nearest unrepaired spot at or above each spot, or 0.
    # With spans: those of `Spans`, and for each place the depth at which its way leaves the crew's.
    above: Ints
    length: Floats
    depth: Floats
    place: Ints
    fork: Floats
    highest_fork: Floats  # By spot, over the unrepaired ones at or above it.
    # With shares.
    undirected: Floats
    penalty: Floats
    spanning: Spanning


def beam_task(problem: Problem, best: Best, widest: float = np.inf) -> Steps[None]:
    """Improve the route and the bound, until they meet or the beam may be no wider."""
    if best.solved:
        return
    program = _RestorationProgram(problem)
    for width in widths(program):
        if width > widest or (yield from beam_pass(program, best, width)):
            return


class _RestorationProgram(Program):
    """The nodes are site 0 and the spots."""

    name = "restoration beam"

    def __init__(self, problem: Problem) -> None:
        self.problem, size = problem, problem.stop_count + 1
        self.stops, self.start = np.arange(size) > 0, 0
        waiting = outage_of(problem).tree.customers.sum() + problem.return_weight
        self.first_cost = float(problem.available[0] * waiting) * (size > 1)
        self.way_home = problem.matrix[:size, 0].copy() if problem.returns else np.zeros(size)
        self.moves = _moves_of(problem)

    def expand(self, layer: Layer, first: int, grown: Layer, cutoff: float) -> tuple[int, float]:
        return _expand(self.moves, layer, first, grown, cutoff)

    def route(self, order: Ints) -> Ints:
        return order

    def safe(self, cost: float) -> float:
        return safe_bound(self.problem, cost)


def _moves_of(problem: Problem) -> Moves:
    outage, size = outage_of(problem), problem.stop_count + 1
    spans, penalty = _feeder_spans(problem), np.zeros(size)
    if spans is None:
        nowhere, nothing = np.zeros(0, np.int64), np.zeros(0)
        spans = Spans(nowhere, nothing, nothing, nowhere, outage.tree, np.zeros(size))
        penalty = penalised_shares(problem)[1] if size > 1 else penalty
    operations = HORN_ERROR_FACTOR * (operation_count(problem) + len(outage.customers))
    return Moves(
        table=problem.matrix,
        service=problem.service,
        return_weight=float(problem.return_weight),
        error=rounding_margin(1.0, operations),
        supply=outage.supply,
        flood=new_flood(len(outage.customers)),
        customers=as_floats(outage.customers),
        repaired=np.zeros(size, np.int64),
        spots=outage.tree,
        jobs=spans.jobs._replace(customers=np.zeros(len(spans.duration))),
        duration=spans.duration,
        groups=new_groups(len(spans.duration)),
        host=np.zeros(size, np.int64),
        above=spans.parent,
        length=spans.length,
        depth=spans.depth,
        place=spans.place,
        fork=np.zeros(len(spans.depth)),
        highest_fork=np.zeros(size),
        undirected=undirected_table(problem),
        penalty=penalty,
        spanning=new_spanning(size),
    )


def _feeder_spans(problem: Problem) -> Spans | None:
    """Return the spans if the way to each spot passes its parent, and else None."""
    if problem.tree is None:
        return None
    spans, parent = spans_of(problem), outage_of(problem).tree.parent
    for place, upstream in zip(spans.place[1:].tolist(), spans.place[parent[1:]], strict=True):
        while place > upstream:
            place = spans.parent[place]
        if place != upstream:
            return None
    return spans


@borrowing_kernel
def _expand(
    moves: Moves, layer: Layer, state: int, grown: Layer, cutoff: float
) -> tuple[int, float]:
    work, on_feeder = 0.0, len(moves.place) > 0
    while state < layer.size[0] and has_room(grown) and work < SLICE_WORK:
        waiting, here = layer.waiting[state], layer.position[state]
        delayed = _weight_off(moves, waiting) + moves.return_weight
        if not on_feeder:
            _span_the_rest(moves, waiting)
        work += 2 * _WORK_PER_JOB * len(moves.duration)
        for spot in range(1, len(waiting)):
            if not waiting[spot]:
                continue
            cost = layer.cost[state] + delayed * (moves.table[here, spot] + moves.service[spot])
            reached = -1
            if cost * (1 - moves.error) < cutoff:  # Not so for a forbidden leg, which may give NaN.
                reached = reach_state(layer, state, grown, spot, spot, cost)
            if reached < 0:
                continue
            if np.isnan(grown.memo[reached]):
                grown.memo[reached] = _bound_on_rest(moves, grown.waiting[reached], spot)
                work += _WORK_PER_JOB * len(moves.duration)
            grown.bound[reached] = cost * (1 - moves.error) + grown.memo[reached]
        state += 1
    return state, work


@inlined
def _weight_off(moves: Moves, waiting: Bools) -> float:
    count, off = 0, 0.0
    for spot in range(1, len(waiting)):
        moves.repaired[count] = spot
        count += not waiting[spot]
    repair_in_turn(moves.supply, moves.flood, len(waiting) - 1, moves.repaired[:count])
    for part in range(len(moves.customers)):
        off += moves.customers[part] * (moves.flood.restorer[part] == OFF)
    return off


@inlined
def _span_the_rest(moves: Moves, waiting: Bools) -> None:
    """One tree serves all moves of a state, since each goes to a spot of it."""
    count = 0
    for spot in range(1, len(waiting)):
        moves.spanning.outside[count] = spot
        count += waiting[spot]
    span(moves.undirected, moves.penalty, moves.spanning, count)


@borrowing_kernel
def _bound_on_rest(moves: Moves, waiting: Bools, here: int) -> float:
    """Bound what is yet to pay when the crew has just repaired the spot `here`."""
    spots, weight, repairs = moves.spots, moves.jobs.customers, 0.0
    for spot in spots.order[1:]:
        moves.host[spot] = spot if waiting[spot] else moves.host[spots.parent[spot]]
        weight[spot], moves.duration[spot] = 0.0, moves.service[spot] * waiting[spot]
        weight[moves.host[spot]] += spots.customers[spot]
        repairs += moves.duration[spot]
    weight[0] = 0.0
    if len(moves.place):
        added, saved = _set_spans(moves, waiting, here)
    else:
        added, saved = 0.0, _add_shares(moves, waiting, here)
    cost = _horn_cost(moves.jobs, moves.duration, moves.groups) + added
    outage = max(cost * (1 - moves.error) - saved * (1 + moves.error), 0.0)
    return outage + moves.return_weight * repairs * (1 - moves.error)


@inlined
def _set_spans(moves: Moves, waiting: Bools, here: int) -> tuple[float, float]:
    """Make the spans above the crew free. Return what the customers add to Horn's cost, and save.

    By the time that they are back, the crew has climbed to the highest fork among their spots. It
    has not come back from their own, nor from below the fork on the way to it.
    """
    fork, depth, offset = moves.fork, moves.depth, len(waiting) - 1
    fork[:] = -1.0
    place = moves.place[here]
    while place >= 0:
        fork[place], place = depth[place], moves.above[place]
    for place in range(1, len(fork)):
        moves.duration[offset + place] = 2 * moves.length[place] * (fork[place] < 0)
        fork[place] = fork[moves.above[place]] if fork[place] < 0 else fork[place]
    added = saved = 0.0
    moves.highest_fork[0] = crew_depth = depth[moves.place[here]]
    for spot in moves.spots.order[1:]:
        place, highest = moves.place[spot], moves.highest_fork[moves.spots.parent[spot]]
        moves.highest_fork[spot] = highest = min(highest, fork[place]) if waiting[spot] else highest
        added += moves.jobs.customers[spot] * (crew_depth + fork[place])
        saved += moves.jobs.customers[spot] * (highest + depth[place])
    return added, saved


@inlined
def _add_shares(moves: Moves, waiting: Bools, here: int) -> float:
    """Add the shares, with the spanning tree hung from `here`. Return the customers' saving."""
    tree, duration, penalty = moves.spanning, moves.duration, moves.penalty
    for spot in range(1, len(waiting)):
        duration[spot] += tree.length[spot] if waiting[spot] else 0.0
    spot = here
    while tree.above[spot] >= 0:  # These edges now lead the other way.
        duration[tree.above[spot]] = moves.service[tree.above[spot]] + tree.length[spot]
        spot = tree.above[spot]
    slack, off = penalty[here], 0.0
    for spot in range(1, len(waiting)):
        if waiting[spot]:
            slack += max(2 * penalty[spot] - duration[spot], 0.0) + 4 * moves.error * penalty[spot]
            duration[spot] = max(duration[spot] - 2 * penalty[spot], 0.0)
            off += moves.jobs.customers[spot]
    return float(slack * off)


@inlined
def _horn_cost(jobs: SpotTree, duration: Floats, groups: Groups) -> float:
    """Return the least Σ weight × time done. Subtrees without weight are left out."""
    cost = time = 0.0
    groups.below[:] = -1
    for job in jobs.order[:0:-1]:
        if jobs.customers[job] > 0 or groups.below[job] >= 0:
            groups.time[job], groups.weight[job] = duration[job], jobs.customers[job]
            cost += duration[job] * jobs.customers[job] + grow_group(groups, job)
            pass_up(groups, job, jobs.parent[job])
    top = groups.below[0]
    while top >= 0:
        cost, time = cost + time * groups.weight[top], time + groups.time[top]
        top = meld(groups, groups.left[top], groups.right[top])
    return cost
