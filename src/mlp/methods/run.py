"""One call of `solve`: its best result so far, and the reasons to stop."""

from collections.abc import Callable
from dataclasses import dataclass

from mlp.core.driver import Clock, Driver
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from mlp.show.result import relative_gap
from mlp.solution import Solution, priced

_BOUND_EXCESS = 1e-9  # A bound further above a route's latency is a fault, not rounding.


@dataclass(frozen=True)
class Progress:
    """What a callback is told: the best latency and bound so far, and the seconds used."""

    latency: float
    lower_bound: float
    elapsed: float

    @property
    def objective(self) -> float:
        """What is being minimised, and what the bound is about."""
        return self.latency

    @property
    def gap(self) -> float:
        """(objective − lower_bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)


Callback = Callable[[Progress], object]


class Run(Driver[Progress]):
    """The state that the steps of a method share."""

    objective_name = "latency"

    def __init__(
        self,
        dispatch: Dispatch,
        clock: Clock,
        *,
        gap: float = 0.0,
        seed: int = 0,
        threads: int = 1,
        callback: Callback | None = None,
        display: bool = False,
    ) -> None:
        super().__init__(clock, gap=gap, callback=callback, display=display)
        self.dispatch, self.seed, self.threads = dispatch, seed, threads
        self.problem = dispatch.problem()
        self.best = Best(self.problem)
        self.ratio: float | None = None  # Becomes the guarantee if the result bears it out.
        self.notes: list[str] = []

    @property
    def solved(self) -> bool:
        """Whether the bound proves the routes optimal."""
        return self.best.solved

    def progress(self) -> Progress | None:
        """Return the figures in the user's units, once there are routes."""
        if self.best.routes is None:
            return None
        objective = self.best.objective / self.dispatch.speed
        objective = int(objective) if self.problem.integral else objective
        bound = min(self.dispatch.bound(self.best.lower_bound), objective)
        return Progress(objective, bound, self.clock.elapsed)

    def solution(self, method: str) -> Solution:
        """Price the best routes from the instance, and claim only what the bound bears out."""
        if self.best.routes is None:
            raise KeyboardInterrupt  # Nothing else stops a run before it has routes.
        routes_only = priced(self.dispatch, self.best.routes)
        latency, bound = routes_only.latency, self.dispatch.bound(self.best.lower_bound)
        if bound > latency * (1 + _BOUND_EXCESS):
            raise AssertionError(f"the {self.best.bound_name} bound {bound} exceeds {latency}")
        bounded = routes_only._with(lower_bound=min(bound, latency))
        if self.stop_reason == "optimal" and not bounded.optimal:
            self.notes.append("integers past 2^53 are proved optimal only to within 1e-9")
        holds = self.ratio is not None and (bounded.optimal or latency <= self.ratio * bound)
        reason = "finished" if self.stop_reason in (None, "optimal") else self.stop_reason
        return bounded._with(
            guarantee=self.ratio if holds else None,
            method=method,
            runtime=self.clock.elapsed,
            stop_reason="optimal" if bounded.optimal else reason,
            bound_method=self.best.bound_name,
            notes=tuple(self.notes),
        )
