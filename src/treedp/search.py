"""Find a cheap merge tree, spending only a share of the time that it could save.

Work is counted, never timed, so one graph always gets one tree.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from _minlatency.arrays import Ints
from treedp.annealing import anneal
from treedp.elimination import FURTHER_RULES, Elimination, Rule, eliminate
from treedp.errors import TooWideError
from treedp.graphs import Graph
from treedp.merge_tree import MergeTree, build
from treedp.states import MAX_PLANNED_SCOPE, MAX_SCOPE, PAIR_BITS, pair_estimates, state_counts

_HOPELESS_WIDTH = 24  # If min-degree is wider, no other order will be narrow enough.
_HOPELESS_EXCESS = 10**6  # Annealing does not divide the pairs by more.
_PROBE_NODES, _PROBE_EDGES = 5000, 300_000

# Effort is counted in rotations, each about as dear as listing a pair and using it in many solves.
_STEPS_PER_PAIR = 0.5
_STEPS_PER_LEAF = 15  # To find one more order and build its tree.
_MOST_STEPS = 5_000_000

_NARROW_SCOPE = 4
_NARROW_SHARE = 0.1  # Narrow merges share a few short lists, so they count less against the limit.


@dataclass(frozen=True)
class Layout:
    """A merge tree for the graph renumbered in an elimination order."""

    order: Ints
    graph: Graph
    tree: MergeTree

    @property
    def pairs(self) -> float:
        """The estimated pairs of states in one solve."""
        return float(self.tree.pairs.sum())

    @property
    def wide_pairs(self) -> float:
        """Those of the merges with a scope that is not narrow."""
        is_wide = self.tree.scope_size > _NARROW_SCOPE
        return float(self.tree.pairs[is_wide | is_wide[self.tree.children].any(axis=1)].sum())

    @property
    def load(self) -> float:
        """The pairs as they count against the limit."""
        return _NARROW_SHARE * self.pairs + (1 - _NARROW_SHARE) * self.wide_pairs

    def fits(self, kind: str) -> bool:
        """Tell whether the program's words can hold the states and their pairs."""
        sizes = self.tree.scope_size
        bits = np.ceil(np.log2(state_counts(kind)[:, 0]))
        pair_bits = bits[sizes[self.tree.children]].sum(axis=1)
        return bool(sizes.max() <= MAX_SCOPE and pair_bits.max() <= PAIR_BITS)


def best_layout(
    graph: Graph, kind: str, max_pairs: float, given: tuple[Ints, int] | None
) -> tuple[Layout, int]:
    """Return the cheapest layout found and the least width, or raise `TooWideError`.

    The graph is simple and numbered breadth-first from its root, 0. `given` is a user's
    elimination order and its width.
    """
    search = _Search(graph, kind, max_pairs)
    if given is not None:
        search.add(*given)
    first = _min_degree(graph)
    if first.complete:
        search.add(first.order, first.width)
    if first.complete and first.width <= _HOPELESS_WIDTH:
        for elimination in search.further_orders():
            search.add(elimination.order, elimination.width)
    search.anneal_best()

    width = search.width if search.width < math.inf else first.width
    fitting = [layout for layout in search.layouts if layout.fits(kind)]
    best = min(fitting, key=lambda layout: layout.load, default=None)
    if best is None or best.load > max_pairs:
        load = math.inf if best is None else best.load
        raise TooWideError(int(width), load, max_pairs, search.width == math.inf)
    return best, int(width)


def _min_degree(graph: Graph) -> Elimination:
    """Eliminate by degree. The root's surroundings go first: they expose most wide graphs."""
    edges = len(graph.sources)
    if edges > _HOPELESS_WIDTH * graph.size:  # A graph of width w has fewer than w·n edges.
        nothing = np.empty(0, np.int64)
        return Elimination(nothing, nothing, nothing, edges // graph.size, complete=False)
    near = graph.induced(np.arange(_PROBE_NODES)) if graph.size > _PROBE_NODES else graph
    probe = eliminate(near, "min_degree", max_width=near.size, max_edges=_PROBE_EDGES)
    if near is graph:
        return probe
    if probe.width > _HOPELESS_WIDTH:
        return replace(probe, complete=False)
    return _narrow_order(graph, "min_degree", _HOPELESS_WIDTH, seed=0)


def _narrow_order(graph: Graph, rule: Rule, max_width: int, seed: int) -> Elimination:
    most = max_width * (graph.size + max_width) + len(graph.sources)
    return eliminate(graph, rule, max_width=max_width, max_edges=most, seed=seed)


class _Search:
    """The layouts so far, cheapest first, and the effort spent on them."""

    def __init__(self, graph: Graph, kind: str, max_pairs: float) -> None:
        self._graph, self._kind, self._max_pairs = graph, kind, max_pairs
        self._spent = 0
        self.layouts: list[Layout] = []
        self.width = math.inf

    def add(self, order: Ints, width: int) -> None:
        self.width = min(self.width, width)
        graph = self._graph.induced(order)
        tree = build(graph, pair_estimates(self._kind))
        if tree is not None:
            self._keep(Layout(order, graph, tree))

    def further_orders(self) -> Iterator[Elimination]:
        cost = _STEPS_PER_LEAF * (self._graph.size + len(self._graph.sources))
        for seed, rule in enumerate(FURTHER_RULES):
            repeats = rule in FURTHER_RULES[:seed]  # Each rule deserves one try at any size.
            if self._worth() - self._spent < cost or (repeats and self._spent > _MOST_STEPS / 2):
                return
            self._spent += cost
            elimination = _narrow_order(self._graph, rule, MAX_PLANNED_SCOPE - 1, seed)
            if elimination.complete:
                yield elimination

    def anneal_best(self) -> None:
        for seed, layout in enumerate(self.layouts.copy()):
            steps = int(min(self._worth(), _MOST_STEPS)) - self._spent
            if steps <= 0 or layout.load > _HOPELESS_EXCESS * self._max_pairs:
                return
            tree = copy.deepcopy(layout.tree)
            self._spent += anneal(tree, steps, seed)
            self._keep(Layout(layout.order, layout.graph, tree))

    def _keep(self, layout: Layout) -> None:
        # A large graph has no effort to spare for a second-best tree, nor the memory.
        most = max(1, _MOST_STEPS // (_STEPS_PER_LEAF * len(layout.tree.parent)))
        self.layouts = sorted([*self.layouts, layout], key=lambda each: each.pairs)[:most]

    def _worth(self) -> float:
        return _STEPS_PER_PAIR * self.layouts[0].pairs if self.layouts else math.inf
