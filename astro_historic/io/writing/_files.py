"""Writing a file whole or not at all."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from ..._core.wording import option

Content = bytes | Iterable[bytes]

# Text is made in pieces, since each cell takes some 70 bytes on the way.
ROWS_AT_ONCE = 2**14


def check_target(path: Path, overwrite: bool) -> None:
    """Refuse a path that cannot or may not be written."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; name a file")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: no folder {path.parent}")
    if not overwrite and os.path.lexists(path):
        advice = option("overwrite", True)
        raise FileExistsError(f"{path} exists; give " + advice + " to replace it")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise PermissionError(f"{path} is read-only, or not an ordinary file")


def write_whole(path: Path, content: Content, overwrite: bool) -> None:
    """Write beside the path, and give the file its name once it is complete."""
    check_target(path, overwrite)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        with partial.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        check_target(path, overwrite)  # it may have appeared meanwhile
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
