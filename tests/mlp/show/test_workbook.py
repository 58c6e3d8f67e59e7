import sys

import pytest

import mlp
from mlp.io.solutions.files import check_output_path
from tests.mlp.show.days import SCRIPT, degenerate_plans, deliveries, plan_of, storm

openpyxl = pytest.importorskip("openpyxl")


@pytest.fixture
def book_of(tmp_path):
    def written(plan):
        plan.write(tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return written


def columns(sheet):
    return {name: cells for name, *cells in zip(*sheet.values, strict=True)}


def test_there_is_a_summary_and_a_sheet_for_each_vehicle(book_of):
    book = book_of(deliveries())
    assert book.sheetnames == ["Summary", "=Van_1", "<b>$title", "vehicle 3", "Unassigned"]
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert (summary["Gap"][0], summary["Mean wait"][0]) == ("20.000%", "36.2 min")
    assert summary["Latency"][:2] == (145, "weighted minutes")
    assert summary["=Van/1"][:6] == (2, "yard", "08:00", "09:00", "10:00", 4000)
    van = columns(book["=Van_1"])
    assert van["Stop"] == ["yard", "007", "=1+1", "yard"]
    assert van["Arrival"] == [None, "08:10", "08:35", "09:00"]
    assert van["End"] == ["08:00", "08:25", "08:40", None]
    assert (van["Wait (min)"][1], van["Latest"][2], van["x"]) == (10, "08:45", [0, 1000, 2000, 0])
    assert columns(book["<b>$title"])["Stop"][1] == SCRIPT
    assert columns(book["Unassigned"])["Stop"] == ["far"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_labels_that_excel_would_change_are_text(book_of):
    labels = [7, 12345678901234567, 1.5, True, "#N/A", "bell\a", "1e5", "Müller\u200c"]
    instance = mlp.Instance.from_points([[x] for x in range(len(labels))], labels=labels)
    sheet = book_of(plan_of(instance, [labels], 1))["vehicle 1"]
    expected = [7, "12345678901234567", "1.5", "True", "#N/A", "bell\\x07", "1e5", "Müller\u200c"]
    assert columns(sheet)["Stop"] == expected
    assert {cell.data_type for cell in sheet["B"][2:]} == {"s"}


def test_any_names_give_titles_that_excel_allows(book_of):
    names = ["summary", "'a:b'", "x" * 40, "X" * 41, "History"]
    fleet = [mlp.Vehicle(name=name) for name in names]
    book = book_of(plan_of(mlp.Instance.from_points([[0]]), [[0]] * 5, fleet))
    titles = ["summary (2)", "_a_b_", "x" * 31, "X" * 27 + " (2)", "History (2)"]
    assert book.sheetnames[1:] == titles


def test_a_storm_lists_what_is_back_on(book_of):
    book = book_of(storm())
    assert columns(book["crew 1"])["Stop"] == ["s", "b", "c–a"]
    assert columns(book["crew 1"])["Brings back"] == [None, 2, 7]
    assert list(book["Back on"].values)[1:] == [
        ("b", "08:16", 2),
        ("c", "08:39", 3),
        ("d", "08:39", 4),
    ]


def test_degenerate_plans_are_written(book_of):
    for plan in degenerate_plans():
        assert book_of(plan).worksheets[1].max_row == 1 + len(plan.routes[0])


def test_the_missing_extra_is_named_before_solving(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(mlp.InputError, match=r"minlatency\[excel\]"):
        check_output_path(tmp_path / "plan.xlsx")
