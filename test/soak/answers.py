"""Whether an answer is right, by the oracle and by driving the Path. The planner has no say."""

import math
from typing import NamedTuple

from action_msgs.msg import GoalStatus
from oracle import ANY, turn_time
from oracle_lanes import accelerations

from .best_times import POSITION_TOLERANCE, best_time, has_route
from .paths import driving_time, faces, read_legs, yaw_of
from .sites import Site, ends_of, position

_ROUNDING = 1e-3  # of a travel time, for the two samplings of a Bézier curve


class State(NamedTuple):
    """All that an answer depends on, besides its request."""

    site: Site
    vehicle: object
    agv: object  # a Start
    closed: frozenset = frozenset()
    times: tuple = ()  # pairs of 'A->B' and seconds
    is_active: bool = True


class Verdict(NamedTuple):
    """How a goal has ended, which may be 'wrong', and what its route has put to the test."""

    ending: str
    features: tuple = ()


FEATURES = 'acceleration', 'moving start', 'reversing', 'arc', 'Bézier curve', 'compute_route'


def judged(request, outcome, goal):
    """Return the Verdict on a goal that nobody canceled. `goal` is what it met while pending."""
    active = [state for state in goal.states if state.is_active]
    if goal.concurrent >= 2 and _failed(outcome, 'NONE', 'newer request'):
        return Verdict('displaced')
    if len(active) < len(goal.states) and _failed(outcome, 'NONE', 'deactivated'):
        return Verdict('deactivated')
    if request.refusal:
        return Verdict('refused' if _failed(outcome, *request.refusal) else 'wrong')
    trip = request.trip
    if not outcome.succeeded:
        code = 'NO_VALID_ROUTE' if request.wants_ids else 'NO_VALID_PATH'
        is_right = _failed(outcome, code) and not all(has_route(trip, s) for s in active)
        return Verdict('no route' if is_right else 'wrong')
    rows, listed = outcome.rows, outcome.result.route if request.wants_ids else None
    for state in active:
        if (verdict := judged_route(rows, trip, state, goal.is_replan, listed)).ending == 'route':
            return verdict
    return Verdict('wrong')


def judged_route(rows, trip, state, is_replan, listed=None):
    """Poses of (x, y, degrees) must make the trip, in the least time that it can take."""
    start, vehicle = trip.start or state.agv, state.vehicle
    legs = read_legs(state.site, rows, start.place, trip.goal)
    if legs is None or not _passes(rows, trip):
        return Verdict('wrong')
    seconds = driving_time(legs, state, start, trip.goal, trip.goal_heading)
    if seconds == math.inf:
        return Verdict('wrong')
    slack = _ROUNDING * (1 + seconds)
    best = best_time(trip, state, seconds + slack)
    margin = _replanning_margin(vehicle, start) if is_replan else 0
    may_run_long = is_replan and start.speed  # and so keep a stop that the oracle gives up
    if seconds > best + slack + margin or (seconds < best - slack and not may_run_long):
        return Verdict('wrong')
    if listed and (abs(listed.route_cost - seconds) > slack or not _lists(listed, start, legs)):
        return Verdict('wrong')
    found = (
        legs and vehicle.max_acceleration,
        start.speed and vehicle.max_acceleration,
        any(leg.is_backward for leg in legs),
        any(leg.edge.radius for leg in legs),
        any(leg.edge.curve for leg in legs),
        listed,
    )
    return Verdict('route', tuple(each for each, has in zip(FEATURES, found, strict=True) if has))


def was_canceled(outcome):
    return outcome.status == GoalStatus.STATUS_CANCELED and not outcome.result.path.poses


def _replanning_margin(vehicle, start):
    """Return the seconds that keeping to the last route may cost, as docs/planning.md has it."""
    if not vehicle.max_acceleration:
        return 0.0
    margin = POSITION_TOLERANCE / vehicle.max_speed
    margin += abs(start.speed) / min(accelerations(vehicle)) / 10
    if isinstance(start.place, str):  # it may be in mid-pivot
        margin += turn_time(vehicle, 0, vehicle.min_pivot_angle, ANY)
        margin += vehicle.max_rotation_speed / (vehicle.max_rotation_acceleration or math.inf)
    return margin


def _passes(rows, trip):
    """Say whether the poses pass the via points in order, and end with the goal's heading."""
    at = 0
    for via in map(position, trip.via):
        at = next((n for n in range(at, len(rows)) if rows[n][:2] == via), len(rows))
    yaw = yaw_of(trip.goal_heading)
    return at < len(rows) and (yaw is None or faces(rows[-1], yaw))


def _lists(route, start, legs):
    """Say whether a nav2_msgs/Route names the vertices of the path, and its whole edges."""
    vertices = [start.place] if isinstance(start.place, str) else []
    vertices += [leg.edge.target for leg in legs if leg.end == 1]
    edges = [int(leg.edge.id) for leg in legs if (leg.begin, leg.end) == (0, 1)]
    nodes = [(node.nodeid, node.position.x, node.position.y) for node in route.nodes]
    has_vertices = nodes == [(int(vertex), *position(vertex)) for vertex in vertices]
    if not vertices:  # a trip within one lane lists one end of it
        ends = {int(end) for end in ends_of(start.place)}
        has_vertices = len(nodes) == 1 and nodes[0][0] in ends
    return has_vertices and [edge.edgeid for edge in route.edges] == edges


def _failed(outcome, code, *words):
    try:
        outcome.assert_failed(code, *words)
    except AssertionError:
        return False
    return True
