"""Shor's r-algorithm: supergradient ascent in a space stretched across the ridges that it meets.

This is the form with an adaptive stride and a symmetric matrix. A step takes O(n²) time and calls
no BLAS, whose results can depend on its threads.
"""

import math

import numpy as np

from _minlatency.arrays import Floats
from _minlatency.jit import borrowing_kernel

_DILATION = 3.0
_STEPS_BEFORE_GROWTH = 3  # In one direction.
_GROWTH = 1.2  # Of the stride, with each further step.
_SHRINKAGE = 0.99  # Of the stride, when the first step passes the ridge.
_ENTRY_WORK = 0.4e-9


class Shor:
    """Proposes points at which to evaluate a concave function."""

    def __init__(self, point: Floats, stride: float) -> None:
        self.point = point
        self.stride = stride
        self.work = _ENTRY_WORK * len(point) ** 2  # Of a step.
        self._metric = np.eye(len(point))
        self._direction = np.zeros(len(point))
        self._turned = np.zeros((2, len(point)))  # The slope at the last turn, and metric × it.
        self._scratch = np.zeros(len(point))
        self._steps = 0  # In the current direction.

    def advance(self, slope: Floats) -> bool:
        """Move on from `point`, given the slope there. Return False if no direction is left."""
        if _dot(slope, self._direction) <= 0:
            if self._steps == 1:
                self.stride *= _SHRINKAGE
            first = self._steps == 0
            rise = _turn(self._metric, slope, self._turned, self._scratch, first, self._direction)
            self._steps = 0
            if not rise > 0:
                return False
        self._steps += 1
        if self._steps >= _STEPS_BEFORE_GROWTH:
            self.stride *= _GROWTH
        self.point = self.point + self.stride * self._direction
        return True


@borrowing_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@borrowing_kernel
def _turn(
    metric: Floats, slope: Floats, turned: Floats, image: Floats, first: bool, direction: Floats
) -> float:
    """Dilate along the change of slope and set the new direction; return the slope along it."""
    size = len(slope)
    image[:] = 0.0
    for row in range(size):
        factor = slope[row]
        for column in range(size):
            image[column] += factor * metric[row, column]
    change, change_image = turned[0], turned[1]
    for row in range(size):
        change[row] = slope[row] - change[row]
        change_image[row] = image[row] - change_image[row]
    norm = _dot(change, change_image)
    if norm > 0 and not first:
        squeeze = (1 - 1 / _DILATION**2) / norm
        overlap = _dot(change_image, slope)
        for row in range(size):
            factor = squeeze * change_image[row]
            image[row] -= factor * overlap
            for column in range(size):
                metric[row, column] -= factor * change_image[column]
    rise = math.sqrt(max(_dot(slope, image), 0.0))
    for row in range(size):
        turned[0, row], turned[1, row] = slope[row], image[row]
        direction[row] = image[row] / rise if rise > 0 else 0.0
    return rise
