"""The crews' routes, and a move on them: its quick estimate, its true times, and making it.

Each customer's weight is given to the spot whose repair brings it back in the present plan. On a
tree, the latency under those weights is the present outage, and at most that of any other plan.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel, inlined
from mlp.core.problem import NOWHERE
from mlp.restoration.search.rules import Rules, leg

# Columns of `Tours.sums`. The clock counts travel and repairs, but no waiting.
CLOCK, WEIGHT, WEIGHT_CLOCK, WEIGHT_SERVICE, WEIGHT_DONE = range(5)
# Columns of `Move.stretch`: positions BEGIN … END − 1 of the route of CREW.
CREW, BEGIN, END, REVERSED = range(4)
STRETCHES = 4


class Tours(NamedTuple):
    """The present plan. Position 0 of a route is its start."""

    site: Ints  # [crew, position]
    size: Ints  # The number of spots of each crew.
    sums: Floats  # [crew, position, column], over the route up to there.
    charge: Floats  # What each crew's return and its clock cost.
    crew: Ints  # This and the rest go by spot.
    position: Ints
    done: Floats
    weight: Floats


class Move(NamedTuple):
    """New routes for one or two **sides**: each keeps its first spots, and goes on by stretches."""

    crew: Ints
    kept: Ints
    stretch: Ints  # [side, rank, column]
    size: Ints
    site: Ints  # [side, position]; this and the rest are filled only if the estimate passes.
    done: Floats
    clock: Floats
    charge: Floats


def new_tours(starts: Ints, spot_count: int) -> Tours:
    """Allocate empty routes. The memory of positions that are never used stays untouched."""
    crews, size = len(starts), spot_count + 1
    site = np.zeros((crews, size), np.int64)
    site[:, 0] = starts
    by_crew = np.zeros(crews, np.int64), np.zeros((crews, size, 5)), np.zeros(crews)
    return Tours(site, *by_crew, *np.zeros((2, size), np.int64), *np.zeros((2, size)))


def new_move(spot_count: int) -> Move:
    """Allocate a move."""
    crew, kept, size = np.zeros((3, 2), np.int64)
    stretch, site = np.zeros((2, STRETCHES, 4), np.int64), np.zeros((2, spot_count + 1), np.int64)
    done, clock = np.zeros((2, *site.shape))
    return Move(crew, kept, stretch, size, site, done, clock, np.zeros(2))


@inlined
def time_at(rules: Rules, tours: Tours, crew: int, position: int) -> float:
    """Return when a crew can leave a position of its route."""
    return float(tours.done[tours.site[crew, position]] if position else rules.available[crew])


@inlined
def estimate(rules: Rules, tours: Tours, move: Move, side: int) -> float:
    """Return the change in one route's cost under the present weights, if it need not wait."""
    crew, kept, sums = move.crew[side], move.kept[side], tours.sums
    here, size = tours.site[crew, kept], kept
    leaves = time = time_at(rules, tours, crew, kept)
    change = sums[crew, kept, WEIGHT_DONE] - sums[crew, tours.size[crew], WEIGHT_DONE]
    for rank in range(STRETCHES):
        owner, first = move.stretch[side, rank, CREW], move.stretch[side, rank, BEGIN]
        last = move.stretch[side, rank, END] - 1
        if last < first:
            continue
        weight = sums[owner, last, WEIGHT] - sums[owner, first - 1, WEIGHT]
        latency = sums[owner, last, WEIGHT_CLOCK] - sums[owner, first - 1, WEIGHT_CLOCK]
        entry, leave = tours.site[owner, first], tours.site[owner, last]
        began, ended = sums[owner, first, CLOCK] - rules.service[entry], sums[owner, last, CLOCK]
        if move.stretch[side, rank, REVERSED]:
            entry, leave = leave, entry
            repairs = sums[owner, last, WEIGHT_SERVICE] - sums[owner, first - 1, WEIGHT_SERVICE]
            latency = ended * weight - latency + repairs
        else:
            latency -= began * weight
        time += leg(rules, here, entry)
        change += latency + time * weight
        here, time, size = leave, time + ended - began, size + last + 1 - first
    if size and rules.end[crew] != NOWHERE:
        time += leg(rules, here, rules.end[crew])
    if size:
        clock = sums[crew, kept, CLOCK] + time - leaves
        change += rules.return_weight * time + rules.distance_cost * clock
    return float(change - tours.charge[crew])


