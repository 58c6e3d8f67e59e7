"""Compare the exact treewidth program with IterPCA on a made-up water network with loops."""

import random

import networkx as nx

import mlp
import treedp

chance = random.Random(1)

# Mains form a grid of 4 × 15 junctions; each junction feeds a dead-end street of a few houses.
network = nx.grid_2d_graph(4, 15)
nx.set_edge_attributes(network, {main: chance.randint(80, 300) for main in network.edges}, "metres")
residents = {}
for junction in list(network):
    houses = [(*junction, number) for number in range(chance.randint(0, 4))]
    nx.add_path(network, [junction, *houses], metres=chance.randint(10, 60))
    residents |= {house: chance.randint(1, 6) for house in houses}
print(f"{len(network)} nodes, {treedp.decompose(network)}")

# The engine alone: the best walk if each resident left out costs as much as 35 metres.
penalty = {house: 35 * count for house, count in residents.items()}
best = treedp.stroll(network, (0, 0), penalty, weight="metres")
print(f"best stroll: {best.length} m through {len(best.covered)} nodes, objective {best.objective}")

# Such strolls, for many penalties, give a route and a bound; IterPCA's trees give another pair.
instance = mlp.Instance.from_graph(network, (0, 0), weight="metres", node_weight=residents)
for name, solution in [
    ("treewidth-exact strolls", mlp.archer_blasiak(instance)),
    ("IterPCA trees", mlp.post_swamy(instance)),
]:
    print(
        f"{name:<24} latency {solution.latency:>9,}   lower bound {solution.lower_bound:>9,.0f}"
        f"   guarantee {solution.guarantee:.3f}"
    )
