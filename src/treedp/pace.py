"""The .td format of the PACE challenge for tree decompositions.

After comment lines, which start with ``c``, comes ``s td BAGS LARGEST VERTICES``; then a line
``b NUMBER VERTEX …`` for each bag, and a line ``NUMBER NUMBER`` for each link between two bags.
Bags and vertices count from 1.
"""

import numbers
import os
from collections.abc import Collection, Hashable, Iterable, Sequence
from pathlib import Path

FilePath = str | os.PathLike[str]
Link = tuple[int, int]

_MOST_DIGITS = 18


def in_vertex_order(labels: Sequence[Hashable]) -> tuple[Hashable, ...]:
    """Sort labels that count from 0 or from 1, as integers or text; leave others as they come."""
    by_text = {str(label): label for label in labels if isinstance(label, numbers.Integral | str)}
    lowest = 0 if "0" in by_text else 1
    texts = [str(lowest + index) for index in range(len(labels))]
    if all(text in by_text for text in texts):
        return tuple(by_text[text] for text in texts)
    return tuple(labels)


def write_td(
    path: FilePath, vertices: int, bags: Sequence[Collection[int]], links: Iterable[Link]
) -> None:
    """Write bags of vertices from 1, and links between positions in `bags`."""
    lines = [f"s td {len(bags)} {max(map(len, bags), default=0)} {vertices}"]
    lines += [" ".join(map(str, ["b", i + 1, *sorted(bag)])) for i, bag in enumerate(bags)]
    lines += [f"{one + 1} {other + 1}" for one, other in links]
    Path(path).write_text("\n".join(lines) + "\n", encoding="ascii")


def read_td(path: FilePath) -> tuple[list[frozenset[int]], list[Link]]:
    """Return the bags and links. Memory follows the file's size, never the counts it claims."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read the decomposition {path}: {error.strerror}") from error
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = content.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    reader = _Reader()
    for line_number, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if words and not words[0].startswith("c"):
            try:
                reader.take(words)
            except ValueError as error:
                raise ValueError(f"{path}, line {line_number}: {error}") from None
    if fault := reader.fault_at_end():
        raise ValueError(f"{path}: {fault}")
    return [bag for _, bag in sorted(reader.bags.items())], reader.links


class _Reader:
    """Checks each line against the header."""

    def __init__(self) -> None:
        self.has_header = False
        self.bag_count = self.largest = self.vertices = 0
        self.bags: dict[int, frozenset[int]] = {}
        self.links: list[Link] = []

    def take(self, words: list[str]) -> None:
        if not self.has_header:
            if words[:2] != ["s", "td"] or len(words[2:]) != 3:
                raise ValueError("expected the header 's td BAGS LARGEST VERTICES'")
            self.bag_count, self.largest, self.vertices = map(_count, words[2:])
            self.has_header = True
        elif words[0] == "b" and words[1:]:
            position = _number(words[1], "bag", self.bag_count) - 1
            if position in self.bags:
                raise ValueError(f"bag {position + 1} is given twice")
            self.bags[position] = frozenset(_number(w, "vertex", self.vertices) for w in words[2:])
        elif len(words) == 2:
            one, other = (_number(word, "bag", self.bag_count) - 1 for word in words)
            self.links.append((one, other))
        else:
            raise ValueError("expected a bag 'b NUMBER VERTEX ...' or a link 'NUMBER NUMBER'")

    def fault_at_end(self) -> str | None:
        if not self.has_header:
            return "there is no header 's td BAGS LARGEST VERTICES'"
        if len(self.bags) != self.bag_count:
            return f"the header announces {self.bag_count} bags, but there are {len(self.bags)}"
        largest = max(map(len, self.bags.values()), default=0)
        if largest != self.largest:
            return f"the header says the largest bag has {self.largest} vertices, not {largest}"
        present = frozenset[int]().union(*self.bags.values())
        if len(present) != self.vertices:
            missing = min(set(range(1, len(present) + 2)) - present)
            return f"vertex {missing} of {self.vertices} is in no bag"
        return None


def _count(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
        raise ValueError(f"expected a count of at most {_MOST_DIGITS} digits, not {word[:30]!r}")
    return int(word)


def _number(word: str, what: str, most: int) -> int:
    number = _count(word)
    if not 1 <= number <= most:
        raise ValueError(f"{what} {number} is outside the header's range, 1 to {most}")
    return number
