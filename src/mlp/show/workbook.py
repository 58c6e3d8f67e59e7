"""A solution as an Excel workbook: a summary, and a sheet for each vehicle."""

import functools
import io
import math
import re
from typing import Any

from mlp.errors import InputError
from mlp.io.solutions.visits import Timetable
from mlp.model.extras import import_extra
from mlp.show.sheets import Label, Sheet, Sheets
from mlp.show.text import spelt_out, stop_text
from mlp.solution import Solution

_MOST_ROWS = 1_048_576  # Excel's limits.
_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[][:*?/\\]|^'|'$|[^\x00-\uffff]")
_EXCELS_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_LEAST_SHORTENED = 10**11  # Excel shows a number from here on as 1E+11.
_WIDEST_COLUMN = 44
_FIGURES = ("latency", "objective", "lower bound", "guarantee")  # Facts that are number cells.


def to_workbook(solution: Solution) -> bytes:
    """Return the content of an ``.xlsx`` file."""
    openpyxl = import_extra("openpyxl", "excel")
    if max(len(solution.restored), len(solution._dispatch.stops.node)) + 3 > _MOST_ROWS:
        raise InputError(f"a workbook's sheet holds {_MOST_ROWS:,} rows; write .csv instead")
    timetable = Timetable(solution)
    sheets, book = Sheets(solution, timetable), openpyxl.Workbook()
    further = [sheet for sheet in (sheets.left_out(), sheets.restored()) if sheet.rows]
    book.active.title = "Summary"
    _write_summary(book.active, solution, sheets.fleet())
    taken = {"summary", "history", *(sheet.title.casefold() for sheet in further)}
    for run in timetable.runs:
        _write_sheet(book.create_sheet(_free_title(run.name, taken)), sheets.of_run(run))
    for sheet in further:
        _write_sheet(book.create_sheet(sheet.title), sheet)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write_summary(page: Any, solution: Solution, fleet: Sheet) -> None:
    facts = solution._quality() + solution._overview()
    for row, (name, text) in enumerate(facts, 1):
        _write_heading(page, row, [name[0].upper() + name[1:]])
        figure, _, remark = text.partition(" ")
        if name in _FIGURES and re.fullmatch(r"\d+(\.\d+)?", figure):
            _write_cell(page, row, 2, float(figure))
            if remark:
                _write_cell(page, row, 3, remark)
        else:
            _write_cell(page, row, 2, text)
    _write_table(page, len(facts) + 2, fleet)
    for column in (page.column_dimensions["A"], page.column_dimensions["B"]):
        column.width = max(column.width, 16)


def _write_sheet(page: Any, sheet: Sheet) -> None:
    _write_table(page, 1, sheet)
    page.freeze_panes = "A2"
    page.print_title_rows = "1:1"
    page.oddHeader.center.text = "&A"  # The sheet's name.


def _write_table(page: Any, top: int, sheet: Sheet) -> None:
    _write_heading(page, top, sheet.header)
    for column, heading in enumerate(sheet.header, 1):
        width = len(heading)
        for row, cells in enumerate(sheet.rows, top + 1):
            if cells[column - 1] is not None:
                written = _write_cell(page, row, column, cells[column - 1])
                width = max(width, len(written) if isinstance(written, str) else 9)
        page.column_dimensions[page.cell(top, column).column_letter].width = min(
            width + 3, _WIDEST_COLUMN
        )
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True


def _write_heading(page: Any, row: int, headings: list[str]) -> None:
    bold = import_extra("openpyxl.styles", "excel").Font(name="Calibri", size=11, bold=True)
    for column, heading in enumerate(headings, 1):
        page.cell(row, column, heading).font = bold


def _write_cell(page: Any, row: int, column: int, value: Any) -> Any:
    """Write a number as one, and all else as text that no program takes for a formula."""
    if isinstance(value, Label):
        is_short_number = type(value.value) is int and abs(value.value) < _LEAST_SHORTENED
        value = value.value if is_short_number else stop_text(value.value)
    cell = page.cell(row, column)
    if isinstance(value, str) or not math.isfinite(value):
        cell.value = _EXCELS_ESCAPE.sub("_x005F_", spelt_out(str(value)))
        cell.data_type, cell.number_format = "s", "@"  # The format keeps it text after an edit.
    else:
        cell.value = value
    cell.alignment = _left()
    return cell.value


@functools.cache
def _left() -> Any:
    """Ids and times are text or numbers by turns, and would not line up by themselves."""
    return import_extra("openpyxl.styles", "excel").Alignment(horizontal="left")


def _free_title(name: str, taken: set[str]) -> str:
    """Return a title near `name` that Excel allows and no other sheet has, and take it."""
    stem = _NOT_IN_TITLES.sub("_", spelt_out(name)[:_LONGEST_TITLE])
    title, copy = stem, 1
    while title.casefold() in taken:
        copy += 1
        title = f"{stem[: _LONGEST_TITLE - len(str(copy)) - 3]} ({copy})"
    taken.add(title.casefold())
    return title
