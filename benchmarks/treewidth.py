"""The treewidth program: on real meshed networks, on grids, and against a flow model in HiGHS."""

import time
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import mlp
import treedp
from benchmarks import common
from mlp.model.dispatch import Dispatch
from treedp.planning import plan

TOO_WIDE = "streets_lower_manhattan"
FLOW_WIDTH = 4  # The flow model runs on the networks up to this width.


class Arrays(NamedTuple):
    """The arguments of `treedp.prepare`."""

    size: int
    sources: np.ndarray
    targets: np.ndarray
    lengths: np.ndarray
    root: int


def grid(rows, columns):
    node = np.arange(rows * columns).reshape(rows, columns)
    sources = np.append(node[:, :-1], node[:-1])
    targets = np.append(node[:, 1:], node[1:])
    lengths = np.random.default_rng(0).uniform(1, 10, len(sources))
    return Arrays(node.size, sources, targets, lengths, 0)


def meshed_networks(data):
    index = common.network_index(data)
    names = [name for name, row in index.items() if row["is_tree"] == "false" and name != TOO_WIDE]
    return sorted(names, key=lambda name: int(index[name]["width_upper_bound"]))


def undirected_instance(data, name):
    row = common.network_index(data)[name]
    if not row["file"].endswith(".graphml"):
        return common.read_network(data, name)
    streets = nx.MultiGraph()
    arcs = nx.read_graphml(data / "networks" / row["file"]).edges(data="length")
    streets.add_weighted_edges_from((tail, head, float(length)) for tail, head, length in arcs)
    return mlp.Instance.from_graph(streets, row["root"])


def arrays_and_penalties(instance):
    """The penalties add up to the graph's length, so that a best stroll covers only a part."""
    problem = Dispatch(instance).problem()
    graph, root = problem.network, int(problem.node[0])
    weight = np.bincount(problem.node, problem.weight, graph.size)
    arrays = Arrays(graph.size, graph.sources, graph.targets, graph.lengths, root)
    return arrays, weight * graph.total_length / weight.sum()


def warm_up():
    _, *edges_and_root = grid(5, 6)
    mlp.archer_blasiak(mlp.Instance.from_edges(*edges_and_root))


def quickest(function, *args, repeats=3):
    return min(common.timed(function, *args)[1] for _ in range(repeats))


def first_stroll(arrays, penalty):
    return treedp.prepare(*arrays).solve(penalty)


def network_row(data, name):
    warm_up()
    instance = undirected_instance(data, name)
    exact, seconds = common.timed(mlp.archer_blasiak, instance)
    megabytes = common.peak_megabytes()
    arrays, penalty = arrays_and_penalties(instance)
    planned = plan(*arrays, kind="stroll")
    each = quickest(planned.program().solve, penalty, repeats=10)
    general, general_seconds = common.timed(mlp.post_swamy, instance)
    return [
        name,
        arrays.size,
        planned.width,
        f"{seconds:.2f}",
        f"{megabytes:.0f}",
        f"{1000 * each:.2f}",
        f"{exact.latency / exact.lower_bound:.3f}",
        f"{exact.lower_bound / general.lower_bound:.3f}",
        f"{exact.latency / general.latency:.3f}",
        f"{general_seconds:.2f}",
    ]


def networks(options):
    print("Archer-Blasiak end to end, against Post-Swamy with IterPCA; a new process for each\n")
    header = ["network", "nodes", "width", "seconds", "peak MB", "ms a penalty", "latency / bound"]
    header += ["bound / IterPCA's", "latency / IterPCA's", "IterPCA seconds"]
    names = common.evenly(meshed_networks(options.data), options.sample)
    rows = common.in_processes(partial(network_row, options.data), names, options.jobs, fresh=True)
    common.print_table(header, rows)


def grid_row(rows):
    warm_up()
    arrays = grid(rows, 25)
    planned, planning = common.timed(plan, *arrays, kind="stroll")
    program, listing = common.timed(planned.program)
    each = quickest(program.solve, np.full(arrays.size, 4.0))
    figures = [f"{planning + listing:.3f}", f"{1000 * each:.2f}", f"{common.peak_megabytes():.0f}"]
    return [f"{rows} × 25", planned.width, f"{planned.pairs:,}", *figures]


def grids(options):
    header = ["grid", "width", "estimated pairs", "seconds to prepare", "ms a penalty", "peak MB"]
    rows = common.evenly(range(1, 8), options.sample)
    common.print_table(header, common.in_processes(grid_row, rows, options.jobs, fresh=True))


