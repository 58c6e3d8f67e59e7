"""The time beyond the limit to read, snap and write a day of orders on Lower Manhattan."""

import datetime as dt
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

import mlp
from benchmarks.common import parser_for, print_table, timed

SPEED = "18 km/h"
ORDERS_A_VAN = 50


def write_day(streets, orders, folder):
    """Write orders about 20 m from random corners, a fifth with windows, and vans for them."""
    network = mlp.read(streets, unreachable="drop")
    corners = network._area.coordinates[network._stops.node]
    rng = np.random.default_rng(0)
    points = rng.choice(corners, orders) + rng.normal(0, 0.0002, (orders, 2))
    workbook = openpyxl.Workbook()
    workbook.active.append(["id", "lon", "lat", "priority", "service", "demand", "ready", "due"])
    for number, point in enumerate(points.tolist()):
        priority, minutes, demand, hour = rng.integers([1, 2, 1, 8], [6, 6, 4, 13]).tolist()
        window = [dt.time(hour), dt.time(hour + 3)] if number % 5 == 0 else []
        service = dt.timedelta(minutes=minutes)
        workbook.active.append([f"{number:04}", *point, priority, service, demand, *window])
    workbook.save(folder / "orders.xlsx")
    vans = -(-orders // ORDERS_A_VAN)
    (folder / "vans.csv").write_text(
        f"name,count,capacity,available,shift_end\nVan,{vans},{3 * ORDERS_A_VAN},08:00,18:00\n"
    )


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--formats", nargs="+", default=["xlsx", "html"])
    options = parser.parse_args()
    streets = options.data / "networks" / "streets_lower_manhattan.graphml"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_day(streets, options.orders, folder)
        files = {"stop_file": folder / "orders.xlsx", "vehicle_file": folder / "vans.csv"}
        outputs = [folder / f"plan.{suffix}" for suffix in options.formats]
        instance, reading = timed(mlp.read, streets, speed=SPEED, **files)
        mlp.solve(instance, time_limit=options.time_limit)  # Compiles what the timed runs need.
        solution, solving = timed(mlp.solve, instance, time_limit=options.time_limit)
        steps = [("read and snap", reading), ("solve, beyond", solving - options.time_limit)]
        steps += [(f"write {path.name}", timed(solution.write, path)[1]) for path in outputs]

        command = [sys.executable, "-m", "mlp", "solve", streets, "--speed", SPEED]
        command += [f"--{key.replace('_', '-')}={path}" for key, path in files.items()]
        command += [f"--time-limit={options.time_limit}", *(f"--output={path}" for path in outputs)]
        whole = timed(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)[1]
        steps.append(("the whole command, beyond", whole - options.time_limit))
    print_table(["step", "seconds"], [[step, f"{seconds:.2f}"] for step, seconds in steps])


if __name__ == "__main__":
    main()
