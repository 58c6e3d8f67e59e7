"""A digest that ties a stored lower bound and guarantee to the problem that they are about.

What goes into it is part of the JSON format: a change makes every saved file lose its bound.
Labels stay out, since no bound depends on them.
"""

import hashlib
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Ints
from _minlatency.rounding import EXACT_FLOAT_LIMIT
from mlp.core.features import AVAILABLE, SERVICE, WEIGHT
from mlp.core.problem import NOWHERE
from mlp.model.dispatch import Dispatch
from mlp.model.past import Past

# Any other value enters only where it is set, so that seals from before it still match.
_ALWAYS_SEALED = (WEIGHT, SERVICE, AVAILABLE)


def seal(
    dispatch: Dispatch,
    objective: float,
    lower_bound: float,
    guarantee: float | None,
    routes: Sequence[Ints] = (),
) -> str:
    """Return the SHA-256 of the distances, stops, fleet and convention, and of the claims.

    Of the `routes`, only the past of a replan enters.
    """
    claims = " ".join(str(Fraction(claim)) for claim in (objective, lower_bound, guarantee or 0))
    kind, distances = dispatch.area.network.content()
    stops, fleet = dispatch.stops, dispatch.vehicle_values
    digest = hashlib.sha256(f"{kind} {claims}\n".encode())
    for values in (
        *distances,
        *(stops.node, stops.weight, stops.service),
        *(dispatch.start_node, fleet[AVAILABLE], [dispatch.speed], [int(dispatch.closed)]),
    ):
        digest.update(_canonical(values))
    for name, numbers in _limits(dispatch):
        digest.update(name.encode() + _canonical(numbers))
    if (damage := dispatch.instance._damage) is not None:
        digest.update(b"damage" + b"".join(map(_canonical, damage.content())))
    if dispatch.past is not None:
        digest.update(b"past" + b"".join(map(_canonical, _past(dispatch.past, routes))))
    return digest.hexdigest()


def _past(past: Past, routes: Sequence[Ints]) -> Iterator[npt.ArrayLike]:
    """Yield what all plans that a replan's bound is about have in common."""
    yield from ([past.at, int(past.keeps_vehicles)], past.fixed, past.pauses)
    for count, route in zip(past.fixed, routes, strict=False):
        yield route[:count]
        if past.keeps_vehicles:
            yield np.sort(route)


def _limits(dispatch: Dispatch) -> Iterator[tuple[str, npt.ArrayLike]]:
    """Yield by name all else that is set."""
    for owner, values in (("", dispatch.stops.values), ("vehicle ", dispatch.vehicle_values)):
        for value, numbers in values.items():
            if value not in _ALWAYS_SEALED and np.any(numbers != value.default):
                yield owner + value.keyword, numbers
    if np.any(dispatch.end_node != (dispatch.start_node if dispatch.closed else NOWHERE)):
        yield "end", dispatch.end_node
    if dispatch.stops.skills and (skills := dispatch.problem().skills) is not None:
        yield "skills held", skills.held
        yield "skills", skills.suffice.astype(np.int64)
    if dispatch.unit_distance_cost:
        yield "unit_distance_cost", [dispatch.unit_distance_cost]
    if len(dispatch.waived):
        yield "given up", dispatch.waived


def _canonical(values: npt.ArrayLike) -> bytes:
    """Return the same bytes for equal numbers, whatever their type and the machine's byte order."""
    array = np.asarray(values)
    needs_integers = array.dtype.kind == "i" and array.max(initial=0) >= EXACT_FLOAT_LIMIT
    kind = "<i8" if needs_integers else "<f8"
    header = f"{kind} {' '.join(map(str, array.shape))}\n".encode()
    return header + bytes((array + 0).astype(kind).data)  # Adding 0 turns -0.0 into 0.0.
