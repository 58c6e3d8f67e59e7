"""Fill the page's template. The figures and the sheets are plain HTML, and need no script."""

import json
from html import escape
from importlib import resources
from string import Template
from typing import Any

from mlp.io.solutions.units import Units
from mlp.io.solutions.visits import Run, Timetable
from mlp.show.page.data import colour_of, page_data
from mlp.show.plot.canvas import rounded
from mlp.show.sheets import Label, Sheet, Sheets
from mlp.show.text import counted, spelt_out, stop_text
from mlp.show.waits import wait_facts
from mlp.solution import Solution

_SCRIPTS = ("canvas.js", "map.js", "charts.js", "controls.js")


def to_page(solution: Solution) -> bytes:
    """Return the content of an HTML file, with its style, script and data inside."""
    timetable, units = Timetable(solution), Units.of(solution.instance)
    sheets, is_damaged = Sheets(solution, timetable), bool(solution.outage)
    data = json.dumps(page_data(solution, timetable), separators=(",", ":"), allow_nan=False)
    tables = [_run_sheet(run, sheets.of_run(run), units) for run in timetable.runs]
    if timetable.left_out:
        heading = f"Unassigned: {counted(len(timetable.left_out), 'stop')}"
        tables.append(_section('class="sheet"', heading, sheets.left_out()))
    title = "Restoration plan" if is_damaged else "Route plan"
    page = Template(_asset("page.html")).substitute(
        title=_text(f"{title}, from {units.clock(0)}" if units.has_clock else title),
        style=_asset("page.css"),
        script="\n".join(map(_asset, _SCRIPTS)),
        data=data.replace("<", "\\u003c"),  # No text can then end the element that holds it.
        headline=_definitions(_headline(solution, timetable, units)),
        facts=_definitions(solution._quality() + solution._overview()),
        options="\n".join(
            f'<option value="{run.number}">{_text(run.name)}</option>' for run in timetable.runs
        ),
        curve_title="Customers back on" if is_damaged else "Weight served",
        axis_name=_text(units.axis_name),
        fleet=_table(sheets.fleet()),
        sheets="\n".join(tables),
    )
    return page.encode()


def _asset(name: str) -> str:
    return resources.files("mlp.show.page").joinpath(name).read_text("utf-8")


def _headline(solution: Solution, timetable: Timetable, units: Units) -> list[tuple[str, str]]:
    total = len(timetable.stops)
    served = f"{total - len(timetable.left_out):,} of {total:,}"
    gap = "0%, optimal" if solution.optimal else f"{solution.gap:.2%}"
    waits = [(name, text.partition(" (")[0]) for name, text in wait_facts(solution)]
    return [
        ("repairs" if solution.outage else "stops served", served),
        *(fact for fact in waits if fact[0] != "day start"),
        ("all done", units.time(timetable.end)),
        (solution._value_name, rounded(solution.objective)),
        ("certified gap", gap if solution.lower_bound or solution.optimal else "no bound"),
    ]


def _run_sheet(run: Run, sheet: Sheet, units: Units) -> str:
    about = counted(len(run.served), "stop")
    if run.visits:
        distance = units.length(sum(visit.distance for visit in run.visits))
        about += f", distance {distance}, done {units.at(run.visits[-1].end)}"
    attributes = f'class="sheet" id="sheet-{run.number}"'
    attributes += f' style="--colour: {colour_of(run.number - 1)}"'
    return _section(attributes, f"<b>{_text(run.name)}</b> {_text(about)}", sheet)


def _section(attributes: str, heading: str, sheet: Sheet) -> str:
    return f"<details {attributes} open><summary>{heading}</summary>{_table(sheet)}</details>"


def _table(sheet: Sheet) -> str:
    header = "".join(f"<th>{_text(heading)}</th>" for heading in sheet.header)
    rows = "\n".join(
        "<tr>" + "".join(f"<td>{_cell(cell)}</td>" for cell in row) + "</tr>" for row in sheet.rows
    )
    table = f"<table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table>"
    return f'<div class="scrolls">{table}</div>'


def _cell(value: Any) -> str:
    if isinstance(value, Label):
        return _text(stop_text(value.value))
    if isinstance(value, float):
        return f"{value:.9g}"
    return "" if value is None else _text(str(value))


def _definitions(facts: list[tuple[str, str]]) -> str:
    return "\n".join(
        f"<div><dt>{_text(name)}</dt><dd>{_text(value)}</dd></div>" for name, value in facts
    )


def _text(text: str) -> str:
    return escape(spelt_out(text))
