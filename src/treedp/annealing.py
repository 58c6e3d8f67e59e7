"""Cheapen a merge tree by rotations ((A, B), C) → ((A, C), B), under simulated annealing.

A rotation changes one scope and the work of two merges. It is judged by the ratio of their
estimated pairs after and before, so that one temperature suits wide and narrow merges alike.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from treedp.merge_tree import MergeTree, adopt, align, estimate, hold, keep_held, release, set_scope
from treedp.states import MAX_PLANNED_SCOPE

_START_TEMPERATURE = 0.3
_FEWEST_PASSES, _MOST_PASSES = 200, 2000  # Rotations tried for each merge that takes part.
_STAGES = 40
_CHAIN_SCOPE = 2  # Pendant trees and chains, no wider than this, have nothing to gain.


def anneal(tree: MergeTree, most_steps: int, seed: int) -> int:
    """Try at most `most_steps` rotations, in place, at the costliest merges; return how many."""
    is_merge = (tree.children[:, 0] >= 0) & (tree.parent >= 0)
    widest = np.maximum(tree.scope_size, tree.scope_size[tree.children].max(axis=1))
    wide = np.flatnonzero(is_merge & (widest > _CHAIN_SCOPE))
    costliest = np.argsort(-tree.pairs[wide] - tree.pairs[tree.parent[wide]], kind="stable")
    wide = np.sort(wide[costliest[: most_steps // _FEWEST_PASSES]])
    if not len(wide):
        return 0
    tables = np.tile(wide, min(_MOST_PASSES, most_steps // len(wide)) // _STAGES)
    random = np.random.default_rng(seed)
    for temperature in np.linspace(_START_TEMPERATURE, 0, _STAGES):
        tolerated = np.exp(temperature * random.standard_exponential(len(tables)))
        _rotate(tree, tables, random.integers(2, size=len(tables)), tolerated)
    return _STAGES * len(tables)


@borrowing_kernel
def _rotate(tree: MergeTree, tables: Ints, sides: Ints, tolerated: Floats) -> None:
    """Swap a child of each table with the table's sibling, if the pairs grow no more than told."""
    sizes = tree.scope_size
    for step in range(len(tables)):
        table = tables[step]
        parent = tree.parent[table]
        sinking = tree.children[parent, 0] + tree.children[parent, 1] - table
        rising, staying = tree.children[table, sides[step]], tree.children[table, 1 - sides[step]]

        # The new scope is what the rising child or the area above the parent still needs.
        hold(tree, rising)
        hold(tree, parent)
        lower_union = align(tree, staying, sinking)[0]
        size = keep_held(tree, lower_union)
        release(tree, parent)
        upper_union = sizes[rising]
        for index in range(size):
            upper_union += tree.holders[tree.union[index]] == 0
        release(tree, rising)
        if size > MAX_PLANNED_SCOPE:
            continue

        lower = estimate(tree, sizes[staying], sizes[sinking], lower_union, size)
        upper = estimate(tree, size, sizes[rising], upper_union, sizes[parent])
        if lower + upper <= tolerated[step] * (tree.pairs[table] + tree.pairs[parent]):
            set_scope(tree, table, size)
            adopt(tree, table, staying, sinking)
            adopt(tree, parent, table, rising)
