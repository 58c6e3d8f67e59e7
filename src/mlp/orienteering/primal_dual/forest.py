"""Prune a laminar family to a forest, and list a tree's sites in the order of `pick`."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.orienteering.primal_dual.growing import NONE, Family
from mlp.rooted_paths.trees import Tree


@dataclass(frozen=True, eq=False)
class Forest:
    """One pruned tree in each maximal set, which is the tree's *top*."""

    family: Family
    top: Ints  # For each site, the top of its tree; NONE if it was pruned.
    length: Floats  # By set: that of the tree whose top it is, else 0.
    weight: Floats


def prune(family: Family, distance: Floats, weight: Floats, root: int | None) -> Forest:
    """Drop each dead set that hangs by one edge. With a root, keep its tree alone."""
    count, size = len(family.parent), len(weight)
    top, length = np.full(count, NONE), np.zeros(count)
    _prune(family, distance, NONE if root is None else root, np.zeros(count, bool), top, length)
    inside = np.flatnonzero(top[:size] != NONE)
    weights = as_floats(np.bincount(top[inside], weight[inside], count))
    return Forest(family, top[:size], length, weights)


@borrowing_kernel
def _prune(
    family: Family, distance: Floats, root: int, needed: Bools, top: Ints, length: Floats
) -> None:
    """Go down from the latest union. A `needed` set holds the root or a kept edge's end."""
    _mark(family, needed, root)
    for part in range(len(top) - 1, -1, -1):
        union, other = family.parent[part], family.sibling[part]
        if union == NONE and (root == NONE or needed[part]):
            top[part] = part
        if union == NONE or top[union] == NONE or other > part:
            continue  # Both parts of a union are settled together, at the later one.
        if not needed[part] and family.left[part] == 0:
            top[other] = top[union]
        elif not needed[other] and family.left[other] == 0:
            top[part] = top[union]
        else:
            top[part] = top[other] = top[union]
            length[top[union]] += distance[family.end[part], family.end[other]]
            _mark(family, needed, family.end[part])
            _mark(family, needed, family.end[other])


@borrowing_kernel
def _mark(family: Family, needed: Bools, part: int) -> None:
    while part != NONE and not needed[part]:
        needed[part] = True
        part = family.parent[part]


def holders(family: Family, site: int) -> list[int]:
    """Return the sets that hold `site`, from the smallest."""
    chain = [site]
    while (union := int(family.parent[chain[-1]])) != NONE:
        chain.append(union)
    return chain


def pick_order(family: Family, start: int) -> tuple[Ints, Ints]:
    """Return the edges of the unpruned tree that holds `start`, as tails and heads.

    To enter a set at a site, list the part that holds the site, and then enter the other part by
    the edge between them. The paper's recursive `pick` takes a prefix of this order.
    """
    parent, sibling, end = family.parent.tolist(), family.sibling.tolist(), family.end.tolist()
    edges, waiting = [], [(NONE, start, holders(family, start)[-1])]
    while waiting:
        tail, head, entered = waiting.pop()
        edges.append((tail, head))
        part, crossings = head, []
        while part != entered:
            crossings.append((end[part], end[sibling[part]], sibling[part]))
            part = parent[part]
        waiting.extend(reversed(crossings))
    tails, heads = np.array(edges).T
    return tails[1:], heads[1:]


def pick(
    family: Family,
    distance: Floats,
    weight: Floats,
    start: int,
    sites: tuple[Bools, Bools],
    budget: float,
) -> Tree:
    """Return the tree on the first of `sites`, plus those of the second while they fit `budget`."""
    kept, wanted = sites
    tails, heads = pick_order(family, start)
    lengths, taken = distance[tails, heads], kept[heads]
    inside, length = kept.copy(), float(lengths[taken].sum())
    for edge in np.flatnonzero(wanted[heads] & ~taken).tolist():
        if length + lengths[edge] > budget:
            break
        if inside[tails[edge]]:
            inside[heads[edge]] = taken[edge] = True
            length += lengths[edge]
    return Tree(start, tails[taken], heads[taken], float(length), float(weight[inside].sum()))
