"""A Roadmap as our YAML, one line for each vertex and lane.

YAML has no end mark. So the vertices come last, each in brackets: a copy that is cut short then has
an open bracket, or lacks a vertex that an edge names, and is refused.
"""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from ..common.geometry import wrap
from ..motion.nurbs import Nurbs
from ..roadmap import Edge, Pivot, Roadmap, Vertex
from .native import DRIVES, EDGE_KEYS_SINCE, PIVOTS, VERTEX_KEYS_SINCE

_PIVOT_NAMES = {pivot: name for name, pivot in PIVOTS.items()}
_DRIVE_NAMES = {drive: name for name, drive in DRIVES.items()}
# Text that any YAML reader, not only ours, reads back as it was written.
_NEEDS_NO_QUOTES = re.compile(
    r'(?!(?i:y|n|yes|no|on|off|true|false|null|none)$)[^\W\d][\w.-]*|0|[1-9][0-9]*'
)
_LONGEST_PLAIN_KEY = 200  # YAML needs a '?' before a key of over 1024 bytes


def write(roadmap: Roadmap) -> tuple[Iterator[str], list[str]]:
    """Return the file's lines, and what they cannot hold, which is nothing."""
    return _lines(roadmap), []


def _lines(roadmap: Roadmap) -> Iterator[str]:
    # The oldest version that will do, since each release refuses those after its own.
    needed = {VERTEX_KEYS_SINCE[key] for vertex in roadmap.vertices() for key in vertex.keywords}
    needed |= {EDGE_KEYS_SINCE[key] for edge in roadmap.edges() for key in edge.keywords}
    yield f'version: {max(needed, default=1)}'
    yield f'frame_id: {_text(roadmap.frame_id)}'
    yield 'edges:' if roadmap.edge_count else 'edges: []'
    yield from (f'  - {_edge(edge, two_way)}' for edge, two_way in _lanes(roadmap.edges()))
    if roadmap.stations:
        yield 'stations:'
    for name, vertex_ids in roadmap.stations.items():
        yield f'  {_key(name)}: [{", ".join(map(_text, vertex_ids))}]'
    yield 'vertices:  # last, so that a copy that is cut short is refused'
    yield from (f'  {_key(vertex.id)}: {_vertex(vertex)}' for vertex in roadmap.vertices())


def _lanes(edges: Iterable[Edge]) -> Iterator[tuple[Edge, bool]]:
    """Join an edge to its way back where that comes next, which keeps the edges' order."""
    waiting = None
    for edge in edges:
        two_way = waiting is not None and edge == waiting.reversed()
        if waiting:
            yield waiting, two_way
        waiting = None if two_way else edge
    if waiting:
        yield waiting, False


def _vertex(vertex: Vertex) -> str:
    fields = [f'pivot: {_value(vertex.pivot)}'] * (vertex.pivot != Pivot.ANY)
    if vertex.yaw is not None:
        fields.append(f'yaw: {_angle(vertex.yaw)}')
    fields += (f'{k}: {_keyword(k, value)}' for k, value in vertex.keywords.items() if k != 'yaw')
    if not fields:
        return f'[{vertex.x!r}, {vertex.y!r}]'
    return f'{{x: {vertex.x!r}, y: {vertex.y!r}, {", ".join(fields)}}}'


def _angle(yaw: float) -> str:
    radians = float(yaw if abs(yaw) <= math.tau else wrap(yaw))
    degrees = round(math.degrees(radians), 3)
    return f'{degrees:g}deg' if math.radians(degrees) == radians else repr(radians)


def _edge(edge: Edge, two_way: bool) -> str:
    fields = ['bidirectional: true'] * two_way + [
        f'{name}: {_value(getattr(edge, name))}'
        for name, default in Edge._field_defaults.items()
        if getattr(edge, name) != default
    ]
    fields += (f'{name}: {_keyword(name, value)}' for name, value in edge.keywords.items())
    source, target = _text(edge.source), _text(edge.target)
    if not fields:
        return f'[{source}, {target}]'
    return f'{{from: {source}, to: {target}, {", ".join(fields)}}}'


def _keyword(name: str, value: Any) -> str:
    if name == 'number':
        return str(value)
    if name == 'drive':
        return _DRIVE_NAMES[value]
    if name == 'hold' and len(value) == 1:
        return _text(value[0])
    return str(bool(value)).lower() if name == 'rotation_allowed' else _value(value)


def _value(value: Any) -> str:
    if isinstance(value, Pivot):
        return _PIVOT_NAMES[value]
    if isinstance(value, Nurbs):
        lists = {'points': value.points, 'knots': value.knots, 'weights': value.weights}
        fields = (f'{name}: {_value(listed)}' for name, listed in lists.items() if listed)
        return f'{{degree: {value.degree}, {", ".join(fields)}}}'
    if isinstance(value, tuple):
        return f'[{", ".join(map(_value, value))}]'
    return _text(value) if isinstance(value, str) else repr(float(value))


def _key(text: str) -> str:
    key = _text(text)
    return key if len(key) <= _LONGEST_PLAIN_KEY else f'? {key}\n  '


def _text(text: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    if text.isprintable():
        return "'{}'".format(text.replace("'", "''"))
    return yaml.safe_dump(text, default_style='"', width=2**30).rstrip('\n')
