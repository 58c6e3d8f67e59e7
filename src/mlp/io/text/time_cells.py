"""Columns of times. A cell becomes minutes only when the start of the day is known."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mlp.errors import InputError
from mlp.io.text.numerals import is_number
from mlp.io.text.table import Table
from mlp.model.conversion import is_empty
from mlp.model.timing import (
    Timing,
    absolute,
    is_duration,
    is_moment,
    minutes_in,
    to_duration,
    to_moment,
    whole_if_so,
)


@dataclass(frozen=True)
class StatedTime:
    """A time with a unit: a duration, or else a moment."""

    what: str  # Names it for a message.
    minutes: float = 0
    moment: dt.datetime | dt.timedelta | None = None
    bare: float | None = None  # The cell, if only its header has the unit.


def stated_time(value: Any, what: str, as_moment: bool, source: str = "") -> StatedTime:
    """Read a duration or, where a moment is expected, a clock time or a timestamp too."""
    named = f"{source}: {what}" if source else what
    if as_moment and not is_duration(value):
        return StatedTime(named, moment=to_moment(value, what))
    return StatedTime(named, to_duration(value, what))


def time_cells(
    table: Table, column: int, describe: Callable[[int], str], as_moment: bool
) -> list[Any]:
    """Return for each row None, a number or its text, or a `StatedTime`."""
    scale, cells = minutes_in(table.header.unit(column)), list(table.values(column))
    bare_rows, has_clock = [], False
    for row, cell in enumerate(cells):
        if is_empty(cell):
            cells[row] = None
        elif not _is_bare(cell):
            cells[row] = stated_time(cell, describe(row), as_moment, table.source)
            has_clock |= cells[row].moment is not None
        elif 0 < float(cell) < np.inf:
            bare_rows.append(row)
    for row in bare_rows:
        if has_clock:
            raise InputError(
                f"{describe(row)} is the number {cells[row]} among clock times; write it like 08:30"
            )
        if scale not in (None, 1):
            number = whole_if_so(float(cells[row]))
            cells[row] = StatedTime("", whole_if_so(round(number * scale, 9)), bare=number)
    return cells


def _is_bare(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_number(cell)
    return hasattr(cell, "__float__") and not isinstance(cell, np.timedelta64 | np.datetime64)


def find_timing(
    day_start: Any, shift_starts: Iterable[Any], cells: Iterable[Any], in_minutes: bool
) -> Timing | None:
    """Return the timing of these cells, among which are the vehicles' `shift_starts`, or None."""
    stated = [cell for cell in cells if isinstance(cell, StatedTime) and cell.bare is None]
    firsts = [cell for cell in shift_starts if isinstance(cell, StatedTime)]
    if day_start is not None:
        if not (is_moment(day_start) or isinstance(day_start, dt.timedelta)):
            raise InputError(f"day_start must be like 08:30 or 2026-03-02 08:30, not {day_start!r}")
        firsts = [StatedTime("day_start", moment=to_moment(day_start, "day_start"))]
    moments = [cell.moment for cell in firsts if cell.moment is not None]
    others = [cell.moment for cell in stated if cell.moment is not None]
    if not (moments or others):
        return Timing() if stated or in_minutes else None
    dated = [moment for moment in moments + others if isinstance(moment, dt.datetime)]
    if not dated:
        earliest = min(moment for moment in moments or others if isinstance(moment, dt.timedelta))
        if earliest.days:
            raise InputError("the day must start before 24:00; give day_start= (--day-start)")
        return Timing((dt.datetime.min + earliest).time())
    for cell in stated:
        if isinstance(cell.moment, dt.datetime) and _is_naive(cell.moment) != _is_naive(dated[0]):
            raise InputError(f"{cell.what}: either all dates must have a time zone, or none")
    own = [moment for moment in moments if isinstance(moment, dt.datetime)]
    midnight = min(own or dated, key=absolute).replace(hour=0, minute=0, second=0, microsecond=0)
    starts = [m if isinstance(m, dt.datetime) else midnight + m for m in moments or others]
    return Timing(min(starts, key=absolute))


def _is_naive(moment: dt.datetime) -> bool:
    return moment.tzinfo is None


def to_minutes(cell: Any, timing: Timing | None, is_deadline: bool = False) -> Any:
    """Return a `StatedTime` as a number. What may begin before the day does begins at 0."""
    if not isinstance(cell, StatedTime):
        return cell
    if cell.moment is None:
        return cell.bare if timing is None and cell.bare is not None else cell.minutes
    if timing is None or timing.day_start is None:
        raise InputError(f"{cell.what} is a clock time, but the instance has no day_start")
    minutes = timing.until(cell.moment, cell.what)
    if minutes < 0 and is_deadline:
        raise InputError(
            f"{cell.what} is before the day starts, at {timing.text(0)}; give an earlier"
            " day_start= (--day-start), or write a time of the next day like 01:30 +1d"
        )
    return max(minutes, 0)
