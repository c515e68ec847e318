"""Writes a file whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def expand_home(name: str | os.PathLike[str]) -> Path:
    """Return the path with '~' expanded. Path.expanduser would raise on a name like '~site'."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Give a file to write, which takes the path's place unless an error is raised."""
    target = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():  # a pipe or a device, which must stay one
        yield path
        return
    # A folder of our own, since a temporary file would keep its private permissions.
    with tempfile.TemporaryDirectory(prefix='.saving-', dir=target.parent) as folder:
        yield (draft := Path(folder, target.name))
        with draft.open('rb') as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
