"""A digest that ties a stored lower bound and guarantee to the problem that they are about.

What goes into it is part of the JSON format: a change makes every saved file lose its bound.
Labels stay out, since no bound depends on them.
"""

import hashlib
from fractions import Fraction

import numpy as np
import numpy.typing as npt

from _minlatency.rounding import EXACT_FLOAT_LIMIT
from mlp.core.features import AVAILABLE, SERVICE, WEIGHT
from mlp.model.dispatch import Dispatch

# Any other value enters only where it is set, so that seals from before it still match.
_ALWAYS_SEALED = (WEIGHT, SERVICE, AVAILABLE)


def seal(dispatch: Dispatch, latency: float, lower_bound: float, guarantee: float | None) -> str:
    """Return the SHA-256 of the distances, stops, fleet and convention, and of the claims."""
    claims = " ".join(str(Fraction(claim)) for claim in (latency, lower_bound, guarantee or 0))
    kind, distances = dispatch.area.network.content()
    stops, fleet = dispatch.stops, dispatch.vehicle_values
    digest = hashlib.sha256(f"{kind} {claims}\n".encode())
    for values in (
        *distances,
        *(stops.node, stops.weight, stops.service),
        *(dispatch.start_node, fleet[AVAILABLE], [dispatch.speed], [int(dispatch.closed)]),
    ):
        digest.update(_canonical(values))
    for value, numbers in {**stops.values, **fleet}.items():
        if value not in _ALWAYS_SEALED and np.any(numbers != value.default):
            digest.update(value.keyword.encode() + _canonical(numbers))
    if (damage := dispatch.instance._damage) is not None:
        digest.update(b"damage" + b"".join(map(_canonical, damage.content())))
    return digest.hexdigest()


def _canonical(values: npt.ArrayLike) -> bytes:
    """Return the same bytes for equal numbers, whatever their type and the machine's byte order."""
    array = np.asarray(values)
    needs_integers = array.dtype.kind == "i" and array.max(initial=0) >= EXACT_FLOAT_LIMIT
    kind = "<i8" if needs_integers else "<f8"
    header = f"{kind} {' '.join(map(str, array.shape))}\n".encode()
    return header + bytes((array + 0).astype(kind).data)  # Adding 0 turns -0.0 into 0.0.
