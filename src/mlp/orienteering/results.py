"""The results: a route or a tree, its reward, a certified upper bound and a proven ratio."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.rounding import EXACT_FLOAT_LIMIT, OPTIMALITY_GAP
from mlp.instance import Instance
from mlp.show.result import BaseResult, Facts
from mlp.show.text import figure, label_text, route_text

_EPSILON = 1e-7  # The papers' ε: what margins for rounding may add to a ratio.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Collection(BaseResult):
    """What routes and trees have in common."""

    _value_name, _bound_name = "reward", "upper_bound"

    instance: Instance
    reward: float
    length: float
    upper_bound: float
    guarantee: float | None
    method: str
    budget: float | None
    runtime: float
    stop_reason: str

    def _bracket(self) -> tuple[float, float]:
        return self.upper_bound, self.reward

    def _tolerance(self) -> float:
        exact = isinstance(self.reward, int) and self.reward < EXACT_FLOAT_LIMIT
        return 0 if exact else OPTIMALITY_GAP * self.upper_bound

    def _headline(self) -> str:
        return f"{super()._headline()}, length {figure(self.length)}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(_Collection):
    """A route within its limit, with a certificate of its quality.

    Attributes
    ----------
    route
        The start, the stops that it serves, and any fixed end. A cycle ends with its first node.
    reward
        The weights of the route's stops and of the root; an exact int on integer input.
    length
        The time that the route takes: length / speed, plus service times.
    upper_bound
        Never below the optimum; rounding errors count against it.
    guarantee
        A ratio g with ``optimum <= g * reward``, or None.
    budget, max_regret
        The limit that was asked for; the other is None.
    runtime
        Wall seconds, less any time spent compiling.
    stop_reason
        ``optimal``, ``finished``, ``time_limit``, ``callback`` or ``interrupted``.
    """

    _json_names = "reward", "length", "budget", "max_regret", "route"

    route: list[Hashable]
    max_regret: float | None
    _nodes: Ints = field(repr=False)

    def walk(self) -> list[Hashable]:
        """Return every node that the route passes."""
        return self._walks()[0]

    def _paths(self) -> list[Ints]:
        return [self._nodes]

    def _details(self) -> Facts:
        limit = f"max_regret {self.max_regret}" if self.budget is None else f"budget {self.budget}"
        return [("length", f"{figure(self.length)} ({limit})"), ("route", route_text(self.route))]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeResult(_Collection):
    """A tree within its budget. The figures are those of `Result`.

    Attributes
    ----------
    nodes
        The tree's nodes, each after its parent. On a graph they include those merely passed.
    edges
        Pairs (parent, child) in the same order. On a graph they are its own edges.
    """

    _json_names = "reward", "length", "budget", "nodes", "edges"

    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]

    def walk(self) -> list[Hashable]:
        """Return the nodes on a walk round the tree, which takes each edge twice."""
        children: dict[Hashable, list[Hashable]] = {node: [] for node in self.nodes}
        for parent, child in reversed(self.edges):
            children[parent].append(child)
        walk, path = [], self.nodes[:1]
        while path:
            walk.append(path[-1])
            if children[path[-1]]:
                path.append(children[path[-1]].pop())
            else:
                path.pop()
        return walk

    def _paths(self) -> list[Ints]:
        return [np.array([self.instance._area.labels.find(node) for node in self.walk()])]

    def _details(self) -> Facts:
        edges = [f"{label_text(parent)}-{label_text(child)}" for parent, child in self.edges]
        listed = route_text(edges, ", ") or f"none (only {label_text(self.nodes[0])})"
        return [("length", f"{figure(self.length)} (budget {self.budget})"), ("edges", listed)]


def is_optimal(reward: float, upper_bound: float) -> bool:
    """Tell whether a bound proves a reward optimal."""
    exact = isinstance(reward, int) and reward < EXACT_FLOAT_LIMIT
    return upper_bound - reward <= (0 if exact else OPTIMALITY_GAP * upper_bound)


def certificate(
    reward: float, bound: float, ratio: float | None, proven: bool, stop_reason: str
) -> dict[str, Any]:
    """Return a result's figures of quality; `ratio` counts only if it is proven or certified."""
    bound = max(reward, math.floor(bound) if isinstance(reward, int) else float(bound))
    optimal = is_optimal(reward, bound)
    if ratio is not None and not (proven or optimal or bound <= ratio * reward):
        ratio += _EPSILON * ratio
        ratio = ratio if bound <= ratio * reward else None
    return {
        "reward": reward,
        "upper_bound": bound,
        "guarantee": None if ratio is None else float(ratio),
        "stop_reason": "optimal" if optimal else stop_reason,
    }
