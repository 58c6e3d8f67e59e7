"""Weights on a grid, so that the weight still waiting can index the layers of a graph.

Each stop gets a whole **step** of at least 1, roughly in proportion to its weight. The **level** of
a set of stops is the sum of their steps. A knapsack recursion finds the least and the greatest
weight at each level. A bound built on these two is valid for any steps, and loses nothing where
they coincide.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints

_COARSE_STEP = 3  # The mean step of a first, quick grid.
_FINE_STEP = 64  # No grid has a larger mean step,
_FINE_ARCS = 60_000_000  # nor more than this many levels × stops², unless its steps are small.
_LEAST_FINE_STEP = 4
_EXACT = 1e-12  # A relative error that is due to floats alone.
_UNITS_TRIED = 64


def choose_steps(weight: Floats) -> list[Ints]:
    """Return the steps of one grid, or of a quick one and then a finer one."""
    count = len(weight)
    affordable = max(_LEAST_FINE_STEP * count, _FINE_ARCS // count**2)
    fine = _steps_within(weight, min(_FINE_STEP * count, affordable))
    if fine.sum() <= 2 * _COARSE_STEP * count:
        return [fine]
    return [_steps_within(weight, _COARSE_STEP * count), fine]


def weight_ranges(weight: Floats, step: Ints) -> tuple[Floats, Floats]:
    """Return the least and greatest weight at each level; inf and −inf if no set has it."""
    lightest = np.full(step.sum() + 1, np.inf)
    heaviest = -lightest
    lightest[0] = heaviest[0] = 0.0
    for size, added in zip(step.tolist(), weight.tolist(), strict=True):
        np.minimum(lightest[size:], lightest[:-size] + added, out=lightest[size:])
        np.maximum(heaviest[size:], heaviest[:-size] + added, out=heaviest[size:])
    return lightest, heaviest


def highest_level(step: Ints, demand: Floats, capacity: float) -> int:
    """Return the highest level of a set of stops whose demand is within the capacity."""
    if np.isinf(capacity):
        return int(step.sum())
    return int(np.flatnonzero(weight_ranges(demand, step)[0] <= capacity)[-1])


def _steps_within(weight: Floats, levels: int) -> Ints:
    """Return exact steps if about `levels` levels allow it, else the closest that were tried."""
    positive = weight > 0
    if not positive.any():
        return np.ones(len(weight), np.int64)
    share = weight / weight.sum()
    if (exact := _exact_steps(share[positive], levels)) is not None:
        # Together, the stops of weight 0 should step less than one unit of weight.
        stretch = min(len(weight) - len(exact) + 1, levels // int(exact.sum()))
        step = np.ones(len(weight), np.int64)
        step[positive] = exact * stretch
        return step
    totals = np.linspace(levels / 2, levels, _UNITS_TRIED)[:, None]
    steps = np.maximum(1, np.rint(share * totals))
    errors = np.abs(steps / totals - share).sum(axis=1)
    closest: Ints = steps[np.argmin(errors)].astype(np.int64)
    return closest


def _exact_steps(share: Floats, levels: int) -> Ints | None:
    """Return the least whole numbers in proportion to `share`, if their sum is within `levels`."""
    least = float(share.min())
    for least_step in range(1, int(levels * least * (1 + _EXACT)) + 1):
        steps = share * (least_step / least)
        if np.allclose(steps, np.rint(steps), rtol=_EXACT, atol=0):
            return np.rint(steps).astype(np.int64)
    return None
