"""Distance matrices in delimited text, with labels or bare."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Numbers
from mlp.errors import InputError, listing
from mlp.io.content import Content, Options
from mlp.io.numerals import AmbiguousNumberError, is_number, parse
from mlp.io.sheet import PREVIEW_ROWS, Sheet, readings
from mlp.io.table import Row
from mlp.model import worlds
from mlp.model.numbers import to_numbers

_DIAGONAL_FILLERS = ("", "-", "–", "—", "x", "X")
_NARROW = 4  # Edges or points without a header can have this many columns.
_SAMPLED_CELLS = 8


class _Layout(NamedTuple):
    columns: list[str]  # The labels.
    has_header: bool
    has_row_labels: bool


class _Line(NamedTuple):
    number: int
    label: str
    cells: str  # One to a line, which takes far less memory than a list.


def is_labelled_matrix(sheet: Sheet) -> bool:
    """Tell whether the first row names the rows below it, whatever else those names may mean."""
    (_, header), *body = sheet.preview()
    names = {cells[0] for _, cells in body}
    enough = min(len(header) - 1, PREVIEW_ROWS - 1)
    return len(body) == len(names) == enough and names <= set(header[1:])


def find_matrix(text: str, decimal: str | None) -> Sheet | None:
    """Return the sheet from the first row of what looks like a matrix, or None."""
    for sheet in readings(text, decimal):
        rows = sheet.preview()
        for position, (line, cells) in enumerate(rows):
            below = rows[position + 1][1] if position + 1 < len(rows) else cells
            # A header may lack its corner, and a row a blank at its end.
            is_shaped = len(cells) > 1 and abs(len(cells) - len(below)) <= 1
            is_comment = cells[0].startswith("#") and is_number(below[0])
            if is_shaped and not is_comment and _mostly_numbers(below[1:]):
                return sheet.from_line(line)
    return None


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell not in _DIAGONAL_FILLERS][:_SAMPLED_CELLS]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def read_matrix(sheet: Sheet, options: Options) -> Content:
    """Read a matrix whose rows are from and whose columns are to, matched by their labels."""
    preview = [cells for _, cells in sheet.preview()]
    margin = min(next(column for column, cell in enumerate(cells) if cell) for cells in preview)
    layout = _layout(sheet, [cells[margin:] for cells in preview], margin)
    options.allow("a distance matrix", "decimal")
    worlds.check_matrix_size(len(layout.columns))
    position = _positions(layout.columns, sheet.first_line)
    rows = ((line, cells[margin:]) for line, cells in sheet.rows())
    lines = _lines(islice(rows, layout.has_header, None), layout, position)
    try:
        mark = sheet.notation.mark([line.cells for line in lines])
    except AmbiguousNumberError as error:
        numbers = (line.number for line in lines if error.numeral in line.cells.split("\n"))
        raise error.at(f"line {next(numbers)}") from None
    order = np.array([position[line.label] for line in lines])
    distances = np.stack([_distances(line, layout.columns, mark)[order] for line in lines])
    return Content(worlds.world_of_matrix(distances, [line.label for line in lines]))


def _layout(sheet: Sheet, top: list[list[str]], margin: int) -> _Layout:
    """Find which labels there are from the `top` rows. A guess needs a zero diagonal to back it."""
    first, body = top[0], top[1:]
    width = max(map(len, top))
    if not is_number(first[0]) or len(first) < width:
        columns = first if first[0] and len(first) < width else first[1:]
        if set(columns) & {cells[0] for cells in body}:
            _check_not_bare(top, sheet.first_line)
            return _Layout(columns, has_header=True, has_row_labels=True)
    starts = [cells[margin] for _, cells in islice(sheet.rows(), width + 2) if cells[margin:]]
    if len(starts) == len(first) + 1 and _has_empty_diagonal(body):
        return _Layout(first, has_header=True, has_row_labels=False)
    if len(starts) == width - 1 and _has_empty_diagonal([cells[1:] for cells in top]):
        return _Layout(starts, has_header=False, has_row_labels=True)
    is_square = len(starts) == width and _has_empty_diagonal(top)
    if is_square or (width > _NARROW and is_number(first[0])):
        return _Layout(list(map(str, range(width))), has_header=False, has_row_labels=False)
    raise InputError(
        f"line {sheet.first_line}: {listing(first)} is no header of edges (source, target, length)"
        " or of points (id, x, y or id, lat, lon), and no complete distance matrix begins here;"
        " add or rename the header"
    )


def _has_empty_diagonal(rows: list[list[str]]) -> bool:
    """Tell whether each entry of the diagonal is blank, zero or infinite."""
    diagonal = [cells[row] for row, cells in enumerate(rows) if row < len(cells)]
    values = parse([cell for cell in diagonal if cell not in _DIAGONAL_FILLERS])
    return values.dtype.kind != "O" and bool(np.all((values == 0) | np.isinf(values)))


def _check_not_bare(top: list[list[str]], line: int) -> None:
    """A bare symmetric matrix with a blank diagonal looks like one whose labels are numbers."""
    labels = parse(top[0][1:])
    is_blank = all(cells[row : row + 1] in ([], [""]) for row, cells in enumerate(top))
    if is_blank and labels.dtype.kind != "O" and not np.array_equal(labels[1:], labels[:-1] + 1):
        raise InputError(f"line {line} could hold labels or distances; write 0 on the diagonal")


def _positions(columns: list[str], line: int) -> dict[str, int]:
    if "" in columns:
        raise InputError(f"line {line}: column {columns.index('') + 1} has no label")
    for label, count in Counter(columns).most_common(1):
        if count > 1:
            raise InputError(f"line {line}: label {label!r} is listed more than once")
    return {label: column for column, label in enumerate(columns)}


def _lines(rows: Iterator[Row], layout: _Layout, position: dict[str, int]) -> list[_Line]:
    """Check that each column has one row, of the right length."""
    size = len(position)
    lines: dict[str, _Line] = {}
    for number, cells in rows:
        if len(lines) == size:
            raise InputError(f"line {number}: the matrix has {size} columns but more rows")
        label = "".join(cells[:1]) if layout.has_row_labels else layout.columns[len(lines)]
        if label not in position:
            raise InputError(f"line {number}: there is a row {label!r} but no such column")
        if label in lines:
            raise InputError(f"line {number}: row {label!r} is listed more than once")
        cells, diagonal = cells[layout.has_row_labels :], position[label]
        if len(cells) == diagonal == size - 1:
            cells.append("")
        joined = "\n".join(_with_zero(cells, diagonal))
        if len(cells) != size or joined.count("\n") != size - 1:
            raise InputError(f"line {number} has {len(cells)} distances, not {size}")
        lines[label] = _Line(number, label, joined)
    if missing := [label for label in position if label not in lines]:
        raise InputError(f"the matrix has no row for {listing(missing)}; is the file truncated?")
    return list(lines.values())


def _with_zero(cells: list[str], diagonal: int) -> list[str]:
    if diagonal < len(cells) and cells[diagonal] in _DIAGONAL_FILLERS:
        cells[diagonal] = "0"
    return cells


def _distances(line: _Line, columns: list[str], mark: str) -> Numbers:
    def describe(column: int) -> str:
        return f"line {line.number}: the distance from {line.label!r} to {columns[column]!r}"

    return to_numbers(parse(line.cells.split("\n"), mark), describe, allow_inf=True)
