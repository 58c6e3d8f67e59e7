"""Prize-collecting arborescences with a dual certificate.

IterPCA is from Dezfuli, Friggstad, Post and Swamy, "Combinatorial Algorithms for Rooted
Prize-Collecting Walks and Applications to Orienteering and Minimum-Latency Problems".
"""

from iterpca.engine import Arborescence, Engine, arborescence

__all__ = ["Arborescence", "Engine", "arborescence"]
