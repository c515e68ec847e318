"""Where on a new course the AGV takes it up, given what it is doing."""

import math
from typing import NamedTuple

import numpy as np

from ..common.geometry import format_point, wrap
from ..vehicle import Vehicle
from .course import Course, Run, Turn
from .errors import InvalidPathError
from .kinematics import Pose

_SAME_PLACE = 0.005  # m between two stops that are one
_SAME_HEADING = 0.01  # rad
_STEERABLE = 0.6  # rad off its run, at most, for a moving AGV to carry on without a stop
_NEXT_TO = 0.25  # m; a planner may count the AGV as being at a stop this near
_WORTH_DRIVING = 0.02  # m
_WORTH_RETURNING = 0.1  # m past a pivot
_HEADING_COST = 0.2  # m for each rad, in choosing between two passes of one place
_TIE = 0.1  # m


class Progress(NamedTuple):
    """A place on a course: in `turns[leg]`, or else `offset` along `runs[leg]`."""

    course: Course
    leg: int
    offset: float | None = None

    @property
    def run(self) -> Run | None:
        """The run that the AGV is on, unless it is turning."""
        return None if self.offset is None else self.course.runs[self.leg]

    @property
    def stop(self) -> Turn:
        """The stop that the AGV is at, or is driving to."""
        return self.course.turns[self.leg + (self.offset is not None)]

    @property
    def distance_to_goal(self) -> float:
        """The metres that are left."""
        return max(0.0, self.course.length_from(self.leg) - (self.offset or 0.0))


def join(
    course: Course, pose: Pose, speed: float, earlier: Progress | None, reach: float
) -> Progress:
    """Return where to carry on. Raises InvalidPathError if the course is not within `reach`.

    `speed` is 0 for an AGV at rest. `earlier` is how far it got on its last, unfinished course.
    """
    if earlier and _gap(earlier, pose) <= reach:
        if _is_same(course, earlier.course):
            turns = [*earlier.course.turns[:-1], course.turns[-1]]
            return earlier._replace(course=course._replace(turns=turns))
        if _is_only_its_goal(course, earlier):
            old = earlier.course
            return earlier._replace(course=_with_turn(old, len(old.runs), course.turns[0]))
    index, offset = _locate(course, pose, reach)
    if earlier and (kept := _keep_stop(course, index, pose, earlier)):
        return kept
    if index < len(course.runs):
        run = course.runs[index]
        is_aligned = abs(wrap(run.pose_at(offset).yaw - pose.yaw)) < _STEERABLE
        if speed * run.sign > 0 and is_aligned:
            return Progress(course, index, offset)
        if offset > _NEXT_TO:  # the turn at the run's start is behind it
            return Progress(
                _with_turn(course, index, Turn(*run.pose_at(offset), 0.0, offset)), index
            )
    return _drive_up(course, index, pose, speed, earlier)


def after_run(progress: Progress, vehicle: Vehicle) -> Progress:
    """Return the next turn. If a late goal has made the AGV overrun it, return the way back first.

    The room to pivot is at the vertex.
    """
    course, index, offset = progress
    run, turn = course.runs[index], progress.stop
    end, overrun = run.pose_at(run.length), (offset or 0.0) - run.length
    is_pivot = abs(turn.angle_from(end.yaw)) >= vehicle.min_pivot_angle
    top = vehicle.max_speed if run.is_backward else vehicle.max_reverse_speed
    is_return = overrun > _WORTH_RETURNING and run.length > 2 * _NEXT_TO  # so it never hunts
    if not (is_pivot and is_return and top):
        return Progress(course, index + 1)
    points = np.array([run.pose_at(run.length + overrun)[:2], end[:2]])
    way_back = Run(points, np.minimum(run.limits[-1:], top), not run.is_backward)
    return _after(way_back, 0.0, course, index + 1)


def _is_same(course: Course, other: Course) -> bool:
    """Whether two courses have the same runs."""
    count = len(course.runs)
    return len(other.runs) == count > 0 and all(
        np.array_equal(run.points, twin.points)
        for run, twin in zip(course.runs, other.runs, strict=True)
    )


def _is_only_its_goal(course: Course, earlier: Progress) -> bool:
    """Whether the planner counts the AGV as at the goal that it is still driving up to."""
    is_same = math.dist(course.turns[0][:2], earlier.course.turns[-1][:2]) <= _SAME_PLACE
    return not course.runs and is_same and 0 < earlier.distance_to_goal < 2 * _NEXT_TO


