"""Prize-collecting arborescences with a dual certificate.

IterPCA is from Dezfuli, Friggstad, Post and Swamy, "Combinatorial Algorithms for Rooted
Prize-Collecting Walks and Applications to Orienteering and Minimum-Latency Problems".
"""

import _minlatency  # noqa: F401 (it keeps the paths in old pickles importable)
from iterpca.engine import Arborescence, Engine, arborescence

__all__ = ["Arborescence", "Engine", "arborescence"]
