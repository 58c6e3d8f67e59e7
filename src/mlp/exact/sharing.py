"""Share the stops among the vehicles, given what each vehicle would pay for each set of them.

The plain program takes the vehicles one by one and tries 3ⁿ pairs of sets for each. Prices on the
stops spare most of that. A set's *excess* is its cost less its stops' prices, less the least such
difference. A sharing costs the Lagrangian bound plus its sets' excesses, so one that costs little
more than the bound has only sets of little excess.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import rounding_margin
from mlp.core.tasks import Steps

_MIN_PRICED_STOPS = 14  # With fewer, the plain program is as quick as finding prices.
_ASCENT_STEPS = 100
_PATIENCE = 5  # Steps without gain before the step length halves.
_MOMENTUM = 0.6
_GAPS = (0.002, 0.01, 0.04, 0.15)  # Shares of the bound, tried before no limit at all.
_PAIRS_PER_SLICE = 4_000_000
_WORK_PER_SET = 3e-9


class _Turn(NamedTuple):
    """One vehicle's turn. Arrays are indexed by sets, except for the two about candidates."""

    before: Floats  # The least cost at which the earlier vehicles serve the set.
    spare: Floats  # The excess that is then still allowed.
    cost: Floats  # This vehicle's.
    candidates: Ints  # Its sets, by rising excess.
    excess: Floats  # Theirs.
    after: Floats  # As `before`, with this vehicle.
    share: Ints32  # This vehicle's part of the set.
    interchangeable: bool  # It is like all later vehicles, so it may take the first stop left.


def subset_sums(values: Floats) -> Floats:
    """Return the sum of `values` over each set."""
    sums = np.zeros(1 << len(values))
    for bit, value in enumerate(values):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums


def sharing_work(stop_count: int, vehicle_count: int, kinds: int) -> float:
    """Estimate the work units of `share_stops`. Many ties can make it several times more."""
    if vehicle_count <= 2:
        return 2.0**stop_count * _WORK_PER_SET
    if stop_count < _MIN_PRICED_STOPS:
        return plain_sharing_work(stop_count, vehicle_count)
    return (_ASCENT_STEPS * kinds + 20 * vehicle_count) * 2.0**stop_count * _WORK_PER_SET


def plain_sharing_work(stop_count: int, vehicle_count: int) -> float:
    """Estimate the work units of `share_stops` if prices spare nothing."""
    return max(vehicle_count - 2, 0) * 3.0**stop_count * _WORK_PER_SET


def share_stops(costs: list[Floats]) -> Steps[tuple[float, list[int]]]:
    """Return the least total cost, inf if there is none, and each vehicle's set.

    Vehicles that are alike share one array in `costs`, and are best listed last.
    """
    count = len(costs[0]).bit_length() - 1
    if len(costs) > 2 and count >= _MIN_PRICED_STOPS:
        bound, prices = yield from _ascend(costs, count)
        margin = rounding_margin(bound + len(costs) * np.abs(prices).sum(), 4 * count * len(costs))
        total = math.inf
        for share in _GAPS:
            ceiling = min(bound * (1 + share), total)
            total, shares = yield from _take_turns(costs, prices, ceiling - bound + margin)
            if total <= ceiling:
                return total, shares
    return (yield from _take_turns(costs, np.zeros(count), math.inf))


