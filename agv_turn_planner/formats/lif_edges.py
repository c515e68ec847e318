"""Whether a LIF edge can be driven forward and straight, and under which rules."""

import math
from itertools import pairwise

from ..common.geometry import ZERO_LENGTH, Point, wrap
from ..roadmap import Edge, Pivot, Vertex
from .entry import Entry
from .roadmap_builder import read_speed

ACTIONS = "'actions' are not run, and their time is not counted"

_ANGLE_TOLERANCE = 0.02  # rad; files round pi, and the positions that a heading was taken from
_LINE_TOLERANCE = 0.01  # m that a straight trajectory may stray from its edge
_ROTATIONS = {'none': Pivot.NONE, 'cw': Pivot.CW, 'ccw': Pivot.CCW, 'both': Pivot.ANY}
_IS_GLOBAL = {'tangential': False, 'global': True}
_UNUSED_RULES = {
    'maxRotationSpeed': "'maxRotationSpeed' is not used; the vehicle's own limit holds",
    'minHeight': "'minHeight' is not checked; close the edges that the AGV must not use",
    'maxHeight': "'maxHeight' is not checked; close the edges that the AGV must not use",
    'actions': ACTIONS,
}
_KNOWN_RULES = (
    *_UNUSED_RULES,
    'maxSpeed',
    'vehicleOrientation',
    'orientationType',
    'rotationAllowed',
    'rotationAtStartNodeAllowed',
    'rotationAtEndNodeAllowed',
    'loadRestriction',
    'reentryAllowed',
    'trajectory',
)
# VDA 5050, from which LIF comes, keeps such rules on the edge itself, and has this other name.
_VDA_ORIENTATION = {'orientation': "'orientation' is not used; LIF calls it 'vehicleOrientation'"}
_MISPLACED_RULES = _VDA_ORIENTATION | {
    key: f"{key!r} outside 'vehicleTypeEdgeProperties' is not used" for key in _KNOWN_RULES
}
_EDGE_KEYS = (*_KNOWN_RULES, *_VDA_ORIENTATION)
_ADVICE = (
    "an edge is one-way, and its rules are 'maxSpeed', 'vehicleOrientation', "
    "'rotationAtStartNodeAllowed' and 'rotationAtEndNodeAllowed' in 'vehicleTypeEdgeProperties'"
)


def read(entry: Entry, rules: Entry, source: Vertex, target: Vertex) -> list[Edge]:
    """Return the edge, or nothing if it must be left out."""
    for parent in (entry, rules):
        parent.check_edge_keys(_EDGE_KEYS, _ADVICE)
    rules.warn_of(_VDA_ORIENTATION)
    entry.warn_of(_MISPLACED_RULES)
    edge = Edge(
        source.id,
        target.id,
        max_speed=read_speed(rules['maxSpeed'], zero_means=0.0),
        id=entry['edgeId'].optional_text(),
        start_pivot=_rotation(rules['rotationAtStartNodeAllowed']),
        end_pivot=_rotation(rules['rotationAtEndNodeAllowed']),
    )
    load = rules['loadRestriction']
    load.check_keys(('loaded', 'unloaded', 'loadSetNames'))
    loads = [load[state].flag(default=True) for state in ('loaded', 'unloaded')]
    if not any(loads):
        obstacle = 'are closed both to loaded and to unloaded vehicles'
    elif not edge.max_speed:
        obstacle = "have a 'maxSpeed' of zero or less (remove it for no limit)"
    else:
        start, end = (source.x, source.y), (target.x, target.y)
        obstacle = _wrong_heading(rules, start, end) or _curve(rules['trajectory'], start, end)
    if obstacle:
        entry.warn(f'left out edges that {obstacle}')
        return []
    if not all(loads) or any(load['loadSetNames'].items()):
        load.warn("'loadRestriction' is not checked; close the edges that the AGV must not use")
    if not rules['reentryAllowed'].flag(default=True):
        rules['reentryAllowed'].warn("'reentryAllowed' is not used; a route may start on any edge")
    rules.warn_of(_UNUSED_RULES)
    return [edge]


def _rotation(rule: Entry) -> Pivot:
    if rule.value == 'None':  # some exporters write this for a field that is not set
        rule.warn("a rotation rule of 'None' is read as NONE, no pivot; write BOTH to allow one")
    return rule.choice(_ROTATIONS, Pivot.ANY)


def _wrong_heading(rules: Entry, start: Point, end: Point) -> str:
    is_global = rules['orientationType'].choice(_IS_GLOBAL, False)
    if not rules['vehicleOrientation'].is_set:
        return ''
    angle = rules['vehicleOrientation'].number()
    if math.dist(start, end) < ZERO_LENGTH:  # nothing is driven, in any direction
        return ''
    if abs(angle) > math.tau + _ANGLE_TOLERANCE:
        return "have a 'vehicleOrientation' that looks like degrees, not radians"
    if is_global:
        angle -= math.atan2(end[1] - start[1], end[0] - start[0])
    off_forward = abs(wrap(angle))
    if off_forward <= _ANGLE_TOLERANCE:
        return ''
    is_backward = off_forward >= math.pi - _ANGLE_TOLERANCE
    return f'must be driven {"backward" if is_backward else "sideways"}'


def _curve(trajectory: Entry, start: Point, end: Point) -> str:
    """Judge by the control points: a NURBS is straight if they lie in order on one line."""
    trajectory.check_keys(('controlPoints',), typos_only=True)
    if isinstance(trajectory.value, dict) and not trajectory.has('controlPoints'):
        holds_a_shape = any(isinstance(v, list | dict) and v for v in trajectory.value.values())
        return "have a 'trajectory' with no 'controlPoints'" if holds_a_shape else ''
    points = [
        (point['x'].coordinate(), point['y'].coordinate())
        for point in trajectory['controlPoints'].items()
    ]
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = math.hypot(dx, dy)
    forward = (dx / length, dy / length) if length else (1.0, 0.0)
    offsets = [(x - start[0], y - start[1]) for x, y in (start, *points, end)]
    along = [x * forward[0] + y * forward[1] for x, y in offsets]
    strays = any(abs(y * forward[0] - x * forward[1]) > _LINE_TOLERANCE for x, y in offsets)
    turns_back = any(after < before - _LINE_TOLERANCE for before, after in pairwise(along))
    return "have a curved 'trajectory'" if strays or turns_back else ''
