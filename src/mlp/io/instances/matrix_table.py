"""Distance matrices in delimited text, with labels or bare."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Numbers
from mlp.errors import InputError, listing
from mlp.io.instances.content import Content, Options
from mlp.io.text.numerals import AmbiguousNumberError, is_number, parse
from mlp.io.text.sheet import PREVIEW_ROWS, Sheet, readings
from mlp.io.text.table import Row
from mlp.model import conversion
from mlp.model.numbers import to_numbers

KNOWN_HEADERS = "edges (source, target, length) or points (id, x, y or id, lat, lon)"
_DIAGONAL_FILLERS = ("", "-", "–", "—", "x", "X")
_NARROW = 4  # Edges or points without a header can have this many columns.
_SAMPLED_CELLS = 8


class _Layout(NamedTuple):
    columns: list[str]  # The labels.
    has_header: bool
    has_row_labels: bool
    margin: int  # The number of blank columns at the left.


class _Line(NamedTuple):
    number: int
    label: str
    column: int  # The one with the same label.
    cells: str  # One to a line, which takes far less memory than a list.


def is_labelled_matrix(sheet: Sheet) -> bool:
    """Tell whether the first row names the rows below it, whatever else those names may mean."""
    (_, header), *body = sheet.preview()
    names = {cells[0] for _, cells in body}
    enough = min(len(header) - 1, PREVIEW_ROWS - 1)
    return len(body) == len(names) == enough and names <= set(header[1:])


def find_matrix(text: str | Sheet, decimal: str | None) -> Sheet | None:
    """Return the sheet from the first row of what looks like a matrix, or None."""
    for sheet in readings(text, decimal):
        rows = sheet.preview()
        for position, (line, cells) in enumerate(rows):
            below = rows[position + 1][1] if position + 1 < len(rows) else cells
            # A header may lack its corner, and a row a blank at its end.
            is_shaped = len(cells) > 1 and abs(len(cells) - len(below)) <= 1
            is_comment = cells[0].startswith("#") and is_number(below[0])
            if is_shaped and not is_comment and _mostly_numbers(below[1:]):
                found = sheet.from_line(line)
                # Words above a complete matrix, that are not its labels, are a title.
                if _layout(found) is None and not _mostly_numbers(cells[1:]):
                    under_title = sheet.from_line(rows[position + 1][0])
                    return under_title if _layout(under_title) else found
                return found
    return None


def is_matrix(sheet: Sheet) -> bool:
    """Tell whether a sheet has the labels or the diagonal of a distance matrix."""
    found = find_matrix(sheet, None)
    return found is not None and _layout(found) is not None


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell not in _DIAGONAL_FILLERS][:_SAMPLED_CELLS]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def read_matrix(sheet: Sheet, options: Options) -> Content:
    """Read a matrix whose rows are from and whose columns are to, matched by their labels."""
    layout = _layout(sheet)
    if layout is None:
        line, first = next(sheet.rows())
        raise InputError(
            f"line {line}: {listing(first)} is no header of {KNOWN_HEADERS}, and no complete"
            " distance matrix begins here; add or rename the header"
        )
    options.allow("a distance matrix", "decimal")
    conversion.check_matrix_size(len(layout.columns))
    _check_columns(layout.columns, sheet.first_line)
    rows = ((line, cells[layout.margin :]) for line, cells in sheet.rows())
    lines = _lines(islice(rows, layout.has_header, None), layout)
    try:
        mark = sheet.notation.mark([line.cells for line in lines])
    except AmbiguousNumberError as error:
        numbers = (line.number for line in lines if error.numeral in line.cells.split("\n"))
        raise error.at(f"line {next(numbers)}") from None
    order = np.array([line.column for line in lines])
    distances = np.stack([_distances(line, layout.columns, mark)[order] for line in lines])
    return Content(conversion.area_of_matrix(distances, [line.label for line in lines]))


def _layout(sheet: Sheet) -> _Layout | None:
    """Find which labels a matrix has. A narrow one needs a zero diagonal to back a guess."""
    preview = [cells for _, cells in sheet.preview()]
    margin = min(next(column for column, cell in enumerate(cells) if cell) for cells in preview)
    top = [cells[margin:] for cells in preview]
    first, width = top[0], max(map(len, top))
    if columns := _labels_of_both(top, width):
        _check_not_bare(top, sheet.first_line)
        return _Layout(columns, has_header=True, has_row_labels=True, margin=margin)

    starts = [cells[margin] for _, cells in islice(sheet.rows(), width + 2) if cells[margin:]]
    is_wide, begins_with_number = width > _NARROW, is_number(first[0])
    has_names = is_wide and len(first) == width and not _mostly_numbers(first)
    if len(starts) == len(first) + 1 and (has_names or _has_empty_diagonal(top[1:])):
        return _Layout(first, has_header=True, has_row_labels=False, margin=margin)
    unlabelled = [cells[1:] for cells in top]
    if len(starts) == width - 1 and not begins_with_number and _has_empty_diagonal(unlabelled):
        return _Layout(starts, has_header=False, has_row_labels=True, margin=margin)
    if (is_wide and begins_with_number) or (len(starts) == width and _has_empty_diagonal(top)):
        numbers = [str(column) for column in range(width)]
        return _Layout(numbers, has_header=False, has_row_labels=False, margin=margin)
    return None


def _labels_of_both(top: list[list[str]], width: int) -> list[str]:
    """Return the labels in the first row if those below begin with them too, and else none."""
    first, corner = top[0], top[0][0]
    if is_number(corner) and len(first) == width:
        return []
    columns = first if corner and len(first) < width else first[1:]
    shared = set(map(str.casefold, columns)) & {cells[0].casefold() for cells in top[1:]}
    needed = len(columns) // 2 if corner and width <= _NARROW else 0  # As a,b,1 above b,c,2.
    return columns if len(shared) > needed else []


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


def _check_columns(columns: list[str], line: int) -> None:
    if "" in columns:
        raise InputError(f"line {line}: column {columns.index('') + 1} has no label")
    for label, count in Counter(columns).most_common(1):
        if count > 1:
            raise InputError(f"line {line}: label {label!r} is listed more than once")


def _lines(rows: Iterator[Row], layout: _Layout) -> list[_Line]:
    """Check that each column has one row, of the right length."""
    size = len(layout.columns)
    position = {label: column for column, label in enumerate(layout.columns)}
    caseless = {label.casefold(): column for label, column in position.items()}
    if len(caseless) < size:  # Letter case is all that tells some labels apart.
        caseless = {}
    lines: dict[int, _Line] = {}
    for number, cells in rows:
        if len(lines) == size:
            raise InputError(f"line {number}: the matrix has {size} columns but more rows")
        label = "".join(cells[:1]) if layout.has_row_labels else layout.columns[len(lines)]
        diagonal = position.get(label, caseless.get(label.casefold()))
        if diagonal is None:
            raise InputError(f"line {number}: there is a row {label!r} but no such column")
        if diagonal in lines:
            raise InputError(f"line {number}: row {label!r} is listed more than once")
        cells = cells[layout.has_row_labels :]
        if len(cells) == diagonal == size - 1:
            cells.append("")
        joined = "\n".join(_with_zero(cells, diagonal))
        if len(cells) != size or joined.count("\n") != size - 1:
            raise InputError(f"line {number} has {len(cells)} distances, not {size}")
        lines[diagonal] = _Line(number, label, diagonal, joined)
    if missing := [label for label, column in position.items() if column not in lines]:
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
