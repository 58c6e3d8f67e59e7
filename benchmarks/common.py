"""What the benchmarks share: options, the best known values, timing and tables."""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import mlp


def parser_for(description, *, data=True):
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("--data", type=Path, required=True, help="the public data's folder")
    return parser


def run_parts(description, parts, *, sample):
    """Call the chosen parts with the options; `sample` says what --sample counts."""
    parser = parser_for(description)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--sample", type=int, help=sample)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


@dataclass(frozen=True)
class Row:
    """A published latency, with the conventions under which it holds."""

    path: Path
    nodes: int
    vehicles: int
    closed: bool
    rounding: str
    best_known: float

    @property
    def name(self):
        return self.path.stem + (" closed" if self.closed else "")

    @property
    def options(self):
        return {"vehicles": self.vehicles, "closed": self.closed}

    def read(self):
        return read_quietly(self.path, rounding=self.rounding)


def best_known_rows(data):
    with (data / "best_known_latency.csv").open() as file:
        return [
            Row(
                data / row["file"],
                int(row["nodes"]),
                int(row["vehicles"]),
                row["closed"] == "1",
                row["rounding"],
                float(row["best_known"]),
            )
            for row in csv.DictReader(file)
        ]


def evenly(items, count):
    """A fixed sample, evenly spread over `items`; all of them if `count` is None."""
    if count is None or count >= len(items):
        return list(items)
    return [items[(2 * i + 1) * len(items) // (2 * count)] for i in range(count)]


def read_quietly(path, **options):
    with warnings.catch_warnings(action="ignore", category=mlp.InputWarning):
        return mlp.read(path, **options)


def network_index(data):
    """The rows of the real networks' index, by name."""
    with (data / "networks" / "index.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def read_network(data, name, **options):
    """A real network with its root and, where it has them, its weights."""
    row, folder = network_index(data)[name], data / "networks"
    if (node_file := folder / f"{name}.nodes.csv").exists():
        options["node_file"] = node_file
    return mlp.read(folder / row["file"], root=row["root"], **options)


def timed(function, *args, **kwargs):
    """Return the result and the wall seconds."""
    began = time.perf_counter()
    result = function(*args, **kwargs)
    return result, time.perf_counter() - began


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_processes(function, items, jobs=1, *, fresh=False):
    """Map over `jobs` worker processes; with `fresh`, each item gets a new one."""
    options = {"mp_context": get_context("spawn"), "max_tasks_per_child": 1 if fresh else None}
    with ProcessPoolExecutor(jobs, **options) as pool:
        return list(pool.map(function, items))


def run_with_source(source, arguments):
    """Run Python on the library in the folder `source`, and return the JSON that it prints."""
    command, environment = (
        [sys.executable, *map(str, arguments)],
        os.environ | {"PYTHONPATH": str(source)},
    )
    return json.loads(
        subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def print_table(header, rows):
    """Print Markdown, as the docs quote it."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
