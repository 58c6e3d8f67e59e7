"""The route of greatest reward that meets a deadline at every stop, by labelling.

A **label** is a route so far: its last site, time, reward and memory. Labels are settled in order
of time, so one is dominated if a settled label at its site has no less reward and remembers no
more. A route remembers a stop, and cannot return to it, only while every site that it passes has
that stop as a neighbour: the ng-routes of Baldacci, Mingozzi and Roberti. Every true route is one.

Each arc has a cursor on the labels of its tail, and the heap holds arcs rather than labels: most
extensions are dominated, and are passed over without being stored.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.networks.dijkstra import Adjacency, Workspace, _drop_least, _push, new_workspace

NONE = -1
CLOSED = -2  # A cursor whose labels all come too late from now on.
FINISHED, PAUSED, OUT_OF_LABELS = range(3)
MAX_NEIGHBOURS = 62  # A memory is one bit for each neighbour.
_STEPS_PER_POP = 16


class Neighbours(NamedTuple):
    """Which stops each site keeps in a route's memory."""

    site: Ints  # site[w, bit]
    bit: Ints  # bit[w, site], or NONE.
    expiry: Floats  # expiry[w, site]: after this time at w, the site is out of reach anyway.


class Labels(NamedTuple):
    """The settled labels, in order of time. Label 0 is the root."""

    site: Ints
    time: Floats
    reward: Floats
    memory: Ints
    parent: Ints
    later: Ints  # The next label at the same site, or NONE.


class Fronts(NamedTuple):
    """For each site, the settled labels that no other beats in both reward and memory."""

    reward: Floats  # Falling along each row. A full row drops its worst, and exactness with it.
    memory: Ints
    size: Ints
    floor: Floats  # A reward that does not exceed this is dominated, whatever the memory.
    newest: Ints  # The last label settled at the site, or NONE ...
    best: Ints  # ... and the one of greatest reward.


class State(NamedTuple):
    """Everything that one search needs."""

    arcs: Adjacency
    deadline: Floats
    neighbours: Neighbours
    prize: Floats
    labels: Labels
    fronts: Fronts
    heap: Workspace  # Of arcs, by the time at which the label under the cursor arrives.
    cursor: Ints  # For each arc; NONE while it waits for a new label at its tail.
    counts: Ints


LABELS, QUEUED, STEPS, DROPPED = range(4)  # The entries of `State.counts`.


def new_state(
    arcs: Adjacency, deadline: Floats, neighbours: Neighbours, prize: Floats, width: int, room: int
) -> State:
    """Prepare a search with fronts of `width` labels and `room` labels in all."""
    size = len(prize)
    kinds = (float if field in ("time", "reward") else np.int64 for field in Labels._fields)
    fronts = Fronts(
        reward=np.empty((size, width)),
        memory=np.empty((size, width), np.int64),
        size=np.zeros(size, np.int64),
        floor=np.full(size, -np.inf),
        newest=np.full(size, NONE),
        best=np.full(size, NONE),
    )
    labels = Labels(*(np.empty(room, kind) for kind in kinds))
    labels.site[0] = labels.time[0] = labels.reward[0] = labels.memory[0] = 0
    labels.parent[0] = labels.later[0] = NONE
    heap, cursor, counts = new_workspace(arcs), np.full(len(arcs.head), NONE), np.zeros(4, np.int64)
    return State(arcs, deadline, neighbours, prize, labels, fronts, heap, cursor, counts)


def route_of(labels: Labels, label: int) -> Ints:
    """Return the stops that lead to a label, in order."""
    stops = []
    while label > 0:
        stops.append(labels.site[label])
        label = labels.parent[label]
    return np.array(stops[::-1], np.int64)


@borrowing_kernel
def settle_labels(state: State, steps: int) -> int:
    """Go on for about `steps` steps, and return FINISHED, PAUSED or OUT_OF_LABELS."""
    labels, counts = state.labels, state.counts
    pause = counts[STEPS] + steps
    if counts[LABELS] == 0:
        _wake_arcs(state, counts[LABELS])
        counts[LABELS] += 1
    while counts[QUEUED]:
        if counts[STEPS] >= pause:
            return PAUSED
        if counts[LABELS] == len(labels.site):
            return OUT_OF_LABELS
        arc = state.heap.heap_node[0]
        counts[QUEUED] -= 1
        counts[STEPS] += _STEPS_PER_POP
        _drop_least(state.heap, counts[QUEUED])
        parent, new = state.cursor[arc], counts[LABELS]
        memory = _memory_if_undominated(state, parent, arc)
        if memory != NONE:
            counts[LABELS] += 1
            site = labels.site[new] = state.arcs.head[arc]
            labels.time[new] = labels.time[parent] + state.arcs.length[arc]
            labels.reward[new] = labels.reward[parent] + state.prize[site]
            labels.memory[new], labels.parent[new], labels.later[new] = memory, parent, NONE
            _join_front(state, new)
            _wake_arcs(state, new)
        _advance(state, arc, labels.later[parent])
    return FINISHED


