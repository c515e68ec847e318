"""Quick ways through a large Nav2 graph, whose lines differ only in their ids.

Nothing is judged here. A line takes a shortcut only if it is spelt exactly as Nav2 writes it,
and is otherwise like one in which the full reading found no problem and nothing to warn of.
"""

from collections.abc import Callable, Container, Hashable
from typing import Any

from ..roadmap import Edge, Pivot
from .entry import Entry

_FEATURE_KEYS = {'type', 'properties', 'geometry', 'id', 'bbox'}
_BARE_LINES = {name: {'type': name} for name in ('LineString', 'MultiLineString')}
_IDS = dict.fromkeys(('id', 'startid', 'endid'))
_ANY = Pivot.ANY
_MOST_PATTERNS = 1000  # past this, edges hardly repeat
_MOST_DIGITS = 20


def without_drawing(mapping: dict[str, Any]) -> dict[str, Any]:
    """Return any object of a file, but a line's geometry without its coordinates.

    Nav2's edges are straight whatever is drawn, and the drawings take half of the tree's memory.
    """
    if 'coordinates' in mapping and len(mapping) == 2 and type(shape := mapping.get('type')) is str:
        return _BARE_LINES.get(shape, mapping)
    return mapping


def read_lines(
    lines: list[Entry], vertex_ids: Container[str], read_in_full: Callable[[Entry], Edge]
) -> list[Edge]:
    """Return the lines' edges. One with the same limits as an earlier one takes them from it."""
    edges: list[Edge] = []
    limits: dict[Hashable, tuple[float, float, float]] = {}
    for line in lines:
        pattern, known = None, None
        try:
            properties = line.value['properties']
            source, target, name = properties['startid'], properties['endid'], properties['id']
            has_ends = source in vertex_ids and target in vertex_ids
            if has_ends and _is_plain_number(name) and _FEATURE_KEYS.issuperset(line.value):
                pattern = () if len(properties) == len(_IDS) else _pattern(properties | _IDS)
                known = limits.get(pattern)
        except (AttributeError, KeyError, TypeError):
            pattern = None
        if known:
            max_speed, travel_time, factor = known
            edges.append(Edge(source, target, max_speed, travel_time, name, _ANY, _ANY, factor))
            continue
        notes = line.report.note_count
        edges.append(edge := read_in_full(line))
        if pattern is not None and line.report.note_count == notes and len(limits) < _MOST_PATTERNS:
            limits[pattern] = edge.max_speed, edge.travel_time, edge.speed_factor
    return edges


def _pattern(properties: dict[str, Any]) -> Hashable:
    """Turn a copy of the properties into a key, which is unhashable if they nest any deeper."""
    if type(metadata := properties.get('metadata')) is dict:
        unnamed = metadata | {'name': None} if 'name' in metadata else metadata
        properties['metadata'] = tuple(unnamed.items())
    return tuple(properties.items())


def _is_plain_number(text: Any) -> bool:
    is_number = text.isdigit() and text.isascii() and len(text) <= _MOST_DIGITS
    return bool(is_number and (text[0] != '0' or text == '0'))
