"""Orienteering by linear programming, with the LP's value as the upper bound.

See Friggstad and Swamy, "Compact, Provably-Good LPs for Orienteering and Regret-Bounded Vehicle
Routing". On a symmetric metric the rounding keeps a third of the value with a free end. With a
fixed one it keeps a quarter, by Appendix C of Dezfuli, Friggstad, Post and Swamy.
"""
