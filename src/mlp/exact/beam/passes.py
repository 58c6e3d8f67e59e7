"""The widening beam: a dynamic program over (stops waiting, position) for one vehicle.

A pass serves one more stop in each layer. It discards the states whose bound shows that they
cannot beat the best route, and keeps at most `width` of the others, those of least bound. So each
pass gives a route, the least bound that it drops is a bound on the optimum, and a pass that drops
nothing is a proof.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from mlp.core.tasks import Best, Steps
from mlp.exact.beam.states import BYTES_PER_STATE, ROOM, Layer, has_room, keep_states, new_layer

_MAX_BYTES = 1_200_000_000
_MAX_WIDTH = 1 << 20  # Trimming a layer is one slice, and a wider one would take too long.
_WIDENING = 4
_TRIM_WORK = 60e-6
_TRIM_WORK_PER_STATE = 80e-9
_WORK_PER_SLOT = 0.3e-9


class Program(ABC):
    """The moves and bounds of one kind of input."""

    name: str  # Of the bound.
    stops: Bools  # The nodes that wait at first.
    start: int
    first_cost: float
    first_memo: float = 0.0
    way_home: Floats  # What a route that ends at each node has yet to pay.

    @abstractmethod
    def expand(self, layer: Layer, first: int, grown: Layer, cutoff: float) -> tuple[int, float]:
        """Make the moves of states from `first` on, for a slice or until `grown` is full.

        Moves with a bound of `cutoff` or more may be left out. Return the next state and the work.
        """

    @abstractmethod
    def route(self, order: Ints) -> Ints:
        """Return the sites for an order of the nodes."""

    @abstractmethod
    def safe(self, cost: float) -> float:
        """Lower a complete route's cost by all that rounding may have added."""


def widths(program: Program) -> Iterator[int]:
    """Yield the width of each pass, as far as memory allows."""
    nodes = len(program.stops)
    history = 8 * int(program.stops.sum())
    per_width = history + (2 * ROOM + 1) * (nodes + BYTES_PER_STATE)
    width, widest = 1, min(_MAX_WIDTH, _MAX_BYTES // per_width)
    while width < widest:
        yield width
        width *= _WIDENING
    yield widest


def beam_pass(program: Program, best: Best, width: int) -> Steps[bool]:
    """Make one pass, improving `best`. Return whether it was complete, so that none need follow."""
    nodes = len(program.stops)
    layer, grown = new_layer(width, nodes), new_layer(width, nodes)
    layer.waiting[0], layer.position[0], layer.digest[0] = program.stops, program.start, 0
    layer.cost[0], layer.memo[0], layer.size[0] = program.first_cost, program.first_memo, 1
    history: list[tuple[Ints32, Ints32]] = []
    dropped = math.inf
    for _ in range(int(program.stops.sum())):
        dropped = min(dropped, (yield from _grow(program, best, layer, grown)))
        layer, grown = grown, layer
        if not (count := int(layer.size[0])):
            break
        history.append((layer.origin[:count].copy(), layer.served[:count].copy()))
        best.certify(min(dropped, float(layer.bound[0]), best.cutoff), program.name)
    least = _offer_best(program, best, layer, history)
    if math.isfinite(bound := min(dropped, least, best.cutoff)):
        best.certify(bound, program.name)
    return best.solved or dropped >= min(least, best.cutoff)


def _grow(program: Program, best: Best, layer: Layer, grown: Layer) -> Steps[float]:
    """Fill `grown` with the best successors of `layer`, and return the least bound dropped."""
    keep_states(grown, np.zeros(0, np.int64))
    state, dropped = 0, math.inf
    while state < layer.size[0]:
        state, work = program.expand(layer, state, grown, min(dropped, best.cutoff))
        yield work
        if state == layer.size[0] or not has_room(grown):
            count = int(grown.size[0])
            dropped = min(dropped, _trim(grown, best.cutoff))
            yield _TRIM_WORK + count * _TRIM_WORK_PER_STATE + len(grown.slots) * _WORK_PER_SLOT
    return dropped


def _trim(layer: Layer, cutoff: float) -> float:
    """Keep the best states in order of bound; return the least bound dropped for lack of room."""
    bound, width = layer.bound[: layer.size[0]], layer.width
    hopeful = np.flatnonzero(bound < cutoff)
    hopeful = hopeful[np.argsort(bound[hopeful])]
    dropped = float(bound[hopeful[width]]) if len(hopeful) > width else math.inf
    keep_states(layer, hopeful[:width])
    return dropped


def _offer_best(
    program: Program, best: Best, last: Layer, history: list[tuple[Ints32, Ints32]]
) -> float:
    """Offer the best route of the last layer, and return a bound on all of its routes."""
    count = last.size[0]
    totals = last.cost[:count] + program.way_home[last.position[:count]]
    if not np.isfinite(totals).any():
        return math.inf
    state, order = int(np.argmin(totals)), []
    for origin, served in reversed(history):
        order.append(served[state])
        state = origin[state]
    best.offer([program.route(np.array(order[::-1], np.int64))])
    return program.safe(float(totals.min()))
