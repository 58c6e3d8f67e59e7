"""The syntax of OpenDSS scripts: lines, parameters, and the names of files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mlp.errors import InputError

_TOKEN = r""""[^"]*+"?|'[^']*+'?|\([^)]*+\)?|\[[^\]]*+\]?|\{[^}]*+\}?|(?:[^\s,=!/]|/(?!/))++"""
_PARAMETER = re.compile(rf"[\s,]*+({_TOKEN})(?:\s*+(=)\s*+({_TOKEN})?)?")
_CLOSING = dict(zip("\"'([{", "\"')]}", strict=True))


class Parameter(NamedTuple):
    """``name=value``, or a value alone."""

    name: str  # In lower case.
    value: str  # Without its quotes or brackets.
    spelt: str  # With them.
    rest: str  # The line after it.


def parameters(text: str) -> Iterator[Parameter]:
    """Yield the parameters up to any comment."""
    position = 0
    while found := _PARAMETER.match(text, position):
        name, spelt = (found[1].lower(), found[3] or "") if found[2] else ("", found[1])
        value = spelt[1:].removesuffix(_CLOSING[spelt[0]]) if spelt[:1] in _CLOSING else spelt
        position = found.end()
        yield Parameter(name, value, spelt, text[position:])


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines outside block comments, each with its number."""
    in_comment = False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        elif line:
            yield number, line


def find_path(folder: Path, name: str, suffix: str = "") -> Path:
    """Find a file or folder as Windows would: with either slash, and in any letter case."""
    for spelt in (name, name + suffix):
        path = folder
        try:
            for part in Path(spelt.replace("\\", "/")).parts:
                if not (path / part).exists() and path.is_dir():
                    alike = [one.name for one in path.iterdir() if one.name.lower() == part.lower()]
                    part = alike[0] if len(alike) == 1 else part
                path /= part
            if path.is_file() or (path.is_dir() and not suffix):
                return path
        except (OSError, ValueError):
            continue
    raise InputError(f"{name!r} is not found from the folder {str(folder)!r}")
