"""Turn the tight entries that IterPCA recorded into an arborescence of original arcs."""

from _minlatency.arrays import Bools, Ints
from _minlatency.jit import borrowing_kernel
from iterpca.state import NONE, State, Supernodes


@borrowing_kernel
def trace(state: State, parent: Ints, entered: Bools, stack: Ints) -> None:
    """Fill `parent` by connecting each supernode that joined the root, in that order.

    A row of `stack` is a connection still to make: (tail, via, the supernode to enter). Its tail
    is in the tree by the time that it is on top. A dead supernode is entered only by the first
    chain that reaches it; later chains branch from what is there.
    """
    nodes, absorptions = state.supernodes, state.absorptions
    for rank in range(state.counts.joined[0]):
        supernode = nodes.joined[rank]
        _set(stack[0], nodes.tail[supernode], nodes.via[supernode], supernode)
        height = 1
        while height:
            height -= 1
            tail, via, target = stack[height, 0], stack[height, 1], stack[height, 2]
            if entered[target]:
                continue
            if via >= 0:
                parent[via], entered[target] = tail, True
                height = _open_cycles(nodes, via, target, stack, height)
                continue
            dead = absorptions.dead[~via]
            slot = nodes.slot[dead]
            _set(stack[height], absorptions.tail[~via], absorptions.via[~via], target)
            _set(
                stack[height + 1], tail, dead if slot == NONE else state.rows.via[slot, tail], dead
            )
            height += 2


@borrowing_kernel
def _open_cycles(nodes: Supernodes, head: int, target: int, stack: Ints, height: int) -> int:
    """Stack the connections round each cycle between `head` and `target`, innermost on top."""
    bottom, inner = height, head
    while inner != target:
        member = nodes.feeds[inner]
        while member != inner:
            _set(stack[height], nodes.tail[member], nodes.via[member], member)
            height += 1
            member = nodes.feeds[member]
        inner = nodes.cycle[inner]
    for step in range((height - bottom) // 2):
        low, high = stack[bottom + step], stack[height - 1 - step]
        for column in range(3):
            low[column], high[column] = high[column], low[column]
    return height


@borrowing_kernel
def _set(connection: Ints, tail: int, via: int, target: int) -> None:
    connection[0], connection[1], connection[2] = tail, via, target
