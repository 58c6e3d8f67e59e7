"""Ruin and recreate: the search that takes every limit, optional stops and any ends."""
