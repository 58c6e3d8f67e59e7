"""Excel workbooks. Each sheet becomes rows of text, and is then read like a CSV file."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mlp.errors import InputError
from mlp.io.text.numerals import is_number, unmistakable
from mlp.io.text.sheet import Sheet, is_comment
from mlp.io.text.source import unified, unpacked_limit
from mlp.io.text.table import Row, Table
from mlp.model.extras import import_extra

MAX_WORKBOOK_CELLS = 20_000_000  # With the blank ones before a row's last.
_MAX_ROWS = 2**20  # Excel's own limit.
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_EPOCH = dt.datetime(1899, 12, 31)  # A time past 24:00 comes as a date soon after this.


@dataclass(frozen=True)
class Worksheet(Sheet):
    """A sheet of a workbook. It has cells in place of text, and its lines are Excel's rows."""

    name: str = ""
    hidden: bool = False
    cells: Sequence[Row] = ()

    def rows(self) -> Iterator[Row]:
        """Yield the rows that hold something."""
        return ((line, list(cells)) for line, cells in self.cells if line >= self.first_line)

    def table(self) -> Table:
        """Take the first row for the header. Cells to the right of it are notes."""
        (_, names), *body = self.rows()
        trimmed = [(line, cells[: len(names)]) for line, cells in body]
        kept = [(self.first_line, names), *(row for row in trimmed if any(row[1]))]
        return replace(Sheet.table(replace(self, cells=kept)), line_word="row")


def is_workbook(data: bytes) -> bool:
    """Tell whether a file is an .xlsx or .xlsm workbook, going by the names in its archive."""
    return data.startswith(b"PK\x03\x04") and re.search(rb"xl/workbook\d*\.xml", data) is not None


def read_workbook(data: bytes, decimal: str | None) -> list[Worksheet]:
    """Return the sheets that hold something."""
    try:
        has_formulas = _inspect(data)
        openpyxl = import_extra("openpyxl", "excel")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions.
            values, *formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)[: 1 + has_formulas]
            )
            sheets = [
                _worksheet(sheet, formulas[0][sheet.title] if formulas else None, decimal)
                for sheet in values.worksheets
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The libraries raise errors of many kinds for a damaged file.
        raise InputError(f"the workbook is damaged or truncated ({error})") from None
    return [sheet for sheet in sheets if sheet.cells]


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that would grow past the limit, and tell whether it has formulas."""
    limit, has_formulas = unpacked_limit(len(data)), False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limit:
            raise InputError(
                f"the workbook unpacks past the limit of {limit:,} bytes for a file of its size"
            )
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is packed in a way that no spreadsheet uses")
            with archive.open(part) as file:
                content = file.read(part.file_size + 1)  # Bounded, even if the size is a lie.
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError("XML entities are not allowed in a workbook")
            has_formulas |= "sheets/" in part.filename and _FORMULA.search(content) is not None
    return has_formulas


def _worksheet(sheet: Any, formulas: Any, decimal: str | None) -> Worksheet:
    rows = list(_rows(sheet, formulas))
    # A number's point is a decimal point, whatever the numerals in cells of text suggest.
    texts = (value for _, values in rows for value in values if isinstance(value, str))
    has_commas = decimal == "," or any("," in text and is_number(text) for text in texts)
    cells = []
    for line, values in rows:
        row = [
            unmistakable(str(value)) if has_commas and isinstance(value, float) else str(value)
            for value in values
        ]
        if not is_comment(row):
            cells.append((line, row))
    return Worksheet("", "\t", decimal, 1, sheet.title, sheet.sheet_state != "visible", cells)


def _rows(sheet: Any, formulas: Any) -> Iterator[tuple[int, list[str | float]]]:
    """A formula that was never computed stays its text, so that it cannot pass for a blank."""
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # The size that a sheet claims is often wrong.
    written, count = None if formulas is None else formulas.iter_rows(values_only=True), 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if line > _MAX_ROWS or count > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"the sheet {sheet.title!r} is past the limit of {_MAX_ROWS:,} rows or"
                f" {MAX_WORKBOOK_CELLS:,} cells"
            )
        values = [_value(cell) for cell in cells]
        for column, formula in enumerate(() if written is None else next(written)):
            if formula and cells[column].value is None and cells[column].data_type == "n":
                values[column] = str(getattr(formula, "text", formula))
        while values and values[-1] == "":
            values.pop()
        if values:
            yield line, values


def _value(cell: Any) -> str | float:
    """Return a fraction as it is, and anything else as the text that a CSV file would hold."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return unified(value).strip()
    if isinstance(value, dt.datetime) and value.year == 1900:
        value -= _EPOCH
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):
        is_date = value.time() == dt.time() and "h" not in cell.number_format.lower()
        return str(value.date() if is_date else value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, float) and not (value.is_integer() and abs(value) < 2**53):
        return value
    shown = cell.number_format  # The format 000 shows 7 as 007.
    return str(int(value)).zfill(0 if shown.strip("0") else len(shown))