def _ascend(costs: list[Floats], count: int) -> Steps[tuple[float, Floats]]:
    """Return a good Lagrangian bound and its prices, found by subgradient steps."""
    copies, kinds = Counter(map(id, costs)), {id(cost): cost for cost in costs}
    bits = 1 << np.arange(count)
    alone = np.min([cost[bits] for cost in kinds.values()], axis=0)
    prices = np.where(np.isfinite(alone), alone, 0.0)
    best_bound, best_prices = 0.0, np.zeros(count)
    direction, stalled = np.zeros(count), 0
    step = float(np.linalg.norm(prices)) / 4
    for _ in range(_ASCENT_STEPS):
        price = subset_sums(prices)
        bound, unserved = float(price[-1]), np.ones(count)
        for kind, cost in kinds.items():
            chosen = int(np.argmin(cost - price))
            bound += copies[kind] * float(cost[chosen] - price[chosen])
            unserved -= copies[kind] * (chosen & bits > 0)
            yield len(cost) * _WORK_PER_SET
        stalled += 1
        if bound > best_bound:
            best_bound, best_prices, stalled = bound, prices, 0
        elif stalled == _PATIENCE:
            step, stalled = step / 2, 0
        direction = _MOMENTUM * direction + unserved
        if not (unserved.any() and direction.any()):
            break
        prices = prices + step * direction / np.linalg.norm(direction)
    return best_bound, best_prices


def _take_turns(costs: list[Floats], prices: Floats, gap: float) -> Steps[tuple[float, list[int]]]:
    """Return a sharing no worse than any whose excesses add up to at most `gap`."""
    price, sets = subset_sums(prices), len(costs[0])
    served, least_sum = costs[0], float((costs[0] - price).min())
    tables: list[Ints32] = []
    for vehicle, cost in enumerate(costs[1:-1], 1):
        excess = cost - price
        least = float(excess.min())
        excess -= least
        candidates = np.flatnonzero((excess <= gap) & np.isfinite(excess))
        candidates = candidates[np.argsort(excess[candidates])]
        spent = np.where(np.isfinite(served), served - price - least_sum, np.nan)
        turn = _Turn(
            before=served,
            spare=gap - spent,
            cost=cost,
            candidates=candidates,
            excess=excess[candidates],
            after=np.full(sets, np.inf),
            share=np.zeros(sets, np.int32),
            interchangeable=all(later is cost for later in costs[vehicle:]),
        )
        yield 5 * sets * _WORK_PER_SET
        done = 0
        while done < sets:
            done, pairs = _extend(turn, done)
            yield pairs * _WORK_PER_SET
        served, least_sum = turn.after, least_sum + least
        tables.append(turn.share)
    if len(costs) == 1:
        return float(served[-1]), [sets - 1]
    totals = served + costs[-1][::-1]  # Reversed, the last vehicle's costs are by complement.
    left = int(np.argmin(totals))
    total, shares = float(totals[left]), [sets - 1 - left]
    for table in reversed(tables):
        shares.append(int(table[left]))
        left ^= shares[-1]
    return total, [left, *reversed(shares)]


@borrowing_kernel
def _extend(turn: _Turn, first: int) -> tuple[int, int]:
    """Add the vehicle's sets to those served from `first` on; return where to go on, and work."""
    everything, pairs = len(turn.before) - 1, 0
    for served in range(first, everything + 1):
        pairs += 1
        if pairs > _PAIRS_PER_SLICE:
            return served, pairs
        spare, free = turn.spare[served], everything ^ served
        if not spare >= 0:
            continue
        required = free & -free if turn.interchangeable else 0  # The lowest bit of `free`.
        optional = free ^ required
        subsets, bits = 1, optional
        while bits:  # Each turn clears the lowest bit, so this counts the subsets of `optional`.
            subsets, bits = 2 * subsets, bits & (bits - 1)
        if subsets < len(turn.candidates) and turn.excess[subsets] <= spare:
            part = optional
            for _ in range(subsets):
                _relax(turn, served, part | required)
                part = (part - 1) & optional  # The next smaller subset.
            pairs += subsets
            continue
        for rank in range(len(turn.candidates)):
            if turn.excess[rank] > spare:
                break
            pairs += 1
            if turn.candidates[rank] & ~optional == required:
                _relax(turn, served, turn.candidates[rank])
    return everything + 1, pairs


@borrowing_kernel
def _relax(turn: _Turn, served: int, share: int) -> None:
    total = turn.before[served] + turn.cost[share]
    if total < turn.after[served | share]:
        turn.after[served | share], turn.share[served | share] = total, share
