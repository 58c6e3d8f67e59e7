"""Storm restoration: plans, proofs and certified gaps on real feeders, and one very large storm."""

import csv
from functools import partial
from statistics import mean

import networkx as nx
import numpy as np

import mlp
from benchmarks.common import (
    evenly,
    in_processes,
    peak_megabytes,
    print_table,
    read_network,
    run_parts,
    timed,
)
from mlp.model.dispatch import Dispatch
from mlp.restoration.quick_bounds import quick_bounds

PLAN_SECONDS = 10
# The fewest and the most spots of each class, and its time limit.
GAP_CLASSES = [(20, 20, 15), (50, 100, 15), (300, 500, 60)]


def storm_rows(data):
    with (data / "storms" / "index.csv").open() as file:
        return list(csv.DictReader(file))


def read_storm(data, row):
    feeder = read_network(data, row["feeder"], speed=float(row["speed"]))
    roads = "straight" if row["travel"] == "line" else None
    return mlp.Instance.from_damage(feeder, data / "storms" / row["storm"], roads=roads)


def solve(data, row, **options):
    return mlp.solve(read_storm(data, row), vehicles=int(row["crews"]), **options)


def warm_up():
    for spots, crews in [(8, 2), (18, 1), (40, 3)]:
        mlp.solve(made_up_storm(200, spots), vehicles=crews)


def percent_above(value, reference):
    return 100 * (value / float(reference) - 1)


def work_around(data, row):
    """The outage of plain routes, for spots that weigh as much as all the customers below them."""
    with (data / "networks" / f"{row['feeder']}.edges.csv").open() as file:
        graph = nx.Graph((edge["source"], edge["target"]) for edge in csv.DictReader(file))
    with (data / "networks" / f"{row['feeder']}.nodes.csv").open() as file:
        below = {node["node"]: float(node["weight"]) for node in csv.DictReader(file)}
    for upper, lower in reversed(list(nx.bfs_edges(graph, row["root"]))):
        below[upper] += below[lower]
    storm = read_storm(data, row)
    problem, labels = Dispatch(storm).problem(), ["yard", *storm.stops]
    plain = mlp.Instance.from_matrix(
        problem.matrix,
        labels=labels,
        node_weight={spot: below[spot] for spot in storm.stops},
        service_time=dict(zip(labels, problem.service, strict=True)),
        stops=storm.stops,
    )
    routes = mlp.solve(plain, vehicles=int(row["crews"]), method="local-search", threads=1).routes
    return mlp.latency(storm, [[storm.root, *route[1:]] for route in routes])


def plan_row(data, row):
    latency = solve(data, row, time_limit=PLAN_SECONDS, threads=1).latency
    values = latency, float(row["workaround_value"]), work_around(data, row)
    return [percent_above(value, row["best_value"]) for value in values]


def plans(options):
    """Per cent above the best known plan, on one thread."""
    rows = evenly(storm_rows(options.data), options.sample)
    warm_up()
    found = in_processes(partial(plan_row, options.data), rows, options.jobs)
    named = [*zip([row["name"] for row in rows], found, strict=True)]
    named += [("mean", np.mean(found, axis=0)), ("worst", np.max(found, axis=0))]
    header = ["storm", f"in {PLAN_SECONDS} s", "work-around, as recorded", "work-around, run here"]
    print_table(header, [[name, *(f"{one:.3f}%" for one in excess)] for name, excess in named])


def proofs(options):
    """Seconds to a proof, for one crew up to 20 spots and for several up to 10."""
    warm_up()
    table = []
    for row in storm_rows(options.data):
        if int(row["spots"]) <= (20 if row["crews"] == "1" else 10):
            found = [solve(options.data, row, method=one, threads=1) for one in ("auto", "exact")]
            table.append([row["name"], *(f"{s.runtime:.2f}" if s.optimal else "no" for s in found)])
    print_table(["storm", "auto", "exact"], table)
    table = []
    for spots, crews in [(20, 1), (10, 2), (10, 3), (10, 5), (10, [0, 50, 100, 150])]:
        for ties in (0, 10):
            storms = [made_up_storm(200, spots, ties, seed) for seed in range(options.sample or 10)]
            found = [mlp.solve(storm, vehicles=crews, threads=1) for storm in storms]
            seconds, proved = [one.runtime for one in found], sum(one.optimal for one in found)
            figures = f"{proved} of {len(found)}", f"{mean(seconds):.2f}", f"{max(seconds):.2f}"
            table.append([spots, crews, ties, *figures])
    print_table(["spots", "crews", "ties", "proved", "mean seconds", "most"], table)


