"""Iterated local search on a table: kick, repair what the kick touched, then keep it or undo it."""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.search.kicks import DICE_MODULUS, Dice, draw, is_sound, random_move
from mlp.search.moves import Move, apply, copy_places, keeps_ties, price
from mlp.search.neighbours import AFTER, BEFORE, Neighbours, list_neighbours, new_neighbours
from mlp.search.scan import Finding, best_move
from mlp.search.sizes import SLICE_WORK
from mlp.search.stretches import Layout, Tour, inlined, new_tour, refresh
from mlp.tasks import Task

P = np.array([0.3, 0, 2, 4, 15, 6, 8, 0, 0, 4, 3, 6, 0, 0, 0, 0], float)

# Work units, about seconds, for each operation.
_PRICE_WORK, _STEP_WORK, _PLACE_WORK, _LIST_WORK = 1e-8, 1.8e-7, 2e-9, 1.2e-9
_CALL_WORK = 3e-5
_RELATIVE_TOLERANCE = 1e-13
_KICKS_PER_STAGE, _MOST_STAGES = 1000, 30

_STATUS = np.dtype(
    [
        ("latency", float),  # Of the tour as it stands.
        ("kept_latency", float),
        ("best_latency", float),
        ("allowance", float),  # How much worse than the kept order the tour may end up.
        ("awake_count", int),
        ("changed_begin", int),  # The places where the tour may differ from the kept order.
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
    awake: Ints  # A stack of the visits whose moves are worth another look.
    is_awake: Bools
    status: np.ndarray  # One record of _STATUS.
    dice: Dice


class Annealer:
    """Improves orders of the visits of one layout."""

    def __init__(self, layout: Layout, generator: np.random.Generator) -> None:
        size = len(layout.weight)
        self.layout, self.generator = layout, generator
        self.tour = new_tour(size)
        self.neighbours = new_neighbours(size, int(P[11]))
        kept, best, spare, focus, awake = np.zeros((5, size), np.int64)
        dice = Dice(generator.integers(1, DICE_MODULUS, 1))
        self.walk = Walk(
            kept, best, spare, focus, awake, np.zeros(size, bool), np.zeros(1, _STATUS), dice
        )
        self.status = self.walk.status[0]

    def prepare(self) -> Task:
        """List every visit's neighbours."""
        layout, neighbours, size = self.layout, self.neighbours, len(self.layout.weight)
        work = _LIST_WORK * size * neighbours.stop.shape[2] * (2 - layout.symmetric)
        step = math.ceil(SLICE_WORK / work)
        for begin in range(0, size, step):
            end = min(begin + step, size)
            list_neighbours(layout, neighbours, begin, end, int(P[10]), np.empty(size))
            yield work * (end - begin)
        if layout.symmetric:
            for lists in neighbours:
                lists[BEFORE] = lists[AFTER]

    def load(self, order: Ints, focus: Ints | None = None) -> None:
        """Begin anew from a feasible order. Only the visits in `focus` (or all) need attention."""
        walk, status, count = self.walk, self.status, self.layout.stop_count
        self.tour.visit[:] = walk.kept[:] = walk.best[:] = order
        refresh(self.layout, self.tour, 0, len(order))
        latency = self.tour.latency[self.tour.place[count + 1 :: 2]].sum()
        status["latency"] = status["kept_latency"] = status["best_latency"] = latency
        status["changed_begin"], status["changed_end"], status["allowance"] = len(order), 0, 0.0
        awake = order if focus is None else focus
        targets = awake[awake < count]
        walk.awake[: len(awake)], status["awake_count"] = awake, len(awake)
        walk.focus[: len(targets)], status["focus_count"] = targets, len(targets)
        walk.is_awake[:] = False
        walk.is_awake[awake] = True

    def run(self, work: float, temperature: float) -> float:
        """Search until the work is done or no kicks are left, and return the work done."""
        self.walk.dice.state[0] = self.generator.integers(1, DICE_MODULUS)
        return _CALL_WORK + _iterate(
            self.layout, self.tour, self.neighbours, self.walk, work, temperature, P
        )

    def anneal(self, kicks: int, hottest: float, coolest: float) -> Task:
        """Descend, then kick so many times while cooling. Temperatures are in typical legs."""
        yield from self._kick(0, 0.0)
        leg = self._typical_leg()
        stages = min(1 + kicks // _KICKS_PER_STAGE, _MOST_STAGES)
        for stage in range(stages):
            temperature = hottest * (coolest / hottest) ** ((stage + 0.5) / stages)
            yield from self._kick(kicks // stages, leg * temperature)

    def _kick(self, kicks: int, temperature: float) -> Task:
        self.status["kicks_left"] = kicks
        while self.status["kicks_left"] > 0 or self.status["awake_count"]:
            yield self.run(SLICE_WORK, temperature)

    def _typical_leg(self) -> float:
        """Return what the mean leg that may be cut adds to the latency."""
        layout, tour = self.layout, self.tour
        sources, targets = tour.visit[:-1], tour.visit[1:]
        lengths = layout.travel[sources, targets]
        lengths -= layout.half_service[sources] + layout.half_service[targets]
        waiting = tour.weight[tour.place[tour.end[1:]]] - tour.weight[:-1]
        free = (targets < layout.stop_count) & (layout.tied[targets] != sources)
        return float((lengths[free] * waiting[free]).mean())

    @property
    def best(self) -> Ints:
        """A copy of the best order since `load`."""
        return self.walk.best.copy()

    @property
    def best_latency(self) -> float:
        """The least latency since `load`, up to the layout's constant and rounding errors."""
        return float(self.status["best_latency"])


@borrowing_kernel
def _iterate(
    layout: Layout,
    tour: Tour,
    neighbours: Neighbours,
    walk: Walk,
    budget: float,
    temperature: float,
    P: Floats,
) -> float:
    status, work = walk.status[0], 0.0
    tolerance = _RELATIVE_TOLERANCE * abs(status["best_latency"])
    while work < budget:
        work += _STEP_WORK
        if status["awake_count"]:
            status["awake_count"] -= 1
            pick = draw(walk.dice, status["awake_count"] + 1)
            visit = walk.awake[pick]
            walk.awake[pick] = walk.awake[status["awake_count"]]
            walk.is_awake[visit] = False
            depot = layout.stop_count + draw(walk.dice, 2 * len(layout.available))
            move, change, priced = best_move(layout, tour, neighbours, visit, depot, tolerance, P)
            work += _PRICE_WORK * priced
            if move.late_end == 0:
                continue
        else:
            work += _PLACE_WORK * _keep_or_undo(layout, tour, walk, tolerance)
            if status["kicks_left"] == 0:
                break
            status["kicks_left"] -= 1
            stop = walk.focus[draw(walk.dice, status["focus_count"])]
            move = random_move(layout, tour, neighbours, walk.dice, stop, P)
            if not (is_sound(tour, move) and keeps_ties(layout, tour, move)):
                continue
            change = price(layout, tour, move)
            if not change < math.inf:
                continue
            luck = -math.log((1 + draw(walk.dice, 1 << 30)) / (1 << 30))
            status["allowance"] = temperature * luck
        _make(layout, tour, walk, move, change)
        work += _PLACE_WORK * (move.late_end - move.early_begin)
        if change < 0 and abs(status["latency"] - status["kept_latency"]) <= tolerance:
            for index in range(status["awake_count"]):  # The kick has been undone.
                walk.is_awake[walk.awake[index]] = False
            status["awake_count"] = 0
    if status["latency"] < status["best_latency"] - tolerance:
        _record(tour, walk)
    return work


@inlined
def _make(layout: Layout, tour: Tour, walk: Walk, move: Move, change: float) -> None:
    """Apply a move, and wake the ends of the legs that it cuts."""
    status = walk.status[0]
    for cut in (move.early_begin, move.early_end, move.late_begin, move.late_end):
        for place in range(cut - 1, cut + 1):
            visit = tour.visit[place]
            if not walk.is_awake[visit]:
                walk.is_awake[visit], walk.awake[status["awake_count"]] = True, visit
                status["awake_count"] += 1
    apply(layout, tour, move, walk.spare)
    status["latency"] += change
    status["changed_begin"] = min(status["changed_begin"], move.early_begin)
    status["changed_end"] = max(status["changed_end"], move.late_end)


@inlined
def _record(tour: Tour, walk: Walk) -> None:
    copy_places(tour.visit, walk.best, 0, len(tour.visit))
    walk.status[0]["best_latency"] = walk.status[0]["latency"]


@inlined
def _keep_or_undo(layout: Layout, tour: Tour, walk: Walk, tolerance: float) -> int:
    """Judge the local optimum that the last kick led to; return the number of places rewritten."""
    status = walk.status[0]
    begin, end = status["changed_begin"], status["changed_end"]
    if begin >= end:
        return 0
    status["changed_begin"], status["changed_end"] = len(tour.visit), 0
    if status["latency"] < status["best_latency"] - tolerance:
        _record(tour, walk)
    if status["latency"] <= status["kept_latency"] + status["allowance"] + tolerance:
        copy_places(tour.visit, walk.kept, begin, end)
        status["kept_latency"] = status["latency"]
        return 0
    copy_places(walk.kept, tour.visit, begin, end)
    refresh(layout, tour, begin, end)
    status["latency"] = status["kept_latency"]
    return int(end - begin)
