"""Nav2 Route's GeoJSON graphs."""

import math

from ..roadmap import Edge
from .entry import Entry
from .roadmap_builder import RoadmapBuilder, read_duration, read_speed
from .syntax.report import quote
from .syntax.tree import DECIMAL_COMMA, REPEATED

_LINES = ('linestring', 'multilinestring')
_NAME_KEYS = ('name', 'metadata')
_METADATA_KEYS = ('speed_limit', 'abs_speed_limit', 'abs_time_taken', 'penalty', 'class')
_UNUSED_ANYWHERE = {
    'operations': "'operations' are not run, and their time is not counted",
    'bidirectional': "'bidirectional' is not used, as in Nav2; a two-way lane is two edges",
}
_UNUSED_PROPERTIES = _UNUSED_ANYWHERE | {
    key: f"{key!r} outside 'metadata' is not used, as in Nav2" for key in _METADATA_KEYS
}
_UNUSED_METADATA = _UNUSED_ANYWHERE | {'class': "'class' has no cost in seconds, so it is not used"}
_EDGE_PROPERTIES = ('cost', *_UNUSED_PROPERTIES)
_EDGE_METADATA = (*_METADATA_KEYS, *_UNUSED_ANYWHERE)
_MISPLACED = {'metadata': "'metadata' outside 'properties' is not used, as in Nav2"}
_ADVICE = (
    "an edge is one-way, and its limits are 'abs_speed_limit' (m/s), 'speed_limit' (%) and "
    "'abs_time_taken' (s) in 'properties.metadata'"
)


def read(root: Entry) -> RoadmapBuilder:
    """Read a FeatureCollection: points are vertices, and lines are edges."""
    points, lines = _points_and_lines(root['features'])
    builder = RoadmapBuilder()
    _read_points(points, builder)
    builder.edges = [_read_edge(line, builder) for line in lines]
    return builder


def _read_points(points: list[Entry], builder: RoadmapBuilder) -> None:
    builder.frame_id = _frame(points[0]['properties'])
    is_flat = any(_is_pair(point['geometry']['coordinates']) for point in points)
    names = []
    for point in points:
        properties = point['properties']
        vertex_id = builder.declare(_id(properties['id']), properties['id'])
        _read_position(vertex_id, point['geometry']['coordinates'], builder, is_flat)
        if _frame(properties) != builder.frame_id:
            properties['frame'].problem(
                f'all vertices must be in one frame, but this is in {quote(_frame(properties))}, '
                f'and {quote(builder.frame_id)} is used at',
                points[0],
            )
        for mapping in (point, properties, _metadata(properties)):
            mapping.warn_of_doors()
        if properties.present(_NAME_KEYS):
            names += [(name, vertex_id) for name in _names(properties)]
    for name, vertex_id in names:
        builder.add_station(name, [vertex_id])


def _names(properties: Entry) -> list[Entry]:
    """Nav2 has no place for a name, so people put one beside the id or in the metadata."""
    inside, beside = properties['metadata']['name'], properties['name']
    return [
        name
        for name in ([inside] if inside.value == beside.value else [inside, beside])
        if name.value is REPEATED or (name.value and isinstance(name.value, str))
    ]


def _points_and_lines(features: Entry) -> tuple[list[Entry], list[Entry]]:
    points, lines = [], []
    for feature in features.items():
        shape = (feature['geometry']['type'].optional_text() or '').strip().lower()
        if shape == 'point':
            points.append(feature)
        elif shape in _LINES:
            lines.append(feature)
        else:
            feature.warn('left out features that are neither points nor lines, as Nav2 does')
    if not points or not lines:
        features.problem('a Nav2 graph needs both Point and LineString features')
    elif not any(line['properties'].has('startid') for line in lines):
        features.problem("this is not a Nav2 graph, whose lines have a 'startid' and an 'endid'")
    features.report.raise_problems()
    return points, lines


def _frame(properties: Entry) -> str:
    frame = properties['frame']
    return frame.text() if frame.is_set else 'map'


def _is_pair(position: Entry) -> bool:
    return isinstance(position.value, list) and len(position.value) == 2


def _read_position(vertex_id: str, position: Entry, builder: RoadmapBuilder, is_flat: bool) -> None:
    match list(position.items(keep_empty=True)):
        case [x, y]:
            builder.add_vertex(vertex_id, x, y)
        case [x, y, z]:
            builder.add_vertex(vertex_id, x, y)
            if is_flat and str(y.value).isdigit():  # [1,5, 0] for [1.5, 0]
                position.warn(f'only some points have a third value, not used; {DECIMAL_COMMA}')
            elif z.number(0.0):
                position.warn('a third coordinate is taken as a height, and is not used')
        case [] | [_]:
            position.expect('[x, y]')
        case _:
            position.problem(f'should be [x, y], but has more values; {DECIMAL_COMMA}')


def _read_edge(line: Entry, builder: RoadmapBuilder) -> Edge:
    properties = line['properties']
    line.warn_of(_MISPLACED)
    line.check_edge_keys((), _ADVICE)
    properties.check_edge_keys(_EDGE_PROPERTIES, _ADVICE)
    start, end, edge_id = properties['startid'], properties['endid'], properties['id']
    edge = Edge(
        builder.find_vertex(start, _id(start)),
        builder.find_vertex(end, _id(end)),
        id=_id(edge_id) if edge_id.is_set else None,
    )
    if properties['cost'].number(0.0):
        properties['cost'].warn("'cost' is not in seconds, so it is not used")
    metadata = _metadata(properties)
    if not metadata.is_set:
        return edge
    metadata.check_edge_keys(_EDGE_METADATA, _ADVICE)
    if metadata['penalty'].number(0.0):
        metadata['penalty'].warn("'penalty' is not in seconds, so it is not used")
    share = read_speed(metadata['speed_limit'], zero_means=1.0)
    return edge._replace(
        max_speed=read_speed(metadata['abs_speed_limit'], zero_means=math.inf),
        speed_factor=share if share <= 1 else min(share / 100, 1.0),
        travel_time=read_duration(metadata['abs_time_taken'], negative_is_not_set=True),
    )


def _metadata(properties: Entry) -> Entry:
    """Return a feature's metadata, and warn of what vertices and edges alike hold in vain."""
    properties.warn_of(_UNUSED_PROPERTIES)
    properties.check_keys(('frame', 'metadata'), typos_only=True)
    metadata = properties['metadata']
    metadata.warn_of(_UNUSED_METADATA)
    return metadata


def _id(entry: Entry) -> str:
    return str(entry.whole_number())