@borrowing_kernel
def _wake_arcs(state: State, label: int) -> None:
    site = state.labels.site[label]
    for arc in range(state.arcs.first[site], state.arcs.first[site + 1]):
        if state.cursor[arc] == NONE:
            _advance(state, arc, label)


@borrowing_kernel
def _advance(state: State, arc: int, label: int) -> None:
    """Move the cursor to the first label from `label` on that is worth extending, and queue it."""
    arcs, labels = state.arcs, state.labels
    head = arcs.head[arc]
    least_reward = state.fronts.floor[head] - state.prize[head]
    while label != NONE:
        state.counts[STEPS] += 1
        arrival = labels.time[label] + arcs.length[arc]
        if arrival > state.deadline[head]:
            label = CLOSED
            break
        if (
            labels.reward[label] > least_reward
            and _memory_if_undominated(state, label, arc) != NONE
        ):
            _push(state.heap, state.counts[QUEUED], arrival, arc)
            state.counts[QUEUED] += 1
            break
        label = labels.later[label]
    state.cursor[arc] = label


@borrowing_kernel
def _memory_if_undominated(state: State, label: int, arc: int) -> int:
    """Return the memory after the arc; NONE if its head is remembered or the result dominated."""
    labels, near, fronts = state.labels, state.neighbours, state.fronts
    tail, head, remembered = labels.site[label], state.arcs.head[arc], labels.memory[label]
    reward = labels.reward[label] + state.prize[head]
    if reward <= fronts.floor[head]:
        return NONE
    if near.bit[tail, head] != NONE and (remembered >> near.bit[tail, head]) & 1:
        return NONE
    arrival = labels.time[label] + state.arcs.length[arc]
    memory, bit = 0, 0
    if near.bit[head, tail] != NONE and arrival <= near.expiry[head, tail]:
        memory = 1 << near.bit[head, tail]
    while remembered >> bit:
        if (remembered >> bit) & 1:
            site = near.site[tail, bit]
            if near.bit[head, site] != NONE and arrival <= near.expiry[head, site]:
                memory |= 1 << near.bit[head, site]
        bit += 1
    rank, size = 0, fronts.size[head]
    while rank < size and fronts.reward[head, rank] >= reward:
        if fronts.memory[head, rank] & ~memory == 0:
            memory = NONE
            break
        rank += 1
    state.counts[STEPS] += 4 + (bit + rank) // 4
    return memory


@borrowing_kernel
def _join_front(state: State, label: int) -> None:
    """Insert a label in order of reward, and remove those that it dominates."""
    labels, fronts = state.labels, state.fronts
    site, reward, memory = labels.site[label], labels.reward[label], labels.memory[label]
    rewards, memories = fronts.reward[site], fronts.memory[site]
    if fronts.newest[site] != NONE:
        labels.later[fronts.newest[site]] = label
    fronts.newest[site] = label
    if fronts.size[site] == 0 or reward > rewards[0]:
        fronts.best[site] = label
    size = 0
    for rank in range(fronts.size[site]):
        if rewards[rank] > reward or memory & ~memories[rank]:
            rewards[size], memories[size] = rewards[rank], memories[rank]
            size += 1
    place = min(size, len(rewards) - 1)
    fronts.size[site] = place + 1
    while place > 0 and rewards[place - 1] < reward:
        rewards[place], memories[place] = rewards[place - 1], memories[place - 1]
        place -= 1
    rewards[place], memories[place] = reward, memory
    if memory == 0:
        fronts.floor[site] = reward
    elif fronts.size[site] == len(rewards):
        fronts.floor[site] = max(fronts.floor[site], rewards[len(rewards) - 1])
        state.counts[DROPPED] += 1
    state.counts[STEPS] += size // 2