@inlined
def spell_out(tours: Tours, move: Move, side: int) -> None:
    """List the spots of a side's stretches."""
    size = move.kept[side]
    for rank in range(STRETCHES):
        owner, begin = move.stretch[side, rank, CREW], move.stretch[side, rank, BEGIN]
        end, backwards = move.stretch[side, rank, END], move.stretch[side, rank, REVERSED]
        for step in range(end - begin):
            size += 1
            move.site[side, size] = tours.site[owner, end - 1 - step if backwards else begin + step]
    move.size[side] = size


@borrowing_kernel
def drive(rules: Rules, tours: Tours, move: Move, side: int) -> bool:
    """Time the spots that a side lists, and tell whether its route keeps to every limit."""
    crew, kept, size = move.crew[side], move.kept[side], move.size[side]
    here, clock, load = tours.site[crew, kept], tours.sums[crew, kept, CLOCK], 0.0
    time, feasible = time_at(rules, tours, crew, kept), True
    for position in range(1, kept + 1 if rules.capacity[crew] < np.inf else 0):
        load += rules.demand[tours.site[crew, position]]
    for position in range(kept + 1, size + 1):
        spot = move.site[side, position]
        travel = leg(rules, here, spot)
        time += travel
        if rules.limited:
            feasible &= time <= rules.tw_late[spot] and rules.may_serve[rules.kind[crew], spot]
            time, load = max(time, rules.tw_early[spot]), load + rules.demand[spot]
        here, time, clock = spot, time + rules.service[spot], clock + travel + rules.service[spot]
        move.done[side, position], move.clock[side, position] = time, clock
    if size and rules.end[crew] != NOWHERE:
        travel = leg(rules, here, rules.end[crew])
        time, clock = time + travel, clock + travel
    move.charge[side] = rules.return_weight * time + rules.distance_cost * clock if size else 0.0
    in_time = size == 0 or (time <= rules.shift_end[crew] and time < np.inf)
    return bool(feasible and in_time and load <= rules.capacity[crew])


@inlined
def swap_times(tours: Tours, move: Move, side: int) -> None:
    """Put a side's times in the place of the present ones. A second call undoes it."""
    for position in range(move.kept[side] + 1, move.size[side] + 1):
        spot = move.site[side, position]
        tours.done[spot], move.done[side, position] = move.done[side, position], tours.done[spot]


@borrowing_kernel
def make(tours: Tours, move: Move, side: int) -> None:
    """Give a crew its new route, whose times have been swapped in."""
    crew = move.crew[side]
    for position in range(move.kept[side] + 1, move.size[side] + 1):
        spot = move.site[side, position]
        tours.site[crew, position], tours.crew[spot], tours.position[spot] = spot, crew, position
        tours.sums[crew, position, CLOCK] = move.clock[side, position]
    tours.size[crew], tours.charge[crew] = move.size[side], move.charge[side]


@borrowing_kernel
def add_up(tours: Tours, service: Floats, stale_from: Ints) -> int:
    """Renew each crew's sums from the position `stale_from`, unless 0. Return how many that is."""
    sums, count = tours.sums, 0
    for crew in range(len(stale_from)):
        begin, stale_from[crew] = stale_from[crew], 0
        for position in range(begin, tours.size[crew] + 1 if begin else 0):
            spot, count = tours.site[crew, position], count + 1
            weight, before, here = (
                tours.weight[spot],
                sums[crew, position - 1],
                sums[crew, position],
            )
            here[WEIGHT] = before[WEIGHT] + weight
            here[WEIGHT_CLOCK] = before[WEIGHT_CLOCK] + weight * here[CLOCK]
            here[WEIGHT_SERVICE] = before[WEIGHT_SERVICE] + weight * service[spot]
            here[WEIGHT_DONE] = before[WEIGHT_DONE] + weight * tours.done[spot]
    return count


@inlined
def mark_stale(stale_from: Ints, crew: int, position: int) -> None:
    """Note that a crew's sums are out of date from this position on."""
    if not 0 < stale_from[crew] <= position:
        stale_from[crew] = position
