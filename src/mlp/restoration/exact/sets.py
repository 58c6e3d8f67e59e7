"""The weight that is off for each set of unrepaired spots, and the subset program for one crew.

In a set, bit i stands for the spot at site i + 1.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.core.margins import safe_bound
from mlp.core.outage import Outage
from mlp.core.problem import Problem
from mlp.core.tasks import Best, InfeasibleError, Steps, Task
from mlp.exact.subsets import RouteTable
from mlp.restoration.sidney import outage_of

_SETS_PER_SLICE = 1 << 16
_WORK_PER_ENTRY = 1.5e-9


def weight_off(outage: Outage) -> Steps[Floats]:
    """Return for each set the weight that is off while exactly those spots are unrepaired."""
    feeds, fed, customers = _contacts(outage)
    off = np.zeros(1 << outage.spot_count)
    for first in range(0, len(off), _SETS_PER_SLICE):
        end = min(first + _SETS_PER_SLICE, len(off))
        _fill_off(feeds, fed, customers, off, first, end)
        yield (end - first) * (2 * len(feeds) + len(fed)) * _WORK_PER_ENTRY
    return off


def _contacts(outage: Outage) -> tuple[Ints, Ints, Floats]:
    """Return the set that part 0 and each spot feed, and groups of customers with their feeders."""
    (first, head), size = outage.supply, outage.spot_count + 1
    feeds, fed = np.zeros(size, np.int64), np.zeros(len(outage.customers), np.int64)
    for origin in range(size):
        bit, parts = (1 << origin) >> 1, [origin]
        fed[origin] = bit
        for part in parts:
            for onward in head[first[part] : first[part + 1]].tolist():
                if onward < size:
                    feeds[origin] |= 1 << (onward - 1)
                elif not fed[onward] & bit:
                    fed[onward] |= bit
                    parts.append(onward)
    groups, group = np.unique(fed, return_inverse=True)
    return feeds, groups, as_floats(np.bincount(group, as_floats(outage.customers)))


@borrowing_kernel
def _fill_off(feeds: Ints, fed: Ints, customers: Floats, off: Floats, first: int, end: int) -> None:
    for unrepaired in range(first, end):
        on, before = feeds[0] & ~unrepaired, 0
        while on != before:
            before = on
            for spot in range(1, len(feeds)):
                on |= feeds[spot] & ~unrepaired & -(on >> (spot - 1) & 1)
        for group in range(len(fed)):
            off[unrepaired] += customers[group] * (fed[group] & on == 0)


def subset_task(problem: Problem, best: Best) -> Task:
    """Solve for one crew. A step delays all who are off, which depends only on the set repaired."""
    if not problem.stop_count:
        best.offer([problem.stops])
        return
    off = yield from weight_off(outage_of(problem))
    table = RouteTable(problem, problem.stops, off)
    optimum = float((yield from table.costs(0, np.ones(len(off), bool)))[-1])
    if optimum == np.inf:
        raise InfeasibleError(problem.stops, "cannot be served by one route", proved=True)
    best.offer([(yield from table.route(0))])
    best.certify(safe_bound(problem, optimum), "subset program")
