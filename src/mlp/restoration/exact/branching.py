"""Branch and bound for a few spots, any crews and any limits.

The crew that is free first takes one more spot, or retires. A branch is bounded by the outage if
each spot that is left were repaired as soon as any crew could do it, on a mesh as on a tree.
"""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats, as_ints
from _minlatency.jit import borrowing_kernel, inlined
from mlp.core import pricing
from mlp.core.margins import safe_bound
from mlp.core.problem import NOWHERE, Problem, Routes
from mlp.core.tasks import SLICE_WORK, Best, InfeasibleError, Task
from mlp.restoration.exact.sets import weight_off
from mlp.restoration.sidney import outage_of

MAX_SPOTS = 14
_MAX_CREWS = 200
_RETIRED = np.inf  # In place of the time at which a crew is free.
_BRANCH_WORK, _PAIR_WORK = 6e-8, 1.5e-9


class Storm(NamedTuple):
    """The problem. Arrays go by site or by crew, and limits include their tolerance."""

    table: Floats
    shortest: Floats  # The least time to get from one site to another, by way of any spots.
    way_to_end: Floats  # [crew, site], directly ...
    shortest_to_end: Floats  # ... and at least.
    off: Floats  # By the set of unrepaired spots.
    service: Floats
    tw_early: Floats
    tw_late: Floats
    demand: Floats
    shift_end: Floats
    capacity: Floats
    may_serve: Bools  # [crew, site]
    twin: Ints  # The crew before it that is just like it, or -1.
    return_weight: float
    distance_cost: float


class Branch(NamedTuple):
    """The present branch: each crew's state, and for each level its choice and what it replaced."""

    here: Ints
    free: Floats
    load: Floats
    first: Ints  # Its first choice, or 0. Twins make theirs in rising order.
    done: Floats  # By spot: when its repair ends, or -1 if no crew has it.
    level: Ints  # One entry.
    crew: Ints
    choice: Ints  # A spot, the number after the last spot to retire, or 0 if none was tried yet.
    charges: Floats  # For distances and returns, before the choice.
    old_here: Ints
    old_free: Floats
    old_load: Floats
    times: Floats  # Room to sort the repairs.
    spots: Ints


def branching_fits(problem: Problem) -> bool:
    """Tell whether there are few enough spots and crews."""
    return problem.stop_count <= MAX_SPOTS and len(problem.useful_vehicles()) <= _MAX_CREWS


def branching_task(problem: Problem, best: Best) -> Task:
    """Offer the optimum and certify it; raise `InfeasibleError` if no plan keeps to the limits."""
    vehicles = as_ints(problem.useful_vehicles())
    vehicles = vehicles[np.argsort(problem.vehicle_kind[vehicles], kind="stable")]
    if not problem.stop_count:
        best.offer([vehicles] * problem.vehicle_count)
        return
    off = yield from weight_off(outage_of(problem))
    storm, branch = _storm_of(problem, vehicles, off), _root(problem, vehicles)
    least = math.inf  # Of the plans found; rounding may keep `best` from taking one.
    while branch.level[0] >= 0:
        work, cost = _explore(storm, branch, min(least, best.cutoff), SLICE_WORK)
        if cost < least:
            least = cost
            best.offer(_routes(problem, vehicles, branch))
        yield work
    if best.routes is None and least == math.inf:
        complaint = "cannot all be repaired: every plan breaks a limit or takes a forbidden leg"
        raise InfeasibleError(problem.stops, complaint, constraint=None, proved=True)
    best.certify(safe_bound(problem, min(least, best.cutoff)), "branch and bound")


def _storm_of(problem: Problem, vehicles: Ints, off: Floats) -> Storm:
    table, slack = problem.matrix, 1 + pricing.tolerance(problem)
    shortest = table.copy()
    for via in problem.stops.tolist():
        np.minimum(
            shortest, shortest[:, via, None] + problem.service[via] + shortest[via], out=shortest
        )
    end, kind = problem.end[vehicles], problem.vehicle_kind[vehicles]
    return Storm(
        table,
        shortest,
        way_to_end=as_floats(np.where(end == NOWHERE, 0.0, table[:, end]).T),
        shortest_to_end=as_floats(np.where(end == NOWHERE, 0.0, shortest[:, end]).T),
        off=off,
        service=problem.service,
        tw_early=problem.tw_early,
        tw_late=problem.tw_late * slack,
        demand=problem.demand,
        shift_end=problem.shift_end[vehicles] * slack,
        capacity=problem.capacity[vehicles] * slack,
        may_serve=problem.may_serve[kind],
        twin=np.where(np.append(False, kind[1:] == kind[:-1]), np.arange(len(kind)) - 1, -1),
        return_weight=float(problem.return_weight),
        distance_cost=float(problem.distance_cost),
    )


def _root(problem: Problem, vehicles: Ints) -> Branch:
    size, crews = problem.stop_count + 1, len(vehicles)
    levels, free = size + crews, problem.available[vehicles]
    return Branch(
        here=problem.start[vehicles],
        free=free,
        load=np.zeros(crews),
        first=np.zeros(crews, np.int64),
        done=np.full(size, -1.0),
        level=np.zeros(1, np.int64),
        crew=np.full(levels, np.argmin(free), np.int64),
        choice=np.zeros(levels, np.int64),
        charges=np.zeros(levels),
        old_here=np.zeros(levels, np.int64),
        old_free=np.zeros(levels),
        old_load=np.zeros(levels),
        times=np.zeros(size),
        spots=np.zeros(size, np.int64),
    )


