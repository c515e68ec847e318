"""This package's own YAML format, which holds all that a Roadmap does."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ..roadmap import Drive, Edge, Pivot
from .entry import FULL_TURN, Entry
from .native_curves import CurveReader, read_radius
from .roadmap_builder import RoadmapBuilder, choose, read_duration, read_height, read_speed
from .syntax.report import quote
from .syntax.tree import DECIMAL_COMMA, UnquotedWithColon

DRIVES = {'forward': Drive.FORWARD, 'backward': Drive.BACKWARD, 'either': Drive.EITHER}
PIVOTS = {'any': Pivot.ANY, 'none': Pivot.NONE, 'cw': Pivot.CW, 'ccw': Pivot.CCW}

_TOP_KEYS = ('version', 'frame_id', 'vertices', 'edges', 'stations')
# The version that brought each key in, which is also a keyword of Vertex or Edge. In an older file
# the key does not act, since that file may use the word for itself.
VERTEX_KEYS_SINCE = {'yaw': 2, 'level': 3, 'clearance': 3, 'number': 3}
EDGE_KEYS_SINCE = {
    **dict.fromkeys(('drive', 'radius', 'curve', 'max_rotation_speed', 'rotation_allowed'), 2),
    'number': 3,
    'replaces': 3,
    **dict.fromkeys(('hold', 'wait', 'loads', 'max_height'), 3),
}
_UNSTATED_VERSION = 2
_VERTEX_KEYS = ('id', 'x', 'y', 'pivot', *VERTEX_KEYS_SINCE)
_EDGE_KEYS = (
    'from',
    'to',
    'bidirectional',
    'max_speed',
    'speed_factor',
    'travel_time',
    'id',
    'start_pivot',
    'end_pivot',
    *EDGE_KEYS_SINCE,
)
_EDGE_KEY_IN_TEXT = re.compile(rf'(?i)\b({"|".join(_EDGE_KEYS).replace("_", "[-_ ]?")}) ?:')


def read(root: Entry, level: str | None = None) -> RoadmapBuilder:
    """Read a file that has `vertices` and `edges`."""
    version = root['version'].number() if root['version'].is_set else None
    if version not in (None, 1, 2, 3):
        root['version'].problem('only versions 1 to 3 of the format can be read')
        root.report.raise_problems()
    root.check_keys(_TOP_KEYS)
    builder = RoadmapBuilder()
    if root['frame_id'].is_set:
        builder.frame_id = root['frame_id'].text()
    _read_vertices(root['vertices'], version, builder)
    if not builder.vertices:
        root['vertices'].problem('the roadmap has no vertices; list them here, indented')
    if not any(builder.vertices):
        root.report.raise_problems()  # or every edge would be reported too
    _choose_level(level, root, builder)
    curves = CurveReader(builder)
    for edge in root['edges'].items():
        _read_edge(edge, version, curves, builder)
    for name, members in root['stations'].members():
        _read_station(name, members, builder)
    return builder


def _choose_level(wanted: str | None, root: Entry, builder: RoadmapBuilder) -> None:
    levels = dict.fromkeys(each.level for each in builder.vertices.values() if each.level)
    strays = [name for name, each in builder.vertices.items() if levels and not each.level]
    if strays:
        root['vertices'].problem(f"{quote(strays[0])} has no 'level', though others have one")
    elif levels and wanted:
        builder.only_level = choose('level', wanted, levels, root.report)


def _read_vertices(vertices: Entry, version: float | None, builder: RoadmapBuilder) -> None:
    if isinstance(vertices.value, list):
        for vertex in vertices.items():
            if not isinstance(vertex.value, dict):
                vertex.expect('{id: name, x: 0, y: 0}')
            elif [type(value) for value in vertex.value.values()] in ([list], [dict]):
                vertex.problem("remove the '-' before the name, or write {id: name, x: 0, y: 0}")
            _read_vertex(vertex['id'], vertex, version, builder)
    else:
        for name, vertex in vertices.members():
            _read_vertex(name, vertex, version, builder)


def _read_vertex(
    name: Entry, vertex: Entry, version: float | None, builder: RoadmapBuilder
) -> None:
    vertex_id = builder.declare(name.text(), name)
    if isinstance(vertex.value, list) and len(vertex.value) == 2:
        x, y = vertex.items(keep_empty=True)
        builder.add_vertex(vertex_id, x, y)
        return
    if isinstance(vertex.value, dict):
        vertex.check_keys(_VERTEX_KEYS)
        if vertex['id'].optional_text() not in (None, vertex_id):
            vertex['id'].problem(f'differs from the key {quote(vertex_id)}; remove one')
    elif isinstance(vertex.value, list) and len(vertex.value) > 2:
        vertex.problem(
            f'has {len(vertex.value)} values, but a position is [x, y] with no z or yaw; '
            + DECIMAL_COMMA
        )
    else:
        vertex.expect('[x, y] or {x: 0, y: 0}')
    keywords: dict[str, Any] = {}
    if later := _later_keys(vertex, VERTEX_KEYS_SINCE, version):
        keywords = {
            'yaw': _yaw(later['yaw'], version),
            'level': later['level'].optional_text(),
            'clearance': _clearance(later['clearance']),
            'number': _number(later['number']),
        }
    builder.add_vertex(vertex_id, vertex['x'], vertex['y'], _pivot(vertex['pivot']), **keywords)


def _number(entry: Entry) -> int | None:
    return entry.whole_number() if entry.is_set else None


def _clearance(entry: Entry) -> float | None:
    if entry.number(0.0) < 0:
        entry.expect('metres, 0 or more')
    return entry.number() if entry.is_set else None


def _yaw(entry: Entry, version: float | None) -> float | None:
    if not entry.is_set:
        return None
    yaw = entry.angle()
    if abs(yaw) <= FULL_TURN:
        return yaw
    if version is None:  # the first release opened such a file, and ignored the key
        entry.warn("a 'yaw' of over a full turn is ignored; write degrees as in 90deg")
    else:
        entry.expect('at most a full turn in radians, or in degrees as in 90deg')
    return None


def _later_keys(entry: Entry, since: Mapping[str, int], version: float | None) -> Entry | None:
    """Return the entry with just those of these keys that act in its file, or None if none does."""
    acting = {}
    for name in entry.present(tuple(since)) if isinstance(entry.value, dict) else ():
        field = entry[name]
        if since[name] <= (version or _UNSTATED_VERSION):
            acting[field.key] = field.value
        else:
            field.warn(
                f"ignored {quote(str(field.key))}, which needs 'version: {since[name]}' "
                'at the top of the file'
            )
    return entry.with_value(acting) if acting else None


def _read_edge(
    entry: Entry, version: float | None, curves: CurveReader, builder: RoadmapBuilder
) -> None:
    if isinstance(entry.value, list) and len(entry.value) == 2:
        source, target = entry.items(keep_empty=True)
        builder.edges.append(Edge(builder.find_vertex(source), builder.find_vertex(target)))
        return
    if not isinstance(entry.value, dict):
        entry.expect('[from, to] or {from: a, to: b}')
        return
    if len(entry.value) == 1 and not any(map(entry.has, _EDGE_KEYS)):
        entry.problem("should be [from, to] or {from: a, to: b}, not 'a: b'")
    entry.check_keys(_EDGE_KEYS)
    edge = Edge(
        builder.find_vertex(entry['from']),
        builder.find_vertex(entry['to']),
        max_speed=read_speed(entry['max_speed']),
        speed_factor=_speed_factor(entry['speed_factor']),
        travel_time=read_duration(entry['travel_time']),
        id=_edge_id(entry['id']),
        start_pivot=_pivot(entry['start_pivot']),
        end_pivot=_pivot(entry['end_pivot']),
    )
    if later := _later_keys(entry, EDGE_KEYS_SINCE, version):
        edge = _with_later_keys(edge, later, curves, builder)
    builder.edges.append(edge)
    two_way = entry['bidirectional']
    if two_way.flag():
        builder.edges.append(edge.reversed())
    elif two_way.value is None and entry.has('bidirectional'):
        two_way.warn("'bidirectional' has no value, so the edge is one-way; write true or false")


def _with_later_keys(
    edge: Edge, entry: Entry, curves: CurveReader, builder: RoadmapBuilder
) -> Edge:
    problem_count = entry.report.problem_count
    readers: dict[str, Callable[[Entry], Any]] = {
        'drive': lambda field: field.choice(DRIVES, Drive.FORWARD),
        'radius': read_radius,
        'curve': curves.read,
        'max_rotation_speed': read_speed,
        'rotation_allowed': lambda field: field.flag(default=True),
        'replaces': lambda field: [name.text() for name in field.items()],
        'hold': _names,
        'wait': read_duration,
        'loads': _names,
        'max_height': read_height,
        'number': _number,
    }
    edge = Edge(*edge, **{key: readers[key](entry[key]) for key in entry.present(tuple(readers))})
    is_read = entry.report.problem_count == problem_count
    if (edge.radius or edge.curve) and is_read and builder.knows_ends(edge):
        curves.check(entry, edge)
    builder.warn_of_link(edge, entry['max_rotation_speed'])
    return edge


def _names(field: Entry) -> list[str]:
    """Return one name or a list of them. An empty one would silently open the edge."""
    listed = list(field.items(keep_empty=True)) if isinstance(field.value, list) else []
    return [name.text() for name in listed or [field]]


def _edge_id(entry: Entry) -> str | None:
    """Nothing refers to an edge's id, so nothing else would show that it swallowed a key."""
    if isinstance(entry.value, UnquotedWithColon) and (
        key := _EDGE_KEY_IN_TEXT.search(entry.value)
    ):
        entry.warn(
            f"{quote(key[0].lower())} is read as part of an edge's id; check the comma or the "
            'indentation before it and put a space after it, or else put the id in quotes'
        )
    return entry.optional_text()


def _read_station(name: Entry, members: Entry, builder: RoadmapBuilder) -> None:
    vertices = list(members.items(keep_empty=True)) if isinstance(members.value, list) else []
    builder.add_station(name, [builder.find_vertex(vertex) for vertex in vertices or [members]])


def _speed_factor(entry: Entry) -> float:
    if entry.number(1.0) > 1:
        entry.expect("a share of the vehicle's top speed, at most 1")
    return min(read_speed(entry), 1.0)


def _pivot(entry: Entry) -> Pivot:
    return entry.choice(PIVOTS, Pivot.ANY)
