"""openTCS plant models, from version 0.0.2 to 7."""

import math
import re

from .entry import Entry
from .headings import drop_uniform_yaws, warn_of_passed_yaws
from .opentcs_drawing import MM_PER_METRE, Drawing, position_fields, properties_of
from .opentcs_holds import Holds
from .opentcs_paths import read_path
from .roadmap_builder import RoadmapBuilder, Selection
from .syntax.report import quote

_OLDEST, _NEWEST_MAJOR = (0, 0, 2), 7
_VERSION = re.compile(r'\s*(\d{1,9})(?:\.(\d{1,9}))?(?:\.(\d{1,9}))?\s*')
_ONE_FLOOR = 1.0  # m between the lowest point and the highest
_MODEL_KEYS = ('point', 'path', 'location', 'locationType', 'visualLayout', 'block')
_ENVELOPES = {'vehicleEnvelope': "a 'vehicleEnvelope' is not used; no AGV's size is checked"}


def read(model: Entry, selection: Selection) -> RoadmapBuilder:
    """Read the root element: points are vertices, paths are edges and locations are stations."""
    _check_version(model['version'])
    model.check_keys(_MODEL_KEYS, typos_only=True)
    points = list(model['point'].items(keep_empty=True))
    if not points:
        model.problem("has no 'point' elements, so this is not an openTCS plant model with lanes")
    model.report.raise_problems()
    builder = RoadmapBuilder()
    angles = {_read_point(point, builder): point['vehicleOrientationAngle'] for point in points}
    drop_uniform_yaws(angles, builder)
    _check_positions(points, builder)
    drawing = Drawing(model, builder.vertices)
    holds = Holds(model, selection, builder)
    for path in model['path'].items(keep_empty=True):
        holds.add_path(path, read_path(path, drawing, builder))
    warn_of_passed_yaws(angles, builder)
    _read_locations(model['location'], builder)
    for tag in ('point', 'path', 'location'):
        for element in model[tag].items():
            _warn_of_unused(element)
    holds.finish()
    return builder


def _check_version(version: Entry) -> None:
    found = _VERSION.fullmatch(version.optional_text() or '7')
    numbers = tuple(int(number or 0) for number in found.groups()) if found else ()
    if not (numbers >= _OLDEST and numbers[0] <= _NEWEST_MAJOR):
        version.problem(
            f'an openTCS model of version {quote(version.text())} cannot be read, only '
            f'{".".join(map(str, _OLDEST))} to {_NEWEST_MAJOR}'
        )


def _read_point(point: Entry, builder: RoadmapBuilder) -> str:
    point.check_keys(('vehicleOrientationAngle',), typos_only=True)
    point.warn_of_doors()
    angle = point['vehicleOrientationAngle']
    yaw = math.radians(math.fmod(angle.number(), 360)) if angle.is_number_set else None
    name = builder.declare(point['name'].text(), point['name'])
    builder.add_vertex(name, *position_fields(point), yaw=yaw, per_metre=MM_PER_METRE)
    if point['type'].value == 'REPORT_POSITION':
        point.warn('a REPORT_POSITION is an ordinary vertex, so a route may stop there to pivot')
    return name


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


def _warn_of_unused(element: Entry) -> None:
    element.warn_of(_ENVELOPES)
    actions = {}  # an action's details have longer names
    for name, value in properties_of(element).items():
        value.warn_if_door(name)
        if name.startswith('vda5050:action.'):
            actions[name.split('.')[1]] = value
    for action in actions.values():
        action.warn("a 'vda5050:action' is not run, and its time is not counted")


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
