"""What has been proved, and what may therefore be thrown away."""

import math
from dataclasses import dataclass, replace

from mlp.bounds.lagrangian.relaxation import Evaluation, Relaxation
from mlp.core.tasks import Best

NAME = "Lagrangian"


@dataclass
class Ledger:
    """Turns values of the relaxation into certified bounds, for all routes or a branch of them.

    The invariant of every step: routes that cost less than `cutoff` are never discarded. So the
    optimum is at least the smaller of `cutoff` and any bound on the routes that remain.
    """

    relaxation: Relaxation
    best: Best
    ceiling: float = math.inf  # Lowered to save memory or time, at the price of a proof.
    proved: float = 0.0  # A bound on the routes of this branch,
    elsewhere: float = math.inf  # and one on all the others.

    @property
    def cutoff(self) -> float:
        """The cost from which routes are of no interest. It never rises."""
        return min(self.ceiling, self.best.cutoff)

    @property
    def finished(self) -> bool:
        """Whether the bound has reached the cutoff."""
        return max(self.proved, self.best.lower_bound) >= self.cutoff or self.best.solved

    def certify(self, bound: float) -> None:
        """Record a bound on the routes that remain; inf if there are none."""
        self.proved = max(self.proved, min(bound, self.cutoff))
        self.best.certify(min(self.proved, self.elsewhere, self.cutoff), NAME)

    def bound(self, evaluation: Evaluation) -> float:
        """Return an evaluation's value less all that rounding may have added."""
        if evaluation.value == math.inf:
            return math.inf
        return evaluation.value - self.relaxation.margin(evaluation, self.best.objective)

    def gap(self, evaluation: Evaluation) -> float:
        """Return the reduced cost from which a path may be discarded."""
        return self.cutoff - self.bound(evaluation)

    def limit_gap(self, evaluation: Evaluation, gap: float) -> None:
        """Give up on paths whose reduced cost is `gap` or more."""
        self.ceiling = min(self.ceiling, self.bound(evaluation) + gap)

    def narrow(self, evaluation: Evaluation, share: float) -> None:
        """Keep this share of the gap, as the paths within all of it are too many."""
        cutoff = self.cutoff
        self.limit_gap(evaluation, self.gap(evaluation) * share)
        if self.cutoff == cutoff:  # Even the paths that tie for cheapest are too many.
            self.limit_gap(evaluation, -math.inf)

    def limited(self, evaluation: Evaluation, gap: float) -> "Ledger":
        """Return a copy that gives up on those paths, while this one does not."""
        stage = replace(self)
        stage.limit_gap(evaluation, gap)
        return stage

    def record(self, evaluation: Evaluation) -> None:
        """Certify an evaluation over all that remains, and offer its paths if they are routes."""
        if evaluation.value > self.proved:
            self.certify(self.bound(evaluation))
        if not evaluation.subgradient[: self.relaxation.stop_count].any():
            self.best.offer(self.relaxation.routes([path.vertices for path in evaluation.paths]))
