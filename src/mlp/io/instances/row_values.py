"""The values and limits in the rows of a day's tables, checked by their row."""

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from _minlatency.arrays import Numbers
from mlp.errors import InputError, InputWarning, listing
from mlp.io.text.table import Table
from mlp.io.text.time_cells import StatedTime, time_cells, to_minutes
from mlp.model.conversion import is_empty
from mlp.model.numbers import to_numbers
from mlp.model.skills import to_skill_set
from mlp.model.timing import Timing

MOMENTS = ("tw_early", "tw_late", "available")
TIMES = ("service_time", *MOMENTS)
_SERIAL_DAYS = (43831, 54789)  # The years 2020 to 2049.
_MAY_BE_INFINITE = ("tw_late", "penalty", "capacity")


@dataclass(frozen=True)
class RowValues:
    """For each keyword, such as `demand`, a cell for each row. A blank one is None."""

    table: Table
    who: Callable[[int], str]  # Names the stop or the vehicle of a row.
    cells: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of_columns(
        cls, table: Table, who: Callable[[int], str], columns: Mapping[str, int | None]
    ) -> "RowValues":
        """Read these columns. One that is all blank is as if it were not there."""
        values = cls(table, who)
        for keyword, column in columns.items():
            cells = [] if column is None else values._read(keyword, column)
            if any(cell is not None for cell in cells):
                values.cells[keyword] = cells
        return values

    def _read(self, keyword: str, column: int) -> list[Any]:
        table = self.table

        def describe(row: int) -> str:
            return f"{table.place(row)}: the {table.header.names[column]} of {self.who(row)}"

        if keyword == "skills":
            named = enumerate(table.cells(column))
            return [to_skill_set(cell, describe(row)) or None for row, cell in named]
        if keyword in TIMES:
            cells = time_cells(table, column, describe, keyword in MOMENTS)
        else:
            cells = [None if is_empty(cell) else cell for cell in table.values(column)]
        rows = [row for row, cell in enumerate(cells) if not isinstance(cell, StatedTime | None)]
        numbers = to_numbers(
            [cells[row] for row in rows],
            lambda index: describe(rows[index]),
            allow_inf=keyword in _MAY_BE_INFINITE,
        )
        for row, number in zip(rows, numbers.tolist(), strict=True):
            cells[row] = int(number) if float(number).is_integer() and number < 2**53 else number
        if keyword in MOMENTS and _are_serial_dates(numbers):
            warnings.warn(
                f"{table.source}: {table.header.names[column]!r} is read as plain numbers, but"
                " looks like a spreadsheet's days; format its cells as times",
                InputWarning,
                stacklevel=6,
            )
        return cells

    def times(self) -> list[Any]:
        """Return the cells of every column of times."""
        return [cell for keyword in TIMES for cell in self.cells.get(keyword, ())]

    def in_minutes(self, timing: Timing | None) -> dict[str, list[Any]]:
        """Return the cells with each time as a number."""
        cells = dict(self.cells)
        for keyword in set(TIMES) & set(cells):
            cells[keyword] = [to_minutes(c, timing, keyword == "tw_late") for c in cells[keyword]]
        opens = cells.get("tw_early") or cells.get("available", [])
        for row, (early, late) in enumerate(zip(opens, cells.get("tw_late", []), strict=False)):
            if None not in (early, late) and late < early:
                kind = "window" if "tw_early" in cells else "shift"
                raise InputError(
                    f"{self.table.source}: {self.table.place(row)}: the {kind} of {self.who(row)}"
                    " ends before it begins"
                )
        return cells


def _are_serial_dates(numbers: Numbers) -> bool:
    """Tell whether numbers could all be times in a spreadsheet's own count of days."""
    days = numbers[np.isfinite(numbers) & (numbers > 0)]
    are_dates = (days > _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])
    return bool(np.any(days % 1) and (np.all(days < 1) or are_dates.all()))


def by_label(
    labels: Sequence[Hashable], cells: Mapping[str, list[Any]]
) -> dict[str, dict[Hashable, Any]]:
    """Return the keywords for stops. A blank weight is 1, and a blank service time 0."""
    blanks = {"node_weight": 1, "service_time": 0}
    return {
        keyword: {
            label: blanks.get(keyword) if cell is None else cell
            for label, cell in zip(labels, column, strict=True)
        }
        for keyword, column in cells.items()
    }


def warn_of_unused(table: Table, columns: set[int], advice: str) -> None:
    """Warn of those columns that look like limits, are not used, and hold something."""
    filled = [c for c in sorted(columns) if any(cell is not None for cell in table.cells(c))]
    if names := [table.header.names[column] for column in filled]:
        message = f"{table.source}: ignored: {listing(names)}; {advice}"
        warnings.warn(message, InputWarning, stacklevel=5)
