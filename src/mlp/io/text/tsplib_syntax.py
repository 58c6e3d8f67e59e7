"""Split a TSPLIB or VRPLIB file into its keywords and its sections."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from _minlatency.arrays import Numbers
from mlp.errors import InputError
from mlp.io.text.numerals import Notation, parse
from mlp.io.text.source import line_at
from mlp.io.text.table import Table, split_rows
from mlp.model.headers import Header
from mlp.model.numbers import to_numbers

_FLAGS = re.MULTILINE | re.IGNORECASE
_KEYWORD_LINE = re.compile(
    r"^[^\S\n]*+(?!(?:inf|infinity|nan)\b)([a-z]\w*+)[^\S\n]*+([:=]?)(.*)", _FLAGS
)
_SIGNATURE = re.compile(
    r"^[^\S\n]*+(DIMENSION[^\S\n]*+[:=]?[^\S\n]*+\d++[^\S\n]*+$"
    r"|(EDGE_WEIGHT_TYPE|EDGE_WEIGHT_SECTION|NODE_COORD_SECTION)\b)",
    _FLAGS,
)
_COMMENT = re.compile(r"^[^\S\n]*+#.*", re.MULTILINE)
_WORD = re.compile(r"\S+")
_SPACE = re.compile(r"\s")
_CHUNK = 2**20


def is_tsplib(head: str) -> bool:
    """Tell whether the beginning of a file has TSPLIB's keywords."""
    return _SIGNATURE.search(head) is not None


@dataclass(frozen=True)
class Entry:
    """A keyword's value or a section's body, which begins on `line`."""

    name: str
    line: int
    text: str

    def error(self, complaint: str) -> InputError:
        """Return an error that names this entry's line."""
        return InputError(f"line {self.line}: {self.name} {complaint}")

    def word(self) -> str:
        """Return the value's first word, in capitals."""
        return "".join(self.text.upper().split()[:1]).strip("\"'")

    def number(self) -> float:
        """Return the value as a number that is not negative."""
        describe = f"line {self.line}: {self.name}"
        number: float = to_numbers(parse([self.text.strip()]), lambda _: describe).item()
        return number

    def table(self, names: list[str], notation: Notation) -> Table:
        """Return a section that has one line for each node."""
        return Table.of_rows(Header(names), split_rows(self.text, self.line), notation)

    def word_count(self) -> int:
        """Count the words of a section."""
        return sum(len(chunk.split()) for chunk in self._chunks())

    def stream(
        self, describe: Callable[[int], str], *, allow_inf: bool = False, signed: bool = False
    ) -> Numbers:
        """Return a section as one stream of numbers, however its lines are broken."""
        parts, done = [np.zeros(0, np.int64)], 0

        def located(index: int) -> str:
            word = next(islice(_WORD.finditer(self.text), done + index, None))
            line = self.line - 1 + line_at(self.text, word.start())
            return f"line {line}: {describe(done + index)}"

        for chunk in self._chunks():
            words = chunk.split()
            values = np.array(words, object) if "," in chunk else parse(words)
            parts.append(to_numbers(values, located, allow_inf=allow_inf, allow_negative=signed))
            done += len(words)
        return np.concatenate(parts)

    def _chunks(self) -> Iterator[str]:
        start = 0
        while start < len(self.text):
            space = _SPACE.search(self.text, start + _CHUNK)
            end = space.end() if space else len(self.text)
            yield self.text[start:end]
            start = end


def entries_of(text: str) -> dict[str, Entry]:
    """Return the keywords and sections up to and including ``EOF``, by name."""
    if "#" in text:
        text = _COMMENT.sub("", text)
    entries: dict[str, Entry] = {}
    matches = _KEYWORD_LINE.finditer(text)
    match, line, counted, has_sections = next(matches, None), 1, 0, False
    while match:
        name, following = match[1].upper(), next(matches, None)
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        is_section = name.endswith("_SECTION")
        has_sections |= is_section
        rest = text[match.end() : following.start() if following else len(text)]
        entry = Entry(name, line, match[3] + rest if is_section else match[3].strip())
        if name == "EOF":
            return entries | {name: entry}
        if is_section or match[2] or (match[1].isupper() and len(name) > 1):
            _add(entries, entry)
        elif has_sections:  # Before them, it is a title or the rest of a comment.
            raise InputError(f"line {line}: {match[0].strip()[:40]!r} is no keyword and no number")
        if has_sections and not is_section and rest.strip():
            raise entry.error("is followed by numbers that belong to no section")
        match = following
    return entries


def _add(entries: dict[str, Entry], entry: Entry) -> None:
    earlier = entries.setdefault(entry.name, entry)
    if earlier.text != entry.text and entry.name not in ("COMMENT", "NAME"):
        raise entry.error(f"was already given on line {earlier.line}")
