"""Optimal routes, with proof."""
