"""The damaged spots and their repair times, from a mapping or a table."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from mlp.errors import InputError, listing
from mlp.model.conversion import is_missing
from mlp.model.headers import Header
from mlp.model.labels import Labels, plain
from mlp.model.numbers import to_numbers


def repair_times(damage: Any, nodes: Labels) -> dict[Hashable, float]:
    """Check `damage=`, and return the repair time of each spot."""
    pairs = _pairs(damage, nodes)
    spots = Labels.checked((spot for spot, _ in pairs), "damaged spot").to_list()
    times = to_numbers(
        [time for _, time in pairs], lambda row: f"the repair time of {spots[row]!r}"
    )
    if times.ndim != 1:
        raise InputError(f"the repair time of {spots[0]!r} is not a number: {pairs[0][1]!r}")
    return dict(zip(spots, times.tolist(), strict=True))


def _pairs(damage: Any, nodes: Labels) -> list[tuple[Any, Any]]:
    if hasattr(damage, "columns"):
        named_index = any(name is not None for name in damage.index.names)
        frame = damage.reset_index() if named_index else damage
        columns = [frame.iloc[:, column].tolist() for column in range(frame.shape[1])]
        return pairs_of_table(Header(frame.columns), columns, nodes)
    if hasattr(damage, "items"):
        return list(damage.items())
    if isinstance(damage, Iterable) and not isinstance(damage, str | bytes):
        rows = list(damage)
        if rows and all(isinstance(row, Mapping) for row in rows):
            names = list(dict.fromkeys(name for row in rows for name in row))
            columns = [[row.get(name) for row in rows] for name in names]
            return pairs_of_table(Header(names), columns, nodes)
        if all(isinstance(row, tuple | list) and len(row) in (2, 3) for row in rows):
            return [(row[0] if len(row) == 2 else tuple(row[:2]), row[-1]) for row in rows]
    raise InputError(
        "damage must map each damaged node or edge to its repair time, or be a table of them"
    )


def pairs_of_table(
    header: Header, columns: Sequence[Sequence[Any]], nodes: Labels
) -> list[tuple[Any, Any]]:
    """Return each row's spot and repair time. A row names an edge's two ends, or else a node."""
    time, node = header.find("repair_time"), header.find("spot")
    ends = [header.require(end) for end in ("source", "target") if header.has("source", "target")]
    if time is None or (node is None and not ends):
        raise InputError(
            "a table of damage needs a column 'node', or 'from' and 'to', and a column"
            f" 'repair_time'; it has {listing(header.names) or 'none'}"
        )
    pairs = []
    for row, repair_time in enumerate(columns[time]):
        edge = [_label(columns[end][row], nodes) for end in ends]
        named = [end for end in edge if end is not None]
        spot = None if node is None else _label(columns[node][row], nodes)
        if len(named) == 2 and spot is not None and nodes.find(spot) is not None:
            raise InputError(
                f"the damage names both the node {spot!r} and the edge {tuple(edge)!r} in one row"
            )
        if len(named) == 1 and spot is None:
            raise InputError(f"the damaged edge at {named[0]!r} lacks its other end")
        if named or spot is not None:
            pairs.append((tuple(edge) if len(named) == 2 else spot, repair_time))
        elif not _is_blank(repair_time):
            raise InputError(f"row {row + 1} of the damage names neither a node nor an edge")
    return pairs


def _is_blank(cell: Any) -> bool:
    return is_missing(cell) or (isinstance(cell, str) and not cell.strip())


def _label(cell: Any, nodes: Labels) -> Hashable:
    """Return the node that a cell spells, else the cell; None if it is blank."""
    if _is_blank(cell):
        return None
    if isinstance(cell, float) and cell.is_integer():  # A blank cell makes floats of a column.
        cell = int(cell)
    index = nodes.find_by_text(cell)
    if index is None and isinstance(cell, str):
        index = nodes.find_by_text(cell.strip())
    return plain(cell) if index is None else nodes[index]
