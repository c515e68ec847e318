"""Finds the machine's Python interpreters."""

import os
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

from tools.installs import require


def find(named: Iterable[Path]) -> dict[tuple[int, int], Path]:
    """Return an interpreter for each version: the named one, or else the first on the PATH."""
    found: dict[tuple[int, int], Path] = {}
    for path in named:
        require(_add(found, path), f'{path} is not a Python that runs')
    for folder in os.get_exec_path():
        for path in sorted(Path(folder).glob('python3*')):
            if re.fullmatch(r'python3(\.\d+)?', path.name):
                _add(found, path)
    return found


def _add(found: dict[tuple[int, int], Path], path: Path) -> bool:
    # A version manager leaves commands on the PATH that do not run, or that depend on the folder.
    program = 'import sys; print(*sys.version_info[:2], sys.executable)'
    try:
        answer = subprocess.check_output(
            [path, '-c', program], stderr=subprocess.DEVNULL, text=True
        )
        major, minor, executable = answer.strip().split(maxsplit=2)
        found.setdefault((int(major), int(minor)), Path(executable).resolve())
    except (OSError, ValueError, subprocess.CalledProcessError):
        return False
    return True
