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
from mlp.networks.dijkstra import Adjacency
from mlp.networks.heap import Heap, heap_drop_least, heap_push

NONE = -1
CLOSED = -2  # A cursor whose labels all come too late from now on.
FINISHED, PAUSED, OUT_OF_LABELS = range(3)
MAX_NEIGHBOURS = 62  # A memory is one bit for each neighbour.
_STEPS_PER_POP = 30


class Neighbours(NamedTuple):
    """Which stops each site keeps in a route's memory."""

    site: Ints  # site[w, bit]
    bit: Ints  # bit[w, site], or NONE.
    expiry: Floats  # expiry[w, site]: after this time at w, the site is out of reach anyway.


class Labels(NamedTuple):
    """The settled labels. Each site has a run of these arrays, filled in order of time."""

    time: Floats
    reward: Floats
    memory: Ints
    parent: Ints
    end: Ints  # For each site, the index after its last label.
    room: int  # The length of a run, so a label's site is label // room. Label 0 is the root.


class Fronts(NamedTuple):
    """For each site, the settled labels that no other beats in both reward and memory."""

    reward: Floats  # Falling along each row. A full row drops its worst, and exactness with it.
    memory: Ints
    size: Ints
    floor: Floats  # A reward that does not exceed this is dominated, whatever the memory.
    best: Ints  # The label of greatest reward, or NONE.


class State(NamedTuple):
    """Everything that one search needs."""

    arcs: Adjacency
    deadline: Floats
    neighbours: Neighbours
    prize: Floats
    labels: Labels
    fronts: Fronts
    heap: Heap  # Of arcs, by the time at which the label under the cursor arrives.
    cursor: Ints  # For each arc; NONE while it waits for a new label at its tail.
    counts: Ints


QUEUED, STEPS, DROPPED = range(3)  # The entries of `State.counts`.


def new_state(
    arcs: Adjacency, deadline: Floats, neighbours: Neighbours, prize: Floats, width: int, room: int
) -> State:
    """Prepare a search with fronts of `width` labels, and `room` labels at each site."""
    size = len(prize)
    fronts = Fronts(
        reward=np.empty((size, width)),
        memory=np.empty((size, width), np.int64),
        size=np.zeros(size, np.int64),
        floor=np.full(size, -np.inf),
        best=np.full(size, NONE),
    )
    time, reward = np.empty((2, size * room))
    memory, parent = np.empty((2, size * room), np.int64)
    labels = Labels(time, reward, memory, parent, np.arange(size) * room, room)
    time[0] = reward[0] = memory[0] = 0
    labels.end[0] = 1
    heap = Heap(np.zeros(len(arcs.head) + 1), np.empty(len(arcs.head) + 1, np.int64))
    cursor, counts = np.full(len(arcs.head), NONE), np.zeros(3, np.int64)
    state = State(arcs, deadline, neighbours, prize, labels, fronts, heap, cursor, counts)
    _wake_arcs(state, 0, 0)
    return state


def route_of(labels: Labels, label: int) -> Ints:
    """Return the stops that lead to a label, in order."""
    stops = []
    while label > 0:
        stops.append(label // labels.room)
        label = labels.parent[label]
    return np.array(stops[::-1], np.int64)


@borrowing_kernel
def settle_labels(state: State, steps: int) -> int:
    """Go on for about `steps` steps, and return FINISHED, PAUSED or OUT_OF_LABELS."""
    labels, counts = state.labels, state.counts
    pause = counts[STEPS] + steps
    while counts[QUEUED]:
        if counts[STEPS] >= pause:
            return PAUSED
        arc = state.heap.item[0]
        counts[QUEUED] -= 1
        counts[STEPS] += _STEPS_PER_POP
        heap_drop_least(state.heap, counts[QUEUED])
        parent, head = state.cursor[arc], state.arcs.head[arc]
        tail, new = parent // labels.room, labels.end[head]
        memory = _memory_if_undominated(state, tail, parent, arc)
        if memory != NONE:
            if new == (head + 1) * labels.room:
                return OUT_OF_LABELS
            labels.end[head] += 1
            labels.time[new] = labels.time[parent] + state.arcs.length[arc]
            labels.reward[new] = labels.reward[parent] + state.prize[head]
            labels.memory[new], labels.parent[new] = memory, parent
            _join_front(state, head, new)
            _wake_arcs(state, head, new)
        _advance(state, tail, parent + 1, arc)
    return FINISHED


@borrowing_kernel
def _wake_arcs(state: State, site: int, label: int) -> None:
    first, stop = state.arcs.first[site], state.arcs.first[site + 1]
    state.counts[STEPS] += (stop - first) // 4
    for arc in range(first, stop):
        if state.cursor[arc] == NONE:
            _advance(state, site, label, arc)


@borrowing_kernel
def _advance(state: State, tail: int, first: int, arc: int) -> None:
    """Move the cursor to the first label from `first` on that is worth extending, and queue it."""
    labels, head = state.labels, state.arcs.head[arc]
    least_reward = state.fronts.floor[head] - state.prize[head]
    cursor = NONE
    state.counts[STEPS] += 2
    for label in range(first, labels.end[tail]):
        state.counts[STEPS] += 1
        arrival = labels.time[label] + state.arcs.length[arc]
        if arrival > state.deadline[head]:
            cursor = CLOSED
            break
        if labels.reward[label] <= least_reward:
            continue
        if _memory_if_undominated(state, tail, label, arc) != NONE:
            heap_push(state.heap, state.counts[QUEUED], arrival, arc)
            state.counts[QUEUED] += 1
            cursor = label
            break
    state.cursor[arc] = cursor


@borrowing_kernel
def _memory_if_undominated(state: State, tail: int, label: int, arc: int) -> int:
    """Return the memory after the arc; NONE if its head is remembered or the result dominated."""
    labels, near, fronts = state.labels, state.neighbours, state.fronts
    head, remembered = state.arcs.head[arc], labels.memory[label]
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
    state.counts[STEPS] += 8 + (bit + rank) // 3
    return memory


@borrowing_kernel
def _join_front(state: State, site: int, label: int) -> None:
    """Insert a label in order of reward, and remove those that it dominates."""
    labels, fronts = state.labels, state.fronts
    reward, memory = labels.reward[label], labels.memory[label]
    rewards, memories = fronts.reward[site], fronts.memory[site]
    if fronts.size[site] == 0 or reward > rewards[0]:
        fronts.best[site] = label
    size = 0
    for rank in range(fronts.size[site]):
        if rewards[rank] > reward or memory & ~memories[rank]:
            rewards[size], memories[size] = rewards[rank], memories[rank]
            size += 1
    rank = min(size, len(rewards) - 1)
    fronts.size[site] = rank + 1
    while rank > 0 and rewards[rank - 1] < reward:
        rewards[rank], memories[rank] = rewards[rank - 1], memories[rank - 1]
        rank -= 1
    rewards[rank], memories[rank] = reward, memory
    if memory == 0:
        fronts.floor[site] = reward
    elif fronts.size[site] == len(rewards):
        fronts.floor[site] = max(fronts.floor[site], rewards[len(rewards) - 1])
        state.counts[DROPPED] += 1
    state.counts[STEPS] += size // 2
