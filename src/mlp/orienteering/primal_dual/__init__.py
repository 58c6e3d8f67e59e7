"""Budgeted tours and trees by the primal-dual method.

See Paul, Freund, Ferber, Shmoys and Williamson, "Prize-Collecting TSP with a Budget Constraint".
Their budget D is a tour's; a tree of budget B is the same problem with D = 2B.
"""
