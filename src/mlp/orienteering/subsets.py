"""The exact program: the shortest path through each set of stops to each last one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import rounding_margin
from mlp.orienteering.incumbent import Incumbent
from mlp.rooted_paths.problem import PathProblem

MAX_STOPS = 21  # Besides the start and the end. The table then takes up to 350 MB.
_SLICE = 2**14  # Sets in one call of the kernel.


class _Stops(NamedTuple):
    """The sites between the ends; stop i is bit i of a set."""

    way_out: Floats
    distance: Floats
    way_home: Floats
    reward: Floats
    limit: Floats
    latest: Floats  # After this length at a stop, no way to the end fits.


def stop_count(problem: PathProblem) -> int:
    """Count the sites that a route may choose among, once it has its ends."""
    return problem.size - len(problem.ends)


def solve_subsets(incumbent: Incumbent) -> Iterator[None]:
    """Give `incumbent` the optimum in O(2ⁿ n²) time, yielding between slices."""
    problem = incumbent.problem
    for first in range(1 if problem.rooted else problem.size):  # A cycle's lowest site.
        sites = np.arange(first, problem.size)
        for route in _improving_routes(replace(problem.restricted(sites), rooted=True)):
            incumbent.offer(sites[route])
            yield
    margin = 0.0 if problem.whole_rewards else rounding_margin(incumbent.reward, problem.size)
    incumbent.certify(incumbent.reward + margin)


def _improving_routes(problem: PathProblem) -> Iterator[Ints]:
    """Yield the best route of each slice of sets."""
    count, distance, end = stop_count(problem), problem.distance, problem.end
    sites = np.arange(problem.size - count, problem.size)
    stops = _Stops(
        way_out=distance[0, sites],
        distance=distance[np.ix_(sites, sites)],
        way_home=np.zeros(count) if end is None else distance[sites, end],
        reward=problem.reward[sites],
        limit=problem.limit[sites],
        latest=problem.loosened(problem.budget) - problem.to_end[sites],
    )
    # shortest[set, last] is written only where the set is alive: some path through it can go on.
    shortest, alive = np.empty((1 << count, count)), np.zeros(1 << count, bool)
    ends = np.array([] if end is None else [end], np.int64)
    for first in range(1, 1 << count, _SLICE):
        members, last = _fill(stops, shortest, alive, first, min(first + _SLICE, 1 << count))
        path = _trace(stops, shortest, int(members), int(last))
        yield np.concatenate([[0], sites[path], ends]) if members else problem.shortest_route()


@borrowing_kernel
def _fill(stops: _Stops, shortest: Floats, alive: Bools, first: int, stop: int) -> tuple[int, int]:
    """Fill the rows from `first` to before `stop`; return their best set and its last stop."""
    count = len(stops.reward)
    best_members, best_last, best_reward, best_length = 0, 0, -1.0, np.inf
    for members in range(first, stop):
        reward, closing, least = 0.0, -1, np.inf
        for last in range(count):
            if not members >> last & 1:
                continue
            reward += stops.reward[last]
            rest = members ^ (1 << last)
            length = np.inf if rest else stops.way_out[last]
            if alive[rest]:
                for previous in range(count):
                    if rest >> previous & 1:
                        step = stops.distance[previous, last]
                        length = min(length, shortest[rest, previous] + step)
            if length <= stops.latest[last] and not alive[members]:
                alive[members] = True
                shortest[members] = np.inf
            if alive[members]:
                shortest[members, last] = length
                total = length + stops.way_home[last]
                if total <= stops.limit[last] and total < least:
                    closing, least = last, total
        if closing >= 0 and (reward, -least) > (best_reward, -best_length):
            best_members, best_last, best_reward, best_length = members, closing, reward, least
    return best_members, best_last


def _trace(stops: _Stops, shortest: Floats, members: int, last: int) -> Ints:
    """Return the stops of the shortest path through `members` to `last`."""
    path = []
    while members:
        path.append(last)
        members ^= 1 << last
        if members:
            last = int(np.argmin(shortest[members] + stops.distance[:, last]))
    return np.array(path[::-1], np.int64)
