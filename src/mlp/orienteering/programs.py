"""Bounds and routes from the exact prize-collecting programs, on trees and small treewidth.

These need no table of distances. A free end asks for strolls and a cycle for tours. A route to
another end, closed by the shortest way back, is a tour through that end.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.rounding import lowered, rounding_margin
from mlp.approx.penalty_search import PenaltySearch, Probe, penalty_ceiling
from mlp.networks.graph import GraphNetwork
from mlp.rooted_paths.model import PathModel
from mlp.rooted_paths.trees import Tree, reward_bound, unfold
from treedp.program import Program

_LEAST_PAIRS = 1e6  # A graph is narrow enough up to this many pairs of states ...
_PAIRS_PER_NODE = 300  # ... or this many for each node.
_PLANNING_WORK = 1e-4  # For each edge of a graph that is no tree.


def exact_program(model: PathModel, seconds: float) -> Program | None:
    """Return the program for a rooted budget on a narrow graph, if `seconds` allow for one."""
    graph = model.network
    if not isinstance(graph, GraphNetwork) or not graph.symmetric:
        return None
    if not model.rooted or model.max_regret is not None:
        return None
    if len(graph.lengths) >= graph.size and _PLANNING_WORK * len(graph.lengths) > seconds:
        return None
    from treedp.errors import TooWideError
    from treedp.planning import LIMIT, plan

    edges, root = (graph.sources, graph.targets, graph.lengths), int(model.sites.node[0])
    kind = "stroll" if model.end is None else "tour"
    pairs = min(LIMIT, _LEAST_PAIRS + _PAIRS_PER_NODE * graph.size)
    try:
        planned = plan(graph.size, *edges, root, kind=kind, max_pairs=pairs)
    except TooWideError:
        return None
    return planned.program() if planned.width <= 1 or planned.prepare_work <= seconds else None


class ProgramSearch:
    """The penalty search around the budget. A stop is served where its penalty pays its service."""

    def __init__(self, model: PathModel, program: Program) -> None:
        self._model, self._program = model, program
        self._node, self._end = model.sites.node, model.end
        self._reward = as_floats(model.sites.reward)
        self._weight = self._reward.copy()
        self._weight[[0, self._end or 0]] = 0.0
        self._limit = float(model.limit(np.zeros(1))[0])
        self._length = self._limit + float(self._legs(np.array([self._end or 0, 0]))[0])
        self._probes: list[Probe] = []
        self._hull: PenaltySearch | None = None

    def _legs(self, path: Ints) -> Floats:
        return as_floats(self._model.network.legs(self._node[path[:-1]], self._node[path[1:]]))

    def _penalties(self, penalty: float) -> Floats:
        """Return what each node's stops are worth, net of their service."""
        net = np.maximum(penalty * self._weight - self._model.service, 0.0)
        penalties = as_floats(np.bincount(self._node, net, self._model.network.size))
        if self._end:
            penalties[self._node[self._end]] = np.inf
        return penalties

    def _probe(self, penalty: float) -> Probe:
        found, service = self._program.solve(self._penalties(penalty)), self._model.service
        passed = np.zeros(self._model.network.size, bool)
        passed[found.covered] = True
        served = passed[self._node] & (penalty * self._weight > service)
        objective = found.objective + float(np.minimum(penalty * self._weight, service).sum())
        bound = lowered(objective, 4 * len(passed) + 2 * len(served))
        length = found.length + float(service[served].sum())
        self._probes.append(Probe(penalty, float(self._weight[served].sum()), length, bound))
        return self._probes[-1]

    def run(self) -> Generator[None, None, None]:
        """Find the two corners around the budget, yielding after each solve."""
        longest = self._model.network.horizon(1) + float(self._model.service.max())
        ceiling, total = penalty_ceiling(self._weight, longest), float(self._weight.sum())
        self._hull = PenaltySearch(self._probe, total, ceiling, least=self._probe(0.0))
        yield from self._hull.refine(lengths=(self._length, self._length))

    @property
    def upper_bound(self) -> float:
        """The bound on the reward, from the solves so far."""
        size, total = len(self._node), float(self._reward.sum())
        length = self._length + rounding_margin(self._length, 2 * self._model.network.size)
        return reward_bound(self._probes, total, length, size)

    def orders(self) -> Iterator[Ints]:
        """List the stops between the ends, for each of the two corners."""
        for _, corner in self._hull.mix_at_length(self._length) if self._hull else []:
            walk = self._program.solve(self._penalties(corner.penalty)).walk
            arrivals = np.sort(np.unique(walk, return_index=True)[1])
            nodes = walk[arrivals]
            if self._end:
                tree = Tree(int(walk[0]), walk[arrivals[1:] - 1], nodes[1:])
                nodes = unfold(tree, int(self._node[self._end]))
            rank = np.full(self._model.network.size, math.inf)
            rank[nodes] = np.arange(len(nodes))
            paying = corner.penalty * self._weight > self._model.service
            sites = np.flatnonzero(paying & np.isfinite(rank[self._node]))
            yield sites[np.argsort(rank[self._node[sites]], kind="stable")]

    def fits(self, route: Ints) -> bool:
        """Tell whether a route is within the budget."""
        return bool((self._legs(route) + self._model.service[route[1:]]).sum() <= self._limit)

    def best_route(self) -> Ints:
        """Return the best route that begins or ends one of `orders`, without building a table."""
        orders = [np.zeros(0, np.int64), *self.orders()]
        routes = [self._longest_prefix(order[::way]) for order in orders for way in (1, -1)]
        return max(routes, key=lambda route: self._reward[route].sum())

    def _longest_prefix(self, order: Ints) -> Ints:
        path = np.append(0, order)
        lengths = np.append(0.0, np.cumsum(self._legs(path) + self._model.service[order]))
        if self._end is not None:
            lengths += self._model.network.table(self._node[[self._end]], self._node[path])[0]
        prefix = path[: np.flatnonzero(lengths <= self._limit).max(initial=0) + 1]
        return prefix if self._end is None else np.append(prefix, self._end)
