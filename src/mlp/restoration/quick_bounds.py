"""Five quick bounds on the outage. On a mesh, all but the first are about its dominator tree.

Most rest on a **workload**: a tree of jobs such that the crews cannot have repaired the spots of a
subtree at the root in less working time than its jobs take, less some slack.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, as_floats
from _minlatency.rounding import lowered, rounding_margin
from mlp.bounds.quick.expanding import HORN_ERROR_FACTOR, split_into_chains
from mlp.bounds.quick.radii import earliest_arrivals
from mlp.core.margins import operation_count, safe_bound
from mlp.core.pricing import LIMIT_TOLERANCE
from mlp.core.problem import Problem
from mlp.restoration.shares import new_spanning, span, undirected_table
from mlp.restoration.sidney import Blocks, outage_of, sidney_blocks, spot_durations
from mlp.restoration.spans import greatest_above, spans_of
from mlp.search.sizes import affords_table

_MAX_PENALISED_SPOTS = 600
_ASCENT_STEPS = 40
_FIRST_STEP, _LAST_STEP = 0.3, 0.01  # In units of the mean share.
_KNAPSACK_TIMES = 1 << 14


class Workload(NamedTuple):
    """Horn's order of a workload's jobs."""

    blocks: Blocks
    cost: float  # Σ customers × the time at which their job ends.
    slack: float  # The most working time that the crews can save ...
    saving: float  # ... and the sum, over the customers, of what they can save on the way to each.


def quick_bounds(problem: Problem) -> dict[str, float]:
    """Return each bound by its name. They allow for rounding errors."""
    soonest = soonest_repairs(problem)
    if not problem.stop_count or not np.isfinite(soonest).all():
        return {"trivial": 0.0}
    duration = spot_durations(problem)
    workloads = {"shares": _on_spots(problem, duration, 0.0)}
    if problem.stop_count <= _MAX_PENALISED_SPOTS and affords_table(problem):
        workloads["penalties"] = penalised_shares(problem)[0]
    if problem.tree is not None:
        workloads["spans"] = _with_spans(problem)
    repairs = 1 + np.argsort(soonest[1:])
    back = outage_of(problem).brought_back(repairs)[repairs].astype(float)
    bounds = {
        "unlimited crews": safe_bound(problem, float((back * soonest[repairs]).sum())),
        **{f"Horn with {name}": _horn_bound(problem, one) for name, one in workloads.items()},
        "Eastman-Even-Isaacs": _sidney_bound(problem, workloads["shares"].blocks, duration),
        "knapsack": _knapsack_bound(problem, [*workloads.values()], soonest[repairs], back),
    }
    last_return = max(soonest.max(), problem.available.min() + duration.sum())
    returns = problem.return_weight * safe_bound(problem, float(last_return))
    return {name: safe_bound(problem, max(one, 0.0) + returns) for name, one in bounds.items()}


def soonest_repairs(problem: Problem) -> Floats:
    """Return for each spot a time before which its repair cannot end, and 0 for site 0."""
    begins = np.maximum(earliest_arrivals(problem), problem.tw_early)
    return np.append(0.0, (begins + problem.service)[problem.stops])


def _error(problem: Problem) -> float:
    """Bound the relative error of a sum over the jobs, which Horn's rounded ratios have ordered."""
    parts = len(outage_of(problem).customers)
    return rounding_margin(1.0, HORN_ERROR_FACTOR * (operation_count(problem) + parts))


def _crews(problem: Problem) -> int:
    return min(problem.vehicle_count, problem.stop_count)


def _waiting(problem: Problem) -> float:
    return float(outage_of(problem).tree.customers[1:].sum())


def _on_spots(problem: Problem, duration: Floats, slack: float) -> Workload:
    tree = outage_of(problem).tree
    blocks = sidney_blocks(tree, duration)
    return Workload(blocks, float(tree.customers @ blocks.done), slack, slack * _waiting(problem))


