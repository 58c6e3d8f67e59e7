"""Structures on trees that the search, the bounds and the exact programs share."""
