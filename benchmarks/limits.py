"""Routes and certificates under capacities and windows, beside OR-Tools and PyVRP.

A part is a set of instances and what is measured on it, such as `golden` or `cmt-gaps`. With
`--peer`, the parts on routes also run that script, which takes a file and seconds and prints JSON.
"""

import csv
import json
import math
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import mean

import numpy as np

import mlp
from benchmarks.common import (
    evenly,
    in_processes,
    parser_for,
    peak_megabytes,
    print_table,
    read_quietly,
)

PEERS = {"ortools": "OR-Tools", "pyvrp": "PyVRP"}
PUBLISHED_PRECISION = 0.01  # Values with decimals were published to two places.
SPARE_VEHICLES = 0.1  # The share that is added to the fleet of a Homberger file.


@dataclass(frozen=True)
class Row:
    """An instance with its fleet, which is a count or a tuple of starts."""

    path: Path
    nodes: int
    vehicles: int | tuple[int, ...]
    rounding: str
    best_known: float = math.nan
    floor: float = 0.0  # The latency if every stop were served as it opens.

    @property
    def name(self):
        count = self.vehicles if isinstance(self.vehicles, int) else len(self.vehicles)
        return f"{self.path.stem} ({count})"

    def read(self):
        return read_quietly(self.path, rounding=self.rounding, constraints=True)

    def solve(self, **options):
        vehicles = self.vehicles if isinstance(self.vehicles, int) else list(self.vehicles)
        return mlp.solve(self.read(), vehicles=vehicles, **options)


def listed(table, belongs, folder):
    """Return the rows of a table of known values that `belongs` accepts, the smallest first."""
    with (folder / table).open() as file:
        rows = [
            Row(
                folder / row["file"],
                int(row["nodes"]),
                tuple(map(int, row["starts"].split())) if "starts" in row else int(row["vehicles"]),
                row["rounding"],
                float(row.get("best_known") or row["reference"]),
                float(row.get("floor", 0)),
            )
            for row in csv.DictReader(file)
        ]
    return sorted(filter(belongs, rows), key=lambda row: row.nodes)


def in_folder(name, spare, folder):
    """Return every file of a folder with its own fleet, and so large a share more."""
    rows = []
    for path in sorted((folder / name).glob("*.vrp")):
        instance = read_quietly(path, constraints=True)
        vehicles = int(len(instance.vehicles) * (1 + spare) + 1e-9)
        rows.append(Row(path, len(instance.stops) + 1, vehicles, "exact"))
    return rows


def solomon(folder):
    """Return all of Solomon's files, with a reference value where there is one."""
    known = {row.path: row for row in listed("reference_solomon.csv", bool, folder)}
    return [known.get(row.path, row) for row in in_folder("solomon", 0, folder)]


def capacitated(belongs):
    return partial(listed, "best_known_ccvrp.csv", belongs)


def family(prefix):
    return capacitated(lambda row: row.path.stem.rstrip("0123456789") == prefix)


@dataclass(frozen=True)
class Part:
    rows: Callable[[Path], list[Row]]
    seconds: float
    method: str = "auto"
    threads: int = 1
    on_routes: bool = True  # Else it is on certificates, and neither peers nor early ends apply.


small = capacitated(lambda row: row.nodes <= 101)
depots = partial(listed, "best_known_multi_depot.csv", bool)
narrow = partial(listed, "reference_solomon.csv", lambda row: row.path.stem in ("C101", "R101"))
PARTS = {
    "small": Part(small, 5),
    "small-gaps": Part(small, 30, on_routes=False),
    "small-proofs": Part(capacitated(lambda row: row.nodes <= 50), 60, "exact", on_routes=False),
    "cmt": Part(family("CMT"), 30),
    "cmt-gaps": Part(family("CMT"), 30, on_routes=False),
    "golden": Part(family("G"), 60),
    "li": Part(family("L"), 120),
    "depots": Part(depots, 10),
    "depots-gaps": Part(depots, 30, on_routes=False),
    "solomon": Part(solomon, 10, threads=2),
    "solomon-proofs": Part(narrow, 30, on_routes=False),
    "solomon-gaps": Part(solomon, 30, on_routes=False),
    "homberger": Part(partial(in_folder, "homberger", SPARE_VEHICLES), 60),
}


@dataclass(frozen=True)
class Result:
    latency: float = math.inf  # inf without feasible routes.
    bound: float = 0.0
    optimal: bool = False
    seconds: float = 0.0
    megabytes: float = 0.0


