"""Exact prize-collecting strolls, tours and Steiner trees."""
