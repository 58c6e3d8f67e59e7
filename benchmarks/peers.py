"""Run minlatency beside our C++ GILS-RVND, LKH-3 and OR-Tools: one thread, one table, one budget.

Every route is priced from the file by `peers_checker`. LKH-3 needs `pip install elkai`, OR-Tools
`pip install ortools`, and the yardstick its compiled program; a missing peer is left out.
"""

import math
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import mean, median

from benchmarks import peers_checker, peers_solvers
from benchmarks.common import best_known_rows, evenly, in_processes, parser_for, print_table, timed

OURS, YARDSTICK = ("auto", "local-search"), ("pruned", "full")
EQUAL_TIME = ("kroA100 closed", "TRP-S200-R1", "TRP-S500-R1", "pr1002 closed", "E-n51-k5")
CLOSE = 1.005  # The race is to this multiple of the best known value.
WARM_UP_SECONDS = 0.3


def run(program, job):
    """Return the excess in per cent, and the seconds taken."""
    solver, row, seconds, seed, target = job
    table = peers_checker.distances(row.path, row.rounding)
    if solver in OURS:
        peers_solvers.ours(solver, table, row, WARM_UP_SECONDS, seed, target)
        routes, took = timed(peers_solvers.ours, solver, table, row, seconds, seed, target)
    elif solver in YARDSTICK:
        routes, took = peers_solvers.yardstick(
            program, solver, table, row, seconds, seed, target or 0
        )
    elif solver == "LKH-3":
        routes, took = timed(peers_solvers.lkh, table, row, seconds, seed)
    else:
        routes, took = timed(peers_solvers.or_tools, table, row, seconds)
    latency = peers_checker.latency(table, routes, row.vehicles, row.closed)
    if target is not None and latency > target:
        took = math.inf
    return 100 * (latency / row.best_known - 1), took


def equal_time(rows, options):
    solvers = ["auto", *(YARDSTICK if options.yardstick else ())]
    solvers += [
        name for name, module in (("LKH-3", "elkai"), ("OR-Tools", "ortools")) if find_spec(module)
    ]
    chosen = [row for name in EQUAL_TIME for row in rows if row.name == name]
    for seconds in options.seconds:
        jobs = [
            (solver, row, seconds, 0, None)
            for solver in solvers
            for row in chosen
            if row.vehicles == 1 or solver not in YARDSTICK
        ]
        excess = {}
        for fresh in (False, True):  # LKH-3 needs a new process for each call.
            batch = [job for job in jobs if (job[0] == "LKH-3") == fresh]
            results = in_processes(
                partial(run, options.yardstick), batch, options.jobs, fresh=fresh
            )
            excess |= {job[:2]: result[0] for job, result in zip(batch, results, strict=True)}
        lines = []
        for solver in solvers:
            cells = [excess.get((solver, row)) for row in chosen]
            cells.append(mean(excess[solver, row] for row in chosen if row.vehicles == 1))
            lines.append([solver, *map(_percent, cells)])
        print(f"Per cent above the best known after {seconds:g} s\n")
        print_table(["Solver", *(row.name for row in chosen), "Mean, one vehicle"], lines)


def _percent(excess):
    return "" if excess is None else "no route" if math.isinf(excess) else f"{excess:z.2f}"


def race(rows, options):
    solvers = ["local-search", *(YARDSTICK if options.yardstick else ())]
    sizes, columns = (200, 500), []
    for size in sizes:
        chosen = evenly([row for row in rows if f"TRP-S{size}-" in row.name], options.sample)
        jobs = [
            (solver, row, options.patience, seed, CLOSE * row.best_known)
            for solver in solvers
            for row in chosen
            for seed in range(options.seeds)
        ]
        results = in_processes(partial(run, options.yardstick), jobs, options.jobs)
        times = {solver: [] for solver in solvers}
        for job, (_, took) in zip(jobs, results, strict=True):
            times[job[0]].append(took)
        columns.append([_race_cell(times[solver], options.patience) for solver in solvers])
    print("Median seconds to come within 0.5% of the best known (runs that did so)\n")
    print_table(
        ["Solver", *(f"{size} stops" for size in sizes)], zip(solvers, *columns, strict=True)
    )


def _race_cell(times, patience):
    middle = f"{median(times):.3f}" if median(times) < math.inf else f"> {patience:g}"
    return f"{middle} ({sum(took < math.inf for took in times)} of {len(times)})"


def main():
    parts = {"equal-time": equal_time, "race": race}
    parser = parser_for(__doc__)
    parser.add_argument("--yardstick", type=Path, help="the compiled GILS-RVND program")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seconds", nargs="+", type=float, default=[1, 10], help="equal budgets")
    parser.add_argument("--sample", type=int, default=5, help="instances of each size in the race")
    parser.add_argument("--seeds", type=int, default=3, help="seeds for each instance in the race")
    parser.add_argument("--patience", type=float, default=10, help="the race's limit in seconds")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    options.yardstick = options.yardstick and options.yardstick.resolve(strict=True)
    for part in options.parts:
        parts[part](best_known_rows(options.data), options)


if __name__ == "__main__":
    main()