def gap_row(data, seconds, row):
    solution = solve(data, row, time_limit=seconds)
    return 100 * solution.gap, solution.bound_method


def gaps(options):
    """Certified gaps, on all cores."""
    warm_up()
    for fewest, most, seconds in GAP_CLASSES:
        rows = [row for row in storm_rows(options.data) if fewest <= int(row["spots"]) <= most]
        rows = evenly(rows, options.sample)
        found = in_processes(partial(gap_row, options.data, seconds), rows, options.jobs)
        table = [
            [row["name"], f"{gap:.2f}%", name, f"{row['gap_percent']}%"]
            for row, (gap, name) in zip(rows, found, strict=True)
        ]
        table.append(["mean", f"{mean(gap for gap, _ in found):.2f}%", "", ""])
        print_table(["storm", f"gap in {seconds} s", "bound", "recorded gap"], table)


def quick(options):
    """Per cent by which each quick bound lies below the best known plan."""
    gaps_by_storm = {}
    for row in evenly(storm_rows(options.data), options.sample):
        dispatch = Dispatch(read_storm(options.data, row), int(row["crews"]))
        gaps_by_storm[row["name"]] = {
            name: -percent_above(dispatch.bound(bound), row["best_value"])
            for name, bound in quick_bounds(dispatch.problem()).items()
        }
    names = list(max(gaps_by_storm.values(), key=len))
    table = [
        [storm, *(f"{found[name]:.1f}%" if name in found else "" for name in names)]
        for storm, found in gaps_by_storm.items()
    ]
    print_table(["storm", *names], table)


def made_up_storm(nodes, spots, ties=0, seed=0):
    """A feeder that mostly grows at its newest nodes, with `ties` more edges that close rings."""
    generator, lower = np.random.default_rng(seed), np.arange(1, nodes)
    branches = generator.random(nodes - 1) < 0.1
    upper = np.where(branches, generator.integers(lower), lower - 1)
    lower = np.append(lower, generator.integers(nodes, size=ties))
    upper = np.append(upper, generator.integers(nodes, size=ties))
    lengths, customers = generator.uniform(20, 200, len(lower)), generator.integers(0, 12, nodes)
    feeder = mlp.Instance.from_edges(lower, upper, lengths, 0, node_weight=customers, speed=200)
    minutes = np.exp(generator.uniform(np.log(30), np.log(360), spots)).round()
    damaged = generator.choice(nodes, spots, replace=False)
    return mlp.Instance.from_damage(feeder, dict(zip(damaged, minutes, strict=True)))


def large_row(ties):
    storm, building = timed(made_up_storm, 100_000, 5000, ties)
    solution, solving = timed(mlp.solve, storm, vehicles=100, time_limit=30)
    figures = f"{solution.latency:.6g}", f"{solution.gap:.1%}", f"{peak_megabytes():.0f}"
    return [ties, f"{building:.1f}", f"{solving:.1f}", *figures]


def large(options):
    """5,000 spots on 100,000 nodes with 100 crews, within a limit of 30 s."""
    warm_up()
    rows = in_processes(large_row, [0, 100][: options.sample], fresh=True)
    print_table(["ties", "seconds to build", "to solve", "outage", "gap", "MB"], rows)


if __name__ == "__main__":
    parts = {"plans": plans, "proofs": proofs, "gaps": gaps, "quick": quick, "large": large}
    run_parts(__doc__, parts, sample="storms in each part or class")
