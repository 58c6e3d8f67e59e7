"""Distances and latencies straight from a benchmark file, with no code of the library."""

import math
import re
from itertools import pairwise

import numpy as np


def distances(path, rounding):
    """The table of a TRP file, or of a TSPLIB or VRPLIB file of type EUC_2D; the depot is row 0."""
    text = path.read_text()
    if "NODE_COORD_SECTION" in text:
        if not re.search(r"EDGE_WEIGHT_TYPE\s*:\s*EUC_2D", text):
            raise ValueError(f"{path} is not of type EUC_2D")
        size = int(re.search(r"DIMENSION\s*:\s*(\d+)", text)[1])
        lines = text.split("NODE_COORD_SECTION")[1].strip().splitlines()[:size]
        points = [line.split()[1:3] for line in lines]
    else:
        points = [line.split()[:2] for line in text.strip().splitlines()[1:]]
    x, y = np.array(points, float).T
    exact = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return {"exact": exact, "floor": np.floor(exact), "tsplib": np.floor(exact + 0.5)}[rounding]


def latency(table, routes, vehicles, closed):
    """Check and price routes of row numbers, each of which begins with 0. None: no routes yet."""
    if routes is None:
        return math.inf
    if len(routes) > vehicles or any(route[0] != 0 for route in routes):
        raise ValueError("each of the vehicles must have one route, from the depot")
    if sorted(stop for route in routes for stop in route[1:]) != list(range(1, len(table))):
        raise ValueError("the routes must serve every stop once")
    total = 0.0
    for route in routes:
        time = 0.0
        for source, target in pairwise([*route, 0] if closed else route):
            time += table[source, target]
            total += time
    return total
