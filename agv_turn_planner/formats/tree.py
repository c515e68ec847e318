"""What YAML and JSON are both parsed into: dicts, lists, None, and scalars kept as typed."""

from collections.abc import Sequence
from typing import Any

from .limits import MAX_NESTING

REPEATED = object()  # the value of a key that is given more than once
DECIMAL_COMMA = 'write 1.5 with a decimal point, not a decimal comma'
TOO_DEEP = f'lists and mappings are nested past the limit of {MAX_NESTING} levels'


def make_mapping(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    """Return the pairs as a dict in which no value has silently replaced another."""
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        mapping = {}
        for key, value in pairs:
            mapping[key] = REPEATED if key in mapping else value
    return mapping
