"""Turn the tight entries that IterPCA recorded into an arborescence of original arcs."""

from _minlatency.arrays import Ints, Ints32
from _minlatency.jit import borrowing_kernel
from iterpca.state import ENTERED, NONE, Records


@borrowing_kernel
def trace(
    nodes: Records, vias: Ints32, absorptions: Records, root: int, parent: Ints, stack: Ints
) -> None:
    """Fill `parent` by connecting each supernode that joined the root, in that order.

    A row of `stack` is a connection still to make: (tail, via, the supernode to enter). Its tail
    is in the tree by the time that it is on top. A dead supernode is entered only by the first
    chain that reaches it; later chains branch from what is there.
    """
    supernode = root
    while nodes[supernode].next_joined != NONE:
        supernode = nodes[supernode].next_joined
        _set(stack[0], nodes[supernode].tail, nodes[supernode].via, supernode)
        height = 1
        while height:
            height -= 1
            tail, via, target = stack[height, 0], stack[height, 1], stack[height, 2]
            if nodes[target].status == ENTERED:
                continue
            if via >= 0:
                parent[via], nodes[target].status = tail, ENTERED
                height = _open_cycles(nodes, via, target, stack, height)
                continue
            dead = absorptions[~via].dead
            slot = nodes[dead].slot
            _set(stack[height], absorptions[~via].tail, absorptions[~via].via, target)
            _set(stack[height + 1], tail, dead if slot == NONE else vias[slot, tail], dead)
            height += 2


@borrowing_kernel
def _open_cycles(nodes: Records, head: int, target: int, stack: Ints, height: int) -> int:
    """Stack the connections round each cycle between `head` and `target`, innermost on top."""
    bottom, inner = height, head
    while inner != target:
        member = nodes[inner].feeds
        while member != inner:
            _set(stack[height], nodes[member].tail, nodes[member].via, member)
            height += 1
            member = nodes[member].feeds
        inner = nodes[inner].cycle
    for step in range((height - bottom) // 2):
        low, high = stack[bottom + step], stack[height - 1 - step]
        for column in range(3):
            low[column], high[column] = high[column], low[column]
    return height


@borrowing_kernel
def _set(connection: Ints, tail: int, via: int, target: int) -> None:
    connection[0], connection[1], connection[2] = tail, via, target
