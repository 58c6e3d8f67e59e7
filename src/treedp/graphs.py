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

    def breadth_first(self, starts: Ints) -> Ints:
        """Return the nodes that can be reached from `starts`, one component after another."""
        return breadth_first(half_edges(self.size, self.sources, self.targets), starts)
