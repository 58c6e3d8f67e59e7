"""Make up the radial feeder in this folder: feeder.edges.csv and feeder.nodes.csv.

Poles stand on a loose grid, and the line grows from the substation as a planner would build it:
short spans, but no long way round. Lengths and coordinates are metres; weights are customers.
"""

import csv
import math
import random
from pathlib import Path

SEED = 5
COLUMNS, ROWS, SPACING = 12, 7, 150
POLES = 60
DIRECTNESS = 0.3  # 0 gives the minimum spanning tree, 1 a straight line to every pole.


def place_poles(rng):
    """Return the substation's position, then the poles', nearest first."""
    substation = (-SPACING, SPACING * (ROWS // 2))
    grid = [(column, row) for column in range(COLUMNS) for row in range(ROWS)]
    poles = [
        tuple(round(SPACING * (cell + rng.uniform(-0.27, 0.27))) for cell in place)
        for place in rng.sample(grid, POLES)
    ]
    return [substation, *sorted(poles, key=lambda pole: math.dist(pole, substation))]


def grow_line(places):
    """Return the spans (upstream, downstream, length) of a Prim–Dijkstra tree from place 0."""
    depth, spans = {0: 0}, []
    while len(depth) < len(places):
        _, upstream, downstream = min(
            (DIRECTNESS * depth[u] + math.dist(places[u], places[v]), u, v)
            for u in depth
            for v in range(len(places))
            if v not in depth
        )
        length = round(math.dist(places[upstream], places[downstream]))
        depth[downstream] = depth[upstream] + length
        spans.append((upstream, downstream, length))
    return spans


def count_customers(rng, spans):
    """Return the customers at each place: none where the line forks, most at its ends."""
    customers = [0]
    for pole in range(1, POLES + 1):
        branches = sum(upstream == pole for upstream, _, _ in spans)
        typical = {0: 24, 1: 8}.get(branches, 0)
        customers.append(math.ceil(typical * rng.lognormvariate(0, 0.7)))
    return customers


def write_table(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main(folder):
    rng = random.Random(SEED)
    places = place_poles(rng)
    spans = grow_line(places)
    customers = count_customers(rng, spans)
    names = ["substation", *(f"p{pole}" for pole in range(1, POLES + 1))]
    edges = [(names[u], names[v], length) for u, v, length in spans]
    nodes = [(name, n, *place) for name, n, place in zip(names, customers, places, strict=True)]
    write_table(folder / "feeder.edges.csv", ("source", "target", "length"), edges)
    write_table(folder / "feeder.nodes.csv", ("node", "weight", "x", "y"), nodes)


if __name__ == "__main__":
    main(Path(__file__).parent)
