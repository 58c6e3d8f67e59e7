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
_BLOCK = 60  # Evaluations between two tests for progress.
_FIRST_STEP_SIZE = 0.15  # As a share of the objective per stop.
_CUT_UNIT = 4.0  # In prizes per unit of the total weight.
_FARTHEST = 1e9  # No first guess lies more units than this from 0.

Evaluate: TypeAlias = Callable[[Floats], Steps[Evaluation]]


class ProximalTerm(NamedTuple):
    """Keeps an ascent near `centre`, at a cost of distance² / (2·parameter).

    A function that sees only some of the paths gives no bound, and may rise for ever.
    """

    centre: Floats
    parameter: float


def first_step_size(relaxation: Relaxation, objective: float) -> float:
    """Return the step size with which an ascent on the layers begins."""
    return _FIRST_STEP_SIZE * objective / relaxation.stop_count


def first_multipliers(relaxation: Relaxation, routes: Routes) -> Floats:
    """Guess each prize as what the stop adds to the objective: its own wait, and others' delay."""
    count = relaxation.stop_count
    multipliers = np.concatenate([np.zeros(count), relaxation.clusters.span])
    relaxation.set(multipliers)
    multipliers[:count] = relaxation.penalty  # It stays for the stops that the routes leave out.
    reduced, weight = relaxation.costs.reduced, relaxation.weight[:count]
    # No stop that is served lacks a way in, but it may have only one neighbour.
    either_way = np.minimum(reduced, reduced.T)[:count, : relaxation.first_home]
    nearest = np.partition(either_way, 1)[:, :2]
    detour = np.where(np.isfinite(nearest[:, 1]), nearest.mean(axis=1), nearest[:, 0])
    for kind, route in zip(relaxation.kind_of_vehicle, routes, strict=True):
        if not len(route):
            continue
        if relaxation.one_vehicle:  # Paths jump freely, so Smith's order guides better.
            with np.errstate(all="ignore"):
                stops = np.argsort(detour / weight, kind="stable")
            legs = detour[stops]
        else:
            stops = route - 1
            legs = reduced[stops, np.append(count + kind, stops)[:-1]]
        waiting = np.cumsum(weight[stops][::-1])[::-1] + relaxation.costs.lightest[0]
        multipliers[stops] = weight[stops] * np.cumsum(legs) + waiting * detour[stops]
    multipliers[:count] = np.minimum(multipliers[:count], relaxation.penalty)
    return multipliers


class Ascent:
    """One run of the r-algorithm, taken in blocks of iterations."""

    def __init__(self, ledger: Ledger, start: Floats, step_size: float) -> None:
        """Begin at the multipliers `start`, with a step of `step_size` in units of objective."""
        relaxation = ledger.relaxation
        self.ledger = ledger
        self.stuck = False  # No direction leads higher.
        self._recent: deque[list[Path]] = deque(maxlen=_RECENT_EVALUATIONS)
        # The ascent works in units in which the value and all subgradients are of moderate size.
        self._cuts = slice(relaxation.stop_count, None)
        self._value_unit = max(ledger.best.objective / relaxation.stop_count, LEAST_DIVISOR)
        self._scale = np.ones(len(start))
        self._scale[self._cuts] = _CUT_UNIT / max(relaxation.costs.heaviest[-1], LEAST_DIVISOR)
        self._unit = self._value_unit * self._scale
        point = np.clip(start, -_FARTHEST * self._unit, _FARTHEST * self._unit) / self._unit
        self._shor = Shor(point, step_size / self._value_unit)

    @property
    def recent_paths(self) -> list[Path]:
        """The cheapest paths of the last steps. At the end they make up the LP's solution."""
        return [path for paths in self._recent for path in paths]

    def maximise(self, evaluate: Evaluate, tolerance: float) -> Steps[Evaluation]:
        """Ascend until two blocks gain less than `tolerance` of the gap; return the best point."""
        dual = yield from self.iterate(evaluate, _BLOCK)
        values = [-math.inf, dual.value]
        while not (self.stuck or self.ledger.finished):
            found = yield from self.iterate(evaluate, _BLOCK)
            dual = found if found.value > dual.value else dual
            if dual.value - values[-2] <= tolerance * self.ledger.gap(dual):
                break
            values.append(dual.value)
        return dual

    def iterate(
        self, evaluate: Evaluate, steps: int, proximal: ProximalTerm | None = None
    ) -> Steps[Evaluation]:
        """Take some steps; return the best point among them. Record bounds unless `proximal`."""
        ledger, shor, cuts = self.ledger, self._shor, self._cuts
        dual, best_score = None, -math.inf
        for _ in range(steps):
            point = shor.point.copy()
            point[cuts] = np.abs(point[cuts])  # The function is mirrored at μ = 0.
            evaluation = yield from evaluate(point * self._unit)
            self._recent.append(evaluation.paths)
            score, subgradient = evaluation.value, evaluation.subgradient * self._scale
            if proximal is None:
                ledger.record(evaluation)
            else:
                away = point - proximal.centre / self._unit
                pull = away * (self._value_unit / proximal.parameter)
                score -= self._value_unit * float((pull * away).sum()) / 2
                subgradient -= pull
            if dual is None or score > best_score:
                dual, best_score = evaluation, score
            subgradient[cuts] *= np.copysign(1.0, shor.point[cuts])
            self.stuck = not shor.advance(subgradient)
            yield shor.work
            if self.stuck or ledger.finished:
                break
        assert dual is not None
        return dual
