"""One call of `solve`: its best result so far, and the reasons to stop."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from mlp.model.dispatch import Dispatch
from mlp.solution import Solution, priced, relative_gap
from mlp.tasks import Best, Clock

_REPORT_INTERVAL = 0.1  # Seconds between reports while nothing improves.
_BOUND_EXCESS = 1e-9  # A bound further above a route's latency is a fault, not rounding.


@dataclass(frozen=True)
class Progress:
    """What a callback is told: the best latency and bound so far, and the seconds used."""

    latency: float
    lower_bound: float
    elapsed: float

    @property
    def gap(self) -> float:
        """(latency − lower_bound) / latency."""
        return relative_gap(self.latency, self.lower_bound)


Callback = Callable[[Progress], object]


class Run:
    """The state that the steps of a method share."""

    def __init__(
        self,
        dispatch: Dispatch,
        clock: Clock,
        *,
        gap: float = 0.0,
        seed: int = 0,
        threads: int = 1,
        callback: Callback | None = None,
    ) -> None:
        self.dispatch, self.clock, self.seed, self.threads = dispatch, clock, seed, threads
        self.problem = dispatch.problem()
        self.best = Best(self.problem)
        self.ratio: float | None = None  # Becomes the guarantee if the result bears it out.
        self.notes: list[str] = []
        self.work_done = 0.0
        self.work_planned = math.inf
        self.stop_reason: str | None = None
        self._gap, self._callback = gap, callback
        self._bar: Any = None
        self._reported = (math.inf, 0.0, -math.inf)  # Latency, bound and time.

    @property
    def timed(self) -> bool:
        """Whether the clock sets the pace; otherwise work is counted, and runs repeat exactly."""
        return self.clock.limit is not None

    def should_stop(self) -> bool:
        """Report progress, and tell whether the run is over."""
        if self.stop_reason is None:
            self.stop_reason = self._reason_to_stop()
        return self.stop_reason is not None

    def _reason_to_stop(self) -> str | None:
        best, asked_to_stop = self.best, self._report()
        if best.solved:
            return "optimal"
        if self._gap and best.routes and relative_gap(best.latency, best.lower_bound) <= self._gap:
            return "gap"
        if asked_to_stop:
            return "callback"
        return "time_limit" if self.clock.remaining <= 0 else None

    def _report(self) -> bool:
        best, elapsed = self.best, self.clock.elapsed
        latency, bound, when = self._reported
        if (best.latency, best.lower_bound) == (
            latency,
            bound,
        ) and elapsed < when + _REPORT_INTERVAL:
            return False
        self._reported = best.latency, best.lower_bound, elapsed
        latency = best.latency / self.dispatch.speed
        if self.problem.integral and best.routes is not None:
            latency = int(latency)
        progress = Progress(latency, min(self.dispatch.bound(best.lower_bound), latency), elapsed)
        if self._bar is not None:
            self._show(progress)
        if self._callback is None or best.routes is None:
            return False
        return bool(self._callback(progress))

    @contextmanager
    def displayed(self) -> Iterator[None]:
        """Show a progress bar on stderr meanwhile."""
        from tqdm import tqdm

        layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
        with tqdm(total=1.0, bar_format=layout, leave=False, miniters=0) as self._bar:
            yield
        self._bar = None

    def _show(self, progress: Progress) -> None:
        limit = self.clock.limit
        share = progress.elapsed / limit if limit else self.work_done / self.work_planned
        if math.isfinite(progress.latency):
            figures = f"latency {progress.latency:.10g}, gap {progress.gap:.2%}"
            self._bar.set_description_str(figures, refresh=False)
        self._bar.update(min(share, 1.0) - self._bar.n)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Turn Ctrl-C into a reason to stop."""
        try:
            yield
        except KeyboardInterrupt:
            self.stop_reason = "interrupted"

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
