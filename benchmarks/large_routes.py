"""Routes on two kinds of large input: many starts, and a matrix that forbids most legs."""

from itertools import product

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import KDTree, distance_matrix

import mlp
from benchmarks import common
from mlp.networks.sparse import sparse_graph

KINDS = ["streets", "equal streets", "one-way streets", "points"]
LAYOUTS = ["spread", "uneven", "crowded"]
BLOCK = 100  # The mean length of a street between two crossings.
STOPS_PER_VEHICLE = 50
ALLOWED_LEGS = 8


def street_grid(side, generator, kind):
    """Return the arcs of a grid. Among "one-way streets", every other street is one."""
    node = np.arange(side**2).reshape(side, side)
    tails = np.append(node[:, :-1], node.T[:, :-1])
    heads = np.append(node[:, 1:], node.T[:, 1:])
    lengths = generator.integers(BLOCK // 2, 3 * BLOCK // 2, len(tails))
    if kind == "equal streets":
        lengths[:] = BLOCK
    street = np.tile(np.repeat(np.arange(side), side - 1), 2)
    one_way = (kind == "one-way streets") & (street % 2 == 1) & (street < side - 1)
    forwards, backwards = ~one_way | (street % 4 == 1), ~one_way | (street % 4 == 3)
    return (
        np.append(tails[forwards], heads[backwards]),
        np.append(heads[forwards], tails[backwards]),
        np.append(lengths[forwards], lengths[backwards]),
    )


class Yards:
    """A square of stops and a vehicle for every 50 of them, each at its own start.

    Crowded starts lie in one corner. Uneven stops have weights and service times.
    """

    def __init__(self, kind, side=224, *, crowded=False, uneven=False):
        generator, size = np.random.default_rng(0), side**2
        xy = np.column_stack(np.divmod(np.arange(size), side))
        self.xy = xy = BLOCK * (generator.random((size, 2)) * side if kind == "points" else xy)
        yards = np.flatnonzero(xy.max(axis=1) < BLOCK * side / 4) if crowded else np.arange(size)
        self.starts = generator.choice(yards, size // STOPS_PER_VEHICLE, replace=False).tolist()
        self.stops = np.setdiff1d(np.arange(size), self.starts)
        options = {"root": self.starts[0], "stops": self.stops}
        if uneven:
            options["node_weight"] = np.ceil(generator.lognormal(1, 1, len(self.stops)))
            options["service_time"] = generator.integers(0, 2 * BLOCK, len(self.stops))
        if kind == "points":
            self.graph, self.instance = None, mlp.Instance.from_points(xy, **options)
        else:
            arcs = street_grid(side, generator, kind)
            self.graph = sparse_graph(size, *arcs).astype(float)
            self.instance = mlp.Instance.from_edges(*arcs, directed=True, **options)

    def simple_latency(self):
        """Give each stop to its nearest start, and go on to the nearest neighbour each time."""
        if self.graph is None:
            owner = np.take(self.starts, KDTree(self.xy[self.starts]).query(self.xy)[1])
        else:
            options = {"indices": self.starts, "min_only": True, "return_predecessors": True}
            owner = csgraph.dijkstra(self.graph, **options)[2]
        territories = [np.append(s, self.stops[owner[self.stops] == s]) for s in self.starts]
        routes = [nearest_neighbour(nodes, self._table(nodes)) for nodes in territories]
        return mlp.latency(self.instance, routes, vehicles=self.starts)

    def _table(self, nodes):
        """On a graph, only ways that stay within a few blocks of the nodes are considered."""
        xy = self.xy
        if self.graph is None:
            return distance_matrix(xy[nodes], xy[nodes])
        low, high = xy[nodes].min(axis=0) - 8 * BLOCK, xy[nodes].max(axis=0) + 8 * BLOCK
        around = np.flatnonzero(((low <= xy) & (xy <= high)).all(axis=1))
        inside = np.searchsorted(around, nodes)
        return csgraph.dijkstra(self.graph[around][:, around], indices=inside)[:, inside]


def nearest_neighbour(nodes, table):
    """Order `nodes` from the first on, given the distances among them."""
    order, served = [0], np.zeros(len(nodes))
    while len(order) < len(nodes):
        served[order[-1]] = np.inf
        order.append(int(np.argmin(table[order[-1]] + served)))
    return nodes[order].tolist()


def planted(stops, vehicles, *, symmetric, seed=0):
    """Return a matrix that allows each node's nearest legs and good routes, and their latency."""
    generator = np.random.default_rng(seed)
    xy = 1000 * generator.random((stops + 1, 2))
    table = distance_matrix(xy, xy)
    if not symmetric:
        table *= generator.uniform(1, 1.3, table.shape)
    good = mlp.solve(mlp.Instance.from_matrix(table), vehicles=vehicles, method="local-search")
    allowed = table <= np.sort(table, axis=1)[:, [ALLOWED_LEGS]]
    for route in good.routes:
        allowed[route[:-1], route[1:]] = True
    allowed |= allowed.T & symmetric
    return np.where(allowed, table, np.inf), good.latency


def starts_part(options):
    """With crowded starts the rule leaves nearly all to a few vehicles, so it is not run."""
    rows = []
    for kind, layout in product(options.kinds, options.layouts):
        yards = Yards(kind, crowded=layout == "crowded", uneven=layout == "uneven")
        rule, row = None if layout == "crowded" else yards.simple_latency(), [kind, layout]
        for limit in (0, options.seconds):
            found, seconds = common.timed(
                mlp.solve, yards.instance, vehicles=yards.starts, time_limit=limit
            )
            row += [f"{found.latency / rule:.3f}" if rule else "-", f"{seconds:.1f}"]
        rows.append([*row, f"{found.latency / found.lower_bound:.2f}"])
    results = ["First / rule", "Seconds", "Last / rule", "Seconds", "Last / bound"]
    common.print_table(["Network", "Layout", *results], rows)


def planted_part(options):
    rows = []
    for symmetric in (True, False):
        for seed in range(3):
            table, latency = planted(1000, 3, symmetric=symmetric, seed=seed)
            instance = mlp.Instance.from_matrix(table)
            found, seconds = common.timed(mlp.solve, instance, vehicles=3, time_limit=2)
            rows.append([symmetric, seed, f"{found.latency / latency:.3f}", f"{seconds:.1f}"])
    common.print_table(["Symmetric", "Seed", "Latency / planted", "Seconds"], rows)


if __name__ == "__main__":
    parts = {"starts": starts_part, "planted": planted_part}
    parser = common.parser_for(__doc__, data=False)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS)
    parser.add_argument("--seconds", type=float, default=20, help="the limit for many starts")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)
