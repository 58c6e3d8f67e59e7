"""First routes and local search on trees of any size."""
