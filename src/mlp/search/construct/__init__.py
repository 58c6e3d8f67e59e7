"""Feasible first routes."""
