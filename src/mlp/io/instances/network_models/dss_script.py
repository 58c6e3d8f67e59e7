"""Follow an OpenDSS script, and hand the engine only what defines the network.

A script can run programs, load libraries and write files, by commands and by the properties of
some classes. So the engine never sees a script. It gets commands that are put together here, one
at a time, for classes that have no such property.
"""

import re
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mlp.errors import InputError
from mlp.io.instances.network_models.dss_syntax import (
    Parameter,
    find_path,
    numbered_lines,
    parameters,
)
from mlp.io.text.source import errors_in, read_text, unified

MAX_FILES = 10_000

BRANCHES = ("line", "transformer", "autotrans", "reactor", "capacitor")
_ELEMENTS = (*BRANCHES, "vsource", "load")
_CODES = ("linecode", "linegeometry", "linespacing", "wiredata", "cndata", "tsdata", "xfmrcode")
_NAMED_ONLY = ("loadshape", "growthshape", "spectrum", "xycurve")  # Elements may refer to them.
_SWITCHES = ("swtcontrol", "fuse", "recloser", "relay")
_OF_OTHER_ENGINES = ("windgen", "generic5", "fmonitor")
_MISSED = ("doscmd", "remove", "allocateloads", "estimate")  # They might change the result.
_VARIABLE = re.compile(r"(?<![\w.])@\w+")
_COORDINATE_FILE = re.compile(r".*bus_?(coord|xy).*\.(dss|dat|csv|txt)", re.I)


