"""Charts: service over time, the envelope, a comparison of methods, and ρ(a)."""

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from _minlatency.arrays import Floats, Numbers
from mlp.concatenations import concatenation
from mlp.core.ratios import rho_float
from mlp.io.solutions.units import Units
from mlp.model.numbers import to_number
from mlp.show.plot.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    LITERAL,
    ORANGE,
    PALE,
    add_legend,
    axes_or_new,
    headline,
    printable,
    rounded,
    set_time_axis,
    style_chart,
)
from mlp.solution import Solution

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from mlp.comparison import Comparison
    from mlp.envelopes import Envelope

_MOST_MARKED_CORNERS = 150
_SERVICE_WORDS = {
    "at best": "at best: straight to every stop",
    "mean": "mean time served",
    "share": "share of weight served",
}
_RESTORATION_WORDS = {
    "at best": "at best: a crew for every spot",
    "mean": "mean outage (CAIDI)",
    "share": "share of those off who are back on",
}
_ALGORITHMS = {
    Fraction(1, 3): "strolls, randomized or derandomized",
    Fraction(1, 2): "strolls, greedy",
    Fraction(1): "trees (Goemans–Kleinberg)",
}


def plot_service(solution: Solution, ax: "Axes | None" = None) -> "Axes":
    """Draw the share of the weight served by each time, and two bounds.

    No routes are ever ahead of the dotted curve, on which each stop is served as early as it can be
    reached. `lower_bound` is no curve: it limits an area, and so the mean time served. On a
    damaged network it is the restoration curve: the share of the customers off who are back on.
    """
    ax = axes_or_new(ax)
    from matplotlib.ticker import PercentFormatter

    from mlp.bounds.quick.radii import earliest_arrivals

    dispatch, stops = solution._dispatch, np.concatenate(solution._sites) - 1
    weight, times = dispatch.stops.weight[stops], np.concatenate(solution._schedule.times)
    arrival = earliest_arrivals(dispatch.problem())[stops + 1] / dispatch.speed
    earliest, words = arrival + dispatch.stops.service[stops], _SERVICE_WORDS
    weight_at_best, total, whole = weight, float(weight.sum(dtype=float)), 0.0
    if (outage := dispatch.stops.outage) is not None:
        weight, weight_at_best = (
            outage.brought_back(stops[np.argsort(done, kind="stable")] + 1)[stops + 1]
            for done in (times, earliest)
        )
        total, whole = float(weight.sum(dtype=float)), float(outage.customers.sum(dtype=float))
        words = _RESTORATION_WORDS
    end = 1.03 * float(times.max(initial=0)) or 1.0
    curve = _share_served(times, weight, end, whole)
    soonest = _share_served(earliest, weight_at_best, end, whole)
    ax.fill_between(*curve, 1, step="post", color=BLUE, alpha=0.08, lw=0)
    entries: list[tuple[Artist, str]] = [
        (ax.step(*curve, where="post", color=BLUE, lw=2)[0], "these routes"),
        (ax.step(*soonest, ":", where="post", color=GREY)[0], words["at best"]),
    ]
    units = Units.of(solution.instance)
    span = rounded if units.timing is None else units.duration
    if total:
        # Closed routes add the returns, so that the quotient is no longer the stops' mean.
        name = "latency ÷ weight" if solution.closed else words["mean"]
        mean, least = solution.latency / total, solution.lower_bound / total
        entries.append((ax.axvline(mean, color=BLUE, lw=1), f"{name}: {span(mean)}"))
        if least and solution._value_name == "latency":  # Else the bound is about more than waits.
            line = ax.axvline(least, color=ORANGE, ls="--")
            entries.append((line, f"its lower bound: {span(least)}"))
        end = max(end, 1.03 * mean)
    ax.set(xlim=(0, end), ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style_chart(
        ax, headline(solution), "time", words["share"] if total else "share of stops served"
    )
    set_time_axis(ax, units)
    add_legend(ax, entries, loc="lower right")
    return ax


def _share_served(
    times: Numbers, weight: Numbers, end: float, whole: float
) -> tuple[Floats, Floats]:
    """Return the steps of the share served from 0 to `end`, of `whole` if that is more.

    If nothing has weight, stops count.
    """
    order = np.argsort(times, kind="stable")
    served = np.cumsum(weight[order] if weight.any() else np.ones(len(order)), dtype=float)
    shares = served / served.max(initial=whole)
    return np.concatenate([[0], times[order], [end]]), np.concatenate(
        [[0], shares, shares[-1:] if len(shares) else [1]]
    )


def plot_envelope(envelope: "Envelope", a: float | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw an envelope's corners, and the shortest concatenation of them as a staircase.

    `a` defaults to 1/3 for strolls and to 1 for trees.
    """
    a = (1 / 3 if envelope.kind == "stroll" else 1) if a is None else to_number(a, "a")
    ax = axes_or_new(ax)
    points = envelope.points
    chosen, length_at = concatenation(points, a), {0: 0.0} | dict(points)
    covered, length = np.array(points, float).T
    steps = chosen.path, [length_at[coverage] for coverage in chosen.path]
    ax.fill_between(covered, length, color=BLUE, alpha=0.08, lw=0)
    marker = "o" if len(points) <= _MOST_MARKED_CORNERS else ""
    (hull,) = ax.plot(covered, length, color=BLUE, marker=marker, ms=3.5, zorder=3)
    (stairs,) = ax.step(*steps, "o-", where="pre", color=ORANGE, ms=9, mfc="white", mew=1.8)
    title = (
        f"{envelope.kind.title()} envelope: one vehicle's latency ≥ {rounded(envelope.lower_bound)}"
    )
    style_chart(ax, title, "weight covered", f"length of the {envelope.kind}")
    entries = [
        (hull, f"envelope, {len(points):,} corners"),
        (stairs, f"concatenation for a = {a:.3g}, cost {rounded(chosen.cost)}"),
    ]
    ax.set_ylim(top=1.25 * length.max() or 1)  # Room for the legend above the last step.
    add_legend(ax, entries, loc="upper left")
    return ax


def plot_comparison(comparison: "Comparison", ax: "Axes | None" = None) -> "Axes":
    """Draw a bar for each method: its lower bound, and from there its gap up to its objective."""
    ax = axes_or_new(ax)
    solutions, skipped = comparison.solutions, comparison.skipped
    objective = np.array([solution.objective for solution in solutions.values()], float)
    bound = np.array([solution.lower_bound for solution in solutions.values()], float)
    rows = np.arange(len(solutions))
    gaps = ax.barh(rows, objective - bound, 0.6, bound, color=ORANGE)
    bounds = ax.barh(rows, bound, 0.6, color=PALE)
    for row, solution in enumerate(solutions.values()):
        note = f"{rounded(solution.objective)}\n{solution.runtime:.2f} s"
        ax.annotate(note, (objective[row], row), (5, 0), textcoords="offset points", va="center")
    for row in range(len(solutions), len(solutions) + len(skipped)):
        ax.annotate("skipped", (0, row), (5, 0), textcoords="offset points", va="center", c=GREY)
    names = [printable(name, 40) for name in (*solutions, *skipped)]
    ax.set_yticks(range(len(names)), names, **LITERAL)
    ax.set(xlim=(0, 1.2 * objective.max(initial=0) or 1), ylim=(max(len(names), 1) - 0.5, -0.5))
    style_chart(ax, f"{comparison._value_name.capitalize()} and lower bound by method", "", "")
    ax.grid(False, axis="y")
    if solutions:
        best = ax.axvline(bound.max(), color=INK, ls="--", lw=1)
        gap_name = f"gap to {comparison._value_name}"
        entries = [(bounds[0], "lower bound"), (gaps[0], gap_name), (best, "best bound")]
        add_legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=3)
    return ax


def plot_rho(ax: "Axes | None" = None) -> "Axes":
    """Draw ρ(a), and on it the ratios of the three algorithms."""
    ax = axes_or_new(ax)
    grid = np.linspace(0, 1.5, 76)
    ax.plot(grid, [rho_float(a) for a in grid.tolist()], color=BLUE, lw=2)
    for a, algorithm in _ALGORITHMS.items():
        point = float(a), rho_float(float(a))
        ax.plot(*point, "o", color=GREEN, ms=8, mec="white")
        text = f"ρ({a}) = {point[1]:.3f}\n{algorithm}"
        ax.annotate(text, point, (8, -4), textcoords="offset points", va="top", size=9)
    ax.set_xlim(grid[0], grid[-1])
    style_chart(ax, "The ratio ρ(a), which solves ρ ln ρ = ρ + a", "a", "ρ(a)")
    return ax
