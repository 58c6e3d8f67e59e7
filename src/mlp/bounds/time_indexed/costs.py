"""What a visit costs, as a function of its time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

from _minlatency.arrays import Floats
from mlp.core.problem import Problem


class Costs(ABC):
    """Feasible routes have an objective of at least the costs of their visits and returns."""

    # Interpolating the clock is valid only if every cost is concave in time. Otherwise the clock
    # is rounded down.
    interpolate: bool
    fineness: float = 1.0  # Rounding down needs ticks that are this many times shorter.

    @abstractmethod
    def of_visit(self, site: int, finish: Floats) -> Floats:
        """Return the cost of ending a service at each time: at least 0, and never falling."""

    def revise(self, visits: "Visits", progress: float, warmth: float) -> bool:
        """Move to other valid costs that should give a better bound; tell whether they changed.

        It is called after each round of the ascent, with its `progress` from 0 to 1. A change
        that is large beside the temperature, `warmth` × the cost of a leg, throws the ascent off.
        """
        return False


# From a stop's site to the times at which its service can end, and the paths' flow at each.
Visits: TypeAlias = Callable[[int], tuple[Floats, Floats]]


class LatencyCosts(Costs):
    """Weight × time."""

    interpolate = True

    def __init__(self, problem: Problem) -> None:
        self._weight = problem.weight

    def of_visit(self, site: int, finish: Floats) -> Floats:
        """Return the stop's share of the latency."""
        return float(self._weight[site]) * finish
