"""Libraries that come with an extra, and the message for one that is missing.

This is apart from `mlp.errors`, on whose text the cache of every kernel depends.
"""

import importlib
from typing import Any

from mlp.errors import InputError


class MissingExtraError(InputError, ImportError):
    """Something was asked for without the library that it needs."""


def import_extra(module: str, extra: str) -> Any:
    """Return a module, or name the command that installs the `extra` which brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtraError(
            f'this needs {module.partition(".")[0]}, which comes with the extra "{extra}";'
            f' run: pip install "minlatency[{extra}]"'
        ) from None