def penalised_shares(problem: Problem) -> tuple[Workload, Floats]:
    """Raise Horn's bound by a subgradient ascent. Return the best workload and its penalties."""
    table, size, crews = undirected_table(problem), problem.stop_count + 1, _crews(problem)
    service, tree, penalty = problem.service[:size], new_spanning(size), np.zeros(size)
    scale = float((spot_durations(problem) - service).mean())
    customers, found = outage_of(problem).tree.customers, []
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _ASCENT_STEPS) * scale:
        span(table, penalty, tree, size)
        duration = service + tree.length - 2 * penalty
        duration[0] = 0.0
        # Horn's rule takes no negative durations, so they go into the slack.
        slack = (
            crews * penalty[0] - duration[duration < 0].sum() + 4 * _error(problem) * penalty.sum()
        )
        found.append((_on_spots(problem, np.maximum(duration, 0.0), float(slack)), penalty))
        by_time = np.argsort(-found[-1][0].blocks.done, kind="stable")
        delayed = np.empty(size)  # The weight that each spot's duration delays.
        delayed[by_time] = np.cumsum(customers[by_time])
        slope = np.bincount(tree.above[1:], delayed[1:], size) - delayed
        slope[0] += delayed[0] - crews * _waiting(problem)
        if not delayed[1:].any():
            break
        direction = np.clip(slope / np.maximum(delayed, 1e-3 * delayed.max()), -1, 1)
        penalty = np.maximum(penalty + step * direction, 0.0)
    return max(found, key=lambda pair: pair[0].cost - pair[0].saving)


def _with_spans(problem: Problem) -> Workload:
    """Crews cross twice each span that they use, but for those above where they are."""
    spans, spots, crews = spans_of(problem), outage_of(problem).tree, _crews(problem)
    chains = np.zeros(len(spans.length))
    split_into_chains(spans.parent, spans.length, chains)
    longest = np.sort(chains)[::-1]
    slack = float(longest[:crews].sum())
    # When customers come back, one crew is at their spot or at one above it.
    saved = greatest_above(spots, spans.depth[spans.place]) + longest[: crews - 1].sum()
    blocks = sidney_blocks(spans.jobs, spans.duration)
    saving = float(spots.customers[1:] @ np.minimum(saved[1:], slack))
    return Workload(blocks, float(spans.jobs.customers @ blocks.done), slack, saving)


def _horn_bound(problem: Problem, workload: Workload) -> float:
    """Replace k crews by one that is k times as fast."""
    error, waits = _error(problem), float(problem.available.min()) * _waiting(problem)
    work = workload.cost * (1 - error) - workload.saving * (1 + error)
    return work / _crews(problem) + waits * (1 - error)


def _sidney_bound(problem: Problem, blocks: Blocks, duration: Floats) -> float:
    """Add half of each job's own duration to the mean time at which the fast crew works on it.

    That holds for Sidney's weights alone: with the customers' own, the bound would be false. See
    Eastman, Even and Isaacs, "Bounds for the optimal scheduling of n jobs on m processors".
    """
    middle = (blocks.time + np.append(0.0, blocks.time[:-1])) / 2
    times = problem.available.min() + middle[blocks.block] / _crews(problem) + duration / 2
    return float(blocks.weight[1:] @ times[1:]) * (1 - _error(problem))


def _knapsack_bound(
    problem: Problem, workloads: list[Workload], soonest: Floats, back: Floats
) -> float:
    """Integrate the weight that must still be off, given when unlimited crews bring each back.

    That weight falls with time, so each interval takes the value just before its end.
    """
    error, total = _error(problem), float(back.sum())
    work = max(float(workload.blocks.time[-1]) for workload in workloads)
    horizon = min(problem.available.min() + work, problem.available.max() + work / _crews(problem))
    if np.isfinite(problem.shift_end).any():
        horizon = problem.available.max() + work
    ends = np.union1d(np.linspace(0, horizon, _KNAPSACK_TIMES), soonest)
    on = np.append(0.0, np.cumsum(back))[np.searchsorted(soonest, ends)]
    worked = _working_time(problem, ends * (1 + error))
    for blocks, _, slack, _ in workloads:
        budget = (worked + slack) * (1 + error)
        on = np.minimum(on, _concave_curve(blocks.time, blocks.reached, budget))
    off = np.maximum(total * (1 - error) - on * (1 + error), 0.0)
    return lowered(float(off[1:] @ np.diff(ends)) * (1 - error), len(ends))


def _working_time(problem: Problem, times: Floats) -> Floats:
    """Return how long all crews together can have worked by each of these rising times."""
    begins = np.sort(problem.available)
    ends = np.sort(np.maximum(problem.shift_end * (1 + 2 * LIMIT_TOLERANCE), problem.available))
    knots = np.union1d(times, np.concatenate([begins, ends[np.isfinite(ends)]]))
    on_duty = np.searchsorted(begins, knots, "right") - np.searchsorted(ends, knots, "right")
    worked = np.append(0.0, np.cumsum(on_duty[:-1] * np.diff(knots)))
    return as_floats(worked[np.searchsorted(knots, times)] * (1 + rounding_margin(1.0, len(knots))))


def _concave_curve(time: Floats, weight: Floats, budget: Floats) -> Floats:
    """Interpolate `weight` over `time`, taking the most weight where times are equal."""
    last = np.append(time[1:] > time[:-1], True)
    return as_floats(np.interp(budget, time[last], weight[last]))
