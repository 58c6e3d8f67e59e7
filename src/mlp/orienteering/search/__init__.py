"""Improve a route by annealed kicks, with insert, drop, exchange, 2-opt and or-opt moves."""
