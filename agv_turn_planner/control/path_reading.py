"""From the poses of a path, and its timing if it has one, to a course."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ..common.geometry import MAX_COORDINATE, ZERO_LENGTH, Floats, Ints, format_point, wrap
from ..vehicle import Vehicle
from .corners import backward_lines, find_corners, smoothed
from .course import Course, Run, Turn
from .errors import InvalidPathError, MissingTimingError
from .timing import PathTiming, Timing, lay_timing


def read_path(
    poses: Floats, vehicle: Vehicle, timings: Iterable[Timing] = (), *, needs_timing: bool = False
) -> Course:
    """Return the course along rows of (x, y, yaw). Raises a FollowingError.

    Of the `timings`, the first that fits best gives the limits. If none fits, the path is driven
    within the vehicle's limits, with a pivot at each corner.
    """
    _check(poses)
    lasts = np.flatnonzero(np.append(np.hypot(*np.diff(poses[:, :2], axis=0).T) >= ZERO_LENGTH, 1))
    points, yaws = poses[lasts, :2], poses[lasts, 2]
    fits = [fit for timing in timings if (fit := lay_timing(timing, points))]
    if fits:
        timing = min(fits, key=lambda fit: round(fit.misfit, 3))
        course = _timed_course(points, yaws, np.diff(lasts, prepend=-1), timing, vehicle)
    elif needs_timing:
        raise MissingTimingError('the path is a route of ours, but its limits have not come')
    else:
        course = _plain_course(points, yaws, vehicle)
    for turn, run in zip(course.turns, course.runs, strict=False):
        if run.is_backward and not vehicle.max_reverse_speed:
            raise InvalidPathError(
                f'the path backs up from {format_point(turn[:2])}, and max_reverse_speed is 0'
            )
    return course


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


def _timed_course(
    points: Floats, yaws: Floats, pose_counts: Ints, timing: PathTiming, vehicle: Vehicle
) -> Course:
    signs = np.where(timing.limits[:-1] < 0, -1.0, 1.0)
    is_stop = pose_counts > 1
    is_stop[1:-1] |= np.diff(signs) != 0
    is_stop[[0, -1]] = True
    stops = np.flatnonzero(is_stop).tolist()
    angles = np.where(np.abs(timing.angles) >= vehicle.min_pivot_angle - 1e-6, timing.angles, 0.0)
    runs = [
        _run(points[first : last + 1], np.abs(timing.limits[first:last]), signs[first], vehicle)
        for first, last in pairwise(stops)
    ]
    turns = [Turn(*map(float, (*points[stop], yaws[stop], angles[stop]))) for stop in stops]
    return Course(turns, runs, timing.may_turn_at_goal)


def _plain_course(points: Floats, yaws: Floats, vehicle: Vehicle) -> Course:
    runs = []
    if len(points) > 1:
        signs = backward_lines(points, yaws)
        cusps = np.flatnonzero(np.diff(signs)) + 1
        corners = find_corners(points, vehicle.min_pivot_angle)
        for first, last in pairwise(sorted({0, *cusps, *corners, len(points) - 1})):
            stretch = points[first : last + 1]
            if math.dist(stretch[0], stretch[-1]) >= ZERO_LENGTH or last - first > 2:
                limits = np.full(last - first, math.inf)
                runs.append(_run(smoothed(stretch), limits, signs[first], vehicle))
    turns = [Turn(*run.pose_at(0.0)) for run in runs]
    return Course([*turns, Turn(*map(float, (*points[-1], wrap(yaws[-1]))))], runs)


def _run(points: Floats, limits: Floats, sign: float, vehicle: Vehicle) -> Run:
    top = min(vehicle.max_speed, vehicle.max_reverse_speed if sign < 0 else math.inf)
    return Run(points, np.minimum(limits, top), bool(sign < 0))
