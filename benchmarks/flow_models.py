"""Time to proof: "exact" beside flow formulations in HiGHS and in CP-SAT.

The standard model is the single-commodity flow: each stop is entered once and left at most once, a
leg in use carries the number of stops still waiting, and each stop takes one unit. CP-SAT also gets
its circuit constraint. That model's LP is weak, so HiGHS is also given Picard and Queyranne's
layered flow, which is larger and much tighter. Building a model is not timed.

The input is random points in a square, with distances rounded to integers. Each solver runs in a
process of its own, since OR-Tools and highspy each bring their own HiGHS.
"""

import math
import statistics
from collections import defaultdict
from functools import partial
from itertools import permutations

import numpy as np

import mlp
from benchmarks.common import in_processes, parser_for, print_table, timed

SIDE = 100
WARM_UP_SECONDS = 30


def random_distances(nodes, seed):
    points = np.random.default_rng([nodes, seed]).uniform(0, SIDE, (nodes, 2))
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)


def legs_of(distance):
    return [(u, v) for u, v in permutations(range(len(distance)), 2) if v != 0]


def single_flow(distance, binary, whole, total):
    """Return the constraints, the objective and each leg's use, from a solver's own variables."""
    stops = len(distance) - 1
    used = {leg: binary() for leg in legs_of(distance)}
    flow = {leg: whole(stops) for leg in used}
    constraints = [total(used[0, v] for v in range(1, stops + 1)) == 1]
    for stop in range(1, stops + 1):
        into, out = ([leg for leg in used if leg[end] == stop] for end in (1, 0))
        constraints.append(total(used[leg] for leg in into) == 1)
        constraints.append(total(used[leg] for leg in out) <= 1)
        constraints.append(total(flow[leg] for leg in into) - total(flow[leg] for leg in out) == 1)
    for leg in used:
        least, most = (stops, stops) if leg[0] == 0 else (1, stops - 1)
        constraints += [flow[leg] >= least * used[leg], flow[leg] <= most * used[leg]]
    return constraints, total(int(distance[leg]) * flow[leg] for leg in used), used


def layered_flow(distance, binary, total):
    """Return the constraints and the objective, with a variable for each leg and number waiting."""
    stops, costs = len(distance) - 1, []
    into, out = defaultdict(list), defaultdict(list)  # By (node, stops waiting once it is served).
    for u, v in legs_of(distance):
        for waiting in [stops] if u == 0 else range(1, stops):
            used = binary()
            out[u, waiting].append(used)
            into[v, waiting - 1].append(used)
            costs.append(waiting * int(distance[u, v]) * used)
    constraints = [total(out[0, stops]) == 1]
    for stop in range(1, stops + 1):
        constraints.append(total(used for left in range(stops) for used in into[stop, left]) == 1)
        constraints += [
            total(into[stop, left]) == total(out[stop, left]) for left in range(1, stops)
        ]
    return constraints, total(costs)


def by_minlatency(distance, cap, threads):
    instance = mlp.Instance.from_matrix(distance)
    solve = partial(mlp.solve, instance, method="exact", threads=threads)
    solve(time_limit=WARM_UP_SECONDS)  # Compiles or loads the kernels.
    solution, seconds = timed(solve, time_limit=cap)
    return solution.latency, solution.lower_bound, seconds


def by_highs(distance, cap, threads, layered=False):
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "time_limit": cap, "threads": threads, "mip_rel_gap": 0.0}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if layered:
        constraints, latency = layered_flow(distance, highs.addVariable, highs.qsum)
        columns = np.arange(highs.getNumCol())
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    else:
        amount = partial(highs.addVariable, 0)  # It comes out whole by itself.
        constraints, latency, _ = single_flow(distance, highs.addBinary, amount, highs.qsum)
    highs.addConstrs(constraints)
    _, seconds = timed(highs.minimize, latency)
    info = highs.getInfo()
    return info.objective_function_value, info.mip_dual_bound, seconds


def by_cp_sat(distance, cap, threads):
    from ortools.sat.python import cp_model

    model, solver, nodes = cp_model.CpModel(), cp_model.CpSolver(), len(distance)
    binary, whole = partial(model.new_bool_var, ""), partial(model.new_int_var, 0, name="")
    constraints, latency, used = single_flow(distance, binary, whole, sum)
    for constraint in constraints:
        model.add(constraint)
    endings = [(stop, 0, binary()) for stop in range(1, nodes)]
    model.add_circuit([(*leg, variable) for leg, variable in used.items()] + endings)
    model.minimize(latency)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = cap, threads
    status, seconds = timed(solver.solve, model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else math.inf, solver.best_objective_bound, seconds


SOLVERS = {
    "minlatency": by_minlatency,
    "HiGHS": by_highs,
    "CP-SAT": by_cp_sat,
    "HiGHS, layered": partial(by_highs, layered=True),
}


def run(job):
    solver, nodes, seed, cap, threads = job
    return SOLVERS[solver](random_distances(nodes, seed), cap, threads)


def summary(results, ours):
    """Compare one solver's (latency, bound, seconds) with ours. A capped time is a lower limit."""
    for (latency, bound, _), (our_latency, our_bound, _) in zip(results, ours, strict=True):
        assert max(bound, our_bound) < min(latency, our_latency) + 0.5, "the solvers disagree"
    proved = sum(latency - bound < 0.5 for latency, bound, _ in results)
    gaps = [1 - max(bound, 0) / latency for latency, bound, _ in results]
    mine, theirs = (statistics.geometric_mean(row[2] for row in rows) for rows in (ours, results))
    above = "> " * (proved < len(results))
    return [
        f"{proved} of {len(results)}",
        f"{above}{theirs:.3g}",
        f"{max(statistics.mean(gaps), 0):.1%}",
        f"{above}{theirs / mine:.0f}",
    ]


def main():
    parser = parser_for(__doc__, data=False)
    parser.add_argument("--nodes", type=int, nargs="+", default=[20, 30, 50])
    parser.add_argument("--sample", type=int, default=2, help="inputs of each size")
    parser.add_argument("--cap", type=float, default=15.0, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1, help="for each run")
    arguments = parser.parse_args()
    table = []
    for nodes in arguments.nodes:
        results = {}
        for solver in SOLVERS:
            limits = arguments.cap, arguments.threads
            jobs = [(solver, nodes, seed, *limits) for seed in range(arguments.sample)]
            results[solver] = in_processes(run, jobs, arguments.jobs)
            table.append([nodes, solver, *summary(results[solver], results["minlatency"])])
    header = ["Nodes", "Solver", "Proved", "Seconds, geometric mean", "Mean gap", "Times as long"]
    print_table(header, table)


if __name__ == "__main__":
    main()
