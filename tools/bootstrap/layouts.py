"""The wire layouts of each ROS distribution, selected from one set of interface files.

In tools/interfaces, a line that ends in `# since kilted` or `# before kilted` belongs to those
distributions alone. Such a mark on a first line of its own covers the whole file.
"""

from __future__ import annotations

import re
from pathlib import Path

from tools.bootstrap import REPOSITORY

INTERFACES = REPOSITORY / 'tools' / 'interfaces'
DISTRIBUTIONS = ('humble', 'jazzy', 'kilted', 'lyrical')  # oldest first

_MARK = re.compile(r'\s*# (since|before) (\w+)$')
_FOREIGN_TYPE = re.compile(r'^(\w+)/', re.MULTILINE)


def packages() -> list[Path]:
    """Return the folders of the interface packages that have no wheel."""
    return sorted(path for path in INTERFACES.iterdir() if path.is_dir())


def select_files(package: Path, distribution: str) -> dict[str, str]:
    """Return a package's files as `distribution` has them, by their path in the package."""
    files = {}
    for path in sorted(package.glob('*/*')):
        lines = path.read_text().splitlines()
        if _MARK.fullmatch(lines[0]) and not _belongs(lines[0], distribution):
            continue
        kept = [_MARK.sub('', line) for line in lines if _belongs(line, distribution)]
        files[path.relative_to(package).as_posix()] = '\n'.join(kept) + '\n'
    return files


def dependencies(files: dict[str, str]) -> list[str]:
    """Return the other packages whose types these files use."""
    return sorted({name for text in files.values() for name in _FOREIGN_TYPE.findall(text)})


def _belongs(line: str, distribution: str) -> bool:
    mark = _MARK.search(line)
    if mark is None:
        return True
    reached = DISTRIBUTIONS.index(distribution) >= DISTRIBUTIONS.index(mark[2])
    return reached == (mark[1] == 'since')
