"""A path that must visit given stops, or a given number of them, with a bound on its length."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from _minlatency.arrays import Ints
from _minlatency.rounding import OPTIMALITY_GAP, lowered
from mlp.instance import Instance
from mlp.orienteering.posing import Posed
from mlp.orienteering.results import FORMAT_VERSION
from mlp.show.text import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stroll:
    """A path with a certificate of its quality.

    Attributes
    ----------
    route
        The start, the stops that it serves, and any fixed end. A cycle ends with its first node.
    length
        The time that the route takes: length / speed, plus service times.
    lower_bound
        Never above the optimum; rounding errors count against it.
    guarantee
        A ratio to the optimum that the route is within, or None.
    stop_reason
        ``finished``, ``time_limit`` or ``interrupted``.
    """

    _objective: ClassVar[str] = "length"  # The field that `lower_bound` is about.

    instance: Instance
    route: list[Hashable]
    length: float
    lower_bound: float
    guarantee: float | None
    runtime: float
    stop_reason: str
    _nodes: Ints

    @property
    def optimal(self) -> bool:
        """Whether the bound proves the route optimal (with floats: to 10⁻⁹ of its length)."""
        slack = 0 if isinstance(self.length, int) else OPTIMALITY_GAP * self.length
        return bool(getattr(self, self._objective) - self.lower_bound <= slack)

    def walk(self) -> list[Hashable]:
        """Return every node that the route passes."""
        area = self.instance._area
        return area.labels.take(area.network.walk(self._nodes))

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON, with `format_version`."""
        from mlp.io.text.label_text import to_json

        names = self._objective, "length", "lower_bound", "optimal", "guarantee"
        fields = {name: getattr(self, name) for name in (*names, "runtime", "stop_reason")}
        route = [to_json(label) for label in self.route]
        return {"format_version": FORMAT_VERSION, **fields, "route": route}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the route, and in grey the stops that it leaves out. Needs the extra ``plot``."""
        from mlp.show.plot import plot_paths

        path = self.instance._area.labels.take(self._nodes)
        return plot_paths(self.instance, [path], ax, title=self._headline())

    def _headline(self) -> str:
        value, bound = figure(getattr(self, self._objective)), figure(self.lower_bound)
        return f"{self._objective} {value}, lower bound {bound}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"


def time_bound(posed: Posed, bound: float) -> float:
    """Turn a bound on the sum of a route's legs into one on its time, with the end's service."""
    service = posed.sites.service[posed.end].item() if posed.end else 0
    if posed.whole:
        return max(0, math.ceil(bound)) + int(service)
    return max(0.0, lowered(float(bound / posed.instance._speed + service), len(posed.sites.node)))