def scaling(_):
    print("One stroll, preparation included, on a grid of 100 times the nodes\n")
    table = []
    for rows, columns in [(2, 500), (3, 333), (4, 250), (5, 10)]:
        small, large = (
            quickest(first_stroll, grid(rows, count), np.full(rows * count, 4.0))
            for count in (columns, 100 * columns)
        )
        table.append([rows, rows * columns, f"{small:.3f}", f"{large:.3f}", f"{large / small:.0f}"])
    common.print_table(["width", "nodes", "seconds", "seconds at 100 ×", "ratio"], table)


def flow_model(arrays, penalty, seconds):
    """Solve the stroll as an integer program; return its bound and whether it is proven optimal.

    The variables are: arc taken, flow on the arc, node covered, node is the end. Every covered
    node draws one unit of flow from the root, along arcs that are taken.
    """
    size, root = arrays.size, arrays.root
    tails = np.append(arrays.sources, arrays.targets)
    heads = np.append(arrays.targets, arrays.sources)
    arcs, nodes = sparse.eye_array(len(tails), format="csr"), sparse.eye_array(size, format="csr")
    entering = nodes[heads].T.tocsr()
    inflow = entering - nodes[tails].T
    at_root, others = np.arange(size) == root, np.delete(np.arange(size), root)
    zeros = np.zeros(size)
    rows = [  # The blocks of coefficients, and the range of their sum.
        ([-inflow, None, None, nodes], at_root, at_root),
        ([None, inflow[others], -nodes[others], None], zeros[1:], zeros[1:]),
        ([entering[others], None, -nodes[others], None], zeros[1:], zeros[1:] + np.inf),
        ([(size - 1) * arcs, -arcs, None, None], 0 * tails, tails + np.inf),
    ]
    blocks, lows, highs = zip(*rows, strict=True)
    is_flow = np.repeat([False, True, False], [len(tails), len(tails), 2 * size])
    result = milp(
        np.concatenate([arrays.lengths, arrays.lengths, 0 * tails, -penalty, zeros]),
        constraints=LinearConstraint(
            sparse.block_array(blocks), np.concatenate(lows), np.concatenate(highs)
        ),
        integrality=~is_flow,
        bounds=Bounds(0, np.where(is_flow, size, 1)),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return penalty.sum() + result.mip_dual_bound, result.success


def highs(options):
    print("One stroll, preparation included, against a single-commodity flow model\n")
    table = []
    for name in common.evenly(meshed_networks(options.data), options.sample):
        arrays, penalty = arrays_and_penalties(undirected_instance(options.data, name))
        if plan(*arrays, kind="stroll").width > FLOW_WIDTH:
            continue
        ours = quickest(first_stroll, arrays, penalty)
        (bound, proven), theirs = common.timed(flow_model, arrays, penalty, options.highs_seconds)
        share = bound / first_stroll(arrays, penalty).objective
        over = "" if proven else "over "
        times = [f"{1000 * ours:.1f}", f"{over}{theirs:.2f}", f"{over}{theirs / ours:.0f}"]
        table.append([name, *times, f"{share:.4f}"])
    header = ["network", "treedp ms", "HiGHS seconds", "ratio", "HiGHS's bound / our optimum"]
    common.print_table(header, table)


def refusal(options):
    instance = undirected_instance(options.data, TOO_WIDE)
    began = time.perf_counter()
    try:
        outcome = mlp.archer_blasiak(instance).summary()
    except mlp.InputError as error:
        outcome = f"refused: {error}"
    table = [["archer-blasiak", f"{time.perf_counter() - began:.2f}", outcome]]
    mlp.solve(instance, time_limit=1)  # Compiles what "auto" needs.
    solution, seconds = common.timed(mlp.solve, instance, time_limit=options.auto_seconds)
    table.append(["auto", f"{seconds:.2f}", f"solved, with a gap of {solution.gap:.1%}"])
    common.print_table([f"{TOO_WIDE}, undirected", "seconds", "outcome"], table)


def main():
    parts = {part.__name__: part for part in (networks, grids, scaling, highs, refusal)}
    parser = common.parser_for(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--sample", type=int, help="use only this many networks and grids")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--highs-seconds", type=float, default=10, help="for each network")
    parser.add_argument("--auto-seconds", type=float, default=10)
    options = parser.parse_args()
    warm_up()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
