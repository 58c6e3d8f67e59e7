"""Listing the routes that are left in a graph, at their true cost.

Tails grow from the homes and remember every stop, so the weight waiting on each leg is known
exactly, whatever the grid. Of two tails with one first place and one set of stops, only the cheaper
is kept. The graph's heads prune the rest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.graph import Graph
from mlp.bounds.lagrangian.hashing import blank_table, find_slot, scramble
from mlp.bounds.lagrangian.labels import Labels
from mlp.bounds.lagrangian.merging import same_run
from mlp.bounds.lagrangian.sweeps import DEAD, Bytes, Sweeps
from mlp.core.tasks import Steps

_WORD = 32  # Stops in a word of a set.
_MAX_BYTES = 500_000_000
_BYTES_PER_TAIL = 40  # Without its set.
_MAX_RUN = 2**19 - 1  # Tails with one place and level.
_TRIALS_PER_SLICE = 1_500_000
_TRIALS_PER_TAIL = 15  # Making a tail takes as long as trying this many.
_TRIAL_WORK = 6e-9
_ENTRY_WORK = 1e-9


class _Source(NamedTuple):
    """The graph, with true lengths and weights beside the prices."""

    graph: Graph
    grade: Bytes
    heads: Labels
    length: Floats
    price: Floats
    prize: Floats
    weight: Floats
    stop_count: int
    home_rate: float  # The rate on the last leg.


class _Tails(NamedTuple):
    """Tails without repeated stops."""

    first: Ints  # Node u has the tails first[u] … first[u + 1] − 1.
    table: Ints32  # Finds the cheapest tail of the current run by its key.
    served: Ints32  # [tail, word]: its set of stops.
    key: Ints  # A hash of that set.
    rate: Floats  # On the leg that leads to it.
    cost: Floats
    priced: Floats  # Its cost with prizes and tolls; inf once a cheaper tail has replaced it.
    place: Ints32
    rest: Ints32  # The tail after its first place; −1 at a home.


@dataclass(frozen=True)
class Listing:
    """The routes found: for each kind of vehicle and set of stops, the cheapest order."""

    size: int  # The tails made on the way.
    _tails: _Tails
    _whole: Ints  # The tails that begin at a departure.

    @property
    def cost(self) -> Floats:
        """Each route's latency."""
        return self._tails.cost[self._whole]

    @property
    def departure(self) -> Ints32:
        """Each route's first place."""
        return self._tails.place[self._whole]

    def serves(self, stop_count: int) -> Steps[Bools]:
        """Return the table [stop, route]."""
        table = np.empty((stop_count, len(self._whole)), bool)
        words = np.ascontiguousarray(self._tails.served[self._whole].T)
        for stop in range(stop_count):
            table[stop] = words[stop // _WORD] >> stop % _WORD & 1
            yield _ENTRY_WORK * len(self._whole)
        return table

    def places(self, route: int) -> Ints:
        """Return a route from its departure to its home."""
        places, tail = [], self._whole[route]
        while tail >= 0:
            places.append(self._tails.place[tail])
            tail = self._tails.rest[tail]
        return np.array(places, np.int64)


def list_routes(sweeps: Sweeps, allowance: float) -> Steps[Listing | None]:
    """List the routes within `allowance`; None if they do not fit in memory.

    The heads must be fresh from `eliminate`.
    """
    relaxation, graph = sweeps.relaxation, sweeps.graph
    source = _Source(
        graph,
        sweeps.grading.grade,
        sweeps.heads,
        relaxation.length,
        relaxation.costs.price,
        relaxation.costs.prize,
        relaxation.weight,
        relaxation.stop_count,
        relaxation.problem.return_weight,
    )
    tails = _blank_tails(len(graph.place), relaxation.stop_count)
    node = oldest = 0
    while node < len(graph.place):
        node, oldest, trials = _grow(source, tails, allowance, node, oldest)
        yield _TRIAL_WORK * trials
        if node < 0:
            return None
    spans = [np.arange(tails.first[node], tails.first[node + 1]) for node in sweeps.departures]
    whole = np.concatenate([np.zeros(0, np.int64), *spans])
    return Listing(int(tails.first[-1]), tails, whole[tails.priced[whole] < np.inf])


def _blank_tails(node_count: int, stop_count: int) -> _Tails:
    words = -(-stop_count // _WORD)
    size = _MAX_BYTES // (_BYTES_PER_TAIL + words * _WORD // 8)
    return _Tails(
        first=np.zeros(node_count + 1, np.int64),
        table=blank_table(min(size, _MAX_RUN)),
        served=np.zeros((size, words), np.int32),
        key=np.zeros(size, np.int64),
        rate=np.empty(size),
        cost=np.zeros(size),
        priced=np.zeros(size),
        place=np.empty(size, np.int32),
        rest=np.empty(size, np.int32),
    )


@borrowing_kernel
def _has(tails: _Tails, tail: int, stop: int) -> bool:
    return bool(tails.served[tail, stop // _WORD] >> stop % _WORD & 1)


@borrowing_kernel
def _grow(
    source: _Source, tails: _Tails, allowance: float, node: int, oldest: int
) -> tuple[int, int, int]:
    """Make the tails of nodes from `node` on, for a slice. Its run began with tail `oldest`.

    Return the next node (−1 if out of room), the first tail of the last run, and the work.
    """
    graph, heads, trials = source.graph, source.heads, 0
    while node < len(graph.place) and trials < _TRIALS_PER_SLICE:
        place, size = graph.place[node], tails.first[node]
        if node > 0 and not same_run(graph, node, node - 1):
            oldest = size
        room = min(len(tails.key), oldest + _MAX_RUN)
        if size < room and graph.first[node] == graph.first[node + 1]:
            tails.rate[size], tails.place[size], tails.rest[size] = source.home_rate, place, -1
            tails.priced[size], tails.served[size, :] = (
                0.0,
                0,
            )  # A rejected tail may have been here.
            size += 1
        via = heads.via[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if source.grade[arc] == DEAD:
                continue
            successor = graph.successor[arc]
            later = graph.place[successor]
            for rest in range(tails.first[successor], tails.first[successor + 1]):
                trials += 1
                priced = tails.priced[rest] + tails.rate[rest] * source.price[later, place]
                if not priced + heads.best[node] < allowance:
                    continue
                if place < source.stop_count and _has(tails, rest, place):
                    continue
                blocked = 0 <= via < source.stop_count and _has(tails, rest, via)
                if blocked and not priced + heads.second[node] < allowance:
                    continue
                if size >= room:
                    return -1, oldest, trials
                tails.priced[size] = priced - source.prize[place]
                size += _extend(source, tails, rest, place, size, oldest)
                trials += _TRIALS_PER_TAIL
        if size >= room:
            return -1, oldest, trials
        node += 1
        tails.first[node] = size
    return node, oldest, trials


@borrowing_kernel
def _extend(source: _Source, tails: _Tails, rest: int, place: int, new: int, oldest: int) -> bool:
    """Put `place` before the tail `rest`, as tail `new`; tell whether it is worth keeping."""
    cost = tails.cost[rest] + tails.rate[rest] * source.length[tails.place[rest], place]
    key = tails.key[rest] ^ scramble(place + 1)
    for word in range(tails.served.shape[1]):
        tails.served[new, word] = tails.served[rest, word]
    if place < source.stop_count:
        tails.served[new, place // _WORD] |= np.int32(1) << place % _WORD
    slot = find_slot(tails.table, tails.key, key, oldest)
    rival = tails.table[slot]
    same_set = rival >= oldest
    for word in range(tails.served.shape[1]):
        same_set = same_set and tails.served[rival, word] == tails.served[new, word]
    if same_set:
        if tails.cost[rival] <= cost:
            return False
        tails.priced[rival] = np.inf
    tails.table[slot], tails.key[new], tails.cost[new] = new, key, cost
    tails.rate[new] = tails.rate[rest] + source.weight[place]
    tails.place[new], tails.rest[new] = place, rest
    return True
