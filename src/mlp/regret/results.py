"""What `mlp.regret` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from _minlatency.arrays import Ints
from mlp.instance import Instance
from mlp.io.text.label_text import to_json
from mlp.orienteering.results import FORMAT_VERSION
from mlp.orienteering.strolls.results import Stroll
from mlp.show.text import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class RegretRoutes:
    """Few routes on which no stop is late, with a bound on their number.

    Attributes
    ----------
    routes
        A list for each vehicle: the root, then its stops in order.
    regrets
        How much later than by a direct ride each stop is reached.
    lower_bound
        No fewer routes will do.
    guarantee
        A ratio g with ``len(routes) <= g * lower_bound``, or None.
    bound_method
        Which bound `lower_bound` is: ``trivial``, ``conflicts``, or the name of a method.
    stop_reason
        ``optimal``, ``time_limit``, ``finished`` or ``interrupted``.
    """

    routes: list[list[Hashable]]
    regrets: dict[Hashable, float]
    max_regret: float
    lower_bound: int
    guarantee: float | None
    method: str
    bound_method: str
    runtime: float
    stop_reason: str
    instance: Instance
    _nodes: list[Ints]

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no fewer routes will do."""
        return len(self.routes) <= self.lower_bound

    def walks(self) -> list[list[Hashable]]:
        """Return every node that each vehicle passes."""
        area = self.instance._area
        return [area.labels.take(area.network.walk(nodes)) for nodes in self._nodes]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON, with `regrets` as pairs."""
        return {
            "format_version": FORMAT_VERSION,
            "max_regret": self.max_regret,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "guarantee": self.guarantee,
            "method": self.method,
            "bound_method": self.bound_method,
            "runtime": self.runtime,
            "stop_reason": self.stop_reason,
            "routes": [[to_json(label) for label in route] for route in self.routes],
            "regrets": [[to_json(stop), regret] for stop, regret in self.regrets.items()],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes on the points or the network. Needs the extra ``plot``."""
        from mlp.show.plot import plot_paths

        paths = [self.instance._area.labels.take(nodes) for nodes in self._nodes]
        title = (
            f"routes: {len(paths)} (lower bound {self.lower_bound}),"
            f" regret at most {figure(self.max_regret)}"
        )
        return plot_paths(self.instance, paths, ax, title=title)

    def __repr__(self) -> str:
        return (
            f"<RegretRoutes: {len(self.routes)} routes, lower bound {self.lower_bound},"
            f" max_regret {figure(self.max_regret)}, method {self.method!r}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegretPath(Stroll):
    """A path through every stop. `lower_bound` and `guarantee` are about its regret.

    Attributes
    ----------
    regret
        How much later than by a direct ride the end is reached.
    """

    _objective: ClassVar[str] = "regret"

    regret: float
