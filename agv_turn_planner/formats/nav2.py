"""Nav2 Route's GeoJSON graphs."""

import math

from ..roadmap import Edge
from .draft import Draft, duration, speed
from .entry import DECIMAL_COMMA, Entry
from .report import quote

_LINES = ('linestring', 'multilinestring')


def read(root: Entry) -> Draft:
    """Read a FeatureCollection: points are vertices, and lines are edges."""
    points, lines = [], []
    for feature in root['features'].items():
        shape = (feature['geometry']['type'].optional_text() or '').strip().lower()
        if shape == 'point':
            points.append(feature)
        elif shape in _LINES:
            lines.append(feature)
        else:
            feature.warn('left out features that are neither points nor lines, as Nav2 does')
    if not points or not lines:
        root['features'].problem('a Nav2 graph needs both Point and LineString features')
    elif not any(line['properties'].has('startid') for line in lines):
        root['features'].problem(
            "this GeoJSON is not a Nav2 graph: its lines have no 'startid' and 'endid'"
        )
    root.report.raise_problems()

    draft = Draft()
    draft.frame_id = _frame(points[0])
    names = []
    for point in points:
        names.append((point['properties']['metadata']['name'], _read_vertex(point, draft)))
        if _frame(point) != draft.frame_id:
            point['properties']['frame'].problem(
                f'all vertices must be in one frame, but this is in {quote(_frame(point))}, '
                f'and {quote(draft.frame_id)} is used at',
                points[0],
            )
    for name, vertex_id in names:
        if name.is_set and isinstance(name.value, str):
            draft.add_station(name, [vertex_id])
    for line in lines:
        _read_edge(line['properties'], draft)
    return draft


def _frame(point: Entry) -> str:
    frame = point['properties']['frame']
    return frame.text() if frame.is_set else 'map'


def _read_vertex(point: Entry, draft: Draft) -> str:
    properties, position = point['properties'], point['geometry']['coordinates']
    vertex_id = draft.declare(_id(properties['id']), properties['id'])
    axes = list(position.items(keep_empty=True))
    if len(axes) in (2, 3):
        draft.add_vertex(vertex_id, axes[0], axes[1])
    elif len(axes) > 3:
        position.problem(f'has {len(axes)} values, but a position is [x, y]; {DECIMAL_COMMA}')
    else:
        position.expect('[x, y]')
    _warn_of_extras(properties)
    return vertex_id


def _read_edge(properties: Entry, draft: Draft) -> None:
    start, end, metadata = properties['startid'], properties['endid'], properties['metadata']
    share = speed(metadata['speed_limit'], zero_means=math.inf)
    draft.edges.append(
        Edge(
            draft.refer(start, _id(start)),
            draft.refer(end, _id(end)),
            max_speed=speed(metadata['abs_speed_limit'], zero_means=math.inf),
            speed_factor=share if share <= 1 else min(share / 100, 1.0),
            travel_time=duration(metadata['abs_time_taken'], negative_is_not_set=True),
            id=_id(properties['id']) if properties['id'].is_set else None,
        )
    )
    if properties['cost'].number(0.0):
        properties['cost'].warn("'cost' is not in seconds, so it is not used")
    if metadata['penalty'].number(0.0):
        metadata['penalty'].warn("'penalty' is not in seconds, so it is not used")
    _warn_of_extras(properties)


def _warn_of_extras(properties: Entry) -> None:
    properties['metadata'].warn_of({'class': "'class' has no cost in seconds, so it is not used"})
    properties.warn_of({'operations': "'operations' are not run, and their time is not counted"})


def _id(entry: Entry) -> str:
    return str(entry.whole_number())
