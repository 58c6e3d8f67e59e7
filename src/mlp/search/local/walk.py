"""Iterated local search on a table: kick, repair what the kick touched, then keep it or undo it."""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Ints, Numbers
from _minlatency.jit import borrowing_kernel, inlined
from mlp.core.random import RandomState, draw, draw_exponential
from mlp.search.local.kicks import is_valid, random_move
from mlp.search.local.loads import is_overloaded
from mlp.search.local.moves import Move, apply, copy_positions, price
from mlp.search.local.neighbours import Neighbours
from mlp.search.local.scan import Finding, best_move
from mlp.search.local.stretches import Layout, Tour, refresh, route_end

# Work units for each move priced, each scan or kick, and each position rewritten. A move also
# shifts the sums after it, which costs about as much as rewriting a third of the tour.
_PRICE_WORK, _STEP_WORK, _POSITION_WORK = 8e-9, 2e-7, 3.5e-9

STATUS = np.dtype(
    [
        ("latency", float),  # Of the tour as it stands, with the cost of any overload.
        ("kept_latency", float),
        ("best_latency", float),
        ("allowance", float),  # How much worse than the kept order the tour may end up.
        ("tolerance", float),  # Smaller differences may be rounding errors.
        ("awake_count", int),
        ("changed_begin", int),  # The positions where the tour may differ from the kept order.
        ("changed_end", int),
        ("kicks_left", int),
        ("focus_count", int),
    ]
)


class Walk(NamedTuple):
    """The state of the search between slices."""

    kept: Ints  # The order to which a failed kick returns.
    best: Ints
    spare: Ints
    focus: Ints  # The stops at which kicks are aimed.
    awake: Ints  # The visits whose moves are worth another look.
    is_awake: Bools
    status: Numbers  # One record of STATUS.
    rng: RandomState


@borrowing_kernel
def iterate(
    layout: Layout,
    tour: Tour,
    neighbours: Neighbours,
    walk: Walk,
    budget: float,
    temperature: float,
    wide: bool,
) -> float:
    """Search until `budget` is spent, or no kick is left and no visit awake; return the work."""
    status, work = walk.status[0], 0.0
    while work < budget:
        work += _STEP_WORK
        if status["awake_count"]:
            move, change, priced = _scan_next(layout, tour, neighbours, walk, wide)
            work += _PRICE_WORK * priced
            if not change < -status["tolerance"]:
                continue
        else:
            work += _POSITION_WORK * _keep_or_undo(layout, tour, walk)
            if status["kicks_left"] == 0:
                break
            status["kicks_left"] -= 1
            stop = walk.focus[draw(walk.rng, status["focus_count"])]
            move = random_move(layout, tour, neighbours, walk.rng, stop)
            change = price(layout, tour, move) if is_valid(tour, move) else math.inf
            if not abs(change) < math.inf:
                continue
            status["allowance"] = temperature * _heat(tour, stop) * draw_exponential(walk.rng)
        _make(layout, tour, walk, move, change)
        work += _POSITION_WORK * (move.late_end - move.early_begin + len(tour.visit) // 3)
        if change < 0 and abs(status["latency"] - status["kept_latency"]) <= status["tolerance"]:
            for index in range(status["awake_count"]):  # The kick has been undone.
                walk.is_awake[walk.awake[index]] = False
            status["awake_count"] = 0
    _record_if_best(layout, tour, walk)
    return work


@inlined
def _scan_next(
    layout: Layout, tour: Tour, neighbours: Neighbours, walk: Walk, wide: bool
) -> Finding:
    """Put a random awake visit to sleep, and return its best move."""
    status = walk.status[0]
    pick = draw(walk.rng, status["awake_count"])
    status["awake_count"] -= 1
    visit, walk.awake[pick] = walk.awake[pick], walk.awake[status["awake_count"]]
    walk.is_awake[visit] = False
    depot = layout.stop_count + draw(walk.rng, 2 * len(layout.available))
    return best_move(layout, tour, neighbours, visit, depot, status["tolerance"], wide)


@inlined
def _heat(tour: Tour, stop: int) -> float:
    """Scale the temperature down late in a route, where little weight waits and legs are cheap."""
    here = tour.position[stop]
    total = tour.weight[route_end(tour, here)]
    return math.sqrt(max(0.0, 2 * (1 - tour.weight[here - 1] / total))) if total > 0 else 1.0


@inlined
def _make(layout: Layout, tour: Tour, walk: Walk, move: Move, change: float) -> None:
    """Apply a move, and wake the ends of the legs that it cuts."""
    status = walk.status[0]
    for cut in (move.early_begin, move.early_end, move.late_begin, move.late_end):
        for position in range(cut - 1, cut + 1):
            visit = tour.visit[position]
            if not walk.is_awake[visit]:
                walk.is_awake[visit], walk.awake[status["awake_count"]] = True, visit
                status["awake_count"] += 1
    apply(layout, tour, move, walk.spare)
    status["latency"] += change
    status["changed_begin"] = min(status["changed_begin"], move.early_begin)
    status["changed_end"] = max(status["changed_end"], move.late_end)


@inlined
def _record_if_best(layout: Layout, tour: Tour, walk: Walk) -> None:
    status = walk.status[0]
    is_better = status["latency"] < status["best_latency"] - status["tolerance"]
    if is_better and not is_overloaded(layout.loads, tour.position):
        copy_positions(tour.visit, walk.best, 0, len(tour.visit))
        status["best_latency"] = status["latency"]


@inlined
def _keep_or_undo(layout: Layout, tour: Tour, walk: Walk) -> int:
    """Judge the local optimum that the last kick led to; count the positions rewritten."""
    status = walk.status[0]
    begin, end, tolerance = status["changed_begin"], status["changed_end"], status["tolerance"]
    if begin >= end:
        return 0
    status["changed_begin"], status["changed_end"] = len(tour.visit), 0
    _record_if_best(layout, tour, walk)
    if status["latency"] <= status["kept_latency"] + status["allowance"] + tolerance:
        copy_positions(tour.visit, walk.kept, begin, end)
        status["kept_latency"] = status["latency"]
        return 0
    copy_positions(walk.kept, tour.visit, begin, end)
    refresh(layout, tour, begin, end)
    status["latency"] = status["kept_latency"]
    return int(end - begin)
