"""The array types that kernels take, and conversions that keep each kernel to one signature."""

from typing import Any

import numpy as np
import numpy.typing as npt

Bools = npt.NDArray[np.bool_]
Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Ints32 = npt.NDArray[np.int32]
Numbers = npt.NDArray[Any]  # int64 where the input was integer, else float64.


def as_floats(values: npt.ArrayLike) -> Floats:
    """Return `values` as a contiguous, writable float64 array, copied only if necessary."""
    return np.require(values, np.float64, ["C", "W", "E"])


def as_ints(values: npt.ArrayLike) -> Ints:
    """Return `values` as a contiguous, writable int64 array, copied only if necessary."""
    return np.require(values, np.int64, ["C", "W", "E"])
