"""k-strolls, and orienteering through paths of small excess on symmetric and directed input."""

from functools import cache, partial
from itertools import product

import numpy as np

import mlp
import mlp.orienteering
from benchmarks.common import (
    evenly,
    in_processes,
    print_table,
    read_network,
    read_quietly,
    run_parts,
    timed,
)

ENDS = ("free", "cycle", "another node")
STREET_BUDGETS = (3000, 6000, 12000)  # Metres.
HALF_TOURS = {"eil51": 213, "kroA100": 10641, "kroA200": 14684}


@cache
def warm_up():
    instance = mlp.Instance.from_matrix(np.random.default_rng(0).random((25, 25)))
    mlp.orienteering.k_stroll(instance, 12)
    for method in ("strolls", "auto"):
        mlp.orienteering.solve(instance, 1, method=method)


def end_of(instance, end):
    return dict(zip(ENDS, (None, instance.root, instance.stops[0]), strict=True))[end]


def streets(data, seed):
    """100 random stops on one-way streets."""
    town = read_network(data, "streets_piedmont", unreachable="drop")
    chosen = np.random.default_rng(seed).choice(len(town.stops), 100, replace=False)
    return town.replace(stops=[town.stops[index] for index in chosen])


def stroll(data, job):
    name, k, end = job
    warm_up()
    on_streets = name == "streets"
    instance = streets(data, 0) if on_streets else read_quietly(data / "tsplib" / f"{name}.tsp")
    result, seconds = timed(mlp.orienteering.k_stroll, instance, k, end=end_of(instance, end))
    return result.length / result.lower_bound, seconds


def k_strolls(options):
    print("k_stroll: length / lower bound, by end.\n")
    cases = [*product(("kroA200", "d198"), (10, 50, 100, 180)), ("streets", 50), ("pr1002", 500)]
    jobs = [(*case, end) for case in cases for end in ENDS]
    runs = np.reshape(in_processes(partial(stroll, options.data), jobs, options.jobs), (-1, 3, 2))
    rows = [
        [*case, *(f"{ratio:.2f}" for ratio in run[:, 0]), f"{run[:, 1].max():.1f}"]
        for case, run in zip(cases, runs, strict=True)
    ]
    print_table(["instance", "k", *ENDS, "most s"], rows)


def orienteer(data, job):
    method, end, budget, source = job
    warm_up()
    if isinstance(source, int):
        instance = streets(data, source)
    else:
        instance = read_quietly(data / "tsplib" / f"{source}.tsp")
    solve = partial(mlp.orienteering.solve, end=end_of(instance, end), method=method)
    result, seconds = timed(solve, instance, budget)
    return result.reward, result.upper_bound, seconds


def directed(options):
    print("Orienteering on 100 stops of one-way streets: reward / upper bound, by budget.\n")
    seeds = evenly(range(3), options.sample)
    cases = list(product(("strolls", "auto"), ENDS[:2]))
    jobs = [(*case, *rest) for case in cases for rest in product(STREET_BUDGETS, seeds)]
    runs = in_processes(partial(orienteer, options.data), jobs, options.jobs)
    rows = []
    for case, run in zip(cases, np.reshape(runs, (len(cases), -1, len(seeds), 3)), strict=True):
        shares = run[..., 0] / run[..., 1]
        figures = (f"{share:.2f}" for share in (*shares.mean(axis=1), shares.mean()))
        rows.append([*case, *figures, f"{run[..., 2].max():.1f}"])
    print_table(["method", "end", *(f"{b} m" for b in STREET_BUDGETS), "mean", "most s"], rows)


def symmetric(options):
    print('Method "strolls" to the second node, with half the best tour as the budget.\n')
    jobs = [("strolls", ENDS[2], budget, name) for name, budget in HALF_TOURS.items()]
    runs = in_processes(partial(orienteer, options.data), jobs, options.jobs)
    rows = [
        [name, reward, bound, f"{bound / reward:.2f}", f"{seconds:.1f}"]
        for name, (reward, bound, seconds) in zip(HALF_TOURS, runs, strict=True)
    ]
    print_table(["instance", "reward", "upper bound", "guarantee", "seconds"], rows)


PARTS = {part.__name__: part for part in (k_strolls, directed, symmetric)}


if __name__ == "__main__":
    run_parts(__doc__, PARTS, sample="sets of stops in the directed part, up to 3")
