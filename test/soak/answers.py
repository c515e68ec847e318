"""Whether an answer is right, by the oracle and by driving the Path. The planner has no say."""

import math
from itertools import pairwise
from typing import NamedTuple

from action_msgs.msg import GoalStatus
from oracle import ANY, RULE_RADIUS, fastest_time, turn_time

from .trips import SPACING, point

_ROUNDING = 1e-4  # in metres, seconds or degrees


class State(NamedTuple):
    """All that an answer depends on, besides its request."""

    roadmap: object
    vehicle: object
    agv: tuple  # its place and heading
    closed: frozenset = frozenset()
    times: tuple = ()  # pairs of 'A->B' and seconds
    is_active: bool = True


def right_ending(request, outcome, states, concurrent):
    """Name the way in which a goal that nobody canceled has ended, which may be 'wrong'.

    `states` were in force at some time during it, and `concurrent` other goals shared its action.
    """
    if concurrent >= 2 and _failed(outcome, 'NONE', 'newer request'):
        return 'displaced'
    if not all(state.is_active for state in states) and _failed(outcome, 'NONE', 'deactivated'):
        return 'deactivated'
    if request.refusal:
        return 'refused' if _failed(outcome, *request.refusal) else 'wrong'
    trip, active = request.trip, [state for state in states if state.is_active]
    if outcome.succeeded:
        return 'route' if any(is_fastest(outcome.rows, trip, s) for s in active) else 'wrong'
    if _failed(outcome, 'NO_VALID_PATH') and any(best_time(trip, s) == math.inf for s in active):
        return 'no route'
    return 'wrong'


def was_canceled(outcome):
    return outcome.status == GoalStatus.STATUS_CANCELED and not outcome.result.path.poses


def best_time(trip, state):
    start, heading = _start(trip, state)
    return fastest_time(
        state.roadmap,
        state.vehicle,
        start,
        trip.goal,
        trip.via,
        start_yaw=_yaw(heading),
        goal_yaw=_yaw(trip.goal_heading),
        closed=state.closed,
        times=dict(state.times),
    )


def is_fastest(rows, trip, state):
    """Say whether poses of (x, y, degrees) make the trip, in the least time that it can take."""
    start, heading = _start(trip, state)
    at = 0
    for via in trip.via:
        at = next((n for n in range(at, len(rows)) if _is_at(rows[n], via)), len(rows))
    return (
        at < len(rows)
        and _is_at(rows[0], start)
        and _is_at(rows[-1], trip.goal)
        and (trip.goal_heading is None or _faces(rows[-1], trip.goal_heading))
        and abs(_driving_time(rows, heading, trip.goal_heading, state) - best_time(trip, state))
        < _ROUNDING
    )


def _driving_time(rows, heading, goal_heading, state):
    """Return infinity for a path that breaks a rule."""
    vehicle, times = state.vehicle, dict(state.times)
    vertices = {(vertex.x, vertex.y): vertex for vertex in state.roadmap.vertices()}
    edges = {(point(edge.source), point(edge.target)): edge for edge in state.roadmap.edges()}
    total, yaw, may_be_closed = 0.0, _yaw(heading), rows[0][:2] not in vertices
    for here, there in pairwise(rows):
        if not (step := math.dist(here[:2], there[:2])):
            continue
        ends = [  # of the lane, since vertices are a metre apart
            (math.floor(a), math.ceil(b)) if a <= b else (math.ceil(a), math.floor(b))
            for a, b in zip(here[:2], there[:2], strict=True)
        ]
        edge = edges.get(tuple(zip(*ends, strict=True)))
        direction = math.atan2(there[1] - here[1], there[0] - here[0])
        if not edge or step > SPACING + _ROUNDING or not _faces(here, math.degrees(direction)):
            return math.inf
        name, vertex = f'{edge.source}->{edge.target}', vertices.get(here[:2])
        may_be_closed &= not vertex  # the AGV may drive off the lane that it starts on
        if name in state.closed and not may_be_closed:
            return math.inf
        total += turn_time(vehicle, yaw, direction, vertex.pivot if vertex else 0)
        total += step * max(1 / vehicle.max_speed, 1 / edge.max_speed, times.get(name, 0))
        yaw = direction
    rule = ANY
    for position, vertex in vertices.items():
        if math.dist(position, rows[-1][:2]) <= RULE_RADIUS:
            rule &= int(vertex.pivot)
    return total + turn_time(vehicle, yaw, _yaw(goal_heading), rule)


def _failed(outcome, code, *words):
    try:
        outcome.assert_failed(code, *words)
    except AssertionError:
        return False
    return True


def _start(trip, state):
    return (trip.start, trip.start_heading) if trip.start else state.agv


def _yaw(degrees):
    return None if degrees is None else math.radians(degrees)


def _is_at(row, place):
    return math.dist(row[:2], point(place)) < _ROUNDING


def _faces(row, degrees):
    return abs(math.remainder(row[2] - degrees, 360)) < _ROUNDING
