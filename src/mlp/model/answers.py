"""Check the answers of a user's oracle, and turn their labels into nodes."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from _minlatency.arrays import Ints
from mlp.errors import InputError
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import to_numbers
from treedp.rooted import RootedTree, root_tree


class Answers:
    """A user's function from a penalty to (walk or edges, lower bound), on node indices.

    Without a `kind`, the first answer tells: only a walk begins with the root.
    """

    def __init__(self, dispatch: Dispatch, function: Callable[[float], Any], kind: str | None):
        self._function = function
        self._labels, self._root = dispatch.area.labels, dispatch.stops.root
        if kind is None:
            first = self._ask(0.0)[0][:1]
            kind = "stroll" if first and self._labels.find(first[0]) == self._root else "tree"
        self.kind = kind

    def __call__(self, penalty: float) -> tuple[Ints, float]:
        """Return the walk's nodes, or the tree's edges as rows (parent, child), and the bound."""
        found, bound = self._ask(penalty)
        where = f"at penalty {penalty!r} the oracle's"
        checked = to_numbers([bound], lambda _: f"{where} lower bound", allow_negative=True)
        convert = self._walk if self.kind == "stroll" else self._tree
        return convert(found, where), max(0.0, float(checked[0]))

    def _ask(self, penalty: float) -> tuple[list[Any], Any]:
        answer = self._function(penalty)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"an oracle must return (walk or edges, lower bound), not {answer!r}")
        if not isinstance(answer[0], Iterable):
            raise InputError(f"an oracle must return a walk or edges first, not {answer[0]!r}")
        return list(answer[0]), answer[1]

    def _walk(self, walk: list[Any], where: str) -> Ints:
        nodes = [self._labels.index(label, f"{where} walk:") for label in walk]
        if nodes[:1] != [self._root]:
            raise InputError(f"{where} walk does not begin at {self._labels[self._root]!r}")
        return np.array(nodes)

    def _tree(self, edges: list[Any], where: str) -> Ints:
        if any(not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2 for edge in edges):
            raise InputError(f"{where} answer is neither a walk from the root nor pairs of nodes")
        ends = [self._labels.index(label, f"{where} edges:") for edge in edges for label in edge]
        sources, targets = np.array(ends, np.int64).reshape(-1, 2).T
        tree = root_tree(len(self._labels), sources, targets, np.ones(len(edges)), self._root)
        if not isinstance(tree, RootedTree) or len(tree.node) != len(edges) + 1:
            raise InputError(f"{where} edges do not form a tree that holds the root")
        return np.column_stack([tree.node[tree.parent[1:]], tree.node[1:]])
