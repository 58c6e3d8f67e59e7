"""What long-running algorithms share: the best result so far, and a clock.

A **task** is a generator. Between yields it does a slice of work (about 10 ms, at most about
100), reads and improves its `Best`, and then yields what the slice cost in *work units*. A unit is
about a second on a current core, but it is counted from operations and never timed, so a task's
course depends only on its input. It ends when it has nothing more to give; it may be dropped at
any yield.
"""

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from _minlatency.arrays import Ints
from _minlatency.jit import compile_seconds
from mlp.numerics import OPTIMALITY_GAP
from mlp.problem import Problem, Routes

Result = TypeVar("Result")
Task: TypeAlias = Iterator[float]
Steps: TypeAlias = Generator[float, None, Result]  # Part of a task, which returns a result to it.

SLICE_WORK = 0.01


def in_slices(steps: Task) -> Task:
    """Gather many short steps into slices of the usual length."""
    work = 0.0
    for step in steps:
        work += step
        if work >= SLICE_WORK:
            yield work
            work = 0.0
    yield work


class InfeasibleError(Exception):
    """No routes were found that serve the stops at `sites` together with all the others."""

    def __init__(self, sites: Ints, complaint: str) -> None:
        super().__init__(sites, complaint)
        self.sites = sites
        self.complaint = complaint  # Follows the stops' names in the user's message.


@dataclass
class Best:
    """The best routes and the best bound known. Each running task has its own copy."""

    problem: Problem
    routes: Routes | None = None  # Never changed in place: an offer replaces them.
    latency: float = math.inf
    lower_bound: float = 0.0
    bound_name: str = "trivial"

    def offer(self, routes: Routes, latency: float | None = None) -> bool:
        """Keep a copy of `routes` if they are better. Pass `latency` only if freshly computed."""
        latency = self.problem.latency(routes) if latency is None else latency
        if not latency < self.latency:
            return False
        self.routes, self.latency = [route.copy() for route in routes], latency
        return True

    def certify(self, bound: float, name: str) -> None:
        """Keep `bound` if it is better. The caller has already allowed for rounding errors."""
        if self.problem.integral and math.isfinite(bound):
            bound = float(math.ceil(bound))
        if bound > self.lower_bound:
            self.lower_bound, self.bound_name = bound, name

    def adopt(self, other: "Best") -> None:
        """Take whatever `other` has that is better."""
        if other.latency < self.latency:
            self.routes, self.latency = other.routes, other.latency
        if other.lower_bound > self.lower_bound:
            self.lower_bound, self.bound_name = other.lower_bound, other.bound_name

    @property
    def cutoff(self) -> float:
        """The cost from which routes are no better than these; a bound there proves them."""
        if self.problem.integral:
            return math.nextafter(self.latency - 1, math.inf)
        return self.latency * (1 - OPTIMALITY_GAP / 4)

    @property
    def solved(self) -> bool:
        """Whether the bound proves the routes optimal."""
        slack = 0.0 if self.problem.integral else OPTIMALITY_GAP / 2
        return self.routes is not None and self.lower_bound >= self.latency * (1 - slack)


class Clock:
    """Seconds since a run began, less the time spent compiling, against an optional limit."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = limit
        self._began = time.perf_counter() - compile_seconds()

    @property
    def elapsed(self) -> float:
        """The seconds used so far."""
        return max(0.0, time.perf_counter() - compile_seconds() - self._began)

    @property
    def remaining(self) -> float:
        """The seconds left; inf without a limit."""
        return math.inf if self.limit is None else self.limit - self.elapsed
