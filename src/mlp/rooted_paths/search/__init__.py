"""Local search on one path between two fixed sites: its state, its moves and its kicks."""
