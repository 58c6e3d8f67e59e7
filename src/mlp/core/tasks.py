"""What long-running algorithms share: the protocol of tasks, and the best result so far.

A **task** is a generator. Between yields it does a slice of work (about 10 ms, at most about
100), reads and improves its `Best`, and then yields what the slice cost in *work units*. A unit is
about a second on a current core, but it is counted from operations and never timed, so a task's
course depends only on its input. It ends when it has nothing more to give; it may be dropped at
any yield.
"""

import math
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.rounding import OPTIMALITY_GAP
from mlp.core import pricing
from mlp.core.problem import Problem, Routes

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


def limited(task: Task, work: float) -> Task:
    """Pass on the slices of `task` until it has done this much work."""
    for done in task:
        yield done
        work -= done
        if work <= 0:
            return


@dataclass(frozen=True)
class Complaint:
    """What stands in the way of some stops: the words that follow their names in a message.

    The model fills the template's fields, in the user's units and names.
    """

    template: str  # Such as "opens until {closes}, but no vehicle arrives before {arrives}".
    times: Mapping[str, float] = field(default_factory=dict)  # Or costs, in the problem's units.
    amounts: Mapping[str, float] = field(default_factory=dict)  # Loads and counts.
    vehicles: Sequence[int] = ()  # For the field {vehicles}.


class InfeasibleError(Exception):
    """No routes were found that serve the stops at `sites` together with all the others.

    If it is `proved`, none exist. `constraint` is "capacity", "tw_late", "shift", "skills" or
    "reachability", or None if no one limit is to blame.
    """

    def __init__(
        self,
        sites: Ints,
        complaint: Complaint | str,
        *,
        constraint: str | None = "reachability",
        proved: bool = False,
    ) -> None:
        super().__init__(sites, complaint)
        self.sites, self.complaint = sites, complaint
        self.constraint, self.proved = constraint, proved


@dataclass
class Best:
    """The best routes and the best bound known. Each running task has its own copy."""

    problem: Problem
    # None while no feasible routes are known. Never changed in place: an offer replaces them.
    routes: Routes | None = None
    objective: float = math.inf
    lower_bound: float = 0.0
    bound_name: str = "trivial"
    # While `routes` is None: routes that break no limit, but leave out stops that must be served.
    partial: Routes | None = None

    def offer(self, routes: Routes, objective: float | None = None) -> bool:
        """Keep a copy of `routes` if they are feasible and better.

        Pass `objective` only if `mlp.core.pricing` has just computed it.
        """
        objective = pricing.objective(self.problem, routes) if objective is None else objective
        if not objective < self.objective:
            return False
        self.routes, self.objective = [route.copy() for route in routes], objective
        return True

    def offer_partial(self, routes: Routes) -> None:
        """Keep a copy of routes that break no limit, if they miss less weight, or fewer stops."""
        if self.partial is None or self._missed_by(routes) < self._missed_by(self.partial):
            self.partial = [route.copy() for route in routes]

    def _missed_by(self, routes: Routes) -> tuple[float, int]:
        left_out = pricing.left_out(self.problem, routes)
        missed = left_out[np.isinf(self.problem.penalty[left_out])]
        return float(self.problem.weight[missed].sum()), len(missed)

    def certify(self, bound: float, name: str) -> None:
        """Keep `bound` if it is better. The caller has already allowed for rounding errors."""
        if self.problem.integral and math.isfinite(bound):
            bound = float(math.ceil(bound))
        if bound > self.lower_bound:
            self.lower_bound, self.bound_name = bound, name

    def adopt(self, other: "Best") -> None:
        """Take whatever `other` has that is better."""
        if other.objective < self.objective:
            self.routes, self.objective = other.routes, other.objective
        if other.lower_bound > self.lower_bound:
            self.lower_bound, self.bound_name = other.lower_bound, other.bound_name
        if self.routes is None and other.partial is not None and other.partial is not self.partial:
            kept = self.partial
            if kept is None or self._missed_by(other.partial) <= self._missed_by(kept):
                self.partial = other.partial

    @property
    def cutoff(self) -> float:
        """The cost from which routes are no better than these; a bound there proves them."""
        if self.problem.integral:
            return math.nextafter(self.objective - 1, math.inf)
        return self.objective * (1 - OPTIMALITY_GAP / 4)

    @property
    def solved(self) -> bool:
        """Whether the bound proves the routes optimal."""
        slack = 0.0 if self.problem.integral else OPTIMALITY_GAP / 2
        return self.routes is not None and self.lower_bound >= self.objective * (1 - slack)
