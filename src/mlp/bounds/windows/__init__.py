"""The Lagrangian bound under windows and shifts, by forward labels with time and memory.

Prizes, ascent and set partition are those of `mlp.bounds.lagrangian`. Only the cheapest paths are
found otherwise: a label is a partial route with its true time, cost and load (`labels`), and a
table on a coarse clock bounds what may follow it (`completion`). `task` has the order of the steps.
"""
