"""Labels of any type as JSON or as text, and the way back from either."""

import json
import math
from collections.abc import Callable, Hashable
from decimal import Decimal, InvalidOperation
from typing import Any

from mlp.errors import InputError
from mlp.io.text.source import unified
from mlp.model.labels import Labels, plain

_SHARED = -1  # In place of an index, for a spelling that several labels have.
_ENCODER = json.JSONEncoder(ensure_ascii=False, sort_keys=True)


def to_json(label: Hashable) -> Any:
    """Return a label as strict JSON. A tuple becomes a list; what JSON lacks, its type and text."""
    label = plain(label)
    if type(label) in (str, int, bool, type(None)):
        return label
    if isinstance(label, float) and math.isfinite(label):
        return label
    if isinstance(label, tuple):
        return [to_json(part) for part in label]
    if isinstance(label, frozenset):  # Its own text changes from one process to the next.
        return {"type": "frozenset", "items": sorted(map(to_json, label), key=json_text)}
    return {"type": type(label).__name__, "text": str(label)}


def json_text(value: Any) -> str:
    """Spell a JSON value in one way only."""
    return encoded(_ENCODER.encode(value)).decode()


def encoded(text: str) -> bytes:
    """Return UTF-8, with an escape for any half of a surrogate pair."""
    return text.encode("utf-8", "backslashreplace")


def _resaved(text: str) -> Hashable:
    """Return what is left of a cell after a spreadsheet: 007 and 7,0 are 7, and true is TRUE."""
    text = unified(text).strip()
    try:
        number = Decimal(text.replace(",", "."))
    except InvalidOperation:
        return text.lower() if text.lower() in ("true", "false") else text
    return number if number.is_finite() and "_" not in text else text


class Finder:
    """Finds a label by its JSON, else by its text, else by what a spreadsheet makes of that."""

    _SPELLINGS: tuple[Callable[[Hashable], Hashable], ...] = (
        lambda label: json_text(to_json(label)),
        str,
        lambda label: _resaved(str(label)),
    )

    def __init__(self, labels: Labels, among: str) -> None:
        self.labels, self._among = labels, among
        self._indexes: list[dict[Hashable, int]] = []

    def find(self, text: str, as_json: str | None = None) -> int | None:
        """Return the index of the one label that `text` spells, or None."""
        for level, spelt in enumerate((as_json or text, text, None)):
            index = self._index(level).get(_resaved(text) if spelt is None else spelt)
            if index is not None:
                return None if index == _SHARED else index
        return None

    def of_json(self, value: Any, place: str) -> Hashable:
        """Return the label that a JSON value stands for."""
        index = self.find(str(value), json_text(value))
        if index is None:
            raise self.unknown(value, place)
        return self.labels[index]

    def unknown(self, value: object, place: str) -> InputError:
        """Return the error for a value that is no label, or that could be several."""
        spellings = (json_text(value), str(value), _resaved(str(value)))
        if any(self._index(level).get(key) == _SHARED for level, key in enumerate(spellings)):
            return InputError(f"{place}: {value!r} could stand for more than one label")
        return InputError(f"{place}: {value!r} is not {self._among}")

    def text(self, label: Hashable) -> str:
        """Return text that leads back to `label`: its own if that does, and else its JSON."""
        text = str(label)
        is_plain = text and text == text.strip() and text.isprintable()
        if is_plain and self.find(text) == self.labels.find(label):
            return text
        return json_text(to_json(label))

    def _index(self, level: int) -> dict[Hashable, int]:
        while len(self._indexes) <= level:
            index: dict[Hashable, int] = {}
            spell = self._SPELLINGS[len(self._indexes)]
            for position, spelt in enumerate(map(spell, self.labels.to_list())):
                index[spelt] = _SHARED if spelt in index else position
            self._indexes.append(index)
        return self._indexes[level]
