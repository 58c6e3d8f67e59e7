"""A damaged network as arrays: which repairs bring which customers back.

The network is contracted to **parts**. Part 0 is all that is still on. Parts 1 … `spot_count` are
the damaged **spots**, numbered like their sites. Each further part is whole in itself, but off. A
part is on once some path from part 0 to it, itself included, has no unrepaired spot.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers, as_floats, as_ints
from _minlatency.jit import borrowing_kernel
from mlp.networks.dominators import immediate_dominators
from mlp.networks.sparse import reached_from

OFF = -1  # In place of the spot that brought a part back.


class Supply(NamedTuple):
    """Part v passes supply on to the parts ``head[first[v] : first[v + 1]]``."""

    first: Ints
    head: Ints


class Flood(NamedTuple):
    """How far supply has come, with an entry for each part."""

    restorer: Ints  # The spot whose repair brought it back, or OFF.
    feeder: Ints  # The part from which supply first came to it, or -1.
    broken: Ints  # 1 at an unrepaired spot.
    stack: Ints


class SpotTree(NamedTuple):
    """Spots by site, below site 0. A spot's customers wait for it and for all spots above it."""

    parent: Ints  # -1 at site 0.
    customers: Floats  # Those whose nearest spot this is; at site 0, those who have none.
    order: Ints  # Site 0, then each spot after its parent.


@dataclass(frozen=True, eq=False)
class Outage:
    """The parts of a damaged network. All customers are on once every spot is repaired."""

    spot_count: int
    supply: Supply
    customers: Numbers  # The weight in each part, in the user's own type; 0 in part 0.

    def flood(self, repairs: Ints) -> Flood:
        """Make these repairs in turn."""
        flood = new_flood(len(self.customers))
        repair_in_turn(self.supply, flood, self.spot_count, as_ints(repairs))
        return flood

    def brought_back(self, repairs: Ints) -> Numbers:
        """Return by site the weight that its repair brings back, if these are made in turn."""
        restorer = self.flood(repairs).restorer
        weight = np.zeros(self.spot_count + 1, self.customers.dtype)
        np.add.at(weight, restorer[restorer != OFF], self.customers[restorer != OFF])
        return weight

    @cached_property
    def tree(self) -> SpotTree:
        """The dominator tree: customers wait in it only for spots that all their paths pass.

        So no plan costs more in it than in truth, and each costs the same if `radial`.
        """
        return self.spot_tree(*self._dominators)

    @cached_property
    def radial(self) -> bool:
        """Whether every customer has a path that passes only the spots above it in `tree`."""
        nearest = self._nearest_spots(*self._dominators)
        needed = np.concatenate([self.tree.parent, nearest[self.spot_count + 1 :]])
        tail = np.repeat(np.arange(len(nearest)), np.diff(self.supply.first))
        direct = nearest[tail] == needed[self.supply.head]
        reached = reached_from(len(nearest), tail[direct], self.supply.head[direct], [0])
        return not self.customers[~reached].any()

    @cached_property
    def _dominators(self) -> tuple[Ints, Ints]:
        return immediate_dominators(*self.supply)

    def spot_tree(self, order: Ints, above: Ints) -> SpotTree:
        """Contract to its spots a tree of parts, which `order` lists from the top down."""
        size, nearest = self.spot_count + 1, self._nearest_spots(order, above)
        parent = np.where(above[:size] < 0, 0, nearest[above[:size]])
        parent[0] = -1
        customers = as_floats(np.bincount(nearest, as_floats(self.customers), size))
        unsupplied = np.flatnonzero(above[1:size] < 0) + 1
        return SpotTree(parent, customers, np.concatenate([order[order < size], unsupplied]))

    def _nearest_spots(self, order: Ints, above: Ints) -> Ints:
        """Return for each part the nearest spot at or above it, or 0."""
        nearest = np.arange(len(above))
        nearest[self.spot_count + 1 :] = 0
        _inherit(nearest, order[order > self.spot_count], above)
        return nearest


def supply_of(part_count: int, tails: Ints, heads: Ints) -> Supply:
    """Return the arcs by tail, without loops, repeats and those into part 0."""
    useful = (tails != heads) & (heads != 0)
    tails, heads = np.divmod(np.unique(tails[useful] * part_count + heads[useful]), part_count)
    return Supply(as_ints(np.searchsorted(tails, np.arange(part_count + 1))), as_ints(heads))


def new_flood(part_count: int) -> Flood:
    """Allocate a flood."""
    return Flood(*np.zeros((4, part_count), np.int64))


@borrowing_kernel
def _inherit(nearest: Ints, order: Ints, above: Ints) -> None:
    for part in order:
        nearest[part] = nearest[above[part]]


@borrowing_kernel
def repair_in_turn(supply: Supply, flood: Flood, spot_count: int, repairs: Ints) -> None:
    """Begin with every spot damaged, and let supply spread after each repair."""
    restorer, feeder, broken, stack = flood
    for part in range(len(restorer)):
        restorer[part], feeder[part], broken[part] = OFF, -1, 0 < part <= spot_count
    for turn in range(-1, len(repairs)):
        spot = repairs[turn] if turn >= 0 else 0
        broken[spot] = 0
        if spot and feeder[spot] < 0:
            continue
        stack[0], height = spot, 1
        while height:
            height -= 1
            part = stack[height]
            restorer[part] = spot
            for arc in range(supply.first[part], supply.first[part + 1]):
                onward = supply.head[arc]
                if feeder[onward] < 0:
                    feeder[onward] = part
                    if not broken[onward]:
                        stack[height] = onward
                        height += 1
