"""Finds the part of a route that a path names, and lays the route's limits and stops on it."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..common.geometry import Floats, wrap
from ..motion.room import FREE
from ..progress import Progress, passes
from ..route import Route
from ..vehicle import Vehicle
from .corners import offsets_of
from .route_making import Knot, route_through

ON_ROUTE = 0.01  # m; a path this near is the route's own
NEAR_ROUTE = 0.3  # m by which a smoother may have moved a path from its route
_SAME = 2e-3  # m
_STOPS_AHEAD = 4  # that one straight line of a path may come near


def distances_along(route: Route, points: Floats, reach: float) -> 'Floats | None':
    """Return the metres along a route of each point, or None if they follow no part of it."""
    offsets, marks = offsets_of(points), np.array(route.distances)
    is_fixed = ~np.isin(marks, [hold.begin for hold in route.holds if hold.kind == 'ride'])
    for start in passes(route, points[0].tolist(), reach):
        found = np.array(_walk(start, points.tolist(), reach))
        if len(found) < len(points) or found[-1] - found[0] < offsets[-1] / 2 - _SAME:
            continue
        # The path must not leave out a corner of the route either.
        passed = np.flatnonzero((marks > found[0]) & (marks < found[-1]) & is_fixed)
        places = np.array([complex(*route.waypoints[n][1:3]) for n in passed])
        if (abs(np.interp(marks[passed], found, points @ (1, 1j)) - places) <= 2 * reach).all():
            found[-1] = marks[-1] if found[-1] > marks[-1] - reach else found[-1]
            found[0] *= found[0] >= reach
            return found
    return None


def part_of(route: Route, begin: float, end: float, goal_yaw: float, vehicle: Vehicle) -> Route:
    """Return a route between two distances along it. If that changes nothing, it is the route."""
    is_whole = (begin, end) == (0, route.distances[-1])
    is_too_fast = any(s.speed_limit > vehicle.top_speed(s.backward) for s in route.segments[1:])
    if is_whole and abs(wrap(goal_yaw - route.stops[-1].heading)) < 1e-4 and not is_too_fast:
        return route
    stops = [route.distances[stop.waypoint] for stop in route.stops]
    known = [*(at + d.offsets[:-1] for at, d in zip(stops, route.drives, strict=False)), stops[-1:]]
    track = np.vstack([route.stops[0][:2], *(drive.points[1:] for drive in route.drives)])
    along = np.concatenate(known)
    distances = np.unique([begin, *along[(along > begin + _SAME) & (along < end - _SAME)], end])
    points = np.column_stack([np.interp(distances, along, each) for each in track.T])
    corners = np.interp(stops, distances, offsets_of(points))
    return laid(route, points, distances, corners, goal_yaw, vehicle)


def laid(
    route: Route,
    points: Floats,
    distances: Floats,
    corners: Floats,
    goal_yaw: float,
    vehicle: Vehicle,
) -> Route:
    """Return the route along points that lie at these distances of another, with all its rules."""
    made = route_through(_knots(route, points, distances, corners), goal_yaw, vehicle)
    offsets, (first, last) = offsets_of(points), distances[[0, -1]].tolist()

    def on_path(there: float) -> float:
        return float(np.interp(there, distances, offsets)) + min(there - first, 0.0)

    holds = tuple(
        hold._replace(begin=on_path(hold.begin), end=on_path(hold.end))
        for hold in route.holds
        if first - _SAME <= hold.end and (hold.begin < last - _SAME or last == route.distances[-1])
    )
    level = route.levels[max(bisect_left(route.distances, first + _SAME) - 1, 0)]
    level = route.levels[route.distances.index(first)] if first in route.distances else level
    end_level = next((hold.level for hold in reversed(holds) if hold.level), level)
    levels = (level,) * (len(made.waypoints) - 1) + (end_level if made.drives else level,)
    return replace(made, holds=holds, levels=levels, load=route.load)


def _knots(route: Route, points: Floats, distances: Floats, corners: Floats) -> list[Knot]:
    """Return knots along points that lie at these distances of a route, with its limits and room.

    A stop goes to the nearest of `corners`, in metres along the points. With none near, a
    smoother has made a curve of it.
    """
    offsets, marks = offsets_of(points), np.array(route.distances)
    low, high = distances[0] - _SAME, distances[-1] + _SAME

    def on_path(there: Floats) -> Floats:
        at = np.interp(there, distances, offsets).round(4)
        at[there >= distances[-1]], at[there <= distances[0]] = offsets[-1], 0.0
        nearest = offsets[np.searchsorted(offsets, at - _SAME).clip(max=len(offsets) - 1)]
        return np.where(abs(nearest - at) <= _SAME, nearest, at)

    at, turns = on_path(marks), {}
    for stop in route.stops:
        n, gaps = stop.waypoint, abs(corners - at[stop.waypoint])
        if low + 2 * _SAME < marks[n] < high - 2 * _SAME:
            if gaps.min(initial=math.inf) > 2 * NEAR_ROUTE:
                continue
            corner = offsets[abs(offsets - corners[gaps.argmin()]).argmin()]
            at = np.where(marks < marks[n], np.minimum(at, corner), np.maximum(at, corner))
            at[marks == marks[n]] = corner
        turns[n] = stop
    spans = [
        (marks[n - 1] + begin, marks[n - 1] + end, room) for n, begin, end, room in route.zones
    ]
    zones = [(on_path(np.array(s[:2])), s[2]) for s in spans if s[0] <= high and s[1] >= low]

    cuts = np.unique([*offsets, *at, *(end for zone in zones for end in zone[0])])
    places = np.column_stack([np.interp(cuts, offsets, each) for each in points.T]).tolist()
    lanes = [route.segments[n] for n in np.searchsorted(at, cuts).clip(max=len(at) - 1)]
    rooms, rooms_before = [FREE] * len(cuts), [FREE] * len(cuts)
    for ends, room in zones:
        first, last = np.searchsorted(cuts, ends)
        for k in range(first, last + 1):
            rooms[k] &= room
            rooms_before[k] &= room if k > first else FREE
    limits = [-lane.speed_limit if lane.backward else lane.speed_limit for lane in lanes]
    knots = list(map(Knot, places, limits, [None] * len(cuts), rooms, rooms_before))
    for n in np.flatnonzero((marks >= low) & (marks <= high)).tolist():
        k = int(np.searchsorted(cuts, at[n]))
        turn, room = (turns[n].turn, turns[n].room) if n in turns else (None, route.rooms[n])
        vertex, cap = route.waypoints[n].vertex, min(route.caps[n], knots[k].cap)
        knots[k] = knots[k]._replace(turn=turn, room=room, vertex=vertex, cap=cap)
    return knots


def _walk(place: Progress, points: list[tuple[float, float]], reach: float) -> list[float]:
    """Return how far along the route each point is, up to the first that is not within reach."""
    found = [place.distance]
    for before, point in pairwise(points):
        place = (place if place.drive else place.next()).along(point)
        is_inside = place.drive and (place.offset or 0.0) < place.drive.length - reach
        if not is_inside and math.dist(point, place.stop[:2]) < _SAME:
            place = place.next()
        elif not (is_inside and place.distance >= found[-1] and place.gap(point) <= reach):
            expected = found[-1] + math.dist(before, point)
            ahead = passes(
                place.route, point, reach, slice(place.index, place.index + _STOPS_AHEAD)
            )
            costs = {
                each.gap(point) + 0.1 * abs(each.distance - expected): each
                for each in ahead
                if each.distance >= found[-1] - reach
            }
            if not costs:
                break
            place = costs[min(costs)]
        found.append(max(found[-1], place.distance))
    return found
