"""The memory, threads and open files of a node, late in a run beside early."""

import os
from pathlib import Path
from statistics import median
from typing import NamedTuple

MOST_MEMORY_GROWTH = 0.05


class Usage(NamedTuple):
    megabytes: float
    threads: int
    files: int


def usage_of(pid):
    folder = Path(f'/proc/{pid}')
    pages = int((folder / 'statm').read_text().split()[1])
    threads, files = (len(list((folder / name).iterdir())) for name in ('task', 'fd'))
    return Usage(pages * os.sysconf('SC_PAGE_SIZE') / 1e6, threads, files)


def cpu_seconds(pid):
    user, system = Path(f'/proc/{pid}/stat').read_text().rpartition(')')[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf('SC_CLK_TCK')


def growth(samples, is_long_enough):
    """Yield a point for each resource. A short run only reports them: its node is still filling."""
    tenth = max(1, len(samples) // 10)
    early, late = _settled(samples[tenth : 2 * tenth] or samples), _settled(samples[-tenth:])
    most = early._replace(megabytes=early.megabytes * (1 + MOST_MEMORY_GROWTH))
    points = ('memory', '{:.1f} MB'), ('threads', '{}'), ('files', '{}')
    for (point, form), before, after, limit in zip(points, early, late, most, strict=True):
        figures = f'{form} in the second tenth, {form} in the last'.format(before, after)
        yield point, after <= limit if is_long_enough else None, figures


def _settled(samples):
    """A search or a reload holds a thread or a file for a moment, so the least of those counts."""
    megabytes, threads, files = zip(*samples, strict=True)
    return Usage(median(megabytes), min(threads), min(files))
