"""Import a package's public names when they are first used."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_getattr(package: str, names_by_module: dict[str, list[str]]) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``. A module that lists no names is itself public."""

    def find(name: str) -> Any:
        for module, names in names_by_module.items():
            if name in names:
                return getattr(import_module(module), name)
            if not names and module == f"{package}.{name}":
                return import_module(module)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
