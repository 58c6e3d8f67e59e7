"""Bounds that take near-linear time, or O(n²) on a matrix. `bound` takes the best of them."""