def _gap(progress: Progress, pose: Pose) -> float:
    run, offset = progress.run, progress.offset or 0.0
    return math.dist(pose[:2], (run.pose_at(offset) if run else progress.stop)[:2])


def _locate(course: Course, pose: Pose, reach: float) -> tuple[int, float]:
    """Return the run that the AGV is on, and its offset. The course's start goes first."""
    gap = math.dist(pose[:2], course.turns[0][:2])
    if gap <= reach:
        return 0, course.runs[0].project(pose[:2], 0.0)[0] if course.runs else 0.0
    places = []
    for index, run in enumerate(course.runs):
        cosines, sines = np.cos(run.directions), np.sin(run.directions)
        dx, dy = (np.array(pose[:2]) - run.points[:-1]).T
        along = np.clip(dx * cosines + dy * sines, 0.0, np.diff(run.offsets))
        gaps = np.hypot(dx - along * cosines, dy - along * sines)
        turns = np.abs(wrap(run.directions + math.pi * run.is_backward - pose.yaw))
        gap = min(gap, float(gaps.min()))
        places += [
            (gaps[line] + _HEADING_COST * turns[line], index, run.offsets[line] + along[line])
            for line in np.flatnonzero(gaps <= reach)
        ]
    if not places:
        raise InvalidPathError(
            f'the AGV at {format_point(pose[:2])} is {gap:.2f} m from the path, '
            f'and max_tracking_error is {reach:g} m'
        )
    least = min(places)[0]
    _, index, near = next(place for place in places if place[0] <= least + _TIE)
    return index, course.runs[index].project(pose[:2], float(near))[0]


def _keep_stop(course: Course, index: int, pose: Pose, earlier: Progress) -> Progress | None:
    """Carry on with a stop that the new course shares, whichever side of it the planner saw."""
    stop = earlier.stop
    if math.dist(pose[:2], stop[:2]) > 2 * _NEXT_TO:
        return None
    if earlier.run:
        if index or math.dist(stop[:2], course.turns[0][:2]) > _SAME_PLACE:
            return None
        if course.runs and _carries_on(earlier.run, course.runs[0]):
            return None
        return _after(earlier.run, earlier.offset or 0.0, course, 0)
    for ahead, turn in enumerate(course.turns[index : index + 2], index):
        is_near = ahead == index or course.runs[index].length < 2 * _NEXT_TO
        is_same = math.dist(stop[:2], turn[:2]) <= _SAME_PLACE
        if is_near and is_same and abs(wrap(turn.yaw - stop.yaw)) <= _SAME_HEADING:
            # Half a turn, or one that is nearly done, may now be planned the other way round.
            return Progress(_with_turn(course, ahead, stop), ahead)
    return None


def _carries_on(run: Run, next_run: Run) -> bool:
    bend = wrap(next_run.pose_at(0.0).yaw - run.pose_at(run.length).yaw)
    return run.is_backward == next_run.is_backward and abs(bend) < _SAME_HEADING


def _drive_up(
    course: Course, index: int, pose: Pose, speed: float, earlier: Progress | None
) -> Progress:
    """Begin with the turn, after driving up to it if it lies ahead."""
    turn = course.turns[index]
    if speed and earlier and earlier.run:
        offset = earlier.offset or 0.0
        return _after(
            earlier.run.cut(earlier.run.project(turn[:2], offset)[0]), offset, course, index
        )
    ahead, _ = pose.offset_to(turn.x, turn.y)
    is_turning = earlier is not None and earlier.run is None
    if ahead < _WORTH_DRIVING or is_turning or abs(turn.angle_from(pose.yaw)) < _STEERABLE / 4:
        return Progress(course, index)
    limit = course.runs[index].limits[:1] if index < len(course.runs) else np.array([math.inf])
    return _after(Run(np.array([pose[:2], pose.moved(ahead, 0.0)[:2]]), limit), 0.0, course, index)


def _after(run: Run, offset: float, course: Course, index: int) -> Progress:
    """Return a place on a run that is put in front of one of a course's turns."""
    turns = [Turn(*run.pose_at(0.0)), *course.turns[index:]]
    return Progress(course._replace(turns=turns, runs=[run, *course.runs[index:]]), 0, offset)


def _with_turn(course: Course, index: int, turn: Turn) -> Course:
    return course._replace(turns=[*course.turns[:index], turn, *course.turns[index + 1 :]])
