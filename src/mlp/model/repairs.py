"""The damaged spots and their repair times, from a mapping or a table."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from mlp.errors import InputError, listing
from mlp.model.headers import Header
from mlp.model.labels import Labels
from mlp.model.numbers import to_numbers
from mlp.model.timing import is_duration, is_moment, to_duration


def repair_times(damage: Any) -> tuple[dict[Hashable, float], bool]:
    """Check pairs of a spot and its time. Also tell whether any time was a duration."""
    pairs = _pairs(damage)
    spots = Labels.checked((spot for spot, _ in pairs), "damaged spot").to_list()
    given = [time for _, time in pairs]

    def describe(row: int) -> str:
        return f"the repair time of {spots[row]!r}"

    durations = [row for row, time in enumerate(given) if is_duration(time) or is_moment(time)]
    for row in durations:
        given[row] = to_duration(given[row], describe(row))
    times = to_numbers(given, describe)
    if times.ndim != 1:
        raise InputError(f"the repair time of {spots[0]!r} is not a number: {pairs[0][1]!r}")
    return dict(zip(spots, times.tolist(), strict=True)), bool(durations)


def _pairs(damage: Any) -> list[tuple[Any, Any]]:
    if hasattr(damage, "items"):
        return list(damage.items())
    if isinstance(damage, Iterable) and not isinstance(damage, str | bytes):
        rows = list(damage)
        if all(isinstance(row, tuple | list) and len(row) in (2, 3) for row in rows):
            return [(row[0] if len(row) == 2 else tuple(row[:2]), row[-1]) for row in rows]
    raise InputError(
        "damage must map each damaged node or edge to its repair time, or be a table of them"
    )


def is_table(damage: Any) -> bool:
    """Tell whether `damage=` has named columns: a file, a frame or a list of records."""
    is_list = isinstance(damage, list | tuple) and bool(damage)
    is_records = is_list and all(isinstance(row, Mapping) for row in damage)
    return isinstance(damage, str | PathLike) or hasattr(damage, "columns") or is_records


def spot_columns(
    header: Header, label_column: Callable[[Header], int | None], needs_time: bool
) -> tuple[int | None, list[int]]:
    """Return the column of nodes, and those of an edge's two ends, as far as a table has them."""
    ends = [header.require(end) for end in ("source", "target") if header.has("source", "target")]
    is_named = bool(ends) or header.has("stop_node")
    node = None if is_named else label_column(header)
    node = header.find("spot") if node is None else node
    if (needs_time and not header.has("repair_time")) or (node is None and not ends):
        raise InputError(
            "a table of damage needs a column 'node', or 'from' and 'to', and a column"
            f" 'repair_time'; it has {listing(list(filter(None, header.names))) or 'none'}"
        )
    return node, ends


def spot_of_row(node: Hashable, edge: Sequence[Hashable], nodes: Labels) -> Hashable:
    """Return the edge whose two ends a row names, or else its node, which may be None."""
    named = [end for end in edge if end is not None]
    if len(named) == 2 and node is not None and nodes.find(node) is not None:
        raise InputError(
            f"the damage names both the node {node!r} and the edge {tuple(edge)!r} in one row"
        )
    if len(named) == 1 and node is None:
        raise InputError(f"the damaged edge at {named[0]!r} lacks its other end")
    return tuple(edge) if len(named) == 2 else node
