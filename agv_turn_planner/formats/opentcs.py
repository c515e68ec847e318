"""openTCS plant models, from version 0.0.2 to 7."""

import math
import re

from ..roadmap import Drive, Edge
from .curved_edges import follow_curve
from .entry import Entry
from .opentcs_drawing import MM_PER_METRE, Drawing, position_fields
from .roadmap_builder import RoadmapBuilder, reverse_edge
from .syntax.limits import MIN_SPEED
from .syntax.report import quote

_OLDEST, _NEWEST_MAJOR = (0, 0, 2), 7
_VERSION = re.compile(r'\s*(\d{1,9})(?:\.(\d{1,9}))?(?:\.(\d{1,9}))?\s*')
_ONE_FLOOR = 1.0  # m between the lowest point and the highest
_LENGTH_RATIO = 1.25  # between a path's stated length and its shape's, either way
_LENGTH_SLACK = 0.1  # m

_MODEL_KEYS = ('point', 'path', 'location', 'locationType', 'visualLayout', 'block')
_POINT_KEYS = ('vehicleOrientationAngle',)
_UNUSED_IN_MODEL = {
    'block': "a 'block' is not kept to; leave traffic between AGVs to the fleet manager"
}
_UNUSED_IN_PATH = {
    'peripheralOperation': "a 'peripheralOperation' is not run, and its time is not counted",
    **{
        key: f"{key!r} is not used; a path's own speeds and lock hold for every vehicle"
        for key in ('typeMaxVelocity', 'typeMaxReverseVelocity', 'typeLock')
    },
}
_PATH_KEYS = (
    *_UNUSED_IN_PATH,
    *('maxVelocity', 'maxReverseVelocity', 'locked', 'length', 'routingCost', 'pathLayout'),
)
_ADVICE = "a path's rules are 'maxVelocity', 'maxReverseVelocity' (mm/s) and 'locked'"
_COST = 'a routing cost is not in seconds, so it is not used'


def read(model: Entry) -> RoadmapBuilder:
    """Read the root element: points are vertices, paths are edges and locations are stations."""
    _check_version(model['version'])
    model.check_keys(_MODEL_KEYS, typos_only=True)
    points = list(model['point'].items(keep_empty=True))
    if not points:
        model.problem("has no 'point' elements, so this is not an openTCS plant model with lanes")
    model.report.raise_problems()
    builder = RoadmapBuilder()
    for point in points:
        _read_point(point, builder)
    builder.drop_uniform_yaws(points[0]['vehicleOrientationAngle'])
    _check_positions(points, builder)
    drawing = Drawing(model, builder.vertices)
    for path in model['path'].items(keep_empty=True):
        builder.edges += _read_path(path, drawing, builder)
    _read_locations(model['location'], builder)
    model.warn_of(_UNUSED_IN_MODEL)
    return builder


def _check_version(version: Entry) -> None:
    found = _VERSION.fullmatch(version.optional_text() or '7')
    numbers = tuple(int(number or 0) for number in found.groups()) if found else ()
    if not (numbers >= _OLDEST and numbers[0] <= _NEWEST_MAJOR):
        version.problem(
            f'an openTCS model of version {quote(version.text())} cannot be read, only '
            f'{".".join(map(str, _OLDEST))} to {_NEWEST_MAJOR}'
        )


def _read_point(point: Entry, builder: RoadmapBuilder) -> None:
    point.check_keys(_POINT_KEYS, typos_only=True)
    angle = point['vehicleOrientationAngle']
    yaw = math.radians(math.fmod(angle.number(), 360)) if angle.is_number_set else None
    name = builder.declare(point['name'].text(), point['name'])
    builder.add_vertex(name, *position_fields(point), yaw=yaw, per_metre=MM_PER_METRE)
    if point['type'].value == 'REPORT_POSITION':
        point.warn('a REPORT_POSITION is an ordinary vertex, so a route may stop there to pivot')


def _check_positions(points: list[Entry], builder: RoadmapBuilder) -> None:
    places = {(vertex.x, vertex.y) for vertex in builder.vertices.values()}
    if len(places) == 1 and len(builder.vertices) > 1 and not points[0].report.problem_count:
        points[0].problem(
            'all points have one position, so only the drawing tells where they are; '
            "copy the layout's values to the model in openTCS's editor"
        )
    heights = [
        point['zPosition' if point.has('zPosition') else 'positionZ'].number(0.0) / MM_PER_METRE
        for point in points
    ]
    if max(heights) - min(heights) > _ONE_FLOOR:
        points[heights.index(max(heights))].warn('points at other heights are taken as one floor')


def _read_path(path: Entry, drawing: Drawing, builder: RoadmapBuilder) -> list[Edge]:
    path.check_edge_keys(_PATH_KEYS, _ADVICE)
    ends = (builder.find_vertex(path[key]) for key in ('sourcePoint', 'destinationPoint'))
    edge = Edge(next(ends), next(ends), id=path['name'].optional_text())
    forward, backward = _speed(path['maxVelocity']), _speed(path['maxReverseVelocity'])
    if path['locked'].flag():
        path.warn('left out locked paths')
        return []
    if not (forward or backward):
        path.warn("left out paths whose 'maxVelocity' and 'maxReverseVelocity' are both zero")
        return []
    parts = [edge]
    if builder.knows_ends(edge):
        if curve := drawing.curve(path, edge):
            parts = follow_curve(edge, curve, path, builder)
        _check_length(path['length'], sum(map(builder.length, parts)))
    _warn_of_unused(path)
    there = [part._replace(max_speed=forward) for part in parts]
    back = [reverse_edge(part)._replace(max_speed=backward, drive=Drive.BACKWARD) for part in parts]
    return there * bool(forward) + back[::-1] * bool(backward)


def _speed(entry: Entry) -> float:
    """Return m/s. As in openTCS, zero or no value means that the path is closed that way."""
    speed = entry.number(0.0) / MM_PER_METRE
    if speed and speed < MIN_SPEED:
        entry.expect('a speed in mm/s, or 0 where the path cannot be driven that way')
    return speed


def _check_length(stated: Entry, drawn: float) -> None:
    shorter, longer = sorted([stated.number(0.0) / MM_PER_METRE, drawn])
    if shorter > 0 and longer > shorter * _LENGTH_RATIO + _LENGTH_SLACK:
        stated.warn(
            "a path's stated 'length' is far from that of its shape, which is used instead",
            f'{stated.number() / MM_PER_METRE:g} m against {drawn:.2f} m',
        )


def _warn_of_unused(path: Entry) -> None:
    path.warn_of(_UNUSED_IN_PATH)
    names = (each['name'].value for each in path['property'].items())
    has_cost = any(isinstance(name, str) and name.startswith('tcs:routingCost') for name in names)
    if has_cost or path['routingCost'].number(1.0) != 1:
        path.warn(_COST)


def _read_locations(listed: Entry, builder: RoadmapBuilder) -> None:
    for location in listed.items(keep_empty=True):
        location.check_keys(('link', 'locked'), typos_only=True)
        builder.declare_station(location['name'])
        links = location['link'].items(keep_empty=True)
        points = [builder.find_vertex(link['point']) for link in links]
        if location['locked'].flag():
            location.warn('left out locked locations')
        elif points:
            builder.add_station(location['name'], points)
        else:
            location.warn('left out locations that are linked to no point')
