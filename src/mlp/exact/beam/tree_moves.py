"""The beam's moves on a tree, each bounded by the expanding search from where it ends."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.exact.beam.states import Layer, has_room, reach_state
from mlp.trees.horn import Groups, grow_group, meld, new_groups, pass_up
from mlp.trees.skeleton import Skeleton, contract

_NODES_PER_SLICE = 300_000


class _Remainder(NamedTuple):
    """The skeleton contracted once more, to its root, a state's position and its waiting stops."""

    parent: Ints
    length: Floats
    depth: Floats
    weight: Floats
    waiting_below: Ints  # How many stops wait at or below each node.
    source: Ints  # The skeleton's node.
    size: Ints
    # The rest is indexed by the skeleton's nodes, as in `contract`.
    node: Ints
    needs: Ints
    carried: Floats


class _View(NamedTuple):
    """The remainder as seen from one of its nodes."""

    outwards: Ints  # The nodes, each after its `inner`.
    inner: Ints  # The next node on the way to the viewpoint.
    length: Floats  # Of the edge to `inner`.
    distance: Floats


class TreeMoves(NamedTuple):
    """A skeleton, and the space in which its moves are worked out."""

    parent: Ints
    length: Floats
    weight: Floats
    is_leaf: Bools
    return_weight: float
    shrink: float  # What a bound is multiplied by, to allow for rounding and distortion.
    remainder: _Remainder
    from_position: _View
    passable: Bools  # Whether moves may go on beyond each node.
    from_target: _View  # From the end of a move, for its bound.
    groups: Groups


def tree_moves(skeleton: Skeleton, return_weight: float, shrink: float) -> TreeMoves:
    """Allocate the space for moves on `skeleton`."""
    size = len(skeleton.parent)

    def ints() -> Ints:
        return np.zeros(size, np.int64)

    def floats() -> Floats:
        return np.zeros(size)

    remainder = _Remainder(
        parent=np.full(size, -1),
        length=floats(),
        depth=floats(),
        weight=floats(),
        waiting_below=ints(),
        source=ints(),
        size=np.zeros(1, np.int64),
        node=ints(),
        needs=ints(),
        carried=floats(),
    )
    return TreeMoves(
        parent=skeleton.parent,
        length=skeleton.length,
        weight=skeleton.weight,
        is_leaf=np.bincount(skeleton.parent[1:], minlength=size) == 0,
        return_weight=float(return_weight),
        shrink=shrink,
        remainder=remainder,
        from_position=_View(outwards=ints(), inner=ints(), length=floats(), distance=floats()),
        passable=np.zeros(size, bool),
        from_target=_View(outwards=ints(), inner=ints(), length=floats(), distance=floats()),
        groups=new_groups(size),
    )


@borrowing_kernel
def expand_on_tree(
    moves: TreeMoves, layer: Layer, state: int, grown: Layer, cutoff: float
) -> tuple[int, int]:
    """Send each state to every waiting stop with none on the way; return the next, and nodes seen.

    A branch point whose bound reaches `cutoff` rules out all the stops behind it. Whenever more
    new states than the width have come in below the cutoff, it falls to the worst of them.
    """
    remainder, view = moves.remainder, moves.from_position
    seen, hopeful, worst = 0, 0, 0.0
    while state < layer.size[0] and has_room(grown) and seen < _NODES_PER_SLICE:
        waiting = layer.waiting[state]
        weight_waiting = moves.return_weight + _contract_to(moves, waiting, layer.position[state])
        _look_from(remainder, remainder.node[layer.position[state]], view)
        seen += len(waiting) // 2
        for rank in range(remainder.size[0]):
            node = view.outwards[rank]
            source, moves.passable[node] = remainder.source[node], False
            if rank and not moves.passable[view.inner[node]]:
                continue
            cost = layer.cost[state] + weight_waiting * view.distance[node]
            if not waiting[source]:
                forks = rank > 0 and remainder.needs[source] >= 2
                bound = (cost + _rest(moves, node)) * moves.shrink if forks else 0.0
                moves.passable[node] = bound < cutoff
                seen += remainder.size[0] * forks
            elif not _has_better_sibling(moves, waiting, source):
                bound = _serve(moves, layer, state, grown, node, cost, weight_waiting)
                seen += remainder.size[0] * (bound < np.inf)
                if bound < cutoff:
                    hopeful, worst = hopeful + 1, max(worst, bound)
                if hopeful > grown.width:
                    cutoff, hopeful, worst = worst, 0, 0.0
        state += 1
    return state, seen


