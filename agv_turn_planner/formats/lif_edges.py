"""A LIF edge: its shape, which way the AGV faces on it, and its rules."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ..common.geometry import Point
from ..elements import EMPTY, LOADED, UNLESS_HEIGHT, UNLESS_LOAD
from ..motion.nurbs import MAX_DEGREE, Nurbs
from ..roadmap import Drive, Edge, Pivot
from .corners import evenly_spaced, is_straight
from .curved_edges import LINE_TOLERANCE, follow_curve
from .entry import FULL_TURN, Entry
from .headings import IS_GLOBAL, drive_for
from .roadmap_builder import RoadmapBuilder, read_speed

ACTIONS = "'actions' are not run, and their time is not counted"

_ROTATIONS = {'none': Pivot.NONE, 'cw': Pivot.CW, 'ccw': Pivot.CCW, 'both': Pivot.ANY}
_UNUSED_RULES = {
    'minHeight': "'minHeight' is not checked; close the edges that the AGV must not use",
    'maxHeight': f"'maxHeight' {UNLESS_HEIGHT}",
    'actions': ACTIONS,
}
_KNOWN_RULES = (
    *_UNUSED_RULES,
    'maxSpeed',
    'maxRotationSpeed',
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


class _UndrivableError(Exception):
    """An edge has to be left out. The message completes 'left out edges that'."""


def read(
    entry: Entry, rules: Entry, source: str, target: str, builder: RoadmapBuilder
) -> list[Edge]:
    """Return the edge, or its parts between corners, or nothing if it must be left out."""
    for parent in (entry, rules):
        parent.check_edge_keys(_EDGE_KEYS, _ADVICE)
    rules.warn_of(_VDA_ORIENTATION)
    entry.warn_of(_MISPLACED_RULES)
    max_speed = read_speed(rules['maxSpeed'], zero_means=0.0)
    rotation_speed = read_speed(rules['maxRotationSpeed'], zero_means=0.0)
    start_pivot = _rotation(rules['rotationAtStartNodeAllowed'])
    end_pivot = _rotation(rules['rotationAtEndNodeAllowed'])
    begin, end = builder.position(source), builder.position(target)
    try:
        curve = _curve(rules['trajectory'], begin, end)
        drive = _drive(rules, begin, end, curve)
        if not max_speed:
            raise _UndrivableError("have a 'maxSpeed' of zero or less (remove it for no limit)")
        if curve and not rotation_speed:
            raise _UndrivableError("are curved, with a 'maxRotationSpeed' of zero or less")
        loads = _loads(rules['loadRestriction'])
    except _UndrivableError as obstacle:
        entry.warn(f'left out edges that {obstacle}')
        return []
    edge = Edge(
        source,
        target,
        max_speed=max_speed,
        id=entry['edgeId'].optional_text(),
        start_pivot=start_pivot,
        end_pivot=end_pivot,
        drive=drive,
        max_rotation_speed=rotation_speed or math.inf,
        rotation_allowed=rules['rotationAllowed'].flag(default=True) and rotation_speed > 0,
        loads=loads,
        max_height=height if (height := rules['maxHeight'].number(0.0)) > 0 else math.inf,
    )
    if not rules['reentryAllowed'].flag(default=True):
        rules['reentryAllowed'].warn("'reentryAllowed' is not used; a route may start on any edge")
    rules.warn_of(_UNUSED_RULES)
    if edge.rotation_allowed:
        builder.warn_of_link(edge, rules['maxRotationSpeed'])
    if curve and builder.knows_ends(edge):
        return follow_curve(edge, curve, rules['trajectory'], builder)
    return [edge]


def allow_turns(links: Mapping[int, Entry], edges: list[Edge]) -> None:
    """Let the AGV turn on these edges of no length, by index, whatever the rules at their nodes.

    The planner makes that turn at the far node. So the start rule of the edges that leave it
    moves to the ends of the other edges that arrive there.
    """
    arriving, leaving = defaultdict(list), defaultdict(list)
    for index, edge in enumerate(edges if links else ()):
        arriving[edge.target].append(index)
        leaving[edge.source].append(index)
    for node, entry in {edges[link].target: entry for link, entry in links.items()}.items():
        starts = {edges[n].start_pivot for n in leaving[node]} or {Pivot.ANY}
        ends = {
            n: {Pivot.ANY} if n in links else {edges[n].end_pivot & start for start in starts}
            for n in arriving[node]
        }
        if any(len(rules) > 1 for rules in ends.values()):
            entry.warn(
                "a turn on an edge of no length is held to its end node's rules, as they differ"
            )
            continue
        for n, [rule] in ends.items():
            edges[n] = edges[n]._replace(end_pivot=rule)
        for n in leaving[node]:
            edges[n] = edges[n]._replace(start_pivot=Pivot.ANY)


def _loads(load: Entry) -> list[str]:
    if not load.is_set:
        return []
    load.check_keys(('loaded', 'unloaded', 'loadSetNames'))
    loaded, unloaded = (load[state].flag(default=True) for state in ('loaded', 'unloaded'))
    if not (loaded or unloaded):
        raise _UndrivableError('are closed both to loaded and to unloaded vehicles')
    names = [name.text() for name in load['loadSetNames'].items()]
    if loaded and unloaded and not names:
        return []
    load.warn(f"'loadRestriction' {UNLESS_LOAD}")
    return [EMPTY] * unloaded + (names or [LOADED]) * loaded


def _rotation(rule: Entry) -> Pivot:
    if rule.value == 'None':  # some exporters write this for a field that is not set
        rule.warn("a rotation rule of 'None' is read as NONE, no pivot; write BOTH to allow one")
    return rule.choice(_ROTATIONS, Pivot.ANY)


def _drive(rules: Entry, begin: Point, end: Point, curve: Nurbs | None) -> Drive:
    is_global = rules['orientationType'].choice(IS_GLOBAL, False)
    orientation = rules['vehicleOrientation']
    if not orientation.is_set:
        return Drive.EITHER
    angle = orientation.number()
    drive = drive_for(angle, is_global, (begin, end), bool(curve))
    if abs(angle) > FULL_TURN and drive != Drive.EITHER:
        raise _UndrivableError("have a 'vehicleOrientation' that looks like degrees, not radians")
    if not drive:
        raise _UndrivableError('must be driven sideways')
    return drive


def _curve(trajectory: Entry, begin: Point, end: Point) -> Nurbs | None:
    """Return None for a straight edge, whatever its knots, which real files get wrong."""
    if not trajectory.is_set:
        return None
    trajectory.check_keys(('controlPoints', 'knotVector', 'degree'), typos_only=True)
    if isinstance(trajectory.value, dict) and not trajectory.has('controlPoints'):
        if any(isinstance(value, list | dict) and value for value in trajectory.value.values()):
            raise _UndrivableError("have a 'trajectory' with no 'controlPoints'")
        return None
    listed = list(trajectory['controlPoints'].items())
    points = tuple((point['x'].coordinate(), point['y'].coordinate()) for point in listed)
    if is_straight([begin, *points, end], LINE_TOLERANCE):
        return None
    for point in listed:
        point.check_keys(('weight',), typos_only=True)
    weights = tuple(point['weight'].number(1.0) for point in listed)
    degree = trajectory['degree'].whole_number() if trajectory['degree'].is_set else 1
    knots = trajectory['knotVector'].numbers()
    if not knots and degree in (1, min(len(points) - 1, MAX_DEGREE)):  # any knots give this shape
        knots = evenly_spaced(points, degree).knots
    return Nurbs(points, degree, knots, weights if set(weights) != {1} else ())
