"""Cheapest paths over every (level, load, vertex), and the graph of those states.

Demands and capacities are rounded down to whole units, which keeps every route within its capacity.
A label is the best of the paths with *at most* its load. So it seldom changes from one load to the
next, and only where it does must it be extended.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import rounding_margin
from mlp.bounds.lagrangian.graph import (
    ARCS,
    NODES,
    ROOMY_ARCS,
    ROOMY_NODES,
    Graph,
    blank_graph,
    close_node,
)
from mlp.bounds.lagrangian.labels import Labels, blank_labels, label_beside, two_best, unset_labels
from mlp.bounds.lagrangian.layers import extend_label
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, Path, Relaxation, leg_cost
from mlp.core.tasks import Steps
from mlp.networks.base import is_whole

_MAX_STATES = 2_500_000
_MAX_UNITS = 256  # In the largest capacity.
_MIN_UNITS = 16
_STATE_WORK = 7e-9
_ARC_WORK = 0.3e-9
_TRIAL_WORK = 4e-9


class Loads(NamedTuple):
    """Loads in whole units."""

    demand: Ints  # For each vertex.
    capacity: Ints  # For each kind of vehicle.


def binding_loads(relaxation: Relaxation, paths: list[Path]) -> Loads | None:
    """Choose a unit of load; None if none of `paths` is overloaded, or memory allows too few."""
    demand, capacity, count = relaxation.demand, relaxation.capacity, relaxation.stop_count
    if relaxation.one_vehicle or not relaxation.overloads(paths):
        return None
    units = min(_MAX_UNITS, _MAX_STATES // ((relaxation.max_level + 1) * relaxation.vertex_count))
    capacity = np.minimum(capacity, demand.sum())
    unit = capacity.max() / max(units, 1)
    if units < _MIN_UNITS or not unit > 0:
        return None
    demand = np.minimum(demand, 2 * capacity.max())  # Such a stop fits no vehicle either way.
    if is_whole(demand) and demand.max() < 2**53:
        unit = max(unit, np.gcd.reduce(demand.astype(np.int64)))
    capacity = capacity + rounding_margin(capacity.max(), count)
    return Loads((demand / unit).astype(np.int64), (capacity / unit).astype(np.int64))


class LoadedLayers:
    """As `Layers`, for several vehicles, with labels indexed by [level, load, vertex]."""

    def __init__(self, relaxation: Relaxation, loads: Loads, max_level: int) -> None:
        self.relaxation, self.loads = relaxation, loads
        self.backward = blank_labels(max_level + 1, loads.capacity.max() + 1, len(loads.demand))
        self.backward.best[0, :, relaxation.first_home :] = 0.0
        self._row = blank_labels(relaxation.vertex_count)
        self._vertices = np.empty(relaxation.max_level + 2, np.int64)
        self._departures = np.arange(relaxation.stop_count, relaxation.first_home)

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find the backward labels, and each kind of vehicle's cheapest path."""
        relaxation, (demand, capacity) = self.relaxation, self.loads
        relaxation.set(multipliers)
        yield relaxation.work
        yield from self._extend(relaxation.costs, self.backward, range(len(self.backward.best)))
        whole = self.backward.best[:, capacity, self._departures]
        levels, cheapest = whole.argmin(axis=0), np.minimum(whole.min(axis=0), 0.0)
        paths = []
        for kind in np.flatnonzero(cheapest < 0).tolist():
            level, self._vertices[0] = int(levels[kind]), self._departures[kind]
            load = int(capacity[kind])
            size = _trace(relaxation.costs, demand, self.backward, level, load, self._vertices)
            paths.append(Path(self._vertices[:size].copy(), level))
        return relaxation.evaluation(multipliers, cheapest, paths)

    def forward(self, evaluation: Evaluation) -> Steps[Labels]:
        """Find the forward labels. A vehicle begins loaded with what it lacks of the largest."""
        costs, capacity = self.relaxation.costs, self.loads.capacity
        forward = blank_labels(*self.backward.best.shape)
        for kind, departure in enumerate(self._departures):
            label = -evaluation.cheapest[kind] - costs.prize[departure]
            forward.best[1:, capacity.max() - capacity[kind] :, departure] = label
        mirrored = costs._replace(reduced=np.ascontiguousarray(costs.reduced.T), step=-costs.step)
        yield from self._extend(mirrored, forward, range(len(forward.best) - 1, -1, -1))
        return forward

    def _extend(self, costs: Costs, labels: Labels, levels: range) -> Steps[None]:
        for level in levels:
            if costs.lightest[level] < np.inf:
                extended = _extend_layer(costs, self.loads.demand, labels, level, self._row)
                yield _STATE_WORK * labels.best[0].size + _ARC_WORK * extended * len(costs.step)


@borrowing_kernel
def _extend_layer(costs: Costs, demand: Ints, labels: Labels, level: int, row: Labels) -> int:
    """Extend the labels at a level by one leg; return how many needed it."""
    level_count, load_count, vertex_count = labels.best.shape
    best, second, via = labels.best[level], labels.second[level], labels.via[level]
    for vertex in range(vertex_count):
        row.best[vertex], row.second[vertex], row.via[vertex] = np.inf, np.inf, -1
    extended = 0
    for load in range(load_count):
        for source in range(vertex_count):
            label = best[load, source], second[load, source]
            less = max(load - 1, 0)
            same = label == (best[less, source], second[less, source])
            if label[0] == np.inf or (load > 0 and same and via[load, source] == via[less, source]):
                continue
            extend_label(costs, level, source, label, via[load, source], row)
            extended += 1
        for vertex in range(vertex_count):
            reached, loaded = level + costs.step[vertex], load + demand[vertex]
            if row.via[vertex] >= 0 and 0 <= reached < level_count and loaded < load_count:
                labels.best[reached, loaded, vertex] = row.best[vertex] - costs.prize[vertex]
                labels.second[reached, loaded, vertex] = row.second[vertex] - costs.prize[vertex]
                labels.via[reached, loaded, vertex] = row.via[vertex]
    return extended


