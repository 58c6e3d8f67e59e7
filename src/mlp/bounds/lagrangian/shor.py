"""Shor's r-algorithm: subgradient ascent in a space stretched across the ridges that it meets.

This is the form with an adaptive step size and a symmetric matrix. A step takes O(n²) time and
calls no BLAS, whose results can depend on its threads.
"""

import math

import numpy as np

from _minlatency.arrays import Floats
from _minlatency.jit import borrowing_kernel

_DILATION = 3.0
_STEPS_BEFORE_GROWTH = 3  # In one direction.
_GROWTH = 1.2  # Of the step size, with each further step.
_SHRINKAGE = 0.99  # Of the step size, when the first step passes the ridge.
_ENTRY_WORK = 0.4e-9


class Shor:
    """Proposes points at which to evaluate a concave function."""

    def __init__(self, point: Floats, step_size: float) -> None:
        self.point = point
        self.step_size = step_size
        self.work = _ENTRY_WORK * len(point) ** 2  # Of a step.
        self._metric = np.eye(len(point))
        self._direction = np.zeros(len(point))
        # Rows: the subgradient at the last turn, metric × that, and room for metric × the next.
        self._turned = np.zeros((3, len(point)))
        self._steps = 0  # In the current direction.

    def advance(self, subgradient: Floats) -> bool:
        """Move on from `point`, given its subgradient. Return False if no direction is left."""
        if _dot(subgradient, self._direction) <= 0:
            if self._steps == 1:
                self.step_size *= _SHRINKAGE
            first = self._steps == 0
            rise = _turn(self._metric, subgradient, self._turned, first, self._direction)
            self._steps = 0
            if not rise > 0:
                return False
        self._steps += 1
        if self._steps >= _STEPS_BEFORE_GROWTH:
            self.step_size *= _GROWTH
        self.point = self.point + self.step_size * self._direction
        return True


@borrowing_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@borrowing_kernel
def _turn(
    metric: Floats, subgradient: Floats, turned: Floats, first: bool, direction: Floats
) -> float:
    """Dilate along the change of subgradient and set the new direction; return its slope."""
    size, image = len(subgradient), turned[2]
    image[:] = 0.0
    for row in range(size):
        factor = subgradient[row]
        for column in range(size):
            image[column] += factor * metric[row, column]
    change, change_image = turned[0], turned[1]
    for row in range(size):
        change[row] = subgradient[row] - change[row]
        change_image[row] = image[row] - change_image[row]
    norm = _dot(change, change_image)
    if norm > 0 and not first:
        squeeze = (1 - 1 / _DILATION**2) / norm
        overlap = _dot(change_image, subgradient)
        for row in range(size):
            factor = squeeze * change_image[row]
            image[row] -= factor * overlap
            for column in range(size):
                metric[row, column] -= factor * change_image[column]
    rise = math.sqrt(max(_dot(subgradient, image), 0.0))
    for row in range(size):
        turned[0, row], turned[1, row] = subgradient[row], image[row]
        direction[row] = image[row] / rise if rise > 0 else 0.0
    return rise
