"""Steps that yield their work as a task does, and return a result."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

from mlp.tasks import Task

Result = TypeVar("Result")
Steps: TypeAlias = Generator[float, None, Result]

SLICE_WORK = 0.01


def in_slices(steps: Task) -> Task:
    """Gather many short steps into slices of the usual length."""
    work = 0.0
    for step in steps:
        work += step
        if work >= SLICE_WORK:
            yield work
            work = 0.0
    yield work
