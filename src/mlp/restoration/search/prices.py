"""The true change in the outage when some repairs get other times, on a tree and on a mesh."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel, inlined
from mlp.core.outage import OFF, Flood, Outage, SpotTree, Supply, new_flood, repair_in_turn
from mlp.restoration.search.tours import Move, Tours, mark_stale
from treedp.rooted import RootedTree, root_tree


class TreePrices(NamedTuple):
    """A tree of spots in preorder, with a log of what the move on trial has changed."""

    place: Ints  # Of each spot. All else goes by place.
    spot: Ints
    parent: Ints
    after: Ints  # The first place past its subtree.
    customers: Floats
    on: Floats  # When its customers are back ...
    restorer: Ints  # ... and by the repair of which spot.
    changed: Ints  # The log: the places changed, and their values before.
    is_changed: Bools
    old_on: Floats
    old_restorer: Ints


class MeshPrices(NamedTuple):
    """The parts of a damaged network."""

    supply: Supply
    flood: Flood
    customers: Floats
    repairs: Ints  # The spots, by the times that were last priced.


def tree_prices(tree: SpotTree) -> TreePrices:
    """Lay out a tree, with all customers on since time 0."""
    size = len(tree.parent)
    rooted = root_tree(size, np.arange(1, size), tree.parent[1:], np.zeros(size - 1), 0)
    assert isinstance(rooted, RootedTree)
    after, parent = list(range(1, size + 1)), rooted.parent.tolist()
    for place in range(size - 1, 0, -1):
        after[parent[place]] = max(after[parent[place]], after[place])
    shape = rooted.place, rooted.node.copy(), rooted.parent, np.array(after)
    (on, old_on), (restorer, changed, old_restorer) = (
        np.zeros((2, size)),
        np.zeros((3, size), np.int64),
    )
    log = changed, np.zeros(size, bool), old_on, old_restorer
    return TreePrices(*shape, tree.customers[rooted.node], on, restorer, *log)


def mesh_prices(outage: Outage) -> MeshPrices:
    """Allocate what pricing on the whole network needs."""
    flood, repairs = new_flood(len(outage.customers)), np.arange(1, outage.spot_count + 1)
    return MeshPrices(outage.supply, flood, as_floats(outage.customers), repairs)


@borrowing_kernel
def try_on_tree(tree: TreePrices, done: Floats, move: Move, sides: int) -> tuple[float, int]:
    """Pass the new times down from each spot of a move. Return the change, and the log's length."""
    change, logged = 0.0, 0
    for side in range(sides):
        for position in range(move.kept[side] + 1, move.size[side] + 1):
            place = tree.place[move.site[side, position]]
            end = tree.after[place]
            while place < end:
                spot, above = tree.spot[place], tree.parent[place]
                waits = done[spot] < tree.on[above]
                on = tree.on[above] if waits else done[spot]
                restorer = tree.restorer[above] if waits else spot
                if on == tree.on[place] and restorer == tree.restorer[place]:
                    place = tree.after[place]  # Any spot of the move below has its own turn.
                    continue
                if not tree.is_changed[place]:
                    tree.changed[logged], tree.is_changed[place] = place, True
                    tree.old_on[place], tree.old_restorer[place] = (
                        tree.on[place],
                        tree.restorer[place],
                    )
                    logged += 1
                change += tree.customers[place] * (on - tree.on[place])
                tree.on[place], tree.restorer[place] = on, restorer
                place += 1
    return change, logged


@inlined
def undo_on_tree(tree: TreePrices, logged: int) -> None:
    """Go back to the times before the trial."""
    for entry in range(logged):
        place = tree.changed[entry]
        tree.on[place], tree.restorer[place] = tree.old_on[place], tree.old_restorer[place]
        tree.is_changed[place] = False


@borrowing_kernel
def keep_on_tree(tree: TreePrices, logged: int, tours: Tours, stale_from: Ints) -> None:
    """Give the weight of each customer to its new restorer."""
    for entry in range(logged):
        place = tree.changed[entry]
        old, new, customers = tree.old_restorer[place], tree.restorer[place], tree.customers[place]
        tree.is_changed[place] = False
        if old != new and customers > 0:
            tours.weight[old] -= customers
            tours.weight[new] += customers
            mark_stale(stale_from, tours.crew[old], max(tours.position[old], 1))
            mark_stale(stale_from, tours.crew[new], tours.position[new])


@borrowing_kernel
def try_on_mesh(mesh: MeshPrices, done: Floats) -> float:
    """Return the outage for these times. They change little, so an insertion sort is quick."""
    repairs, outage = mesh.repairs, 0.0
    for turn in range(1, len(repairs)):
        spot, hole = repairs[turn], turn
        while hole and done[repairs[hole - 1]] > done[spot]:
            repairs[hole], hole = repairs[hole - 1], hole - 1
        repairs[hole] = spot
    repair_in_turn(mesh.supply, mesh.flood, len(repairs), repairs)
    for part, restorer in enumerate(mesh.flood.restorer):
        if restorer != OFF:
            outage += mesh.customers[part] * done[restorer]
    return outage


@borrowing_kernel
def keep_on_mesh(mesh: MeshPrices, tours: Tours, stale_from: Ints) -> None:
    """Give the weight of each customer to its restorer in the last trial."""
    tours.weight[:] = 0.0
    for part, restorer in enumerate(mesh.flood.restorer):
        if restorer != OFF:
            tours.weight[restorer] += mesh.customers[part]
    stale_from[:] = 1
