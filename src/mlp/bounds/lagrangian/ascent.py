"""The search for good multipliers."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from _minlatency.arrays import Floats
from mlp.bounds.lagrangian.clusters import LEAST_DIVISOR
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation, Path, Relaxation
from mlp.bounds.lagrangian.shor import Shor
from mlp.core.problem import Routes
from mlp.core.tasks import Steps

_RECENT_EVALUATIONS = 200
_SPELL = 60  # Evaluations between two tests for progress.
_FIRST_STRIDE = 0.15  # As a share of the latency per stop.
_TOLL_UNIT = 4.0  # In prizes per unit of the top rate.
_FARTHEST = 1e9  # No first guess lies more units than this from 0.

Evaluate: TypeAlias = Callable[[Floats], Steps[Evaluation]]


class Leash(NamedTuple):
    """Keeps an ascent near `centre`, at a cost of distance² / (2·reach).

    A function that sees only some of the paths gives no bound, and may rise for ever.
    """

    centre: Floats
    reach: float


def first_stride(relaxation: Relaxation, latency: float) -> float:
    """Return the stride with which an ascent on the layers begins."""
    return _FIRST_STRIDE * latency / relaxation.stop_count


def first_multipliers(relaxation: Relaxation, routes: Routes) -> Floats:
    """Guess each prize as what the stop adds to the latency: its own wait, and others' delay."""
    count = relaxation.stop_count
    multipliers = np.concatenate([np.zeros(count), relaxation.clusters.span])
    relaxation.set(multipliers)
    price, weight = relaxation.costs.price, relaxation.weight[:count]
    # No stop lacks a way in, but it may have only one neighbour.
    nearest = np.partition(np.minimum(price, price.T)[:count, : relaxation.first_home], 1)[:, :2]
    detour = np.where(np.isfinite(nearest[:, 1]), nearest.mean(axis=1), nearest[:, 0])
    for kind, route in zip(relaxation.kind_of_vehicle, routes, strict=True):
        if not len(route):
            continue
        if relaxation.alone:  # Paths jump freely, so Smith's order is a better guide than a route.
            with np.errstate(all="ignore"):
                stops = np.argsort(detour / weight, kind="stable")
            legs = detour[stops]
        else:
            stops = route - 1
            legs = price[stops, np.append(count + kind, stops)[:-1]]
        rate = np.cumsum(weight[stops][::-1])[::-1] + relaxation.problem.return_weight
        multipliers[stops] = weight[stops] * np.cumsum(legs) + rate * detour[stops]
    return multipliers


class Ascent:
    """One run of the r-algorithm, taken in spells."""

    def __init__(self, ledger: Ledger, start: Floats, stride: float) -> None:
        """Begin at the multipliers `start`, with a step of `stride` in units of latency."""
        relaxation = ledger.relaxation
        self.ledger = ledger
        self.stuck = False  # No direction leads higher.
        self._recent: deque[list[Path]] = deque(maxlen=_RECENT_EVALUATIONS)
        # The ascent works in units in which the value and all slopes are of moderate size.
        self._tolls = slice(relaxation.stop_count, None)
        self._value_unit = max(ledger.best.objective / relaxation.stop_count, LEAST_DIVISOR)
        self._scale = np.ones(len(start))
        self._scale[self._tolls] = _TOLL_UNIT / max(relaxation.costs.high_rate[-1], LEAST_DIVISOR)
        self._unit = self._value_unit * self._scale
        point = np.clip(start, -_FARTHEST * self._unit, _FARTHEST * self._unit) / self._unit
        self._shor = Shor(point, stride / self._value_unit)

    @property
    def recent_paths(self) -> list[Path]:
        """The cheapest paths of the last steps. Near the top, they make up the LP's solution."""
        return [path for paths in self._recent for path in paths]

    def climb(self, evaluate: Evaluate, tolerance: float) -> Steps[Evaluation]:
        """Ascend until two spells gain less than `tolerance` of the gap; return the best point."""
        top = yield from self.spell(evaluate, _SPELL)
        values = [-math.inf, top.value]
        while not (self.stuck or self.ledger.finished):
            found = yield from self.spell(evaluate, _SPELL)
            top = found if found.value > top.value else top
            if top.value - values[-2] <= tolerance * self.ledger.allowance(top):
                break
            values.append(top.value)
        return top

    def spell(
        self, evaluate: Evaluate, steps: int, leash: Leash | None = None
    ) -> Steps[Evaluation]:
        """Take some steps; return the best point among them. Without a leash, record each bound."""
        ledger, shor, tolls = self.ledger, self._shor, self._tolls
        top, top_score = None, -math.inf
        for _ in range(steps):
            point = shor.point.copy()
            point[tolls] = np.abs(point[tolls])  # The function is mirrored where a toll is 0.
            evaluation = yield from evaluate(point * self._unit)
            self._recent.append(evaluation.paths)
            score, slope = evaluation.value, evaluation.slope * self._scale
            if leash is None:
                ledger.record(evaluation)
            else:
                away = point - leash.centre / self._unit
                pull = away * (self._value_unit / leash.reach)
                score -= self._value_unit * float((pull * away).sum()) / 2
                slope -= pull
            if top is None or score > top_score:
                top, top_score = evaluation, score
            slope[tolls] *= np.copysign(1.0, shor.point[tolls])
            self.stuck = not shor.advance(slope)
            yield shor.work
            if self.stuck or ledger.finished:
                break
        assert top is not None
        return top
