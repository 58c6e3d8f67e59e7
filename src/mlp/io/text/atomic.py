"""Write a file so that it holds either its old content or all of the new."""

import os
import secrets
import shutil
from os import PathLike
from pathlib import Path

from mlp.errors import InputError


def check_writable(path: str | PathLike[str]) -> Path:
    """Refuse a path that cannot become a file. Return the file meant, with links followed."""
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            fault = f"there is no folder {Path(path).parent}"
        elif target.exists() and not target.is_file():
            fault = "it is a folder" if target.is_dir() else "it is not a regular file"
        elif not os.access(target.parent, os.W_OK):
            fault = "its folder is read-only"
        elif target.exists() and not os.access(target, os.W_OK):
            fault = "it is read-only"
        else:
            return target
    except (OSError, TypeError, ValueError) as error:
        fault = getattr(error, "strerror", None) or str(error)
    raise InputError(f"cannot write {path}: {fault}")


def write_atomically(path: str | PathLike[str], data: bytes) -> None:
    """Write `data` beside `path` and then move it into place, keeping an old file's permissions."""
    target = check_writable(path)
    draft = target.with_name(f".mlp-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)
