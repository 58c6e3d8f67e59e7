"""Workbooks, wherever a table is read."""

import datetime as dt
import sys
import zipfile

import openpyxl
import pytest

import mlp
from mlp import InputError

EDGES = [["Roads"], [], ["from", "to", "length"], ["a", "b", 1.234], ["b", "c", "2,5", "a note"]]
VANS = [["name", "start", "available"], ["Van", "a", dt.time(8)]]


def orders(*ids):
    return [["id", "node"], *([stop, "c"] for stop in ids)]


@pytest.fixture
def book(tmp_path):
    def book(formats=None, **sheets):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            sheet.sheet_state = "hidden" if name == "Old" else "visible"
            for row in rows:
                sheet.append(row)
        for cell, shown in (formats or {}).items():
            sheet[cell].number_format = shown
        workbook.save(tmp_path / "day.xlsx")
        return tmp_path / "day.xlsx"

    return book


def test_one_workbook_holds_the_whole_day(book):
    stops = [
        ["id", "node", "service_time", "earliest", "latest"],
        [7, "c", dt.time(0, 45), dt.time(9), dt.timedelta(hours=25)],
        [7, "b", dt.timedelta(seconds=90), None, "10:00"],
    ]
    path = book({"A2": "000"}, Roads=EDGES, Vans=VANS, Old=orders("x"), Orders=stops)
    day = mlp.read(path, stop_file=path, vehicle_file=path)
    assert (day.stops, day.vehicles) == (["007", "7"], [mlp.Vehicle("a", name="Van")])
    assert mlp.latency(day, [["a", "7", "007"]]) == pytest.approx(1.234 + 1.5 + 105)


def test_a_matrix_and_a_node_file_may_be_sheets(book):
    matrix = [[None, "a", "b"], ["a", 0, 2], ["b", 3, 0]]
    path = book(Distances=matrix, Homes=[["node", "weight"], ["b", 5]])
    assert mlp.latency(mlp.read(path, node_file=path), [["a", "b"]]) == 10


def test_an_itinerary_may_be_a_sheet(book):
    path = book(
        Roads=EDGES, Plan=[["vehicle", "order", "node"], [1, 0, "a"], [1, 2, "b"], [1, 1, "c"]]
    )
    assert mlp.read_solution(path, mlp.read(path)).routes == [["a", "c", "b"]]


def test_several_likely_sheets_need_a_name(book):
    path = book(Roads=EDGES, Monday=orders("x"), Tuesday=orders("y"), Old=orders("z"))
    with pytest.raises(InputError, match=r"'Monday' and 'Tuesday' could each be meant.*--sheet"):
        mlp.read(path, stop_file=path)
    assert mlp.read(path, stop_file=path, sheet="tuesday").stops == ["y"]
    assert mlp.read(path, stop_file=path, sheet=["Roads", "Old"]).stops == ["z"]
    with pytest.raises(InputError, match=r"no sheet 'Friday'.*'Roads', 'Monday'"):
        mlp.read(path, sheet="Friday")


@pytest.mark.parametrize("cell", ["=1+1", "#N/A", dt.date(2026, 3, 2)])
def test_a_cell_without_a_value_is_no_blank(book, cell):
    path = book(Roads=EDGES, Orders=[[], ["id", "node", "due"], ["x", "c", cell]])
    with pytest.raises(InputError, match=r"day\.xlsx, sheet 'Orders': row 3: the due of 'x'"):
        mlp.read(path, stop_file=path)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(lambda: bytes(2**26), "unpacks past the limit"), (lambda: b"<!ENTITY a 'b'>", "entities")],
)
def test_a_workbook_that_would_swell_is_refused(book, content, complaint):
    path = book(Roads=EDGES)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", content())
    with pytest.raises(InputError, match=complaint):
        mlp.read(path)


def test_a_truncated_workbook_is_refused(book):
    path = book(Roads=EDGES)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged or truncated"):
        mlp.read(path)


def test_without_openpyxl_the_command_is_named(book, monkeypatch):
    path = book(Roads=EDGES)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r'day\.xlsx: .*pip install "minlatency\[excel\]"'):
        mlp.read(path)
