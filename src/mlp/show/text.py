"""Results as plain text for a terminal."""

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlp.solution import Solution

_LONGEST_ROUTE = 400  # Stops shown in full; of a longer route, its two ends.
_END_STOPS = 20


def figure(value: float) -> str:
    """Write an integer in full and a float to ten digits."""
    return str(value) if isinstance(value, int) else f"{value:.10g}"


def ratio_text(guarantee: float | None) -> str:
    """Write a guarantee rounded up, so that it stays true, or that there is none."""
    return "none" if guarantee is None else figure(math.ceil(guarantee * 10**4) / 10**4)


def label_text(label: Hashable) -> str:
    """Write a label on one line; control characters are spelled out, not sent to the terminal."""
    text = str(label)
    return text if text.isprintable() and text.strip() else repr(text)


def route_text(route: Sequence[Hashable], separator: str = " -> ") -> str:
    """Join labels, leaving out the middle of a very long list."""
    if len(route) > _LONGEST_ROUTE:
        skipped = f"({len(route) - 2 * _END_STOPS} more)"
        route = [*route[:_END_STOPS], skipped, *route[-_END_STOPS:]]
    return separator.join(map(label_text, route))


def table_text(rows: Sequence[Sequence[str]]) -> str:
    """Align the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
    return "\n".join(lines)


def summarise(solution: "Solution") -> str:
    """Return the figures of a solution, what was skipped or dropped, and its routes."""
    facts = [
        ("latency", figure(solution.latency) + (" (closed)" if solution.closed else "")),
        ("lower bound", f"{figure(solution.lower_bound)} ({solution.bound_method})"),
        ("gap", "0 (proved optimal)" if solution.optimal else f"{solution.gap:.3%}"),
        ("guarantee", ratio_text(solution.guarantee)),
        ("method", f"{solution.method}, {solution.runtime:.2f} s, {solution.stop_reason}"),
        *(("note", note) for note in solution.notes),
    ]
    if dropped := solution.instance.dropped:
        facts.append(("dropped", route_text(dropped, ", ")))
    for number, route in enumerate(solution.routes, 1):
        facts.append((f"route {number}", route_text(route)))
    return "\n".join(f"{name:<12} {value}" for name, value in facts)
