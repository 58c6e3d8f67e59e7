"""A table of damage in a file: ``node`` or ``from,to``, and a repair time."""

from collections.abc import Hashable
from os import PathLike

from mlp.errors import InputError
from mlp.io.text.label_text import Finder
from mlp.io.text.sheet import find_header
from mlp.io.text.source import errors_in, read_text
from mlp.model.headers import Header
from mlp.model.labels import Labels
from mlp.model.repairs import pairs_of_table, repair_times


def read_damage(path: str | PathLike[str], nodes: Labels) -> dict[Hashable, float]:
    """Return the repair time of each spot."""
    with errors_in(path):
        sheet = find_header(read_text(path), None, _names_damage)
        if sheet is None:
            raise InputError("there is no header like node,repair_time or from,to,repair_time")
        table, finder = sheet.table(), Finder(nodes, "a node of the network")
        header, columns = table.header, list(table.columns)
        for column in {*header.all("spot"), *header.all("source"), *header.all("target")}:
            found = [(cell, finder.find(cell) if cell else None) for cell in columns[column]]
            columns[column] = [cell if index is None else nodes[index] for cell, index in found]
        time = header.require("repair_time")
        columns[time] = table.values(time).tolist()
        return repair_times(pairs_of_table(header, columns, nodes), nodes)


def _names_damage(header: Header) -> bool:
    return header.has("repair_time") and (header.has("spot") or header.has("source", "target"))
