"""`at` marks an index as not negative, which spares compiled code a test at every access."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    at = int
else:
    at = np.uint64
