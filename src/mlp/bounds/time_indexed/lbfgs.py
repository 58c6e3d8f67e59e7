"""Directions of ascent by limited-memory BFGS, for variables that come and go.

scipy's L-BFGS-B can neither keep its memory when the function changes, nor pause between steps.
Nothing here calls BLAS, whose results can depend on its threads.
"""

import numpy as np

from _minlatency.arrays import Bools, Floats

PAIRS = 20


def dot(left: Floats, right: Floats) -> float:
    """Return the scalar product."""
    return float(np.einsum("i,i", left, right))


class Curvature:
    """The last steps, each with the fall of the gradient along it."""

    def __init__(self) -> None:
        self._pairs: list[tuple[Floats, Floats, float]] = []

    def remember(self, step: Floats, fall: Floats) -> None:
        """Add a pair, if it shows the function to be concave."""
        curvature = dot(step, fall)
        if curvature > 1e-10 * dot(step, step):
            self._pairs = [*self._pairs[1 - PAIRS :], (step, fall, curvature)]

    def forget(self) -> None:
        """Start afresh."""
        self._pairs = []

    def change_variables(self, kept: Bools, added: int) -> None:
        """Drop the variables that are not kept, and append new ones of which nothing is known."""
        pairs, self._pairs, zeros = self._pairs, [], np.zeros(added)
        for step, fall, _ in pairs:
            self.remember(np.concatenate([step[kept], zeros]), np.concatenate([fall[kept], zeros]))

    def direction(self, gradient: Floats, scale: Floats) -> Floats:
        """Apply the two-loop recursion, from a diagonal in proportion to `scale`."""
        direction, shares = gradient.copy(), []
        for step, fall, curvature in reversed(self._pairs):
            shares.append(dot(step, direction) / curvature)
            direction -= shares[-1] * fall
        if self._pairs:
            _, fall, curvature = self._pairs[-1]
            direction *= scale * (curvature / dot(fall, scale * fall))
        else:
            direction *= scale / (4 * max(1.0, np.abs(gradient).max()))
        for (step, fall, curvature), share in zip(self._pairs, reversed(shares), strict=True):
            direction += (share - dot(fall, direction) / curvature) * step
        return direction
