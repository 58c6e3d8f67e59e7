"""Every algorithm that the methods choose from, with the features that it takes and its work.

Within a role, the one declared first is preferred. Each is imported only when it is about to run.
"""

from collections.abc import Iterator

from mlp.methods import selection
from mlp.methods.catalogue import approximations, bounds, programs, restoration, routes
from mlp.methods.catalogue.entries import CATALOGUE
from mlp.methods.run import Run
from mlp.methods.selection import Algorithm, Role

__all__ = [
    "CATALOGUE",
    "approximations",
    "bounds",
    "candidates",
    "programs",
    "restoration",
    "routes",
]


def candidates(role: Role, run: Run) -> Iterator[Algorithm]:
    """Yield the algorithms of a role that take the run's problem, the preferred one first."""
    return selection.candidates(CATALOGUE, role, run)
