"""Regret-bounded routing and the orienteering LPs of Friggstad and Swamy."""

import csv
from functools import cache, partial
from itertools import product
from statistics import mean

import numpy as np

import mlp
import mlp.orienteering
import mlp.regret
from benchmarks.common import evenly, in_processes, print_table, read_quietly, run_parts, timed

SHARES = (0.1, 0.25, 0.5, 0.75, 1.0)  # Of the largest distance from the root.
FLEETS = {50: ("eil51", "berlin52", "st70", "kroA100"), 150: ("kroA150", "ch150")}
ROOTED = ("eil51", "kroA100", "kroA150")


@cache
def warm_up():
    instance = mlp.Instance.from_points(np.random.default_rng(0).random((25, 2)), rounding="exact")
    for method in ("auto", "paths", "trees", "r1"):
        mlp.regret.solve(instance, 0.5, method=method)
    mlp.regret.min_regret_path(instance, end=1)
    mlp.orienteering.solve(instance, 2, method="lp")


def first_stops(data, name, count):
    """The instance with its first stops only, and their largest distance from the root."""
    instance = read_quietly(data / "tsplib" / f"{name}.tsp")
    instance = instance.replace(stops=instance.stops[:count])
    direct = (
        mlp.latency(instance.replace(stops=[v]), [[instance.root, v]]) for v in instance.stops
    )
    return instance, max(direct)


def route_fleet(data, job):
    name, count, share, method = job
    warm_up()
    instance, farthest = first_stops(data, name, count)
    result, seconds = timed(mlp.regret.solve, instance, share * farthest, method=method)
    return len(result.routes), result.lower_bound, seconds


def fleets(options):
    print('Fewest routes by "auto", with no time limit; R is a share of the largest distance.\n')
    rows = []
    for count, names in FLEETS.items():
        jobs = list(product(evenly(names, options.sample), [count], SHARES, ["auto"]))
        runs = in_processes(partial(route_fleet, options.data), jobs, options.jobs)
        for share in (*SHARES, "all"):
            chosen = [run for job, run in zip(jobs, runs, strict=True) if share in (job[2], "all")]
            routes, bounds, seconds = np.array(chosen).T
            figures = routes.mean(), (routes / bounds).mean(), seconds.mean(), seconds.max()
            proved = f"{(routes == bounds).sum()} of {len(chosen)}"
            rows.append([count, share, proved, *(f"{figure:.2f}" for figure in figures)])
    print_table(["stops", "R", "optimal", "routes", "routes / bound", "mean s", "most s"], rows)


def methods(options):
    print("Each method on eil51: routes / lower bound (seconds).\n")
    names, shares = ("auto", "paths", "trees", "r1", "r2"), (0.1, 0.5, 1.0)
    jobs = list(product(["eil51"], [50], shares, names))
    runs = in_processes(partial(route_fleet, options.data), jobs, options.jobs)
    cells = np.reshape(["{} / {} ({:.1f})".format(*run) for run in runs], (len(shares), -1))
    print_table(["R", *names], [[share, *row] for share, row in zip(shares, cells, strict=True)])


def orienteer(data, row):
    warm_up()
    instance = read_quietly(data / "orienteering" / row["file"])
    end = int(row["end"]) if row["end"] else None
    result, seconds = timed(
        mlp.orienteering.solve, instance, float(row["budget"]), end=end, method="lp"
    )
    return result.reward, result.upper_bound, seconds


def known_rows(data):
    with (data / "orienteering" / "best_known.csv").open() as file:
        return list(csv.DictReader(file))


def tsiligirides(options):
    print('Method "lp" on Tsiligirides\' cases, against their optima.\n')
    cases = [row for row in known_rows(options.data) if row["file"].startswith("tsiligirides")]
    runs = in_processes(partial(orienteer, options.data), cases, options.jobs)
    rewards, bounds, seconds = np.array(runs).T
    optima = np.array([float(row["best_known"]) for row in cases])
    above = bounds / optima - 1
    assert above.min() >= 0
    figures = f"{above.mean():.2%}", f"{above.max():.2%}", f"{mean(rewards / optima):.3f}"
    header = ["cases", "bound above optimum", "at worst", "reward / optimum", "most s"]
    print_table(header, [[len(cases), *figures, f"{seconds.max():.2f}"]])


def rooted(options):
    print('Method "lp" with a free end, unit rewards and half the best tour as the budget.\n')
    files = [f"oplib/{name}-gen1-50.oplib" for name in ROOTED]
    budgets = {row["file"]: row["budget"] for row in known_rows(options.data)}
    cases = [{"file": file, "budget": budgets[file], "end": ""} for file in files]
    runs = in_processes(partial(orienteer, options.data), cases, options.jobs)
    rows = [[name, *run[:2], f"{run[2]:.1f}"] for name, run in zip(ROOTED, runs, strict=True)]
    print_table(["instance", "reward", "upper bound", "seconds"], rows)


def one_path(options):
    print("The path of least regret from the first node to the second.\n")
    warm_up()
    rows = []
    for name in ("eil51", "kroA200", "pr1002"):
        instance = read_quietly(options.data / "tsplib" / f"{name}.tsp")
        result, seconds = timed(mlp.regret.min_regret_path, instance, end=2)
        ratio = result.regret / result.lower_bound
        rows.append([name, result.regret, result.lower_bound, f"{ratio:.3f}", f"{seconds:.1f}"])
    print_table(["instance", "regret", "lower bound", "ratio", "seconds"], rows)


PARTS = {part.__name__: part for part in (fleets, methods, tsiligirides, rooted, one_path)}


if __name__ == "__main__":
    run_parts(__doc__, PARTS, sample="instances of each size in the fleets part")
