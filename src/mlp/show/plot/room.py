"""Which parts of a picture are taken, so that ranks, names and arrows keep clear of each other."""

import math

import numpy as np

from _minlatency.arrays import Floats

_FURTHEST = 110  # Points by which a disc may be moved aside.
_RING_GAP = 4
_DIRECTIONS = 24


class Room:
    """Upright boxes that do not overlap, on a map of a given size. All lengths are points."""

    def __init__(self, size: Floats) -> None:
        self._size = size
        self._centres, self._halves = np.zeros((0, 2)), np.zeros((0, 2))

    def reserve(self, centre: Floats, width: float, height: float) -> None:
        """Take a box, whether it is free or not."""
        self._centres = np.vstack([self._centres, centre])
        self._halves = np.vstack([self._halves, (width / 2, height / 2)])

    def take(self, centres: Floats, width: float, height: float) -> int | None:
        """Take the first free box about one of `centres`. Return its row; None if none is free."""
        apart = np.abs(centres[:, None] - self._centres) >= self._halves + np.array(
            [width / 2, height / 2]
        )
        free = np.flatnonzero(apart.any(axis=2).all(axis=1))
        if not len(free):
            return None
        self.reserve(centres[free[0]], width, height)
        return int(free[0])

    def take_near(self, point: Floats, side: float) -> Floats | None:
        """Take the nearest free square on the map. Return its centre; None if all are too far."""
        turns = np.linspace(0, 2 * math.pi, _DIRECTIONS, endpoint=False) - math.pi / 4
        ring = np.column_stack([np.cos(turns), np.sin(turns)])
        for radius in np.arange(side, _FURTHEST, _RING_GAP):
            centres = point + radius * ring
            centres = centres[((centres >= side / 2) & (centres <= self._size - side / 2)).all(1)]
            if (found := self.take(centres, side, side)) is not None:
                return np.asarray(centres[found])
        return None
