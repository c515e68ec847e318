"""Where each release's files and answers are kept, and how today's answers are compared to them."""

import json
import math
from pathlib import Path
from typing import NamedTuple

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TOLERANCE = 1e-6


class Release(NamedTuple):
    commit: str
    files: Path
    records: Path

    def recorded(self, name):
        return json.loads((self.records / f'{name}.json').read_text(encoding='utf-8'))


FIRST = Release('f42e28c', HERE / 'files', HERE / 'records')
SECOND = Release('07bbf0f', HERE / 'second' / 'files', HERE / 'second' / 'records')
RELEASES = FIRST, SECOND
each_release = pytest.mark.parametrize('release', RELEASES, ids=lambda each: each.commit)


def each_entry(record, section=None):
    """Run a test on each entry of a record, in each release: as release, key and released."""
    cases = []
    for release in RELEASES:
        entries = release.recorded(record)
        for key, released in (entries[section] if section else entries).items():
            cases.append(pytest.param(release, key, released, id=f'{release.commit}-{key}'))
    return pytest.mark.parametrize(('release', 'key', 'released'), cases)


def changes(released, now, where=''):
    """List what has changed or gone. A mapping may gain keys, at any depth."""
    if isinstance(released, dict) and isinstance(now, dict):
        found = [f'{where}/{key} is gone' for key in released if key not in now]
        pairs = [(key, value, now[key]) for key, value in released.items() if key in now]
    elif isinstance(released, list) and isinstance(now, list | tuple) and len(released) == len(now):
        found, pairs = [], zip(range(len(now)), released, now, strict=True)
    else:
        return [] if _is_same(released, now) else [f'{where} was {released!r}, and is {now!r}']
    return found + [each for key, old, new in pairs for each in changes(old, new, f'{where}/{key}')]


def _is_same(released, now):
    if isinstance(released, bool) != isinstance(now, bool):
        return False
    if isinstance(released, float) and isinstance(now, int | float):
        return math.isclose(released, now, rel_tol=0, abs_tol=TOLERANCE)
    return released == now
