"""Where the release's files and answers are kept, and how today's answers are compared to them."""

import json
import math
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FILES = HERE / 'files'
RECORDS = HERE / 'records'
TOLERANCE = 1e-6


def recorded(name):
    return json.loads((RECORDS / f'{name}.json').read_text(encoding='utf-8'))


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
