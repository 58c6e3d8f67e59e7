"""Proofs of optimality on damaged networks."""
