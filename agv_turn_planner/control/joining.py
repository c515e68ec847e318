"""Where on a new route the AGV takes it up, given what it is doing."""

import math

import numpy as np

from ..common.geometry import Pose, format_point, wrap
from ..progress import locate
from ..route import Route, RouteDrive, Stop
from ..vehicle import Vehicle
from .errors import InvalidPathError
from .itinerary import Itinerary, Step, straight

_SAME_PLACE = 0.005  # m between two stops that are one
_SAME_HEADING = 0.01  # rad
_UNDER_WAY = 0.6  # rad off its drive, at most, for a moving AGV to carry on without a stop
_NEXT_TO = 0.25  # m; a planner may count the AGV as being at a stop this near
_WORTH_DRIVING = 0.02  # m
_LAST_STRETCH = 1.0  # m before the goal, from where the follower alone decides how to get there


def resume(route: Route, pose: Pose, earlier: Itinerary, reach: float) -> Itinerary | None:
    """Carry on where the AGV was, if this is the same path again. It may pass a place twice."""
    old, new = earlier.route.drives, route.drives
    is_same = len(old) == len(new) > 0 and all(
        np.array_equal(drive.points, twin.points) for drive, twin in zip(old, new, strict=True)
    )
    if not is_same or math.dist(pose[:2], earlier.pose[:2]) > reach:
        return None
    twins: dict[Step, Step] = dict(zip(old, new, strict=True))
    steps = tuple(twins.get(step, step) for step in earlier.steps)
    return _with_goal(earlier._replace(route=route, steps=steps), route.stops[-1])


def join(
    route: Route,
    pose: Pose,
    speed: float,
    earlier: Itinerary | None,
    vehicle: Vehicle,
    reach: float,
) -> Itinerary:
    """Return what is left of a route. Raises InvalidPathError if it is not within `reach`.

    `speed` is 0 for an AGV at rest, and `earlier` is what it is driving.
    """
    if earlier and _is_last_stretch(route, earlier):
        return _with_goal(earlier, route.stops[-1])
    if not (place := locate(route, pose[:2], pose.yaw, reach, speed)):
        nearest = locate(route, pose[:2])
        assert nearest
        raise InvalidPathError(
            f'the AGV at {format_point(pose[:2])} is {math.dist(pose[:2], nearest.pose[:2]):.2f} m '
            f'from the path, and max_tracking_error is {reach:g} m'
        )
    pairs = zip(route.drives[place.index :], route.stops[place.index + 1 :], strict=True)
    stop, onward = route.stops[place.index], tuple(step for pair in pairs for step in pair)
    rest = Itinerary(route, (stop, *onward), 0.0, earlier and earlier.mended)
    if earlier and (kept := _keep_stop(rest, pose, earlier)):
        return kept
    if onward:
        drive = route.drives[place.index]
        offset = drive.project(pose[:2], place.offset or 0.0)[0]
        there = drive.pose_at(offset)
        if speed * drive.sign > 0 and abs(wrap(there.yaw - pose.yaw)) < _UNDER_WAY:
            return rest._replace(steps=onward, offset=offset)
        if offset > _NEXT_TO:  # the stop is behind it
            here = Stop(*there, room=drive.room_at(offset))
            return rest._replace(steps=(here, *onward), offset=offset)
    return _drive_up(rest, pose, speed, earlier, vehicle)


def _is_last_stretch(route: Route, earlier: Itinerary) -> bool:
    """Whether a replan only tells an AGV that is nearly there to go to the same goal."""
    if route.obstacle or earlier.route.obstacle:
        return False
    goal = earlier.goal
    is_near = earlier.distance_to_goal < _LAST_STRETCH or earlier.mended == goal[:2]
    is_near = is_near and route.levels[-1] == earlier.route.levels[-1]
    return is_near and _is_at(route.stops[-1], goal) and route.length < 1.5 * _LAST_STRETCH


def _with_goal(earlier: Itinerary, goal: Stop) -> Itinerary:
    """A turn that is under way keeps its way round."""
    is_same = abs(wrap(goal.heading - earlier.goal.heading)) <= _SAME_HEADING
    return earlier if is_same else earlier._replace(steps=(*earlier.steps[:-1], goal))


def _keep_stop(rest: Itinerary, pose: Pose, earlier: Itinerary) -> Itinerary | None:
    """Carry on with a stop that the new route shares, whichever side of it the planner saw."""
    stop, steps = earlier.stop, rest.steps
    if math.dist(pose[:2], stop[:2]) > 2 * _NEXT_TO:
        return None
    if drive := earlier.drive:
        if not _is_at(stop, rest.stop) or _carries_on(drive, steps[1:2]):
            return None
        return rest._replace(steps=(drive, *steps), offset=earlier.offset)
    for index, step in enumerate(steps[:3]):
        if isinstance(step, RouteDrive):
            if step.length >= 2 * _NEXT_TO:
                break
        elif _is_at(stop, step) and abs(wrap(step.heading - stop.heading)) <= _SAME_HEADING:
            # Half a turn, or one that is nearly done, may now be planned the other way round.
            return rest._replace(steps=(stop, *steps[index + 1 :]))
    return None


def _carries_on(drive: RouteDrive, onward: tuple[Step, ...]) -> bool:
    end = drive.pose_at(drive.length)
    return any(
        step.sign == drive.sign and abs(wrap(step.pose_at(0.0).yaw - end.yaw)) < _SAME_HEADING
        for step in onward
        if isinstance(step, RouteDrive)
    )


def _drive_up(
    rest: Itinerary, pose: Pose, speed: float, earlier: Itinerary | None, vehicle: Vehicle
) -> Itinerary:
    """Begin with the stop, after driving up to it if it lies ahead."""
    stop = rest.stop
    if speed and earlier and (drive := earlier.drive):
        up_to = drive.cut(drive.project(stop[:2], earlier.offset)[0])
        return rest._replace(steps=(up_to, *rest.steps), offset=earlier.offset)
    ahead, _ = pose.offset_to(stop.x, stop.y)
    is_turning = earlier is not None and not earlier.drive
    drives_on = not rest.is_at_goal and abs(stop.angle_from(pose.yaw)) < _UNDER_WAY / 4
    if ahead < _WORTH_DRIVING or is_turning or drives_on:
        return rest
    return rest._replace(steps=(straight(pose, pose.moved(ahead, 0.0)[:2], vehicle), *rest.steps))


def _is_at(stop: Stop, other: Stop) -> bool:
    return math.dist(stop[:2], other[:2]) <= _SAME_PLACE
