"""What needs no LP: merging routes end to start, and stops that can never share a route."""

import numpy as np

from _minlatency.arrays import Floats
from mlp.core.problem import Routes
from mlp.core.tasks import Task
from mlp.regret.problem import Incumbent, RegretProblem
from mlp.rooted_paths.shortest import shortest_ways

_WORK_PER_STOP = 3e-5
_WORK_PER_LEG = 4e-9


def merged(problem: RegretProblem, routes: Routes) -> Routes:
    """Take routes outwards, and append each where it fits with the least added regret."""
    chains: list[Routes] = []
    last, late = np.zeros(len(routes), np.int64), np.zeros(len(routes))  # At each chain's end.
    for route in sorted(routes, key=lambda route: problem.direct[route[0]]):
        own, count = problem.lateness(route), len(chains)
        added = problem.regret[last[:count], route[0]]
        fitting = np.flatnonzero(late[:count] + added + own.max() <= problem.limit)
        if len(fitting):
            chain = fitting[np.argmin(added[fitting])]
            late[chain] += added[chain]
        else:
            chain = count
            chains.append([])
        chains[chain].append(route)
        last[chain] = route[-1]
        late[chain] += own[-1]
    return [np.concatenate(chain) for chain in chains]


def certify_conflicts(problem: RegretProblem, best: Incumbent) -> Task:
    """Pick stops, farthest first, of which none can follow another in time: each needs a route."""
    backwards = np.ascontiguousarray(problem.cost.T)

    def ways(table: Floats, site: int) -> Floats:
        return table[site] if problem.known_metric else shortest_ways(table, site).length

    legs_read = 0 if problem.known_metric else problem.cost.size
    earliest = ways(problem.cost, 0)
    in_conflict, picked = np.ones(len(earliest), bool), 0
    for stop in np.argsort(-problem.direct[1:], kind="stable") + 1:
        if in_conflict[stop]:
            in_conflict &= earliest[stop] + ways(problem.cost, stop) > problem.deadline
            in_conflict &= earliest + ways(backwards, stop) > problem.deadline[stop]
            picked += 1
            best.certify(picked, "conflicts")
            yield _WORK_PER_STOP + _WORK_PER_LEG * legs_read
