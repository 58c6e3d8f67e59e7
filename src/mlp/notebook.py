"""Results as HTML tables, for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from mlp.solution import Solution

if TYPE_CHECKING:
    from mlp import Comparison

_MOST_VEHICLES = 20
_MOST_STOPS = 12
_FIGURES = ("latency", "lower bound", "gap", "guarantee", "time")


def solution_html(solution: Solution) -> str:
    """Return the figures and the routes. Long routes and large fleets are abridged."""
    dispatch, routes = solution._dispatch, solution._sites
    rows = []
    for vehicle, sites in enumerate(routes[:_MOST_VEHICLES]):
        start = dispatch.world.labels[dispatch.start_node[vehicle]]
        shown = [start, *dispatch.stop_labels(sites[:_MOST_STOPS])]
        route = " → ".join(map(_literal, shown)) + " → …" * (len(sites) > _MOST_STOPS)
        finish = f"{solution._schedule.times[vehicle][-1]:,.10g}" if len(sites) else ""
        rows.append([str(vehicle + 1), f"{len(sites):,}", finish, route])
    remarks = list(solution.notes)
    if len(routes) > _MOST_VEHICLES:
        remarks.insert(0, f"… and {len(routes) - _MOST_VEHICLES:,} more vehicles")
    figures = [escape(solution.method), *_figures(solution), escape(solution.stop_reason)]
    return _block(
        _table(("method", *_FIGURES, "stopped"), [figures]),
        _table(("vehicle", "stops", "last served", "route"), rows),
        remarks=remarks,
    )


def comparison_html(comparison: "Comparison") -> str:
    """Return a row for each method, and why the others were skipped."""
    rows = [[escape(name), *_figures(found)] for name, found in comparison.solutions.items()]
    remarks = [f"{name} was skipped: {reason}" for name, reason in comparison.skipped.items()]
    return _block(_table(("method", *_FIGURES), rows), remarks=remarks)


def _figures(solution: Solution) -> list[str]:
    return [
        f"{solution.latency:,.10g}",
        f"{solution.lower_bound:,.10g}",
        f"{solution.gap:.2%}",
        "none" if solution.guarantee is None else f"{solution.guarantee:.4g}",
        f"{solution.runtime:.2f} s",
    ]


def _literal(text: object) -> str:
    """Notebooks typeset what stands between dollar signs, except inside <code>."""
    return f"<code>{escape(str(text))}</code>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells)

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in rows)
    return f"<table><thead><tr>{row('th', header)}</tr></thead><tbody>{body}</tbody></table>"


def _block(*tables: str, remarks: Iterable[str]) -> str:
    content = "".join([*tables, *(f"<p>{_literal(remark)}</p>" for remark in remarks)])
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
