"""Makes a route of what is none: points with limits, a trajectory, or another planner's path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats, Point, format_point, wrap
from ..motion.room import FREE, NO_ROOM, Room
from ..motion.route_timing import with_inertia
from ..route import Route, Segment, Waypoint, Zone
from ..vehicle import Vehicle
from .corners import backward_lines, bends, distinct, find_corners, smoothed
from .errors import InvalidPathError


class Knot(NamedTuple):
    """A point of a polyline, and what holds on the line that leads to it."""

    point: Point
    limit: float  # m/s, negative when backing up
    turn: float | None = None  # the planned pivot; 0 for any that is needed, None to drive through
    room: Room = FREE
    room_before: Room = FREE
    vertex: str | None = None
    cap: float = math.inf


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A route as the `trajectory` topic carries it."""

    key_points: Floats  # as from Route.key_points
    may_turn_at_goal: bool = True


def route_through(knots: Sequence[Knot], goal_yaw: float, vehicle: Vehicle) -> Route:
    """Return the route along the knots, within the vehicle's limits. Raises InvalidPathError."""
    knots = [knots[n] for n in distinct(np.array([knot.point for knot in knots]))]
    segments, headings = [Segment(0.0, vehicle.max_speed)], []
    for before, knot in pairwise(knots):
        (x, y), (to_x, to_y), backward = before.point, knot.point, knot.limit < 0
        if not (limit := min(abs(knot.limit), vehicle.top_speed(backward))):
            where = format_point(before.point)
            if not backward:
                raise InvalidPathError(f'the speed limit from {where} on is 0')
            raise InvalidPathError(f'the path backs up from {where}, and max_reverse_speed is 0')
        length = math.hypot(to_x - x, to_y - y)
        segments.append(Segment(length, limit, backward, None, 0.0, 0.0, limit, limit))
        headings.append(wrap(math.atan2(to_y - y, to_x - x) + math.pi * backward))
    headings = [*headings, wrap(goal_yaw)]
    heading, waypoints = headings[0] - (knots[0].turn or 0.0), []
    for n, (knot, segment, onward) in enumerate(zip(knots, segments, headings, strict=True)):
        must_stop = n == len(knots) - 1 or (n and segment.backward != segments[n + 1].backward)
        pivot = _pivot(knot, heading, onward, vehicle) if must_stop or knot.turn is not None else 0
        turn = pivot or wrap(onward - heading), vehicle.turn_time(pivot), bool(pivot)
        time, heading = segment.length / segment.speed_limit, onward
        waypoints.append(Waypoint._make((knot.vertex, *knot.point, None, time, onward, *turn)))
    caps = tuple(knot.cap for knot in knots)
    if ramps := vehicle.ramps:
        waypoints, segments = with_inertia(waypoints, segments, caps, 0.0, ramps, vehicle.ramp_time)
    time = sum(point.drive_time + point.turn_time for point in waypoints)
    rooms = tuple(knot.room for knot in knots)
    zones = [Zone(n, 0.0, segments[n].length, k.room_before) for n, k in enumerate(knots)]
    zones = [zone for zone in zones[1:] if not zone.room.is_free]
    return Route(
        tuple(waypoints), time, 0, tuple(segments), vehicle, rooms, tuple(zones), caps=caps
    )


def route_of_path(points: Floats, yaws: Floats, vehicle: Vehicle) -> Route:
    """Return the route along another planner's path, with a pivot at each corner."""
    knots = [Knot(points[0].tolist(), math.inf)]
    if len(points) > 1:
        signs = backward_lines(points, yaws)
        cusps = np.flatnonzero(np.diff(signs)) + 1
        corners = find_corners(points, vehicle.min_pivot_angle)
        for first, last in pairwise(sorted({0, *cusps, *corners, len(points) - 1})):
            line, limit = smoothed(points[first : last + 1]), float(signs[first]) * math.inf
            *inner, end = line[bends(line)[1:]].tolist()
            knots += [*(Knot(point, limit) for point in inner), Knot(end, limit, 0.0)]
    return route_through(knots, float(yaws[-1]), vehicle)


@lru_cache(maxsize=32)
def route_of_trajectory(trajectory: Trajectory, vehicle: Vehicle) -> Route:
    """Return the route through a trajectory's points. All that it tells of room is at its goal."""
    _, x, y, yaws, speeds, rates, limits = trajectory.key_points.T
    points = np.column_stack([x, y])
    lasts = distinct(points)
    turns, senses = wrap(np.diff(yaws)), np.sign(rates[:-1] + rates[1:])
    is_long_way = (turns * senses < -1e-6) & (speeds[:-1] == 0) & (speeds[1:] == 0)
    turns += is_long_way * senses * math.tau
    turns[lasts[:-1]] = 0.0  # on the way to the next place
    angles = np.diff(np.concatenate([[0.0], np.cumsum(turns)])[lasts], prepend=0.0)
    rows = points[lasts].tolist(), np.roll(limits[lasts], 1).tolist(), angles.tolist()
    knots = [
        Knot(point, limit, angle if vehicle.is_pivot(angle) else None)
        for point, limit, angle in zip(*rows, strict=True)
    ]
    knots[-1] = knots[-1]._replace(room=FREE if trajectory.may_turn_at_goal else NO_ROOM)
    return route_through(knots, float(yaws[-1]), vehicle)


def _pivot(knot: Knot, heading: float, new_heading: float, vehicle: Vehicle) -> float:
    """Return the angle to turn on the spot: as planned, if that is still much the same turn."""
    planned = knot.turn or 0.0
    change = wrap(new_heading - heading - planned)
    if abs(change) < min(0.5, abs(wrap(planned)) / 2):
        return planned + change
    if not vehicle.is_pivot(wrap(new_heading - heading)):
        return 0.0
    if (angle := knot.room.turn_to_drive_off(heading, new_heading)) is None:
        where = format_point(knot.point)
        raise InvalidPathError(f'the path turns at {where}, where its route has no room for that')
    return angle
