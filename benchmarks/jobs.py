"""Certified gaps on days of work: uneven weights, service times and several yards.

Each run has a process of its own. With --baseline, another version runs the same job next.
"""

import csv
import json
import statistics
import sys
from pathlib import Path

import mlp
from benchmarks.common import (
    best_known_rows,
    evenly,
    parser_for,
    peak_megabytes,
    print_table,
    read_network,
    read_quietly,
    run_with_source,
    timed,
)


def job_rows(data):
    with (data / "jobs" / "index.csv").open() as file:
        return list(csv.DictReader(file))


def read_job(data, row):
    """Return the instance and the vehicles' starts."""
    with (data / "jobs" / f"{row['name']}.csv").open() as file:
        table = list(csv.DictReader(file))
    if row["network"]:
        network = read_quietly(data / "networks" / row["network"], root=row["root"])
        label = {str(node): node for node in network.nodes}
        stops = table
    else:
        label = {line["node"]: line["node"] for line in table}
        stops = [line for line in table if float(line["weight"]) > 0]
    options = {
        "root": label[row["root"]],
        "stops": [label[line["node"]] for line in stops],
        "node_weight": [float(line["weight"]) for line in stops],
        "service_time": [float(line["service_time"]) for line in stops],
        "speed": float(row["speed"]),
    }
    if row["network"]:
        instance = read_quietly(data / "networks" / row["network"], **options)
    else:
        points = [(float(line["x"]), float(line["y"])) for line in table]
        instance = mlp.Instance.from_points(points, labels=list(label), **options)
    return instance, [label[start] for start in row["starts"].split()]


def job_names(data, sizes):
    return [row["name"] for row in job_rows(data) if int(row["stops"]) in sizes]


# For each part: the time limit, and the inputs.
PARTS = {
    "default": (None, lambda data: job_names(data, range(601))),
    "small": (30, lambda data: job_names(data, range(601))),
    "middle": (60, lambda data: job_names(data, range(601, 2000))),
    "large": (600, lambda data: job_names(data, range(2000, 20_000))),
    "one-vehicle": (
        60,
        lambda data: [
            row.name for row in best_known_rows(data) if row.vehicles == 1 and row.nodes >= 200
        ],
    ),
    "trees": (30, lambda data: ["ieee8500", "epri_ckt5", "river_new_hope"]),
}


def load(data, name):
    """Return the instance, the options and the best value known, if there is one."""
    for row in job_rows(data):
        if row["name"] == name:
            instance, starts = read_job(data, row)
            return instance, {"vehicles": starts}, float(row["best_found"])
    for row in best_known_rows(data):
        if row.name == name:
            return row.read(), row.options, row.best_known
    return read_network(data, name), {}, None


def solve_one(data, name, seconds):
    instance, options, best_known = load(Path(data), name)
    solution, wall = timed(mlp.solve, instance, **options, time_limit=json.loads(seconds))
    excess = solution.latency / (best_known or solution.latency) - 1
    figures = {"gap": solution.gap, "excess": excess, "seconds": solution.runtime, "wall": wall}
    print(json.dumps(figures | {"bound": solution.bound_method, "megabytes": peak_megabytes()}))


def cells(result):
    return [f"{result['gap']:.2%}", f"{result['excess']:+z.2%}", f"{result['seconds']:.1f}"]


def run_part(names, seconds, options):
    sources, rows, gaps = (
        [Path(__file__).parents[1] / "src", *filter(None, [options.baseline])],
        [],
        [],
    )
    for name in names:
        command = ["-m", "benchmarks.jobs", "--one", options.data, name, json.dumps(seconds)]
        ours, *others = (run_with_source(source, command) for source in sources)
        rows.append([name, *cells(ours), ours["bound"], f"{ours['megabytes']:.0f}"])
        rows[-1] += [cell for result in others for cell in cells(result)]
        gaps.append([result["gap"] for result in (ours, *others)])
        print(*rows[-1], file=sys.stderr, flush=True)
    header = ["Input", "Gap", "Over best known", "Seconds", "Bound", "Peak MB"]
    header += ["Baseline's gap", "Its excess", "Its seconds"] * (len(sources) - 1)
    print_table(header, rows)
    print("Mean gaps:", *(f"{statistics.mean(column):.2%}" for column in zip(*gaps, strict=True)))


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--sample", type=int, help="inputs in each part")
    parser.add_argument("--names", nargs="+", help="these inputs, in place of each part's own")
    parser.add_argument("--seconds", type=float, help="in place of each part's time limit")
    parser.add_argument("--baseline", type=Path, help="another version's src")
    options = parser.parse_args()
    for seconds, names_in in (PARTS[part] for part in options.parts):
        names = options.names or evenly(names_in(options.data), options.sample)
        run_part(names, options.seconds or seconds, options)


if __name__ == "__main__":
    solve_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
