"""Simple undirected graphs on numbered nodes."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Floats, Ints
from treedp.half_edges import breadth_first, half_edges


@dataclass(frozen=True)
class Graph:
    """Edges on the nodes 0 … size − 1."""

    size: int
    sources: Ints
    targets: Ints
    lengths: Floats

    def simplified(self) -> "Graph":
        """Drop loops and all but the shortest of parallel edges; put the lower end first."""
        proper = self.sources != self.targets
        ends = self.sources[proper], self.targets[proper]
        keys = np.minimum(*ends) * self.size + np.maximum(*ends)
        order = np.argsort(keys)
        keys, firsts = np.unique(keys[order], return_index=True)
        lengths = np.minimum.reduceat(self.lengths[proper][order], firsts)
        return Graph(self.size, keys // self.size, keys % self.size, lengths)

    def induced(self, nodes: Ints) -> "Graph":
        """Return the simple graph on `nodes`, in which ``nodes[i]`` has the number i."""
        number = np.full(self.size, -1)
        number[nodes] = np.arange(len(nodes))
        sources, targets = number[self.sources], number[self.targets]
        kept = (sources >= 0) & (targets >= 0)
        return Graph(len(nodes), sources[kept], targets[kept], self.lengths[kept]).simplified()

    def component(self, root: int) -> Ints:
        """Return the nodes that `root` can reach, breadth-first."""
        return breadth_first(half_edges(self.size, self.sources, self.targets), [root])[0]

    def levels(self) -> Ints:
        """Return each node's number of edges from a far-flung node of its component."""
        adjacency = half_edges(self.size, self.sources, self.targets)
        near_first, _ = breadth_first(adjacency, np.arange(self.size))
        return breadth_first(adjacency, near_first[::-1])[1]
