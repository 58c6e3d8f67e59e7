"""The two-way map between a user's labels and indices."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from _minlatency.arrays import Ints
from mlp.errors import InputError


class Labels:
    """Distinct hashable labels in a fixed order. Integer labels stay an array, to save memory."""

    def __init__(self, labels: Ints | list[Hashable]) -> None:
        self.values = labels

    @classmethod
    def checked(cls, labels: Iterable[Any], what: str) -> "Labels":
        """Take a user's labels, refusing repeated and unhashable ones."""
        listed = [plain(label) for label in labels]
        try:
            counts = Counter(listed)
        except TypeError as error:
            raise InputError(f"each {what} must be hashable: {error}") from None
        if len(counts) < len(listed):
            raise InputError(f"{what} {counts.most_common(1)[0][0]!r} is listed more than once")
        return cls(listed)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Hashable:
        return plain(self.values[index])

    def take(self, indices: Ints) -> list[Hashable]:
        """Return the labels at `indices`."""
        return self.subset(indices).to_list()

    def subset(self, indices: Ints) -> "Labels":
        """Return the labels at `indices`, numbered anew."""
        if isinstance(self.values, np.ndarray):
            return Labels(self.values[indices])
        return Labels([self.values[index] for index in indices.tolist()])

    def to_list(self) -> list[Hashable]:
        """Return all the labels."""
        return self.values.tolist() if isinstance(self.values, np.ndarray) else list(self.values)

    def find(self, label: object) -> int | None:
        """Return the index of `label`, or None."""
        if isinstance(self.values, np.ndarray) and "_index" not in vars(self):
            # Look-ups are mostly of one root, which is not worth a dictionary of a million entries.
            self._scans = getattr(self, "_scans", 0) + 1
            if self._scans <= 8 and type(label) is int:
                matches = np.flatnonzero(self.values == label)
                return int(matches[0]) if len(matches) else None
        try:
            return self._index.get(label)
        except TypeError:  # Unhashable, so not a label.
            return None

    def find_by_text(self, label: object) -> int | None:
        """Return the index of `label` or, failing that, of the label with the same text."""
        index = self.find(label)
        return self._index_by_text.get(str(label)) if index is None else index

    def index(self, label: object, what: str, among: str = "a node") -> int:
        """Return the index of `label`, or refuse it by name."""
        index = self.find(label)
        if index is not None:
            return index
        similar = self.find_by_text(label)
        hint = "" if similar is None else f"; did you mean {self[similar]!r}?"
        raise InputError(f"{what} {plain(label)!r} is not {among}{hint}")

    @cached_property
    def _index(self) -> dict[object, int]:
        return {label: index for index, label in enumerate(self.to_list())}

    @cached_property
    def _index_by_text(self) -> dict[str, int]:
        return {str(label): index for index, label in enumerate(self.to_list())}


def plain(label: Any) -> Hashable:
    """Turn a numpy scalar into the Python value that it equals."""
    result: Hashable = label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label
    return result
