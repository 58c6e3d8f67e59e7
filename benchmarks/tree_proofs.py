"""Proofs and certified gaps on the real weighted networks, and routes on very large trees."""

import numpy as np

import mlp
from benchmarks.common import network_index, parser_for, print_table, read_network, timed
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.search.tree.smith import depth_first
from mlp.trees.skeleton import vehicle_skeleton

# The time limit for each network, and the gap that is wanted within it.
TARGETS = {
    "ieee13": (1, 0),
    "ieee34": (1, 0),
    "european_lv": (1, 0),
    "water_net2": (10, 0),
    "ieee123": (30, 0),
    "epri_ckt7": (30, 0.005),
}
PARTS = ("proofs", "feeders", "large")


def by_smiths_rule(instance):
    """The latency of the best depth-first route."""
    problem = Dispatch(instance).problem()
    tree = vehicle_skeleton(problem)
    return pricing.objective(
        problem, [tree.route(depth_first(tree.parent, tree.length, tree.weight))]
    )


def made_tree(shape, size):
    rng, lower = np.random.default_rng(0), np.arange(1, size)
    upper = {
        "random": rng.integers(lower),
        "path-like": np.maximum(lower - rng.integers(1, 6, size - 1), 0),
        "star-like": rng.integers(np.minimum(lower, 30)),
    }[shape]
    lengths, weights = rng.integers(1, 100, size - 1), rng.integers(1, 10, size)
    return mlp.Instance.from_edges(upper, lower, lengths, 0, node_weight=weights)


def proofs(data, threads):
    rows = []
    for name, (limit, gap) in TARGETS.items():
        instance = read_network(data, name)
        found, seconds = timed(mlp.solve, instance, time_limit=limit, gap=gap, threads=threads)
        met = found.gap <= gap if gap else found.optimal
        target = f"{gap:.1%} in {limit} s" if gap else f"proof in {limit} s"
        result = "proved" if found.optimal else f"{found.gap:.2%}"
        row = [name, len(instance.stops), f"{found.latency:,.2f}", result, f"{seconds:.2f}"]
        rows.append([*row, target, "yes" if met else "NO"])
    print_table(["Network", "Stops", "Latency", "Gap", "Seconds", "Target", "Met"], rows)


def feeders(data, limit, threads):
    rows, gaps = [], []
    for name in (name for name, row in network_index(data).items() if row["is_tree"] == "true"):
        instance = read_network(data, name)
        found, seconds = timed(mlp.solve, instance, time_limit=limit, threads=threads)
        rivals = by_smiths_rule(instance), mlp.archer_blasiak(instance).latency
        excesses = [f"{rival / found.latency - 1:+.2%}" for rival in rivals]
        row = [name, len(instance.stops), f"{found.latency:,.2f}", f"{found.gap:.2%}"]
        rows.append([*row, f"{seconds:.2f}", *excesses])
        gaps.append(found.gap)
    rows.append(["mean", "", "", f"{np.mean(gaps):.2%}", "", "", ""])
    print_table(["Tree", "Stops", "Latency", "Gap", "Seconds", "Smith's rule", "3.03 route"], rows)


def large(size, limit, threads):
    rows = []
    for shape in ("random", "path-like", "star-like"):
        instance = made_tree(shape, size)
        found, seconds = timed(mlp.solve, instance, time_limit=limit, threads=threads)
        excess = by_smiths_rule(instance) / found.latency - 1
        rows.append([shape, f"{size:,}", f"{found.gap:.2%}", f"{seconds:.1f}", f"{excess:+.1%}"])
    print_table(["Tree", "Nodes", "Gap", "Seconds", "Smith's rule"], rows)


def warm_up(data):
    for name in ("ieee13", "ieee123", "water_net2"):
        mlp.solve(read_network(data, name), time_limit=1)
    mlp.solve(made_tree("random", 5000), time_limit=1)


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--feeder-limit", type=float, default=10, help="seconds")
    parser.add_argument("--size", type=int, default=10**6, help="nodes of each large tree")
    parser.add_argument("--large-limit", type=float, default=15, help="seconds")
    options = parser.parse_args()
    warm_up(options.data)
    if "proofs" in options.parts:
        proofs(options.data, options.threads)
    if "feeders" in options.parts:
        feeders(options.data, options.feeder_limit, options.threads)
    if "large" in options.parts:
        large(options.size, options.large_limit, options.threads)


if __name__ == "__main__":
    main()