def _routes(problem: Problem, vehicles: Ints, branch: Branch) -> Routes:
    levels, routes = branch.level[0] + 1, [vehicles[:0]] * problem.vehicle_count
    crews, choices = branch.crew[:levels], branch.choice[:levels]
    for crew, vehicle in enumerate(vehicles.tolist()):
        routes[vehicle] = choices[(crews == crew) & (choices <= problem.stop_count)]
    return routes


@borrowing_kernel
def _explore(storm: Storm, branch: Branch, cutoff: float, budget: float) -> tuple[float, float]:
    """Go on, depth first. Return the work, and the cost if the branch is a plan below `cutoff`."""
    work, retire = 0.0, len(branch.done)
    while branch.level[0] >= 0 and work < budget:
        level = branch.level[0]
        crew, choice = branch.crew[level], branch.choice[level]
        if choice:
            _take_back(branch, level)
        choice += 1
        if not branch.first[crew] and storm.twin[crew] >= 0:
            choice = max(choice, branch.first[storm.twin[crew]])
        while choice < retire and branch.done[choice] >= 0:
            choice += 1
        if choice > retire:
            branch.level[0] -= 1
            continue
        branch.choice[level] = choice
        work += _BRANCH_WORK + _PAIR_WORK * retire * len(branch.free)
        charges = branch.charges[level] + _choose(storm, branch, level)
        if charges < cutoff:
            bound, left = _bound(storm, branch)
            if charges + bound < cutoff and not left:
                return work, charges + bound
            if charges + bound < cutoff:
                branch.level[0] = level = level + 1
                branch.crew[level], branch.choice[level] = _free_first(branch.free), 0
                branch.charges[level] = charges
    return work, np.inf


@inlined
def _free_first(free: Floats) -> int:
    first = 0
    for crew in range(len(free)):
        first = crew if free[crew] < free[first] else first
    return first


@inlined
def _choose(storm: Storm, branch: Branch, level: int) -> float:
    """Make a level's choice. Return its charges; inf or NaN if it breaks a limit."""
    crew, spot = branch.crew[level], branch.choice[level]
    here, free, load = branch.here[crew], branch.free[crew], branch.load[crew]
    branch.old_here[level], branch.old_free[level], branch.old_load[level] = here, free, load
    has_left = branch.first[crew] > 0
    branch.first[crew] = branch.first[crew] if has_left else spot
    if spot == len(branch.done):
        branch.free[crew] = _RETIRED
        return _way_back(storm, crew, free, storm.way_to_end[crew, here]) if has_left else 0.0
    arrival, load = free + storm.table[here, spot], load + storm.demand[spot]
    branch.done[spot] = max(arrival, storm.tw_early[spot]) + storm.service[spot]
    branch.here[crew], branch.free[crew], branch.load[crew] = spot, branch.done[spot], load
    if not _may_take(storm, crew, spot, arrival, load):
        return np.inf
    return float(storm.distance_cost * storm.table[here, spot])


@inlined
def _take_back(branch: Branch, level: int) -> None:
    crew, spot = branch.crew[level], branch.choice[level]
    branch.here[crew], branch.free[crew] = branch.old_here[level], branch.old_free[level]
    branch.load[crew] = branch.old_load[level]
    if branch.first[crew] == spot:
        branch.first[crew] = 0
    if spot < len(branch.done):
        branch.done[spot] = -1.0


@inlined
def _may_take(storm: Storm, crew: int, spot: int, arrival: float, load: float) -> bool:
    done = max(arrival, storm.tw_early[spot]) + storm.service[spot]
    in_shift = done + storm.shortest_to_end[crew, spot] <= storm.shift_end[crew]
    in_window = (arrival <= storm.tw_late[spot]) & (arrival < np.inf)
    return bool(in_shift & in_window & (load <= storm.capacity[crew]) & storm.may_serve[crew, spot])


@inlined
def _way_back(storm: Storm, crew: int, free: float, length: float) -> float:
    if free + length > storm.shift_end[crew] or length == np.inf:
        return np.inf
    return storm.return_weight * (free + length) + storm.distance_cost * length


@inlined
def _bound(storm: Storm, branch: Branch) -> tuple[float, int]:
    """Return a bound on the outage and the returns, exact if no spot is left, and how many are."""
    times, spots, left = branch.times, branch.spots, 0
    for spot in range(1, len(branch.done)):
        done = branch.done[spot]
        if done < 0:
            done, left = _soonest(storm, branch, spot), left + 1
            if done == np.inf:
                return np.inf, left
        hole = spot
        while times[hole - 1] > done:
            times[hole], spots[hole], hole = times[hole - 1], spots[hole - 1], hole - 1
        times[hole], spots[hole] = done, spot
    bound, unrepaired = 0.0, len(storm.off) - 1
    for turn in range(1, len(times)):
        bound += storm.off[unrepaired] * (times[turn] - times[turn - 1])
        unrepaired ^= 1 << (spots[turn] - 1)
    for crew in range(len(branch.free)):
        if branch.first[crew] and branch.free[crew] != _RETIRED:
            here = branch.here[crew]
            length = storm.way_to_end[crew, here]
            if left:  # Repairs on the way take time, but are no distance.
                returns = branch.free[crew] + storm.shortest_to_end[crew, here]
                bound += storm.return_weight * returns if storm.return_weight else 0.0
            else:
                bound += _way_back(storm, crew, branch.free[crew], length)
    return bound, left


@inlined
def _soonest(storm: Storm, branch: Branch, spot: int) -> float:
    soonest = np.inf
    for crew in range(len(branch.free)):
        arrival = branch.free[crew] + storm.shortest[branch.here[crew], spot]
        if arrival < soonest and _may_take(
            storm, crew, spot, arrival, branch.load[crew] + storm.demand[spot]
        ):
            soonest = arrival
    return float(max(soonest, storm.tw_early[spot]) + storm.service[spot])
