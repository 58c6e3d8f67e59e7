"""What input without limits pays for them: this source beside another, on the same counted work.

Each runs in a process of its own, in turns, and the least CPU time of the rounds counts.
"""

from pathlib import Path

from benchmarks.common import parser_for, print_table, run_with_source

# It uses only public names, so that any version can run it.
PROGRAM = """
import json, sys, time
import numpy as np
import mlp

stops, vehicles, method = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
instance = mlp.Instance.from_points(np.random.default_rng(0).random((stops + 1, 2)) * 1000)
options = {"vehicles": vehicles, "method": method, "threads": 1}
mlp.solve(instance, **options, time_limit=0.5)
began = time.process_time()
latency = mlp.solve(instance, **options).latency
loaded = any(name.startswith("mlp.search.ruin") for name in sys.modules)
print(json.dumps([time.process_time() - began, latency, loaded]))
"""
CASES = [(100, 1), (200, 1), (200, 10), (400, 20)]  # Stops and vehicles.


def run(source, *arguments):
    """Return the CPU seconds, the latency, and whether the search for limits was loaded."""
    return run_with_source(source, ["-c", PROGRAM, *arguments])


def main():
    parser = parser_for(__doc__, data=False)
    parser.add_argument("--baseline", type=Path, required=True, help="another version's src")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--method", default="local-search")
    options = parser.parse_args()
    sources, lines = [options.baseline, Path(__file__).parents[1] / "src"], []
    for case in CASES:
        rounds = [
            [run(source, *case, options.method) for source in sources]
            for _ in range(options.rounds)
        ]
        old, new = map(min, zip(*rounds, strict=True))
        changes = [f"{new[figure] / old[figure] - 1:+.2%}" for figure in (0, 1)]
        lines.append([*case, f"{old[0]:.2f} s", f"{new[0]:.2f} s", *changes, new[2]])
    header = ["Stops", "Vehicles", "Baseline", "This", "Time", "Latency", "Loads ruin and recreate"]
    print_table(header, lines)


if __name__ == "__main__":
    main()