@borrowing_kernel
def _trace(
    costs: Costs, demand: Ints, backward: Labels, level: int, load: int, vertices: Ints
) -> int:
    """Continue `vertices` from its first entry along the cheapest suffix; return its length."""
    size, previous = 1, -1
    while size == 1 or level > 0:
        here = vertices[size - 1]
        level, load = level - costs.step[here], load - demand[here]
        best, second = backward.best[level, load], backward.second[level, load]
        least, lightest, heaviest = np.inf, costs.lightest[level], costs.heaviest[level]
        for vertex in range(len(demand)):
            label = second[vertex] if backward.via[level, load, vertex] == here else best[vertex]
            value = label + leg_cost(costs.reduced[vertex, here], lightest, heaviest)
            if vertex != previous and value < least:
                least, vertices[size] = value, vertex
        size, previous = size + 1, here
    return size


class _Store(NamedTuple):
    """A graph being built, whose nodes tell suffixes apart by their exact load."""

    graph: Graph
    backward: Labels  # For each node.
    node_at: Ints32  # [level, load, vertex]; −1 if there is none.
    least_suffix: Floats  # [level, vertex]: the least label at any load.
    candidates: Ints  # Room for the successors of one vertex.


def store_loaded_layers(loads: Loads, dual: Evaluation, ledger: Ledger) -> Steps[Graph | None]:
    """Keep the arcs of paths below the cutoff; return None if they are too many."""
    layers = LoadedLayers(ledger.relaxation, loads, ledger.relaxation.max_level)
    dual = yield from layers.evaluate(dual.multipliers)
    ledger.record(dual)
    forward = yield from layers.forward(dual)
    return (yield from _store(layers, forward, ledger.gap(dual)))


def _store(layers: LoadedLayers, forward: Labels, gap: float) -> Steps[Graph | None]:
    """Copy the layers once for each home."""
    relaxation, shape = layers.relaxation, forward.best.shape
    graph, backward = blank_graph(ROOMY_NODES, ROOMY_ARCS), unset_labels(ROOMY_NODES)
    costs = relaxation.costs._replace(reduced=np.ascontiguousarray(relaxation.costs.reduced.T))
    least_suffix, candidates = layers.backward.best[:, -1].copy(), np.empty(shape[2], np.int64)
    for home in range(relaxation.first_home, relaxation.vertex_count):
        store = _Store(graph, backward, np.full(shape, -1, np.int32), least_suffix, candidates)
        node = store.node_at[0, 0, home] = close_node(graph, home, 0)
        backward.best[node], backward.second[node], backward.via[node] = 0.0, np.inf, -1
        wanted = relaxation.on_paths_to(home)
        for level in np.flatnonzero(np.isfinite(costs.lightest)).tolist():
            trials = _store_layer(costs, layers.loads.demand, forward, level, gap, wanted, store)
            if trials < 0:
                return None
            yield _TRIAL_WORK * trials
    return graph.trimmed()


@borrowing_kernel
def _store_layer(
    costs: Costs,
    demand: Ints,
    forward: Labels,
    level: int,
    gap: float,
    wanted: Bools,
    store: _Store,
) -> int:
    """Add the nodes whose legs are at `level`; return the work, or −1 if out of room.

    Here `costs.reduced` is [earlier, later].
    """
    graph, full, trials = store.graph, forward.best.shape[1] - 1, 0
    lightest, heaviest = costs.lightest[level], costs.heaviest[level]
    for vertex in range(len(wanted)):
        count = 0
        for later in range(len(wanted) if wanted[vertex] else 0):
            leg = leg_cost(costs.reduced[vertex, later], lightest, heaviest)
            store.candidates[count] = later
            count += (
                store.least_suffix[level, later] + leg + forward.best[level, full, vertex] < gap
            )
        for load in range(full + 1 if count else 0):
            state, arcs = (level, full - load, vertex), graph.filled[ARCS]
            if forward.best[state] == np.inf:
                break
            if graph.filled[NODES] + 2 > len(graph.vertex) or arcs + count > len(graph.successor):
                return -1
            held = np.inf, np.inf, np.int32(-1)
            for later in store.candidates[:count]:
                successor = store.node_at[level, load, later]
                if successor >= 0:
                    suffix = label_beside(store.backward, successor, vertex)
                    suffix += leg_cost(costs.reduced[vertex, later], lightest, heaviest)
                    turns = forward.via[state] == later
                    if suffix + (forward.second[state] if turns else forward.best[state]) < gap:
                        held = two_best(held, suffix - costs.prize[vertex], np.int32(later))
                        graph.successor[arcs] = successor
                        arcs += 1
            trials += count
            if arcs > graph.filled[ARCS]:
                graph.filled[ARCS] = arcs
                node = close_node(graph, vertex, level)
                store.node_at[level + costs.step[vertex], load + demand[vertex], vertex] = node
                store.backward.best[node], store.backward.second[node] = held[0], held[1]
                store.backward.via[node] = held[2]
    return trials
