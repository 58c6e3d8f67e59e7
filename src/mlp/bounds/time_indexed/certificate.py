"""The bound: true minima on a sparse graph, less all that the missing legs could gain.

If no missing leg gains more than ε(t) at base tick t, then adding Σ ε over the ticks from t on to
every leg makes the labels valid for all legs. A path has at most one state at each tick, besides
its departure. So each vehicle's cheapest path over all legs costs at least its label − Σ ε.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.rounding import lowered, rounding_margin
from mlp.bounds.time_indexed.all_legs import Gains, find_gains, gaining_legs
from mlp.bounds.time_indexed.legs import Legs
from mlp.bounds.time_indexed.relaxation import Graph, Multipliers, Relaxation
from mlp.bounds.time_indexed.resolution import BASE_BITS
from mlp.core.tasks import Steps

_ROUNDINGS_PER_LABEL = 32  # Besides those in the sums over cuts, and over a vertex's stops.


class Certificate(NamedTuple):
    """A valid bound in the problem's units, and how to improve on it."""

    bound: float
    lost: float  # What the missing legs took off it.
    missing: Legs


def certify(
    relaxation: Relaxation, graph: Graph, multipliers: Multipliers, threads: int
) -> Steps[Certificate]:
    """Return a lower bound that holds for any graph and any multipliers."""
    prize = np.minimum(multipliers.prize, relaxation.highest_prize)
    multipliers = Multipliers(prize, np.maximum(multipliers.of_cut, 0.0))
    true_minima = np.zeros(len(relaxation.leg_cost))
    prices = relaxation.prices(graph, multipliers)
    paths = yield from relaxation.label_every_state(graph, prices, true_minima)
    gains = yield from find_gains(relaxation, graph, multipliers, prices, threads)
    lost = int(relaxation.vertices.fleet.sum()) * _most_gained_by_a_path(relaxation, gains)
    value = float(multipliers.prize.sum()) + paths - lost - _margin(relaxation, multipliers, lost)
    bound = lowered(max(value, 0.0) * relaxation.cost_unit, 0)
    return Certificate(
        bound, lost * relaxation.cost_unit, gaining_legs(relaxation, gains, blocks_around=1)
    )


def _most_gained_by_a_path(relaxation: Relaxation, gains: Gains) -> float:
    states = np.flatnonzero(
        (gains.head >= 0) & (relaxation.states.vertex < relaxation.vertices.stop_count)
    )
    by_tick = np.zeros(len(relaxation.leg_cost))
    np.maximum.at(by_tick, relaxation.states.time[states] >> BASE_BITS, gains.gain[states])
    return float(by_tick.sum() + gains.gain[relaxation.departures].max(initial=0.0))


def _margin(relaxation: Relaxation, multipliers: Multipliers, lost: float) -> float:
    """Bound all rounding errors.

    Each label, and each gain, comes from later labels by a bounded number of operations on numbers
    of bounded size. Minima and interpolation magnify no error, so errors add up along a path.
    """
    prizes = float(np.abs(multipliers.prize).sum())
    magnitude = 2 * float(np.abs(relaxation.labels.value).max() + multipliers.of_cut.sum())
    magnitude += float(relaxation.visit_cost.max() + relaxation.ending_cost.max()) + prizes
    operations = _ROUNDINGS_PER_LABEL + len(multipliers.of_cut) + relaxation.problem.stop_count
    visits = int(relaxation.vertices.fleet.sum()) * (len(relaxation.leg_cost) + 1)
    visits += relaxation.vertices.stop_count  # Visits past the horizon have costs, too.
    return visits * rounding_margin(magnitude, operations) + rounding_margin(lost, visits)
