"""The results: a route or a tree, its reward, a certified upper bound and a proven ratio."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from _minlatency.arrays import Ints
from _minlatency.rounding import EXACT_FLOAT_LIMIT, OPTIMALITY_GAP
from mlp.instance import Instance
from mlp.show.text import figure, label_text, ratio_text, route_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1
_EPSILON = 1e-7  # The papers' ε: what margins for rounding may add to a ratio.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Collection:
    """What routes and trees have in common."""

    instance: Instance
    reward: float
    length: float
    upper_bound: float
    guarantee: float | None
    method: str
    budget: float | None
    runtime: float
    stop_reason: str

    @property
    def gap(self) -> float:
        """(upper_bound − reward) / upper_bound; 0 if the bound is 0."""
        return (self.upper_bound - self.reward) / self.upper_bound if self.upper_bound else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the bound proves the reward optimal (with floats: to a gap of 10⁻⁹)."""
        return is_optimal(self.reward, self.upper_bound)

    def _fields(self) -> dict[str, Any]:
        names = ["reward", "length", "upper_bound", "gap", "optimal", "guarantee", "method"]
        names += ["budget", "runtime", "stop_reason"]
        return {"format_version": FORMAT_VERSION} | {name: getattr(self, name) for name in names}

    def _summary(self, limit: str, *more: tuple[str, str]) -> str:
        facts = [
            ("reward", figure(self.reward)),
            ("upper bound", figure(self.upper_bound)),
            ("gap", "0 (proved optimal)" if self.optimal else f"{self.gap:.3%}"),
            ("guarantee", ratio_text(self.guarantee)),
            ("length", f"{figure(self.length)} ({limit})"),
            ("method", f"{self.method}, {self.runtime:.2f} s, {self.stop_reason}"),
            *more,
        ]
        return "\n".join(f"{name:<12} {value}" for name, value in facts)

    def _plot(self, walks: list[list[Hashable]], ax: "Axes | None") -> "Axes":
        from mlp.show.plot import plot_paths

        return plot_paths(self.instance, walks, ax, title=self._headline())

    def _headline(self) -> str:
        reward, bound, length = map(figure, (self.reward, self.upper_bound, self.length))
        return f"reward {reward}, upper bound {bound}, length {length}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}, method {self.method!r}>"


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
        ``optimal``, ``finished``, ``time_limit`` or ``interrupted``.
    """

    route: list[Hashable]
    max_regret: float | None
    _nodes: Ints = field(repr=False)

    def walk(self) -> list[Hashable]:
        """Return every node that the route passes."""
        area = self.instance._area
        return area.labels.take(area.network.walk(self._nodes))

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON, with `format_version`."""
        from mlp.io.text.label_text import to_json

        route = [to_json(label) for label in self.route]
        return self._fields() | {"max_regret": self.max_regret, "route": route}

    def summary(self) -> str:
        """Return the figures and the route as a few lines of text. A long route is abridged."""
        limit = f"max_regret {self.max_regret}" if self.budget is None else f"budget {self.budget}"
        return self._summary(limit, ("route", route_text(self.route)))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the route, and in grey the stops that it leaves out. Needs the extra ``plot``."""
        return self._plot([self.instance._area.labels.take(self._nodes)], ax)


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

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON, with `format_version`."""
        from mlp.io.text.label_text import to_json

        edges = [[to_json(parent), to_json(child)] for parent, child in self.edges]
        return self._fields() | {"nodes": [to_json(node) for node in self.nodes], "edges": edges}

    def summary(self) -> str:
        """Return the figures and the edges as a few lines of text. A long list is abridged."""
        edges = [f"{label_text(parent)}-{label_text(child)}" for parent, child in self.edges]
        listed = route_text(edges, ", ") or f"none (only {label_text(self.nodes[0])})"
        return self._summary(f"budget {self.budget}", ("edges", listed))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the tree, and in grey the stops that it leaves out. Needs the extra ``plot``."""
        return self._plot([self.walk()], ax)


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
