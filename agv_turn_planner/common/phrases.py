"""Names and small phrases that files, reports, tables and pictures share."""

import math
from collections.abc import Collection, Container
from unicodedata import normalize


def counted(count: int, noun: str, plural: str = '') -> str:
    """Write a count with its noun.

    >>> counted(1, 'lane'), counted(1200, 'vertex', 'vertices')
    ('1 lane', '1,200 vertices')
    """
    return f'{count:,} {noun if count == 1 else plural or noun + "s"}'


def as_known(name: str, known: Container[str]) -> str:
    """Return the name with its accents encoded as they are among the known, if it is there."""
    if name in known:
        return name
    return next(
        (each for each in (normalize('NFC', name), normalize('NFD', name)) if each in known), name
    )


def describe_turn(angle: float) -> str:
    """Write a turn's size and direction.

    >>> describe_turn(-math.pi / 2)
    '90° right'
    """
    return f'{round(math.degrees(abs(angle)), 1):g}° {"left" if angle > 0 else "right"}'


def listed(names: Collection[str], most: int = 30) -> str:
    """Return the names to choose from, in quotes."""
    return ', '.join(map(repr, list(names)[:most])) + ', ...' * (len(names) > most) or 'none'
