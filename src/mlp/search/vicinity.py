"""Distances among a few sites of a problem that has no table of them all."""

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from mlp.core.problem import Problem, SiteTree
from mlp.core.tasks import SLICE_WORK, Steps
from mlp.networks import dijkstra
from mlp.networks.ancestors import tree_legs
from mlp.networks.graph import GraphNetwork
from mlp.search.sizes import MAX_TABLE_SITES

_KNOWN_NEIGHBOURS = 40  # How many nodes with a site each search on a graph settles.
_SITES_PER_LEG = 20  # Roughly how many the search for one leg of a route passes.
_PAIR_WORK, _ARC_WORK, _ROW_WORK = 1e-8, 2.5e-8, 8e-6


class Vicinity:
    """Distances on demand, direct or in a tree. Methods that do real work also tell how much."""

    complete = True  # Tables hold far pairs too.

    def __init__(self, problem: Problem, tree: SiteTree | None = None) -> None:
        self.problem, self.tree = problem, tree
        self.leg_work = _PAIR_WORK

    def legs(self, sources: Ints, targets: Ints) -> Floats:
        """Return the true distance from each source site to its target."""
        if (tree := self.tree) is not None:
            return tree_legs(tree.ancestors, tree.place[sources], tree.place[targets])
        return as_floats(self.problem.legs(sources, targets))

    def around(self, centre: int, count: int) -> tuple[Floats, float]:
        """Return the distances to the stops, right for the nearest `count`, and the work."""
        stops = self.problem.stops
        return self.legs(np.full(len(stops), centre), stops), _PAIR_WORK * len(stops)

    def table(self, sites: Ints) -> Steps[Floats]:
        """Return the distances among `sites`, and yield the work on the way."""
        lengths = self.legs(np.repeat(sites, len(sites)), np.tile(sites, len(sites)))
        yield _PAIR_WORK * len(lengths)
        return lengths.reshape(len(sites), len(sites))


class _GraphVicinity(Vicinity):
    """Short searches. A table forbids the legs that they miss, and may overprice a few."""

    complete = False

    def __init__(self, problem: Problem, network: GraphNetwork) -> None:
        super().__init__(problem)
        self.graph = network.adjacency
        self.space = dijkstra.new_workspace(self.graph)
        self.space.wanted[problem.node] = True
        self.site_work = _ARC_WORK * len(self.graph.head) / self.space.wanted.sum()
        self.leg_work = _SITES_PER_LEG * self.site_work
        self.rows: dict[int, Floats] = {}  # Kept if the sites are few, and so the searches long.

    def _search(self, site: int, count: int, targets: Ints) -> Floats:
        dijkstra.search(self.graph, self.space, int(self.problem.node[site]), count)
        return dijkstra.distances_found(self.space, targets)

    def around(self, centre: int, count: int) -> tuple[Floats, float]:
        nodes = self.problem.node[self.problem.stops]
        work = self.site_work * min(count, len(nodes)) + _PAIR_WORK * len(nodes)
        return self._search(centre, count, nodes), work

    def table(self, sites: Ints) -> Steps[Floats]:
        node, table, work = self.problem.node, np.empty((len(sites), len(sites))), 0.0
        few, targets = len(node) <= MAX_TABLE_SITES, node[sites]
        for row, site in enumerate(sites.tolist()):
            work += _ROW_WORK
            if site not in self.rows:
                work += self.site_work * min(_KNOWN_NEIGHBOURS, len(node))
                found = self._search(site, _KNOWN_NEIGHBOURS, node if few else targets)
                if few:
                    self.rows[site] = found
            table[row] = self.rows[site][sites] if few else found
            if work > SLICE_WORK:
                yield work
                work = 0.0
        yield work
        return np.minimum(table, table.T) if self.problem.network.symmetric else table


def vicinity_of(problem: Problem) -> Vicinity:
    """Return the kind that suits the network."""
    if not isinstance(problem.network, GraphNetwork):
        return Vicinity(problem)
    if problem.tree is not None:
        return Vicinity(problem, problem.tree)
    return _GraphVicinity(problem, problem.network)
