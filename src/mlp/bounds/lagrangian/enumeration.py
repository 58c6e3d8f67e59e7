"""Enumerating the routes that are left in a graph, at their true cost.

Suffixes grow from the homes and remember every stop, so the weight waiting on each leg is known
exactly, whatever the grid. Of two with one first vertex and one set of stops, only the cheaper is
kept. The graph's forward labels prune the rest, and so does the capacity.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.finish import WORD, Enumeration, follow_links
from mlp.bounds.lagrangian.graph import Graph
from mlp.bounds.lagrangian.hashing import blank_table, find_slot, scramble
from mlp.bounds.lagrangian.labelling import FIXED, Bytes, LabelledGraph
from mlp.bounds.lagrangian.labels import Labels
from mlp.bounds.lagrangian.merging import same_run
from mlp.bounds.lagrangian.relaxation import Costs
from mlp.core.tasks import Steps

_MAX_BYTES = 500_000_000
_BYTES_PER_SUFFIX = 40  # Without its set.
_MAX_RUN = 2**19 - 1  # Suffixes with one vertex and level.
_TRIALS_PER_SLICE = 1_500_000
_TRIALS_PER_SUFFIX = 15  # Making a suffix takes as long as trying this many.
_TRIAL_WORK = 6e-9


class _Source(NamedTuple):
    """The graph whose routes are wanted."""

    graph: Graph
    bucket: Bytes
    forward: Labels
    costs: Costs
    stop_count: int
    return_weight: float
    distance_cost: float
    travel: Floats  # [later vertex, earlier vertex]
    demand: Floats  # For each vertex; empty without capacities.
    most_load: Floats  # Of a suffix from each vertex.


class _Suffixes(NamedTuple):
    """Suffixes without repeated stops."""

    first: Ints  # Node u has the suffixes first[u] … first[u + 1] − 1.
    table: Ints32  # Finds the cheapest suffix of the current run by its key.
    served: Ints32  # [suffix, word]: its set of stops.
    key: Ints  # A hash of that set.
    waiting: Floats  # On the leg that leads to it.
    load: Floats
    cost: Floats
    relaxed: Floats  # Its cost in the relaxation; inf once a cheaper suffix has replaced it.
    vertex: Ints32
    rest: Ints32  # The suffix after its first vertex; −1 at a home.


def enumerate_routes(labelled: LabelledGraph, gap: float) -> Steps[Enumeration | None]:
    """List the routes within `gap`; None if they do not fit in memory.

    The forward labels must be fresh from `fix_arcs`.
    """
    relaxation, graph = labelled.relaxation, labelled.graph
    source = _Source(
        graph=graph,
        bucket=labelled.bucket,
        forward=labelled.forward,
        costs=relaxation.costs,
        stop_count=relaxation.stop_count,
        return_weight=float(relaxation.problem.return_weight),
        distance_cost=float(relaxation.problem.distance_cost),
        travel=relaxation.travel,
        demand=relaxation.demand if np.isfinite(relaxation.capacity).any() else np.zeros(0),
        most_load=np.full(relaxation.vertex_count, relaxation.capacity.max()),
    )
    source.most_load[relaxation.stop_count : relaxation.first_home] = relaxation.capacity
    suffixes = _blank_suffixes(len(graph.vertex), relaxation.stop_count)
    node = oldest = 0
    while node < len(graph.vertex):
        node, oldest, trials = _grow(source, suffixes, gap, node, oldest)
        yield _TRIAL_WORK * trials
        if node < 0:
            return None
    spans = [np.arange(*suffixes.first[node : node + 2]) for node in labelled.departures]
    whole = np.concatenate([np.zeros(0, np.int64), *spans])
    whole = whole[suffixes.relaxed[whole] < np.inf]
    return Enumeration(
        size=int(suffixes.first[-1]),
        cost=suffixes.cost[whole],
        kind=suffixes.vertex[whole].astype(np.int64) - relaxation.stop_count,
        served=suffixes.served[whole],
        vertices=lambda route: follow_links(suffixes.vertex, suffixes.rest, whole[route]),
    )


def _blank_suffixes(node_count: int, stop_count: int) -> _Suffixes:
    words = -(-stop_count // WORD)
    size = _MAX_BYTES // (_BYTES_PER_SUFFIX + words * WORD // 8)
    return _Suffixes(
        first=np.zeros(node_count + 1, np.int64),
        table=blank_table(min(size, _MAX_RUN)),
        served=np.zeros((size, words), np.int32),
        key=np.zeros(size, np.int64),
        waiting=np.empty(size),
        load=np.zeros(size),
        cost=np.zeros(size),
        relaxed=np.zeros(size),
        vertex=np.empty(size, np.int32),
        rest=np.empty(size, np.int32),
    )


@borrowing_kernel
def _has(suffixes: _Suffixes, suffix: int, stop: int) -> bool:
    return bool(suffixes.served[suffix, stop // WORD] >> stop % WORD & 1)


@borrowing_kernel
def _grow(
    source: _Source, suffixes: _Suffixes, gap: float, node: int, oldest: int
) -> tuple[int, int, int]:
    """Make the suffixes of nodes from `node` on, for a slice. Its run began with suffix `oldest`.

    Return the next node (−1 if out of room), the first suffix of the last run, and the work.
    """
    graph, forward, trials = source.graph, source.forward, 0
    while node < len(graph.vertex) and trials < _TRIALS_PER_SLICE:
        vertex, size = graph.vertex[node], suffixes.first[node]
        if node > 0 and not same_run(graph, node, node - 1):
            oldest = size
        room = min(len(suffixes.key), oldest + _MAX_RUN)
        if size < room and graph.first[node] == graph.first[node + 1]:
            suffixes.waiting[size] = source.return_weight
            suffixes.vertex[size], suffixes.rest[size] = vertex, -1
            suffixes.relaxed[size], suffixes.served[size, :] = (0.0, 0)  # May hold a rejected one.
            size += 1
        via = forward.via[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if source.bucket[arc] == FIXED:
                continue
            successor = graph.successor[arc]
            later = graph.vertex[successor]
            reduced = source.costs.reduced[later, vertex]
            for rest in range(suffixes.first[successor], suffixes.first[successor + 1]):
                trials += 1
                rate = suffixes.waiting[rest] + source.distance_cost
                relaxed = suffixes.relaxed[rest] + rate * reduced
                if not relaxed + forward.best[node] < gap:
                    continue
                if vertex < source.stop_count and _has(suffixes, rest, vertex):
                    continue
                blocked = 0 <= via < source.stop_count and _has(suffixes, rest, via)
                if blocked and not relaxed + forward.second[node] < gap:
                    continue
                if size >= room:
                    return -1, oldest, trials
                suffixes.relaxed[size] = relaxed - source.costs.prize[vertex]
                size += _extend(source, suffixes, rest, vertex, size, oldest)
                trials += _TRIALS_PER_SUFFIX
        if size >= room:
            return -1, oldest, trials
        node += 1
        suffixes.first[node] = size
    return node, oldest, trials


@borrowing_kernel
def _extend(
    source: _Source, suffixes: _Suffixes, rest: int, vertex: int, new: int, oldest: int
) -> bool:
    """Put `vertex` before the suffix `rest`, as suffix `new`; tell whether it is worth keeping."""
    later = suffixes.vertex[rest]
    cost = suffixes.cost[rest] + suffixes.waiting[rest] * source.costs.length[later, vertex]
    if source.distance_cost:
        cost += source.distance_cost * source.travel[later, vertex]
    load = suffixes.load[rest] + source.demand[vertex] if len(source.demand) else 0.0
    if load > source.most_load[vertex]:
        return False
    key = suffixes.key[rest] ^ scramble(vertex + 1)
    for word in range(suffixes.served.shape[1]):
        suffixes.served[new, word] = suffixes.served[rest, word]
    if vertex < source.stop_count:
        suffixes.served[new, vertex // WORD] |= np.int32(1) << vertex % WORD
    slot = find_slot(suffixes.table, suffixes.key, key, oldest)
    rival = suffixes.table[slot]
    same_set = rival >= oldest
    for word in range(suffixes.served.shape[1]):
        same_set = same_set and suffixes.served[rival, word] == suffixes.served[new, word]
    if same_set:
        if suffixes.cost[rival] <= cost:
            return False
        suffixes.relaxed[rival] = np.inf
    suffixes.table[slot], suffixes.key[new], suffixes.cost[new] = new, key, cost
    suffixes.waiting[new] = suffixes.waiting[rest] + source.costs.weight[vertex]
    suffixes.vertex[new], suffixes.rest[new] = vertex, rest
    if load:  # Without capacities, these pages are never touched.
        suffixes.load[new] = load
    return True