class Script:
    """Builds a circuit in `engine`, and keeps what the engine is not told or forgets."""

    def __init__(self, engine: Any, encoding: str | None) -> None:
        self._engine, self._encoding = engine, encoding
        count = engine.Executive.NumCommands()
        self._commands = [engine.Executive.Command(n + 1).lower() for n in range(count)]
        self._classes = {*map(str.lower, engine.Basic.Classes()), "circuit", *_OF_OTHER_ENGINES}
        self._variables: dict[str, str] = {}
        self._reading: list[Path] = []
        self._folder, self._file_count = Path(), 0
        self.missed: list[str] = []
        self._clear()

    def _clear(self) -> None:
        self._send("clear")
        self._active = "", ""
        self._defined: set[tuple[str, str]] = set()
        self._switches: dict[tuple[str, str], dict[str, str]] = {}
        self.line_units: dict[str, str] = {}  # The engine forgets them at a later impedance.
        self.points: dict[Hashable, tuple[float, float]] = {}
        self.geographic = False

    def follow(self, path: Path, text: str) -> None:
        """Carry out a file's commands."""
        self._file_count += 1
        if path.resolve() in self._reading:
            raise InputError("the file redirects to itself")
        if self._file_count > MAX_FILES:
            raise InputError(f"the model reads more than the limit of {MAX_FILES:,} files")
        self._reading.append(path.resolve())
        self._folder = path.parent
        for number, line in numbered_lines(text):
            with errors_in(f"line {number}"):
                self._do(_VARIABLE.sub(self._value_of, line) if "@" in line else line)
        self._reading.pop()

    def look_for_points(self, folder: Path) -> None:
        """Many a master file leaves its coordinates to a script that calls it."""
        try:
            files = [one for one in folder.iterdir() if _COORDINATE_FILE.fullmatch(one.name)]
            if len(files) == 1 and files[0].is_file():
                self._read_points(files[0], latitude_first=False)
        except (OSError, InputError):  # The model does not name the file, so it may be any.
            self.points = {}

    def _value_of(self, variable: re.Match[str]) -> str:
        is_set_here = variable.string[variable.end() :].lstrip().startswith("=")
        return variable[0] if is_set_here else self._variables.get(variable[0].lower(), variable[0])

    def _do(self, line: str) -> None:
        first = next(parameters("~ " + line[1:] if line[0] == "~" else line), None)
        if first is None:
            return
        if first.name not in ("", "command"):  # As in Line.a.length=2.
            target, _, name = first.name.rpartition(".")
            self._edit(self._object(target) if target else self._active, name, first)
            return
        command, given = self._command(first.value.lower()), parameters(first.rest)
        if command in ("more", "m", "~"):
            self._set(self._active, first.rest)
        elif command in (
            "new",
            "edit",
            "select",
            "batchedit",
            "open",
            "close",
            "enable",
            "disable",
        ):
            self._on_object(command, self._needed(next(given, None), command))
        elif command in ("redirect", "compile", "buscoords", "latlongcoords", "cd"):
            self._on_file(command, self._needed(next(given, None), command).value)
        elif command == "set":
            for option in given:
                self._option(option)
        elif command == "var":
            self._variables |= {one.name: one.spelt for one in given if one.name}
        elif command == "setbusxy":
            self._set_point(list(given))
        elif command in ("clear", "clearall"):
            self._clear()
        elif command in _MISSED and command not in self.missed:
            self.missed.append(command)

    def _command(self, word: str) -> str:
        """A command may be cut short, and then means the first that begins so."""
        if word in self._commands:
            return word
        for command in self._commands:
            if word and command.startswith(word):
                return str(command)
        raise InputError(f"{word[:40]!r} is no command of OpenDSS")

    @staticmethod
    def _needed(parameter: Parameter | None, command: str) -> Parameter:
        if parameter is None or not parameter.value:
            raise InputError(f"{command} needs a name")
        return parameter

    def _object(self, text: str) -> tuple[str, str]:
        """Return the class and the name. Without a class, it is the last one used."""
        kind, dot, name = text.lower().partition(".")
        kind, name = (kind, name) if dot else (self._active[0], kind)
        if kind not in self._classes or '"' in name:
            raise InputError(f"{text[:60]!r} names no object of a class that OpenDSS has")
        return kind, name

    def _on_object(self, command: str, target: Parameter) -> None:
        kind, name = found = self._object(target.value)
        if command == "batchedit":
            self._edit_all(kind, name, target)
        elif command in ("new", "edit", "select"):
            self._active = ("vsource", "source") if kind == "circuit" else found
            is_new = command == "new" and found not in self._defined
            if is_new:
                self._defined.add(found)
            if is_new and kind in (*_NAMED_ONLY, "circuit"):
                self._send(f'new "{kind}.{name}"')
            verb = "new" if is_new and kind != "circuit" else "edit"
            if command != "select":
                self._set(self._active, target.rest, verb)
        elif kind in _ELEMENTS:
            if name != "*" and self._engine.Circuit.SetActiveElement(f"{kind}.{name}") < 0:
                raise InputError(f"there is no {kind}.{name} to {command}")
            terminal = target.rest if next(parameters(target.rest), None) else "term=1"
            self._send(f'{command} "{kind}.{name}" {terminal * (command in ("open", "close"))}')

    def _edit_all(self, kind: str, name: str, target: Parameter) -> None:
        if kind in (*_ELEMENTS, *_CODES):
            spelt = target.value[-len(name) :] if name else ""  # A pattern's letter case matters.
            self._send(f'batchedit "{kind}.{spelt}" {target.rest}')
        elif kind in _SWITCHES and "batchedit of switches" not in self.missed:
            self.missed.append("batchedit of switches")

    def _edit(self, target: tuple[str, str], name: str, setting: Parameter) -> None:
        self._active = target
        self._set(target, f"{name}={setting.spelt} {setting.rest}")

    def _set(self, target: tuple[str, str], properties: str, verb: str = "edit") -> None:
        kind, name = target
        if kind in (*_ELEMENTS, *_CODES):
            if verb == "edit" and target not in self._defined and target != ("vsource", "source"):
                raise InputError(f"there is no {kind}.{name} to edit")
            self._send(f'{verb} "{kind}.{name}" {properties}')
        if kind == "line" and "unit" in properties.lower():
            for one in parameters(properties):
                if one.name in ("unit", "units"):
                    self.line_units[name] = one.value.lower()
        elif kind in _SWITCHES:
            self._switch(self._switches.setdefault(target, {}), properties)

    def _switch(self, known: dict[str, str], properties: str) -> None:
        """Do what a switch, fuse, recloser or relay would do at the first solution."""
        given = {
            "state" if one.name == "action" else one.name: one.value.lower()
            for one in parameters(properties)
        }
        known |= given
        states = [one.value for one in parameters(known.get("state") or known.get("normal", ""))]
        element = known.get("switchedobj") or known.get("monitoredobj")
        if element and states and given.keys() & {"state", "normal", "switchedobj", "monitoredobj"}:
            terminal = known.get("switchedterm") or known.get("monitoredterm") or "1"
            command = "open" if all(state[:1] in ("o", "t") for state in states) else "close"
            self._on_object(command, Parameter("", element, element, f"term=({terminal})"))

    def _option(self, option: Parameter) -> None:
        if option.name == "datapath":
            self._on_file("cd", option.value)
        elif option.name in ("allocationfactors", "cfactors"):  # They set the kW of some loads.
            if not re.fullmatch(r"[\d.eE+-]+", option.value):
                raise InputError(f"{option.name} must be a number, not {option.value!r}")
            self._send(f"set {option.name}={option.value}")

    def _on_file(self, command: str, name: str) -> None:
        if command == "cd":
            with suppress(InputError):  # It may be for outputs, or on the author's machine.
                self._folder = find_path(self._folder, name)
            return
        path, folder = find_path(self._folder, name, ".dss"), self._folder
        with errors_in(path.name):
            if command in ("redirect", "compile"):
                self.follow(path, self._text(path))
                self._folder = path.parent if command == "compile" else folder
            else:
                self._read_points(path, latitude_first=command == "latlongcoords")

    def _text(self, path: Path) -> str:
        try:
            return unified(read_text(path, self._encoding))
        except InputError as error:
            if str(error) == "the file is empty":  # Exports have one for each class that is unused.
                return ""
            raise

    def _read_points(self, path: Path, *, latitude_first: bool) -> None:
        self.geographic |= latitude_first
        for _, line in numbered_lines(self._text(path)):
            cells = [one.value for one in parameters(line)][:3]
            if len(cells) == 3:
                self._add_point(cells[0], *(cells[:0:-1] if latitude_first else cells[1:]))

    def _set_point(self, given: list[Parameter]) -> None:
        named = {one.name or n: one.value for n, one in zip(("bus", "x", "y"), given, strict=False)}
        self._add_point(*(named.get(name, "") for name in ("bus", "x", "y")))

    def _add_point(self, bus: str, x: str, y: str) -> None:
        with suppress(ValueError):  # A header. Coordinates serve only to draw and to snap.
            self.points[bus.lower()] = float(x), float(y)

    def _send(self, command: str) -> None:
        try:
            self._engine.Text.Command(command)
        except self._engine.DSSException as error:
            raise InputError(" ".join(str(error).split())[:300]) from None
