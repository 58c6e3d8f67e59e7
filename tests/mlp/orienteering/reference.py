"""Orienteering by trying every route and every tree. It shares no code with the library."""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations

from hypothesis import strategies as st

import mlp
from tests.cases import ALL_KINDS, SMALL, cases

VARIANTS = ("open", "cycle", "end", "regret", "unrooted")


@dataclass
class Trip:
    """A problem on nodes 0 … n − 1 from the root 0; nodes of weight 0 are not stops."""

    distance: list
    edges: list | None
    directed: bool
    weight: list
    service: list
    variant: str
    end: int | None
    limit: float

    @property
    def stops(self):
        return [node for node, weight in enumerate(self.weight) if weight and node]

    @property
    def symmetric(self):
        return self.distance == [list(column) for column in zip(*self.distance, strict=True)]

    @property
    def metric(self):
        return self.edges is not None and self.symmetric

    def instance(self):
        work = {"node_weight": self.weight, "service_time": self.service}
        if self.edges is None:
            return mlp.Instance.from_matrix(self.distance, **work)
        columns = [[edge[i] for edge in self.edges] for i in range(3)]
        return mlp.Instance.from_edges(*columns, 0, directed=self.directed, **work)

    def options(self):
        if self.variant == "regret":
            return {"max_regret": self.limit}
        if self.variant == "unrooted":
            return {"budget": self.limit, "rooted": False}
        return {"budget": self.limit, "end": self.end}

    def length(self, route):
        travel = sum(self.distance[u][v] for u, v in pairwise(route))
        return travel + sum(self.service[node] for node in set(route) & set(self.stops))

    def fits(self, route, slack):
        allowed = self.limit + (self.distance[0][route[-1]] if self.variant == "regret" else 0)
        return self.length(route) <= allowed * (1 + slack)

    def reward(self, route):
        return sum(self.weight[node] for node in set(route))

    def routes(self):
        free = [node for node in self.stops if node != self.end]
        if self.variant == "unrooted":
            free += [0] * bool(self.weight[0])
        for count in range(len(free) + 1):
            for inner in permutations(free, count):
                if self.variant == "unrooted":
                    yield (*inner, inner[0]) if inner else (0, 0)
                else:
                    yield (0, *inner) if self.end is None else (0, *inner, self.end)

    def optimum(self, slack=0.0):
        """The best reward, or None if no route fits."""
        rewards = [self.reward(route) for route in self.routes() if self.fits(route, slack)]
        return max(rewards, default=None)

    def best_tree(self, rooted):
        """On a graph, a tree may branch at any node."""
        everywhere = self.edges is not None
        nodes = [v for v, w in enumerate(self.weight) if w or everywhere or (v == 0 and rooted)]
        subsets = (s for count in range(len(nodes)) for s in combinations(nodes, count + 1))
        allowed = (s for s in subsets if 0 in s or not rooted)
        fitting = (s for s in allowed if spanning_length(self.distance, s) <= self.limit)
        return max(map(self.reward, fitting), default=0)


def spanning_length(distance, nodes):
    inside, length = [nodes[0]], 0
    while outside := [node for node in nodes if node not in inside]:
        step, node = min((distance[u][v], v) for u in inside for v in outside)
        inside.append(node)
        length += step
    return length


@st.composite
def trips(draw, kinds=ALL_KINDS, variants=VARIANTS, numbers=SMALL, service=True, max_nodes=7):
    case = draw(cases(kinds, max_nodes, 1, numbers, service=False, closed=False))
    size, variant = len(case.distance), draw(st.sampled_from(variants))
    if case.edges is None and size > 2 and variant != "regret" and draw(st.integers(0, 3)) == 0:
        u, v = draw(st.permutations(range(size)))[:2]
        case.distance[u][v] = case.distance[v][u] = math.inf
    weights = draw(st.sampled_from([st.just(1), numbers, numbers.map(lambda x: x**3)]))
    services = numbers if service and draw(st.integers(0, 2)) == 0 else st.just(0)
    end = {"cycle": 0, "end": size - 1}.get(variant)
    return Trip(
        case.distance,
        case.edges,
        case.directed,
        weight=[draw(weights) for _ in range(size)],
        service=[draw(services) for _ in range(size)],
        variant=variant,
        end=end,
        limit=sum(draw(st.lists(numbers, max_size=5))),
    )
