"""Costs for the time-indexed bound: each customer's weight, split over the spots that it waits for.

Each spot **holds** its own customers' weight and what its children pass up. It keeps a share of
that, and passes on the rest. Whatever the shares, the latency under the weights kept is at most the
outage. The bound is best if weight lies on the spots that the paths repair last, so the shares
ascend together with the prizes.
"""

import numpy as np

from _minlatency.arrays import Floats, as_floats
from _minlatency.rounding import rounding_margin
from mlp.bounds.time_indexed.costs import Costs, Visits
from mlp.core.outage import SpotTree
from mlp.core.problem import Problem
from mlp.restoration.sidney import outage_of, sidney_blocks, spot_durations

# Limits on the logarithm of the odds of keeping to passing on, so that a share can always recover.
_MOST_FIRST_LOG_ODDS, _MOST_LOG_ODDS = 3.0, 7.0
_FIRST_STEP, _LAST_STEP = 1.0, 0.1  # In the same logarithm.
# A step moves a share of the whole outage, while the temperature is a share of one spot's part.
_STEP_PER_TEMPERATURE = 700.0
_MEMORY = 0.9  # Of the mean square of a spot's slopes, from one round to the next.
_SMALL_SLOPE = 0.05  # Slopes below this take shorter steps.
_TRACE = 1e-9  # Of flow or of weight, so that no ratio is 0 / 0.
_ROUNDINGS_PER_PART = 8


class SplitWeights(Costs):
    """Weight kept × time. One split holds for all time, so the costs are linear."""

    interpolate = True

    def __init__(self, problem: Problem) -> None:
        outage = outage_of(problem)
        self._tree = outage.tree  # On a mesh, no tree but that of the dominators gives a bound.
        self._error = rounding_margin(1.0, _ROUNDINGS_PER_PART * len(outage.customers))
        self._mean_square, self._rounds = np.zeros(problem.stop_count + 1), 0
        self._split(_sidney_log_odds(self._tree, spot_durations(problem)))

    def of_visit(self, site: int, finish: Floats) -> Floats:
        """Return the cost of the weight that the spot keeps."""
        return float(self._weight[site]) * finish

    def revise(self, visits: Visits, progress: float, warmth: float) -> bool:
        """Let a spot keep more if it is repaired later than those to which it passes weight.

        Each slope is divided by its root mean square over the last rounds, as in RMSProp.
        """
        spots = range(1, len(self._share))
        finish = as_floats([0.0, *(_mean_finish(*visits(spot)) for spot in spots)])
        upstream = _finish_of_weight_held(self._tree, self._share, finish)[self._tree.parent]
        later = np.maximum(finish, upstream)
        slope = (finish - upstream) / np.where(later > 0, later, 1.0)
        self._rounds += 1
        self._mean_square += (1 - _MEMORY) * (slope**2 - self._mean_square)
        usual = np.sqrt(self._mean_square / (1 - _MEMORY**self._rounds))
        step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
        step = min(step, _STEP_PER_TEMPERATURE * warmth / len(spots))
        self._split(self._log_odds + step * slope / (usual + _SMALL_SLOPE))
        return True

    def _split(self, log_odds: Floats) -> None:
        self._log_odds = np.clip(log_odds, -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
        self._share = np.where(self._tree.parent > 0, 1 / (1 + np.exp(-self._log_odds)), 1.0)
        held = _passed_up(self._tree, self._tree.customers, 1 - self._share)
        self._weight: Floats = held * self._share * (1 - self._error)


def _sidney_log_odds(tree: SpotTree, duration: Floats) -> Floats:
    """Return about the odds with which each spot keeps its Sidney weight."""
    kept = sidney_blocks(tree, duration).weight
    passed = _passed_up(tree, tree.customers - kept, np.ones(len(kept)))
    trace = _TRACE * kept.sum() + np.finfo(float).tiny
    log_odds = np.log(kept + trace) - np.log(np.maximum(passed, 0.0) + trace)
    return as_floats(np.clip(log_odds, -_MOST_FIRST_LOG_ODDS, _MOST_FIRST_LOG_ODDS))


def _passed_up(tree: SpotTree, own: Floats, passing: Floats) -> Floats:
    """Return what each spot holds: its `own`, and the share `passing` of what each child holds."""
    held, share, parent = own.tolist(), passing.tolist(), tree.parent.tolist()
    for spot in tree.order[:0:-1].tolist():
        held[parent[spot]] += share[spot] * held[spot]
    return as_floats(held)


def _finish_of_weight_held(tree: SpotTree, keeping: Floats, finish: Floats) -> Floats:
    """Return for each spot the mean finish of the spots that keep the weight which it holds."""
    mean, share, parent = finish.tolist(), keeping.tolist(), tree.parent.tolist()
    for spot in tree.order[1:].tolist():
        mean[spot] += (1 - share[spot]) * (mean[parent[spot]] - mean[spot])
    return as_floats(mean)


def _mean_finish(finish: Floats, flow: Floats) -> float:
    """Return when the paths repair a spot. If none does, that is at the horizon."""
    return float(((flow * finish).sum() + _TRACE * finish[-1]) / (flow.sum() + _TRACE))
