"""Forward labels for one kind of vehicle, extended in order of time.

A label **dominates** another at its stop if it is no later, no dearer and no more loaded, and
remembers no stop that the other has forgotten. To list routes, labels remember every stop, and
only those with the same stops are compared.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.finish import WORD, follow_links
from mlp.bounds.lagrangian.hashing import scramble
from mlp.bounds.windows.completion import Stops, Table, least_onward
from mlp.core.tasks import Steps
from mlp.networks.heap import Heap, heap_drop_least, heap_push

_MADE, _OPEN, _CHEAPEST = 0, 1, 2  # What the entries of `Labels.tally` hold.
_TRIALS_PER_SLICE = 800_000
_TRIALS_PER_LABEL = 25  # Making a label and taking it from the heap take as long as this many.
_TRIAL_WORK = 12e-9
_CALL_WORK = 200e-6


class Vehicle(NamedTuple):
    """One kind of vehicle. Arrays are by stop."""

    available: float
    shift_end: float
    capacity: float
    first_leg: Floats
    last_leg: Floats
    demand: Floats  # inf at a stop that it may not serve.


class Labels(NamedTuple):
    """Partial routes from the start."""

    stop: Ints32
    parent: Ints32  # The label before its last stop; −1 if there is none.
    time: Floats  # At which the last service ends.
    load: Floats
    cost: Floats  # Its objective.
    reduced: Floats  # That, less its prizes.
    remembered: Ints32  # [label, word]
    whole: Floats  # Its objective with the way home; inf unless it is a route below the threshold.
    heap: Heap
    newest: Ints32  # The undominated labels form chains, by their stop or else by a hash.
    older: Ints32
    tally: Ints
    threshold: Floats  # Its one entry is the reduced cost from which routes are of no interest.

    @property
    def size(self) -> int:
        """The number of labels made."""
        return int(self.tally[_MADE])

    @property
    def cheapest(self) -> int:
        """The label of the cheapest route; −1 if none was below the first threshold."""
        return int(self.tally[_CHEAPEST])

    def route(self, label: int) -> Ints:
        """Return the stops of a label, in order."""
        return follow_links(self.stop, self.parent, label)[::-1]


def blank_labels(size: int, stop_count: int, chains: int) -> Labels:
    """Return room for labels, which takes no memory until it is written."""
    stop, parent, older = (np.empty(size, np.int32) for _ in range(3))
    time, load, cost, reduced, whole = (np.empty(size) for _ in range(5))
    return Labels(
        stop=stop,
        parent=parent,
        time=time,
        load=load,
        cost=cost,
        reduced=reduced,
        remembered=np.empty((size, -(-stop_count // WORD)), np.int32),
        whole=whole,
        heap=Heap(np.empty(size), np.empty(size, np.int64)),
        newest=np.empty(chains, np.int32),
        older=older,
        tally=np.zeros(3, np.int64),
        threshold=np.zeros(1),
    )


class Search(NamedTuple):
    """What stays the same while labels grow."""

    stops: Stops
    table: Table
    vehicle: Vehicle
    memory: Ints32  # [stop, word]: the stops that a path still remembers there.
    listing: bool  # Find all routes below the threshold, and not only the cheapest.


def find_routes(search: Search, labels: Labels, threshold: float) -> Steps[bool]:
    """Grow all labels that could lead below `threshold`; tell whether they fitted."""
    labels.newest[:], labels.tally[:], labels.threshold[0] = -1, (0, 0, -1), threshold
    _leave_start(search, labels)
    trials = 0
    yield _CALL_WORK
    while labels.tally[_OPEN] and trials >= 0:
        trials = _grow(search, labels)
        yield _TRIAL_WORK * abs(trials)
    return trials >= 0


@borrowing_kernel
def _leave_start(search: Search, labels: Labels) -> None:
    none = int(np.int64(-1))  # A literal would compile a copy of `_extend`.
    for stop, travel in enumerate(search.vehicle.first_leg):
        if travel < np.inf:
            _extend(search, labels, none, stop, travel)


@borrowing_kernel
def _grow(search: Search, labels: Labels) -> int:
    """Extend the earliest labels, for a slice. Return the work, negated if out of room."""
    stops, trials = search.stops, 0
    while labels.tally[_OPEN] and trials < _TRIALS_PER_SLICE:
        label = labels.heap.item[0]
        labels.tally[_OPEN] -= 1
        heap_drop_least(labels.heap, labels.tally[_OPEN])
        trials += _TRIALS_PER_LABEL
        stop, time = labels.stop[label], labels.time[label]
        if not labels.reduced[label] + least_onward(search.table, stop, time) < labels.threshold[0]:
            continue
        kept, compared = _keep_unless_dominated(labels, label, search.listing)
        trials += compared
        if not kept:
            continue
        if labels.tally[_MADE] + len(stops.weight) > len(labels.stop):
            return -trials
        _go_home(search, labels, label)
        for leg in range(stops.first[stop], stops.first[stop + 1]):
            if time > stops.expiry[leg]:
                break
            head = stops.head[leg]
            if not labels.remembered[label, head // WORD] >> head % WORD & 1:
                _extend(search, labels, label, head, stops.travel[leg])
            trials += 1
    return trials


@borrowing_kernel
def _keep_unless_dominated(labels: Labels, label: int, listing: bool) -> tuple[bool, int]:
    """Compare with the labels kept so far, none of which is later. Also return how many."""
    stop, remembered = labels.stop[label], labels.remembered
    chain: int = stop
    if listing:
        for word in range(remembered.shape[1]):
            chain = scramble(chain) ^ remembered[label, word]
        chain = scramble(chain) & (len(labels.newest) - 1)
    rival, compared = labels.newest[chain], 0
    while rival >= 0:
        compared += 1
        if labels.reduced[rival] <= labels.reduced[label] or listing:
            dominates = labels.load[rival] <= labels.load[label]
            if listing:
                dominates = labels.stop[rival] == stop and labels.cost[rival] <= labels.cost[label]
            for word in range(remembered.shape[1]):
                differing = remembered[rival, word] ^ remembered[label, word]
                dominates &= (differing if listing else differing & remembered[rival, word]) == 0
            if dominates:
                return False, compared
        rival = labels.older[rival]
    labels.older[label], labels.newest[chain] = labels.newest[chain], label
    return True, compared


@borrowing_kernel
def _go_home(search: Search, labels: Labels, label: int) -> None:
    travel = search.vehicle.last_leg[labels.stop[label]]
    arrival = labels.time[label] + travel
    if travel < np.inf and arrival <= search.vehicle.shift_end:
        cost = search.stops.return_weight * arrival + search.stops.distance_cost * travel
        if labels.reduced[label] + cost < labels.threshold[0]:
            labels.whole[label] = labels.cost[label] + cost
            if not search.listing:
                labels.threshold[0], labels.tally[_CHEAPEST] = labels.reduced[label] + cost, label


@borrowing_kernel
def _extend(search: Search, labels: Labels, label: int, stop: int, travel: float) -> None:
    """Serve `stop` after `label`, which is −1 at the start, unless that is of no interest."""
    stops, vehicle, leaves = search.stops, search.vehicle, label < 0
    begins = max((vehicle.available if leaves else labels.time[label]) + travel, stops.opens[stop])
    done = begins + stops.service[stop]
    load = vehicle.demand[stop] + (0.0 if leaves else labels.load[label])
    if begins > stops.latest[stop] or done > vehicle.shift_end or load > vehicle.capacity:
        return
    cost = stops.weight[stop] * done + stops.distance_cost * travel
    reduced = cost - stops.prize[stop] + (0.0 if leaves else labels.reduced[label])
    if not reduced + least_onward(search.table, stop, done) < labels.threshold[0]:
        return
    new = labels.tally[_MADE]
    labels.stop[new], labels.parent[new], labels.time[new] = stop, label, done
    labels.load[new], labels.reduced[new], labels.whole[new] = load, reduced, np.inf
    labels.cost[new] = cost + (0.0 if leaves else labels.cost[label])
    for word in range(labels.remembered.shape[1]):
        earlier = 0 if leaves else labels.remembered[label, word]
        labels.remembered[new, word] = earlier & search.memory[stop, word]
    labels.remembered[new, stop // WORD] |= np.int32(1) << stop % WORD
    heap_push(labels.heap, labels.tally[_OPEN], done, new)
    labels.tally[_MADE] += 1
    labels.tally[_OPEN] += 1
