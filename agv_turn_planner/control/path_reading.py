"""The follower's door: from a goal's path to the route that it names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import tee
from typing import Any

import numpy as np

from ..common.geometry import MAX_COORDINATE, Floats
from ..errors import InvalidRequestError
from ..loads import under
from ..route import Route
from ..vehicle import Vehicle
from .corners import bends, distinct, find_corners, offsets_of
from .errors import InvalidPathError, MissingTimingError
from .route_making import Trajectory, route_of_path, route_of_trajectory
from .route_matching import NEAR_ROUTE, ON_ROUTE, distances_along, laid, part_of


def route_to_drive(
    poses: Floats,
    vehicle: Vehicle,
    routes: Sequence[str] = (),
    trajectories: Iterable[Trajectory] = (),
    *,
    require_route: bool = False,
    is_ours: bool = False,
) -> Route:
    """Return the route along rows of (x, y, yaw), within the vehicle's limits.

    The path is looked for in the `routes`, which are JSON, and then in the `trajectories`. Of
    those that fit, the first wins. A path that fits none is another planner's, unless it is marked
    as ours. Raises a FollowingError.
    """
    _check(poses)
    faults: list[str] = []
    if route := _named_by(poses, vehicle, _readable(_parsed, routes, faults)):
        return route
    if not require_route:
        able = replace(vehicle, max_reverse_speed=vehicle.max_speed)  # the path need not back up
        made = _readable(lambda each: route_of_trajectory(each, able), trajectories, faults)
        if route := _named_by(poses, vehicle, made):
            return route
    cause = f'; one could not be read, since {faults[0]}' if faults else ''
    if require_route:
        raise MissingTimingError(f'require_route is set, and no route fits the path{cause}')
    if is_ours:
        raise MissingTimingError(
            f'the path is a route of ours, but its limits have not come{cause}'
        )
    lasts = distinct(poses[:, :2])
    return route_of_path(poses[lasts, :2], poses[lasts, 2], vehicle)


def _named_by(poses: Floats, vehicle: Vehicle, routes: Iterable[Route]) -> Route | None:
    """Return the part of a route that the path lies on, or else the path as moved off one."""
    lasts, goal_yaw = distinct(poses[:, :2]), float(poses[-1, 2])
    points = poses[lasts, :2]
    kept = bends(points)
    routes, again = tee(routes)
    for route in routes:
        if (distances := distances_along(route, points[kept], ON_ROUTE)) is not None:
            return part_of(route, distances[0], distances[-1], goal_yaw, under(route, vehicle))
    for route in again:
        if (distances := distances_along(route, points[kept], NEAR_ROUTE)) is not None:
            pairs = np.flatnonzero(np.diff(lasts, prepend=-1) > 1)
            corners = offsets_of(points)[[*pairs, *find_corners(points, vehicle.min_pivot_angle)]]
            return laid(route, points[kept], distances, corners, goal_yaw, under(route, vehicle))
    return None


def _readable(
    read: Callable[[Any], Route], items: Iterable[Any], faults: list[str]
) -> Iterator[Route]:
    for item in items:
        try:
            yield read(item)
        except (InvalidRequestError, InvalidPathError) as error:
            faults.append(str(error))


_parsed = lru_cache(maxsize=32)(Route.from_json)  # a moved path is held against each recent route


def _check(poses: Floats) -> None:
    if not len(poses):
        raise InvalidPathError('the path is empty')
    is_sound = (np.abs(poses) <= MAX_COORDINATE).all(axis=1)
    if not is_sound.all():
        index = int(np.argmin(is_sound))
        x, y, yaw = poses[index]
        raise InvalidPathError(
            f'pose {index} of the path is not finite, or out of range: '
            f'x {x:g}, y {y:g}, yaw {yaw:g}'
        )
