"""TSPLIB's distances: its rules for coordinates, and its layouts of a matrix."""

import numpy as np

from _minlatency.arrays import Bools, Floats, Numbers
from mlp.errors import InputError, listing
from mlp.io.text.tsplib_syntax import Entry
from mlp.model import conversion
from mlp.model.labels import Labels
from mlp.networks import points as geometry
from mlp.networks.base import Network
from mlp.networks.matrix import MatrixNetwork

_FAMILIES = {
    "EUC": (geometry.EUCLIDEAN, geometry.NEAREST),
    "CEIL": (geometry.EUCLIDEAN, geometry.CEILING),
    "FLOOR": (geometry.EUCLIDEAN, geometry.FLOOR),
    "EXACT": (geometry.EUCLIDEAN, geometry.EXACT),
    "MAN": (geometry.MANHATTAN, geometry.NEAREST),
    "MAX": (geometry.MAXIMUM, geometry.NEAREST),
}
# For each EDGE_WEIGHT_TYPE: the number of coordinates, the metric and the file's own rounding.
_RULES = {
    f"{family}_{axes}D": (axes, *rule) for family, rule in _FAMILIES.items() for axes in (2, 3)
} | {
    "ATT": (2, geometry.ATT, geometry.CEILING),
    "GEO": (2, geometry.GEO, geometry.FLOOR_PLUS_ONE),
}
_MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}
_TSPLIB_PI = 3.141592
_FULL_CIRCLE = 360

# For each EDGE_WEIGHT_FORMAT: whether, read by rows, it is the upper triangle, and whether it has
# the diagonal. A triangle by columns is the other triangle by rows.
_TRIANGLES = {
    f"{side}{'_DIAG' * has_diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), has_diagonal)
    for side in ("UPPER", "LOWER")
    for has_diagonal in (False, True)
    for order in ("ROW", "COL")
}


def axis_count(kind: Entry) -> int:
    """Return the number of coordinates that an EDGE_WEIGHT_TYPE takes, or refuse it."""
    if kind.word() in _MOTOR_SPEEDS:
        return 3
    if kind.word() not in _RULES:
        known = ["EXPLICIT", *_RULES, *_MOTOR_SPEEDS]
        raise kind.error(f"is {kind.text!r}; the choices are {listing(known, len(known))}")
    return _RULES[kind.word()][0]


def coordinate_network(kind: str, points: Floats, rounding: str | None) -> Network:
    """Return the distances between points, by the file's own rounding unless another is named."""
    if kind in _MOTOR_SPEEDS:
        return _crystallography(points, _MOTOR_SPEEDS[kind], rounding)
    _, metric, rule = _RULES[kind]
    if rounding not in (None, "tsplib"):
        rule = conversion.choose(conversion.ROUNDINGS, rounding, "rounding")
    if metric == geometry.GEO:
        if np.abs(points).max() > _FULL_CIRCLE:
            raise InputError(f"GEO takes degrees, but a coordinate is {np.abs(points).max():g}")
        points = _TSPLIB_PI * degrees(points) / 180.0
    return geometry.PointNetwork(points, metric, rule)


def degrees(points: Floats) -> Floats:
    """Convert GEO's DDD.MM, whose fraction counts minutes."""
    whole = np.trunc(points)
    return whole + 5.0 * (points - whole) / 3.0


def _crystallography(points: Floats, speeds: tuple[float, ...], rounding: str | None) -> Network:
    """Three motors turn at once, the first in a full circle; the unit is a hundredth."""
    conversion.check_matrix_size(len(points))
    times = np.empty((len(points), len(points)))
    with np.errstate(over="ignore"):
        for row, point in enumerate(points):
            turns = np.abs(points - point)
            turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - _FULL_CIRCLE))
            times[row] = 100 * (turns / speeds).max(axis=1)
    if np.isinf(times).any():
        raise InputError("the coordinates are so large that distances would overflow")
    if rounding != "exact":
        times = np.floor(times if rounding == "floor" else times + 0.5)
    return MatrixNetwork(times)


def check_matrix(section: Entry, layout: Entry, size: int) -> None:
    """Refuse a matrix that does not fit its header, before anything is allocated for it."""
    if layout.word() not in ("FULL_MATRIX", *_TRIANGLES):
        raise layout.error(
            f"is {layout.text!r}; the choices are {listing(['FULL_MATRIX', *_TRIANGLES])}"
        )
    expected = size * size
    if layout.word() in _TRIANGLES:
        expected = size * (size + 1 if _TRIANGLES[layout.word()][1] else size - 1) // 2
    found = section.word_count()
    if found != expected:
        raise section.error(
            f"has {found:,} numbers, but {layout.word()} with DIMENSION {size} needs {expected:,}"
            + ("; is the file truncated?" if found < expected else "")
        )
    conversion.check_matrix_size(size)


def explicit_network(section: Entry, layout: str, labels: Labels, rounding: str | None) -> Network:
    """Return the matrix of an EDGE_WEIGHT_SECTION that `check_matrix` has passed."""
    size = len(labels)
    given = _given_entries(layout, size)

    def describe(entry: int) -> str:
        source, target = divmod(int(np.flatnonzero(given)[entry]), size)
        return f"the distance from {labels[source]!r} to {labels[target]!r}"

    values = section.stream(describe, allow_inf=True)
    if rounding == "floor" and values.dtype.kind == "f":
        values = np.floor(values)
    if layout not in _TRIANGLES:
        return MatrixNetwork(values.reshape(size, size))
    distances: Numbers = np.zeros((size, size), values.dtype)
    distances[given] = distances.T[given] = values
    return MatrixNetwork(distances)


def _given_entries(layout: str, size: int) -> Bools:
    if layout not in _TRIANGLES:
        return np.ones((size, size), bool)
    is_upper, has_diagonal = _TRIANGLES[layout]
    lower: Bools = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
    return lower.T if is_upper else lower
