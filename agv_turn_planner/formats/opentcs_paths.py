"""An openTCS path: its edges in both directions, with the rules of openTCS's VDA 5050 driver."""

import math
from functools import cache

from ..roadmap import Drive, Edge
from .curved_edges import follow_curve
from .entry import Entry
from .headings import IS_GLOBAL, drive_for
from .opentcs_drawing import MM_PER_METRE, Drawing, properties_of
from .roadmap_builder import RoadmapBuilder
from .syntax.limits import MIN_SPEED

_LENGTH_RATIO = 1.25  # between a path's stated length and its shape's, either way
_LENGTH_SLACK = 0.1  # m
_CRAWL = 0.01  # m/s
_UNUSED = {
    key: f"{key!r} is not used; a path's own speeds and lock hold for every vehicle"
    for key in ('typeMaxVelocity', 'typeMaxReverseVelocity', 'typeLock')
}
_KEYS = (
    'peripheralOperation',
    *_UNUSED,
    'maxVelocity',
    'maxReverseVelocity',
    'locked',
    'length',
    'routingCost',
    'pathLayout',
)
_ADVICE = "a path's rules are 'maxVelocity', 'maxReverseVelocity' (mm/s) and 'locked'"


def read_path(path: Entry, drawing: Drawing, builder: RoadmapBuilder) -> list[Edge]:
    """Return the edges that lead along the path, and then those that lead back."""
    path.check_edge_keys(_KEYS, _ADVICE)
    ends = (builder.find_vertex(path[key]) for key in ('sourcePoint', 'destinationPoint'))
    edge = Edge(next(ends), next(ends), id=path['name'].optional_text())
    speeds = {'forward': _speed(path['maxVelocity']), 'reverse': _speed(path['maxReverseVelocity'])}
    if path['locked'].flag():
        path.warn('left out locked paths')
        return []
    if not any(speeds.values()):
        path.warn("left out paths whose 'maxVelocity' and 'maxReverseVelocity' are both zero")
        return []
    curve = drawing.curve(path, edge) if builder.knows_ends(edge) else None
    properties, edges = properties_of(path), []

    @cache
    def parts(may_rotate: bool) -> list[Edge]:
        ruled = edge._replace(rotation_allowed=may_rotate)
        return follow_curve(ruled, curve, path, builder) if curve else [ruled]

    for way in (way for way, speed in speeds.items() if speed):
        rule = properties.get(f'vda5050:rotationAllowed.{way}')
        # To the driver, any other word is false.
        lanes = parts(rule is None or str(rule.value).lower() == 'true')
        drive = _drive(properties, way, edge, bool(curve), builder)
        for lane in lanes if way == 'forward' else (lane.reversed() for lane in lanes[::-1]):
            edges += [lane._replace(max_speed=speeds[way], drive=drive)] if drive else []
    if builder.knows_ends(edge):
        _check_length(path['length'], sum(builder.shape(lane).length for lane in lanes))
    path.warn_of(_UNUSED)
    has_cost = any(name.startswith('tcs:routingCost') for name in properties)
    if has_cost or path['routingCost'].number(1.0) != 1:
        path.warn('a routing cost is not in seconds, so it is not used')
    return edges


def _drive(
    properties: dict[str, Entry], way: str, edge: Edge, is_curved: bool, builder: RoadmapBuilder
) -> Drive | None:
    usual = Drive.FORWARD if way == 'forward' else Drive.BACKWARD
    orientation = properties.get(f'vda5050:orientation.{way}')
    if not (orientation and builder.knows_ends(edge)):
        return usual
    try:
        angle = math.radians(math.fmod(float(orientation.value), 360))
    except (TypeError, ValueError):
        angle = math.nan
    if math.isnan(angle):
        orientation.warn("a 'vda5050:orientation' that is no number of degrees is not used")
        return usual
    kind = properties.get(f'vda5050:orientationType.{way}')
    is_global = bool(kind and IS_GLOBAL.get(str(kind.value).lower()))
    ends = builder.ends(edge if way == 'forward' else edge.reversed())
    if not (drive := drive_for(angle, is_global, ends, is_curved)):
        orientation.warn(
            "left out edges that must be driven sideways, by their 'vda5050:orientation'"
        )
    return drive


def _speed(entry: Entry) -> float:
    """Return m/s. As in openTCS, zero or no value means that the path is closed that way."""
    speed = entry.number(0.0) / MM_PER_METRE
    if speed and speed < MIN_SPEED:
        entry.expect('a speed in mm/s, or 0 where the path cannot be driven that way')
    elif 0 < speed < _CRAWL:
        entry.warn('a speed below 10 mm/s is taken as it is; if it means m/s, multiply it by 1000')
    return speed


def _check_length(stated: Entry, drawn: float) -> None:
    shorter, longer = sorted([stated.number(0.0) / MM_PER_METRE, drawn])
    if shorter > 0 and longer > shorter * _LENGTH_RATIO + _LENGTH_SLACK:
        stated.warn(
            "a path's stated 'length' is far from that of its shape, which is used instead",
            f'{stated.number() / MM_PER_METRE:g} m against {drawn:.2f} m',
        )
