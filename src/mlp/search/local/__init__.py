"""The compiled local search on a table of distances."""
