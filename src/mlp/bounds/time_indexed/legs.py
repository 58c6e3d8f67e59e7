"""A sparse graph: some of the legs, each in some blocks of time."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Ints, Ints32
from mlp.bounds.time_indexed.merging import Vertices
from mlp.bounds.time_indexed.resolution import BLOCKS

ALL_BLOCKS = (1 << BLOCKS) - 1


class Arcs(NamedTuple):
    """The graph as kernels read it. An **arc** is a leg in one block."""

    first: Ints  # [block, vertex]: its arcs run from here to [block, vertex + 1].
    leg: Ints32  # For each arc.
    head: Ints32  # For each leg, as is the length.
    length: Ints32


@dataclass(frozen=True)
class Legs:
    """Distinct legs, by tail and then by head."""

    vertices: Vertices
    tail: Ints
    head: Ints
    blocks: Ints  # A bit for each block in which the leg is present.

    @cached_property
    def arcs(self) -> Arcs:
        """The arcs, by block and then by leg."""
        size = len(self.vertices.leg)
        present = [np.flatnonzero(self.blocks >> block & 1) for block in range(BLOCKS)]
        before = np.cumsum([0, *map(len, present[:-1])])
        first = [np.searchsorted(self.tail[legs], np.arange(size + 1)) for legs in present]
        return Arcs(
            first=np.array(first) + before[:, None],
            leg=np.concatenate(present).astype(np.int32),
            head=self.head.astype(np.int32),
            length=self.vertices.leg[self.tail, self.head],
        )

    def only(self, kept: Bools) -> "Legs":
        """Return the graph of the arcs that are marked."""
        blocks, arcs = np.zeros_like(self.blocks), self.arcs
        for block, (begin, end) in enumerate(arcs.first[:, [0, -1]].tolist()):
            blocks[arcs.leg[begin:end][kept[begin:end]]] |= 1 << block
        used = blocks != 0
        return Legs(self.vertices, self.tail[used], self.head[used], blocks[used])

    def __or__(self, other: "Legs") -> "Legs":
        pairs = (self.tail, other.tail), (self.head, other.head), (self.blocks, other.blocks)
        return gather_legs(self.vertices, *(np.concatenate(pair) for pair in pairs))


def blocks_near(block: Ints, reach: int) -> Ints:
    """Return the bits of each block and of `reach` more on either side."""
    run = (1 << (2 * reach + 1)) - 1
    return ((run << block) >> reach) & ALL_BLOCKS


def gather_legs(vertices: Vertices, tail: Ints | Ints32, head: Ints | Ints32, blocks: Ints) -> Legs:
    """Make a graph of legs that come in any order, and perhaps more than once. Loops go."""
    proper = tail != head
    key, blocks = (tail.astype(np.int64) * vertices.stop_count + head)[proper], blocks[proper]
    order = np.argsort(key, kind="stable")
    firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
    tails, heads = np.divmod(key[order[firsts]], vertices.stop_count)
    return Legs(vertices, tails, heads, np.bitwise_or.reduceat(blocks[order], firsts))
