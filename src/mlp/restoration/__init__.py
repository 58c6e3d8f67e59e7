"""Algorithms for damaged networks. The proofs are in docs/restoration.md."""
