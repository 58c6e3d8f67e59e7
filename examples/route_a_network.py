"""Send crews along a power feeder so that its customers wait as little as possible."""

from pathlib import Path

import mlp

DATA = Path(__file__).parent / "data"

feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv", root="substation")
solution = mlp.solve(feeder, vehicles=3)
print(solution.summary())

solution.write("feeder.csv")  # An itinerary: vehicle, order, node, time.
solution.plot().figure.savefig("feeder.png", bbox_inches="tight")  # Needs the extra "plot".
print("wrote feeder.csv and feeder.png")
