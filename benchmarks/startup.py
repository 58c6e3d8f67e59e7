"""The time to import, and of a small `mlp solve` on a cold cache and on a warm one."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import print_table, timed

FEEDER = Path(__file__).parents[1] / "examples" / "data" / "feeder"


def cold_and_warm(arguments):
    with TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        options = {"env": environment, "check": True, "capture_output": True}
        return [timed(subprocess.run, [sys.executable, *arguments], **options)[1] for _ in range(2)]


def main():
    with TemporaryDirectory() as folder:
        points = Path(folder) / "points.csv"
        table = np.random.default_rng(0).integers(0, 1000, (51, 2))
        np.savetxt(points, table, "%d", ",", header="x,y", comments="")
        solve = ["-m", "mlp", "solve"]
        commands = {
            "import mlp": ["-c", "import mlp"],
            "The example feeder": [
                *solve,
                f"{FEEDER}.edges.csv",
                f"--node-file={FEEDER}.nodes.csv",
            ],
            "50 points": [*solve, points],
            "50 points, post-swamy": [*solve, points, "--method=post-swamy"],
        }
        rows = [
            [name, *(f"{seconds:.2f}" for seconds in cold_and_warm(arguments))]
            for name, arguments in commands.items()
        ]
    print_table(["Command", "Cold, s", "Warm, s"], rows)


if __name__ == "__main__":
    main()
