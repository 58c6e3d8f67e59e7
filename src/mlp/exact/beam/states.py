"""A layer of the beam: states (stops waiting, position), each held once with its least cost."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel

ROOM = 3  # A growing layer is trimmed when it holds this many widths.
BYTES_PER_STATE = 72  # Besides one for each node.


class Layer(NamedTuple):
    """States that have served equally many stops. The first size[0] rows are in use."""

    waiting: Bools  # [state, node]
    position: Ints32
    digest: Ints  # The exclusive or of `keys` over the nodes served.
    cost: Floats  # Σ length × weight waiting, over the legs so far.
    bound: Floats  # No route that goes on from here has a lower latency.
    memo: Floats  # A part of the bound that the program keeps for later.
    origin: Ints32  # The state before, in the previous layer.
    served: Ints32  # The node served since.
    size: Ints
    slots: Ints32  # A hash table of the states, with linear probing; -1 where empty.
    keys: Ints  # Random bits: [0, node] for serving it, [1, node] for standing there.
    width: int


def new_layer(width: int, nodes: int) -> Layer:
    """Allocate an empty layer that is to be trimmed to `width` states."""
    capacity = ROOM * width + nodes
    return Layer(
        waiting=np.empty((capacity, nodes), bool),
        position=np.empty(capacity, np.int32),
        digest=np.empty(capacity, np.int64),
        cost=np.empty(capacity),
        bound=np.empty(capacity),
        memo=np.empty(capacity),
        origin=np.empty(capacity, np.int32),
        served=np.empty(capacity, np.int32),
        size=np.zeros(1, np.int64),
        slots=np.full(2 << capacity.bit_length(), -1, np.int32),
        keys=np.random.default_rng(0).integers(1 << 62, size=(2, nodes)),
        width=width,
    )


def keep_states(layer: Layer, states: Ints) -> None:
    """Keep only `states`, in that order."""
    numbers = layer.position, layer.digest, layer.cost, layer.bound, layer.memo
    for column in (layer.waiting, *numbers, layer.origin, layer.served):
        column[: len(states)] = column[states]
    layer.size[0] = len(states)
    layer.slots.fill(-1)
    _index_states(layer)


@borrowing_kernel
def has_room(layer: Layer) -> bool:
    """Tell whether all the moves of one more state would fit."""
    return bool(layer.size[0] + layer.waiting.shape[1] < len(layer.cost))


@borrowing_kernel
def _index_states(layer: Layer) -> None:
    mask = len(layer.slots) - 1
    for state in range(layer.size[0]):
        slot = (layer.digest[state] ^ layer.keys[1, layer.position[state]]) & mask
        while layer.slots[slot] >= 0:
            slot = (slot + 1) & mask
        layer.slots[slot] = state


@borrowing_kernel
def reach_state(
    layer: Layer, origin: int, grown: Layer, served: int, position: int, cost: float
) -> int:
    """Record a move from `origin`, and return its state in `grown`; -1 if that was cheaper before.

    A new state has the memo NaN. The caller must set the state's bound.
    """
    digest, mask = layer.digest[origin] ^ layer.keys[0, served], len(grown.slots) - 1
    slot = (digest ^ layer.keys[1, position]) & mask
    while grown.slots[slot] >= 0:
        state = grown.slots[slot]
        alike = grown.digest[state] == digest and grown.position[state] == position
        if alike and _follows(layer.waiting[origin], served, grown.waiting[state]):
            break
        slot = (slot + 1) & mask
    state = grown.slots[slot]
    if state < 0:
        state = grown.size[0]
        grown.slots[slot] = state
        grown.size[0] += 1
        for node in range(layer.waiting.shape[1]):
            grown.waiting[state, node] = layer.waiting[origin, node]
        grown.waiting[state, served] = False
        grown.position[state], grown.digest[state], grown.memo[state] = position, digest, np.nan
    elif grown.cost[state] <= cost:
        return -1
    grown.cost[state], grown.origin[state], grown.served[state] = cost, origin, served
    return int(state)


@borrowing_kernel
def _follows(before: Bools, served: int, after: Bools) -> bool:
    """Compare the sets themselves, so that a proof never rests on a hash."""
    differences = 0
    for node in range(len(before)):
        differences += before[node] != after[node]
    return differences == 1 and not after[served]
