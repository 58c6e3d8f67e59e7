"""Tree decompositions: the class that users hold, and the checks on one that they bring."""

import os
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.stored.forms import Stored
from treedp.pace import FilePath, Link, in_vertex_order, read_td, write_td


@dataclass(frozen=True, repr=False)
class Decomposition(Stored, public_in="treedp"):
    """A tree of bags of nodes.

    Each node and each edge lies in some bag, and the bags that hold a node are connected.

    Attributes
    ----------
    bags
        The sets of nodes.
    links
        The tree's edges, as pairs of positions in `bags`.
    nodes
        The graph's nodes, in the order of their vertex numbers in a file. None if the bags hold
        those numbers themselves.
    """

    bags: tuple[frozenset[Hashable], ...]
    links: tuple[Link, ...]
    nodes: tuple[Hashable, ...] | None

    @property
    def width(self) -> int:
        """The size of the largest bag, less 1."""
        return max(map(len, self.bags), default=0) - 1

    def __repr__(self) -> str:
        return f"<Decomposition of width {self.width} with {len(self.bags)} bags>"

    @classmethod
    def read(cls, path: FilePath) -> "Decomposition":
        """Read a PACE .td file, or raise ValueError. The bags hold the file's vertex numbers.

        If a graph's labels count from 0 or from 1, vertex 1 stands for the lowest, and so on.
        Otherwise vertex i stands for the graph's i-th node.
        """
        bags, links = read_td(path)
        _parents_first(len(bags), links)
        return cls(tuple(bags), tuple(links), None)

    def write(self, path: FilePath) -> None:
        """Write a PACE .td file, numbering the nodes as `read` expects."""
        nodes = self.nodes or range(1, len(frozenset[Hashable]().union(*self.bags)) + 1)
        vertex: dict[Hashable, int] = {node: index + 1 for index, node in enumerate(nodes)}
        bags = [[vertex[node] for node in bag] for bag in self.bags]
        write_td(path, len(nodes), bags, self.links)


@dataclass(frozen=True)
class NumberedDecomposition:
    """A checked tree of bags over the positions in `labels`.

    A graph may have further nodes, numbered from ``len(labels)``, if they are pendant.
    """

    labels: Sequence[Hashable]  # For messages only.
    bags: list[frozenset[int]]  # Each after its parent.
    top: list[int]  # The first bag that holds each node.

    @property
    def width(self) -> int:
        """The size of the largest bag, less 1."""
        return max(map(len, self.bags), default=0) - 1

    def check_edges(self, sources: Ints, targets: Ints) -> None:
        """Raise ValueError unless the ends of each edge share a bag."""
        known = np.maximum(sources, targets) < len(self.labels)
        for one, other in zip(sources[known].tolist(), targets[known].tolist(), strict=True):
            # Two subtrees that meet do so at the top of the lower one.
            if not {one, other} <= self.bags[max(self.top[one], self.top[other])]:
                raise ValueError(
                    "no bag of the decomposition holds both ends of the edge"
                    f" ({self.labels[one]!r}, {self.labels[other]!r})"
                )

    def elimination_order(self, nodes: Ints) -> Ints:
        """Return positions in `nodes`, in an order that is no wider than the decomposition."""
        top_or_last = np.array([*self.top, len(self.bags)])
        return np.argsort(-top_or_last[np.minimum(nodes, len(self.top))], kind="stable")


def numbered(decomposition: object, labels: Sequence[Hashable]) -> NumberedDecomposition:
    """Check a user's decomposition against the nodes, and put it in terms of their positions.

    Takes a `Decomposition`, networkx's tree of bags or its pair (width, tree), or the path of a
    PACE .td file. Raises ValueError. `plan` checks the edges.
    """
    if isinstance(decomposition, NumberedDecomposition):
        return decomposition
    bags, links = _bags_and_links(decomposition, labels)
    position = {label: index for index, label in enumerate(labels)}
    ordered: dict[int, frozenset[int]] = {}
    top = [-1] * len(labels)
    for bag, parent in _parents_first(len(bags), links).items():
        try:
            members = frozenset(position[label] for label in bags[bag])
        except KeyError as error:
            raise ValueError(
                f"the decomposition holds {error.args[0]!r}, which is not a node of the graph"
            ) from None
        for node in members.difference(ordered.get(parent, ())):
            if top[node] >= 0:
                raise ValueError(
                    f"the decomposition's bags that hold node {labels[node]!r} are not connected"
                )
            top[node] = len(ordered)
        ordered[bag] = members
    if -1 in top:
        raise ValueError(f"node {labels[top.index(-1)]!r} is in no bag of the decomposition")
    return NumberedDecomposition(labels, list(ordered.values()), top)


def portable(decomposition: object, labels: Sequence[Hashable]) -> object:
    """Turn a user's file or networkx tree into a `Decomposition`, which a pickle may hold."""
    if decomposition is None or isinstance(decomposition, NumberedDecomposition):
        return decomposition
    bags, links = _bags_and_links(decomposition, labels)
    return Decomposition(tuple(map(frozenset, bags)), tuple(links), tuple(labels))


def _bags_and_links(
    given: Any, labels: Sequence[Hashable]
) -> tuple[Sequence[Collection[Hashable]], Sequence[Link]]:
    if isinstance(given, str | os.PathLike):
        given = Decomposition.read(given)
    if isinstance(given, Decomposition):
        if given.nodes is not None:
            return given.bags, given.links
        vertices = len(frozenset[Hashable]().union(*given.bags))
        if vertices != len(labels):
            raise ValueError(
                f"the decomposition has {vertices} vertices, but the graph has {len(labels)} nodes"
            )
        label_of: dict[Hashable, Hashable] = dict(enumerate(in_vertex_order(labels), start=1))
        return [[label_of[vertex] for vertex in bag] for bag in given.bags], given.links

    import networkx as nx

    tree = given[1] if isinstance(given, tuple | list) and len(given) == 2 else given
    if not isinstance(tree, nx.Graph) or not all(isinstance(b, frozenset | tuple) for b in tree):
        raise ValueError(
            "a decomposition must come from treedp.decompose, or be a networkx tree whose nodes"
            f" are frozensets, or the path of a .td file; this {type(given).__name__} is not"
        )
    position = {bag: index for index, bag in enumerate(tree)}
    return list(tree), [(position[one], position[other]) for one, other in tree.edges()]


def _parents_first(count: int, links: Sequence[Link]) -> dict[int, int]:
    """Map each bag to its parent (-1 for bag 0), parents first; refuse links that are no tree."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for one, other in links:
        if not (0 <= one < count and 0 <= other < count):
            raise ValueError(f"the decomposition's link ({one}, {other}) does not join two bags")
        neighbours[one].append(other)
        neighbours[other].append(one)
    parent = {0: -1} if count else {}
    found = list(parent)
    for bag in found:
        for neighbour in neighbours[bag]:
            if neighbour not in parent:
                parent[neighbour] = bag
                found.append(neighbour)
    if len(parent) < count:
        raise ValueError("the decomposition is not a tree: its bags are not all connected")
    if count and len(links) >= count:
        raise ValueError("the decomposition is not a tree: its links form a cycle")
    return parent
