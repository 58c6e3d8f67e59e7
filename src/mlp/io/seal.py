"""A digest that ties a stored lower bound and guarantee to the problem that they are about.

What goes into it is part of the JSON format: a change makes every saved file lose its bound.
Labels stay out, since no bound depends on them.
"""

import hashlib
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import numpy.typing as npt

from mlp.model.dispatch import Dispatch
from mlp.networks.base import Network
from mlp.networks.graph import GraphNetwork
from mlp.networks.matrix import MatrixNetwork
from mlp.networks.points import PointNetwork
from mlp.numerics import EXACT_FLOAT_LIMIT


def seal(dispatch: Dispatch, latency: float, lower_bound: float, guarantee: float | None) -> str:
    """Return the SHA-256 of the distances, stops, fleet and convention, and of the claims."""
    claims = " ".join(str(Fraction(claim)) for claim in (latency, lower_bound, guarantee or 0))
    kind, distances = _content(dispatch.world.network)
    work = dispatch.work
    stops = (work.node, work.weight, work.service)
    fleet = (dispatch.start_node, dispatch.available, [dispatch.speed], [int(dispatch.closed)])
    digest = hashlib.sha256(f"{kind} {claims}\n".encode())
    for values in (*distances, *stops, *fleet):
        for part in _canonical(values):
            digest.update(part)
    return digest.hexdigest()


def _content(network: Network) -> tuple[str, list[npt.ArrayLike]]:
    if isinstance(network, GraphNetwork):
        shape = [network.size, int(network.symmetric)]
        return "graph", [shape, network.sources, network.targets, network.lengths]
    if isinstance(network, PointNetwork):
        return "points", [[network.metric, network.rounding], network.points]
    assert isinstance(network, MatrixNetwork)
    return "matrix", [[network.size], *network.distances]


def _canonical(values: npt.ArrayLike) -> Iterator[bytes]:
    """Yield the same bytes for equal numbers, whatever their type and the machine's byte order."""
    array = np.asarray(values)
    needs_integers = array.dtype.kind == "i" and array.max(initial=0) >= EXACT_FLOAT_LIMIT
    kind = "<i8" if needs_integers else "<f8"
    yield f"{kind} {' '.join(map(str, array.shape))}\n".encode()
    yield (array + 0).astype(kind).tobytes()  # Adding 0 turns -0.0 into 0.0.