@borrowing_kernel
def _contract_to(moves: TreeMoves, waiting: Bools, position: int) -> float:
    """Build the remainder, and return the weight waiting."""
    tree = moves.remainder
    for source in range(len(waiting)):
        tree.needs[source] = 2 * (waiting[source] or source == position)
        tree.carried[source] = moves.length[source]
    tree.size[0] = contract(
        moves.parent, tree.carried, tree.needs, tree.node, tree.parent, tree.length, tree.depth
    )
    total = 0.0
    for source in range(len(waiting)):
        if tree.needs[source] >= 2 or source == 0:
            node = tree.node[source]
            tree.source[node], tree.waiting_below[node] = source, waiting[source]
            tree.weight[node] = moves.weight[source] * waiting[source]
            total += tree.weight[node]
    for node in range(tree.size[0] - 1, 0, -1):
        tree.waiting_below[tree.parent[node]] += tree.waiting_below[node]
    return total


@borrowing_kernel
def _look_from(tree: _Remainder, viewpoint: int, view: _View) -> None:
    """List the viewpoint's subtree, then the rest of its parent's, and so on: near nodes first."""
    view.inner[viewpoint], view.length[viewpoint], view.distance[viewpoint] = -1, 0.0, 0.0
    count, ancestor = 0, viewpoint
    first = end = viewpoint + 1  # The nodes listed so far are first … end − 1.
    while True:
        view.outwards[count] = ancestor
        count += 1
        node = ancestor + 1 if ancestor + 1 < first else end
        while node < tree.size[0] and tree.parent[node] >= ancestor:
            view.outwards[count], view.inner[node] = node, tree.parent[node]
            view.length[node] = tree.length[node]
            view.distance[node] = view.distance[tree.parent[node]] + tree.length[node]
            count += 1
            node = end if node + 1 == first else node + 1
        if ancestor == 0:
            return
        first, end, ancestor = ancestor, node, tree.parent[ancestor]
        view.inner[ancestor], view.length[ancestor] = first, tree.length[first]  # Turned round.
        view.distance[ancestor] = view.distance[first] + tree.length[first]


@borrowing_kernel
def _has_better_sibling(moves: TreeMoves, waiting: Bools, stop: int) -> bool:
    """Of two sibling leaves, one that is no lighter and no farther may go first."""
    if not moves.is_leaf[stop]:
        return False
    length, weight = moves.length[stop], moves.weight[stop]
    for other in range(moves.parent[stop] + 1, len(waiting)):
        if moves.parent[other] < moves.parent[stop]:
            break
        if moves.parent[other] == moves.parent[stop] and moves.is_leaf[other] and waiting[other]:
            nearer, heavier = length - moves.length[other], moves.weight[other] - weight
            if nearer >= 0 and heavier >= 0 and (nearer > 0 or heavier > 0 or other < stop):
                return True
    return False


@borrowing_kernel
def _serve(
    moves: TreeMoves, layer: Layer, origin: int, grown: Layer, stop: int, cost: float, total: float
) -> float:
    """Serve `stop`, then climb to the first node with a stop waiting below, so that states merge.

    `total` is the weight waiting before. Return the state's bound if it is new, else inf.
    """
    tree = moves.remainder
    weight, position, climbed = tree.weight[stop], stop, 0.0
    while position and tree.waiting_below[position] == 1:
        climbed += tree.length[position]
        position = tree.parent[position]
    if tree.waiting_below[0] > 1:
        cost += max(total - weight, 0.0) * climbed
    else:
        cost += moves.return_weight * climbed
    state = reach_state(layer, origin, grown, tree.source[stop], tree.source[position], cost)
    if state < 0:
        return np.inf
    is_new = np.isnan(grown.memo[state])
    if is_new:
        tree.weight[stop] = 0.0
        grown.memo[state] = _rest(moves, position) - moves.return_weight * 2 * climbed
        tree.weight[stop] = weight
    grown.bound[state] = (cost + grown.memo[state]) * moves.shrink
    return float(grown.bound[state]) if is_new else np.inf


@borrowing_kernel
def _rest(moves: TreeMoves, position: int) -> float:
    """Bound the cost of serving the remainder from `position`: 2E − Σ weight × distance."""
    tree, view, groups = moves.remainder, moves.from_target, moves.groups
    _look_from(tree, position, view)
    for node in range(tree.size[0]):
        groups.time[node], groups.weight[node] = view.length[node], tree.weight[node]
        groups.below[node] = -1
    expanding, direct, total_length = 0.0, 0.0, 0.0
    for rank in range(tree.size[0] - 1, 0, -1):
        node = view.outwards[rank]
        expanding += tree.weight[node] * view.length[node] + grow_group(groups, node)
        direct += tree.weight[node] * view.distance[node]
        total_length += view.length[node]
        pass_up(groups, node, view.inner[node])
    time, top = 0.0, groups.below[position]
    while top >= 0:
        expanding += time * groups.weight[top]
        time += groups.time[top]
        top = meld(groups, groups.left[top], groups.right[top])
    way_home = 2 * total_length - tree.depth[position]
    return float(2 * expanding - direct + moves.return_weight * way_home)