@cache
def warm_up():
    """Load the kernels, once in each process."""
    points = np.random.default_rng(0).random((41, 2))
    for limits in ({}, {"tw_late": 100}):
        instance = mlp.Instance.from_points(points, demand=1, **limits)
        mlp.solve(instance, vehicles=[mlp.Vehicle(capacity=11)] * 4, time_limit=0.3, threads=1)


def reaches(row, latency):
    return latency <= row.best_known + PUBLISHED_PRECISION


def ours(settings, until_matched, row):
    warm_up()
    callback = (lambda progress: reaches(row, progress.latency)) if until_matched else None
    try:
        solution = row.solve(**settings, callback=callback)
    except mlp.InfeasibleError:
        return Result()
    figures = solution.latency, solution.lower_bound, solution.optimal, solution.runtime
    return Result(*figures, peak_megabytes())


def peer(options, name, seconds, row):
    command = [options.peer_python, options.peer, row.path, seconds, "--peer", name]
    command += ["--vehicles", row.vehicles, "--rounding", row.rounding]
    finished = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    answer = json.loads(finished.stdout.splitlines()[-1])
    return Result(answer["latency"] or math.inf, seconds=answer["cpu"])


def percent(shares, of=mean):
    shares = [share for share in shares if math.isfinite(share)]
    return f"{100 * of(shares):z.3f}%" if shares else ""


def summary(pairs, certifies):
    """Return the figures for some rows, each with its result. Means are over the feasible ones."""
    feasible = [(row, result) for row, result in pairs if result.latency < math.inf]
    known = [(row, result) for row, result in pairs if not math.isnan(row.best_known)]
    excess = [result.latency / row.best_known - 1 for row, result in feasible]
    matched = sum(reaches(row, result.latency) for row, result in known)
    figures = [f"{len(feasible)} of {len(pairs)}", f"{matched} of {len(known)}" * bool(known)]
    figures += [percent(excess), percent(excess, max)]
    if not certifies:
        return [*figures, *[""] * 6]
    gaps = [1 - result.bound / result.latency for _, result in feasible]
    # Time before a window opens flatters a gap, so it is also given as a share of the rest.
    beyond_floor = [
        (result.latency - result.bound) / (result.latency - row.floor)
        for row, result in feasible
        if row.floor
    ]
    figures += [percent(gaps), percent(gaps, max), percent(beyond_floor)]
    figures.append(sum(result.optimal for _, result in pairs))
    figures.append(f"{max(result.seconds for _, result in pairs):.1f} s")
    return [*figures, f"{max(result.megabytes for _, result in pairs):.0f} MB"]


HEADER = ["Feasible", "Best known or better", "Mean excess", "Worst", "Mean gap", "Worst gap"]
HEADER += ["Mean gap above the floor", "Proved", "Longest run", "Memory"]


def measure(name, options):
    part = PARTS[name]
    rows = evenly(part.rows(options.data / "limits"), options.sample)
    seconds = options.seconds or part.seconds
    settings = {"time_limit": seconds, "threads": options.threads or part.threads}
    settings["method"] = options.method or part.method
    solvers = {"minlatency": partial(ours, settings, part.on_routes and options.until_matched)}
    if options.peer and part.on_routes and part.rows is not depots:  # The script has one depot.
        solvers |= {title: partial(peer, options, one, seconds) for one, title in PEERS.items()}
    lines = []
    for solver, solve in solvers.items():
        pairs = list(zip(rows, in_processes(solve, rows, options.jobs), strict=True))
        certifies = solver == "minlatency"
        if options.each:
            lines += [[f"{solver}, {pair[0].name}", *summary([pair], certifies)] for pair in pairs]
        lines.append([solver, *summary(pairs, certifies)])
    print_table([f"{name}, {seconds:g} s", *HEADER], lines)


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--sample", type=int, help="rows of each part, evenly spread")
    parser.add_argument("--seconds", type=float, help="one time limit in place of each part's")
    parser.add_argument("--threads", type=int, help="threads for each row, in place of the part's")
    parser.add_argument("--method", help="a method in place of each part's")
    parser.add_argument("--jobs", type=int, default=1, help="rows solved at once")
    parser.add_argument("--each", action="store_true", help="print a line for every row")
    parser.add_argument("--peer", type=Path, help="the script that runs OR-Tools and PyVRP")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has them")
    parser.add_argument(
        "--until-matched",
        action="store_true",
        help="in the parts on routes, end a run once it has the best known value",
    )
    options = parser.parse_args()
    for name in options.parts:
        measure(name, options)


if __name__ == "__main__":
    main()
