"""Proofs by "exact", and the gaps that "auto" certifies, on the rows with a best known latency.

The solver is given no best known value. Every run is also checked for a bound above that value.
"""

import statistics
import sys
from dataclasses import dataclass, replace

import mlp
from benchmarks.common import (
    Row,
    best_known_rows,
    evenly,
    in_processes,
    parser_for,
    peak_megabytes,
    print_table,
    timed,
)

PUBLISHED_ROUNDING = 0.005  # Values that are not whole were published to two decimals.


@dataclass(frozen=True)
class Part:
    """Some rows, and how they are solved."""

    method: str
    time_limit: float
    nodes: range
    several_vehicles: bool = False
    name: str = ""  # If given, only the row of this name.

    def takes(self, row):
        fits = row.nodes in self.nodes and (row.vehicles > 1) == self.several_vehicles
        return fits and self.name in ("", row.name)

    def describe(self, rows):
        sizes = f"{min(row.nodes for row in rows)}–{max(row.nodes for row in rows)} nodes"
        return self.name or sizes + ", several vehicles" * self.several_vehicles


ANY_SIZE = range(sys.maxsize)
PARTS = {
    "small-proofs": Part("exact", 5, range(59)),
    "large-proofs": Part("exact", 120, range(70, 108)),
    "small-gaps": Part("auto", 30, range(111)),
    "middle-gaps": Part("auto", 30, range(111, 231)),
    "large-gap": Part("auto", 60, ANY_SIZE, name="TRP-S500-R1"),
    "fleets": Part("auto", 10, ANY_SIZE, several_vehicles=True),
    "beyond": Part("auto", 10, range(231, sys.maxsize)),
}


@dataclass(frozen=True)
class Outcome:
    row: Row
    latency: float
    lower_bound: float
    gap: float
    proved: bool
    seconds: float
    megabytes: float

    @property
    def excess(self):
        return self.latency / self.row.best_known - 1

    @property
    def bound_too_high(self):
        return self.lower_bound > self.row.best_known + PUBLISHED_ROUNDING


def run(job):
    row, options = job
    solution, seconds = timed(mlp.solve, row.read(), **row.options, **options)
    figures = solution.latency, solution.lower_bound, solution.gap, solution.optimal
    outcome = Outcome(row, *figures, seconds, peak_megabytes())
    print(f"{row.name}: gap {outcome.gap:.2%} in {seconds:.1f} s", file=sys.stderr, flush=True)
    return outcome


def warm_up(rows):
    """Fill the cache of compiled kernels, for one vehicle and for several."""
    for name in ("dantzig42 closed", "E-n51-k5"):
        row = next(row for row in rows if row.name == name)
        for method in ("exact", "auto"):
            mlp.solve(row.read(), **row.options, method=method, time_limit=5)


def summary(part, outcomes, available):
    gaps, seconds = [outcome.gap for outcome in outcomes], [o.seconds for o in outcomes if o.proved]
    return [
        part.describe(available),
        f"{part.method}, {part.time_limit:g} s",
        f"{len(outcomes)} of {len(available)}",
        len(seconds),
        f"{statistics.median(seconds):.2f} / {max(seconds):.2f}" if seconds else "",
        f"{statistics.mean(gaps):.2%} / {max(gaps):.2%}",
        f"{statistics.mean(outcome.excess for outcome in outcomes):.3%}",
        sum(outcome.bound_too_high for outcome in outcomes),
        f"{max(outcome.megabytes for outcome in outcomes):.0f}",
    ]


def parse_part(text):
    """Read PART, PART:SAMPLE or PART:SAMPLE:SECONDS; an empty SAMPLE means every row."""
    name, sample, seconds = [*text.split(":"), "", ""][:3]
    if name not in PARTS:
        raise ValueError(name)
    part = replace(PARTS[name], time_limit=float(seconds)) if seconds else PARTS[name]
    return part, int(sample) if sample else None


def main():
    parser = parser_for(__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        type=parse_part,
        metavar="PART[:SAMPLE[:SECONDS]]",
        help=f"of {', '.join(PARTS)}; by default all in full",
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--threads", type=int, help="for each run; by default every core")
    arguments = parser.parse_args()
    rows = best_known_rows(arguments.data)
    warm_up(rows)
    table, too_high = [], []
    for part, sample in arguments.parts or map(parse_part, PARTS):
        available = [row for row in rows if part.takes(row)]
        options = {
            "method": part.method,
            "time_limit": part.time_limit,
            "threads": arguments.threads,
        }
        outcomes = in_processes(
            run, [(row, options) for row in evenly(available, sample)], arguments.jobs
        )
        table.append(summary(part, outcomes, available))
        too_high += [outcome.row.name for outcome in outcomes if outcome.bound_too_high]
    header = ["Input", "Run", "Rows", "Proved", "Seconds to proof, median / most"]
    header += ["Gap, mean / worst", "Mean excess over best known", "Bounds too high", "Peak MB"]
    print_table(header, table)
    if too_high:
        sys.exit(f"a bound is above the best known latency of {', '.join(too_high)}")


if __name__ == "__main__":
    main()
