"""What YAML, JSON and XML are parsed into: dicts, lists, None, and scalars kept as typed."""

from collections.abc import Iterable, Sequence
from typing import Any

from .limits import MAX_NESTING
from .report import KeyPath

REPEATED = object()  # the value of a key that is given more than once
DECIMAL_COMMA = 'write 1.5 with a decimal point, not a decimal comma'
TOO_DEEP = f'lists and mappings are nested past the limit of {MAX_NESTING} levels'


class UnquotedWithColon(str):
    """YAML text that has a colon and no quotes, so it may have swallowed a 'key:value'."""


def make_mapping(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    """Return the pairs as a dict in which no value has silently replaced another."""
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        mapping = {}
        for key, value in pairs:
            mapping[key] = REPEATED if key in mapping else value
    return mapping


def lines_to_find(places: Iterable[KeyPath]) -> dict[KeyPath, list[int]]:
    """Return an empty list of lines for each place, and for the places that lead to it."""
    return {place[:length]: [] for place in places for length in range(1, len(place) + 1)}
