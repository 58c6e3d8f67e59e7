"""Columns of cells, from a file or a pandas frame, that know their line."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers, as_floats
from mlp.errors import InputError
from mlp.io.text.numerals import AmbiguousNumberError, Notation, parse
from mlp.io.text.source import lines_of
from mlp.model.conversion import is_missing
from mlp.model.headers import Header
from mlp.model.labels import Labels, plain
from mlp.model.numbers import to_numbers

MAX_CELLS = 100_000_000
COMMENT_MARKS = ("#", "```")  # The second comes with text that is copied from Markdown.

Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its cells.
_NUMERIC_ROLES = ("x", "y", "z", "lat", "lon", "length", "weight", "service_time")


def check_cell_count(count: int) -> None:
    """Refuse a table past the limit."""
    if count > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def split_rows(text: str, first_line: int = 1) -> Iterator[Row]:
    """Split each line at white space, and skip blank lines and ``#`` comments."""
    for number, line in enumerate(lines_of(text), first_line):
        cells = line.split()
        if cells and not cells[0].startswith(COMMENT_MARKS):
            yield number, cells


@dataclass(frozen=True)
class Table:
    """A file's columns are lists of text; a frame's are arrays, and it has no `lines`."""

    header: Header
    columns: list[Any]
    lines: Sequence[int] | None = None
    notation: Notation = field(default_factory=Notation)

    @classmethod
    def of_rows(cls, header: Header, rows: Iterable[Row], notation: Notation) -> "Table":
        """Take rows that each have one cell for every name in `header`."""
        width = len(header.names)
        cells: list[str] = []
        lines = array("q")
        for line, row in rows:
            if len(row) != width:
                cause = "; is the file truncated?" if len(row) < width else ""
                raise InputError(
                    f"line {line} has {len(row)} values, not {width}"
                    f" ({', '.join(header.names)}){cause}"
                )
            cells += row
            lines.append(line)
            check_cell_count(len(cells))
        return cls(header, [cells[column::width] for column in range(width)], lines, notation)

    @classmethod
    def of_frame(cls, frame: Any) -> "Table":
        """Take a pandas frame or series. Its index comes last, as columns like the others."""
        if not hasattr(frame, "columns"):
            frame = frame.to_frame("weight" if frame.name is None else frame.name)
        names = list(frame.columns)
        columns = [frame.iloc[:, column].to_numpy() for column in range(len(names))]
        for level, name in enumerate(frame.index.names):
            names.append("" if name is None or name in names else name)
            columns.append(frame.index.get_level_values(level).to_numpy())
        return cls(Header(names), columns)

    def __len__(self) -> int:
        return len(self.columns[0])

    def subset(self, rows: Sequence[int]) -> "Table":
        """Return these rows of a file's table."""
        assert self.lines is not None
        columns = [[cells[row] for row in rows] for cells in self.columns]
        return Table(self.header, columns, [self.lines[row] for row in rows], self.notation)

    def place(self, row: int) -> str:
        """Name a row for a message."""
        return f"row {row} (counting from 0)" if self.lines is None else f"line {self.lines[row]}"

    def values(self, column: int) -> Numbers:
        """Return a column unchecked, with its numerals read in the file's notation."""
        cells = self.columns[column]
        if self.lines is None:
            return np.array(cells)
        numeric = {other for role in _NUMERIC_ROLES for other in self.header.all(role)}
        nearby = ("\n".join(self.columns[other]) for other in numeric)
        try:
            return parse(cells, self.notation.mark(["\n".join(cells)], nearby))
        except AmbiguousNumberError as error:
            rows = (row for row, cell in enumerate(cells) if error.numeral in cell.split("\n"))
            raise error.at(self.place(next(rows))) from None

    def numbers(
        self, column: int, describe: Callable[[int], str] | None = None, *, signed: bool = False
    ) -> Numbers:
        """Return a column of finite numbers, or name the line and `describe` the row at fault."""

        def located(row: int) -> str:
            what = self.header.names[column] if describe is None else describe(row)
            return f"{self.place(row)}: {what}"

        return to_numbers(self.values(column), located, allow_negative=signed)

    def integers(self, column: int) -> Ints:
        """Return a column of whole numbers, such as the numbers of nodes."""
        numbers = self.numbers(column)
        for row in np.flatnonzero((numbers != np.floor(numbers)) | (numbers >= 2**62))[:1]:
            raise InputError(
                f"{self.place(row)}: {self.header.names[column]} must be a whole number below"
                f" 2^62, not {numbers[row]}"
            )
        return numbers.astype(np.int64)

    def points(self, columns: Iterable[int]) -> Floats:
        """Return these columns as one row of coordinates for each row."""
        return as_floats(np.column_stack([self.numbers(axis, signed=True) for axis in columns]))

    def names(self, column: int) -> Any:
        """Return a column of labels, none of which may be blank."""
        cells = self.columns[column]
        if self.lines is not None:
            blank = [cells.index("")] if "" in cells else []
        elif cells.dtype.kind in "iu":
            blank = []
        else:
            blank = [row for row, cell in enumerate(cells) if is_missing(cell)]
        if blank:
            name = self.header.names[column] or "the label"
            raise InputError(f"{self.place(blank[0])}: {name} is missing")
        return cells

    def labels(self, column: int) -> Labels:
        """Return a column of labels, none of which may be blank or repeated."""
        names = self.names(column)
        if self.lines is None:
            return Labels.checked(names, "node")
        self.check_distinct(names)
        return Labels(names)

    def check_distinct(self, nodes: Sequence[Any]) -> None:
        """Refuse a node that has two rows."""
        first_row: dict[Any, int] = {}
        for row, node in enumerate(nodes):
            if first_row.setdefault(node, row) != row:
                raise InputError(
                    f"{self.place(row)}: node {plain(node)!r} is listed more than once"
                    f" (first on {self.place(first_row[node])})"
                )
