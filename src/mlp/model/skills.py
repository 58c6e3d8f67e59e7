"""Skills: the names that stops ask for and that vehicles hold."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from mlp.core.problem import Skills
from mlp.errors import InputError
from mlp.model.labels import plain
from mlp.model.numbers import is_blank

SkillSet: TypeAlias = tuple[str | int, ...]  # Sorted, and without repeats.

_SEPARATOR = re.compile("[,;|]")


def to_skill_set(given: Any, what: str) -> SkillSet:
    """Check a collection of names. Text lists them between commas, semicolons or bars."""
    given = plain(given)
    names: list[Any]
    if is_blank(given):
        names = []
    elif isinstance(given, str):
        names = [name for part in _SEPARATOR.split(given) if (name := part.strip())]
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | bytes):
        names = [plain(name) for name in given]
    else:
        names = [given]
    if any(isinstance(name, bool) or not isinstance(name, str | int) for name in names):
        raise InputError(f"{what} must be names, as text or whole numbers, not {given!r}")
    return tuple(sorted(set(names), key=lambda name: (isinstance(name, str), name)))


def match_skills(held: Sequence[SkillSet], needed: Sequence[SkillSet], size: int) -> Skills | None:
    """Tell which vehicles may serve which of `size` sites; None if all may serve all."""
    if not any(needed):
        return None
    sets_held, set_of_vehicle = _numbered(held)
    sets_needed, set_of_stop = _numbered(needed)
    covers = np.array([[set(need) <= set(has) for need in sets_needed] for has in sets_held])
    if covers.all():
        return None
    # Vehicles that differ only in skills which no stop tells apart are of one kind.
    rows, row_of_set = np.unique(covers, axis=0, return_inverse=True)
    suffice = np.ones((len(rows), size), bool)
    suffice[:, 1 : len(needed) + 1] = rows[:, set_of_stop]
    return Skills(row_of_set.ravel()[set_of_vehicle], suffice)


def _numbered(sets: Sequence[SkillSet]) -> tuple[list[SkillSet], list[int]]:
    number: dict[SkillSet, int] = {}
    numbers = [number.setdefault(one, len(number)) for one in sets]
    return list(number), numbers
