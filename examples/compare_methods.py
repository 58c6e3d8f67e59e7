"""On a tree, exact strolls prove a better ratio than the algorithm for any metric."""

from pathlib import Path

import mlp

DATA = Path(__file__).parent / "data"

feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv", root="substation")
print(mlp.compare(feeder))

# Each approximation starts from an envelope, whose area bounds the latency from below.
for oracle in ("tree", "iterpca"):
    envelope = mlp.envelope(feeder, oracle=oracle)
    print(f"{oracle} oracle: {len(envelope.corners)} corners, bound {envelope.lower_bound:.0f}")
