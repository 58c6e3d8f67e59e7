"""Points in the plane whose distances are close to given ones."""

from collections.abc import Callable

import numpy as np

from _minlatency.arrays import Floats

_PIVOTS = 40
MOST_FOR_STRESS = 500  # Points; each round of majorisation takes a table of all pairs.
_STRESS_ROUNDS = 80
_NEAREST = 0.01  # Points are kept this share of the diameter apart, so that each can be seen.


def scale_to_plane(size: int, distances_from: Callable[[int], Floats]) -> Floats:
    """Place `size` points, given the finite, symmetric distances from any one to all."""
    if size == 1:
        return np.zeros((1, 2))
    if size > MOST_FOR_STRESS:
        return _classical_scaling(_pivot_rows(distances_from))
    table = np.array([distances_from(point) for point in range(size)])
    return reduce_stress(_classical_scaling(table), table)


def _pivot_rows(distances_from: Callable[[int], Floats]) -> Floats:
    """Return the distances from a few points, each the farthest from those before it."""
    rows = [distances_from(0)]
    to_nearest_pivot = rows[0]
    while len(rows) < _PIVOTS:
        rows.append(distances_from(int(np.argmax(to_nearest_pivot))))
        to_nearest_pivot = np.minimum(to_nearest_pivot, rows[-1])
    return np.array(rows)


def _classical_scaling(rows: Floats) -> Floats:
    """Brandes and Pich's pivot MDS, scaled to the first row's distances."""
    unit = float(rows.max()) or 1.0
    centred = (rows / unit) ** 2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred @ centred.T)
    strength = np.maximum(values[:-3:-1], 1e-12) ** 0.25
    points: Floats = centred.T @ vectors[:, :-3:-1] / strength
    drawn = np.linalg.norm(points - points[0], axis=1).sum()
    return points * (rows[0].sum() / drawn) if drawn else points


def reduce_stress(start: Floats, table: Floats) -> Floats:
    """Stress majorisation (Gansner, Koren and North), which cares most for short distances."""
    unit = float(table.max()) or 1.0
    wanted = np.maximum(table / unit, _NEAREST)
    pull = wanted**-2
    np.fill_diagonal(pull, 0)
    inverse_laplacian = np.linalg.pinv(np.diag(pull.sum(axis=1)) - pull, hermitian=True)
    # Points that coincide would never part without a nudge.
    points = start / unit + np.random.default_rng(0).normal(0, _NEAREST, start.shape)
    for _ in range(_STRESS_ROUNDS):
        as_complex = points[:, 0] + 1j * points[:, 1]
        drawn = np.abs(as_complex[:, None] - as_complex)
        push = pull * wanted / np.maximum(drawn, 1e-9)
        points = inverse_laplacian @ (push.sum(axis=1)[:, None] * points - push @ points)
    return points * unit
