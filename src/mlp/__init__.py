"""Minimum-latency routing: a route, a certified lower bound and a proven ratio."""

from mlp.errors import InputError, InputWarning
from mlp.instance import Instance
from mlp.io.reading import read
from mlp.vehicle import Vehicle

__all__ = ["InputError", "InputWarning", "Instance", "Vehicle", "read"]
