"""Read the archives of fixtures, and compare what is in them."""

import functools
import io
import json
import math
import pickle
import pickletools
import tarfile
from pathlib import Path

ARCHIVES = sorted(Path(__file__).parent.glob("version_*.tar.xz"))


@functools.cache
def members(archive):
    with tarfile.open(archive) as opened:
        return {entry.name: opened.extractfile(entry).read() for entry in opened}


def recorded(archive):
    return json.loads(members(archive)["recorded.json"])


def pickles(archive, case=""):
    prefix = f"{case}." if case else ""
    found = members(archive).items()
    return {n: data for n, data in found if n.startswith(prefix) and n.endswith(".pickle")}


def assert_agrees(found, expected, where):
    """Later releases may add keys. Types count, since an int says that a figure is exact."""
    assert type(found) is type(expected), where
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_agrees(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_agrees(*pair, f"{where}/{index}")
    elif isinstance(expected, float):
        assert math.isclose(found, expected, rel_tol=1e-11), where
    else:
        assert found == expected, where


def globals_named(data):
    """Return the paths in a pickle of protocol 3 or less, which spells each out in its opcode."""
    return {
        path.replace(" ", ".") for op, path, _ in pickletools.genops(data) if op.name == "GLOBAL"
    }


def load_with(find_class, data):
    unpickler = type("Unpickler", (pickle.Unpickler,), {"find_class": staticmethod(find_class)})
    return unpickler(io.BytesIO(data)).load()
