"""What is left to drive: the route's own stops and drives, after any that mend a miss."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ..common.geometry import Point, Pose
from ..motion.room import NO_ROOM
from ..route import Route, RouteDrive, Stop
from ..vehicle import Vehicle

Step: TypeAlias = Stop | RouteDrive

_WORTH_RETURNING = 0.1  # m past a pivot
_IN_LINE = 0.6  # of the tolerance that the goal may lie to one side
_RUN_UP = 0.5, 1.0  # m that the AGV backs to come again, at least and at most


class Itinerary(NamedTuple):
    """The first of the `steps` is in hand, and the last is the goal.

    `offset` is the metres along the first drive among them. `mended` is the stop that has had its
    one correction, which outlasts replans so that the AGV never hunts.
    """

    route: Route
    steps: tuple[Step, ...]
    offset: float = 0.0
    mended: Point | None = None

    @property
    def drive(self) -> RouteDrive | None:
        """The drive that the AGV is on, unless it is at a stop."""
        return self.steps[0] if isinstance(self.steps[0], RouteDrive) else None

    @property
    def stop(self) -> Stop:
        """The stop that the AGV is at, or is driving to."""
        return next(step for step in self.steps if isinstance(step, Stop))

    @property
    def goal(self) -> Stop:
        """The last stop."""
        return next(step for step in reversed(self.steps) if isinstance(step, Stop))

    @property
    def pose(self) -> Pose:
        """Where the AGV should be, or at a stop should end up."""
        return self.drive.pose_at(self.offset) if self.drive else Pose(*self.stop[:3])

    @property
    def is_at_goal(self) -> bool:
        """Whether only the last turn is left."""
        return len(self.steps) == 1

    @property
    def distance_to_goal(self) -> float:
        """The metres that are left."""
        lengths = (step.length for step in self.steps if isinstance(step, RouteDrive))
        return max(0.0, sum(lengths) - self.offset)

    def turn_from(self, yaw: float, vehicle: Vehicle, slack: float) -> float | None:
        """Return the angle to turn at the stop, or None if it has no room. `slack` needs none."""
        stop = self.stop
        angle = stop.angle_from(yaw)
        if abs(angle) <= slack or not vehicle.is_pivot(angle) or stop.room.allows(yaw, angle):
            return angle
        turn = stop.room.turn if self.is_at_goal else stop.room.turn_to_drive_off
        return turn(yaw, stop.heading)

    def next(self, vehicle: Vehicle) -> 'Itinerary':
        """Drop the step in hand. After overrunning a pivot go back: the room is at the vertex."""
        if not (drive := self.drive):
            return self._replace(steps=self.steps[1:])
        onward, stop = self._replace(steps=self.steps[1:], offset=0.0), self.stop
        is_pivot = vehicle.is_pivot(stop.angle_from(drive.pose_at(drive.length).yaw))
        is_overrun = self.offset - drive.length > _WORTH_RETURNING
        if is_pivot and is_overrun and (back := _part(drive, self.offset, drive.length, vehicle)):
            return onward._mending(back) or onward
        return onward

    def corrected(self, pose: Pose, vehicle: Vehicle, tolerance: float) -> 'Itinerary | None':
        """Return the way onto the goal for an AGV that has missed it, if there is one."""
        goal = self.stop
        ahead, left = pose.offset_to(goal.x, goal.y)
        is_backward = ahead < 0 < vehicle.max_reverse_speed
        if abs(left) < _IN_LINE * tolerance < (-ahead if is_backward else ahead):
            return self._mending(straight(pose, pose.moved(ahead, 0.0)[:2], vehicle, is_backward))
        if math.hypot(ahead, left) > tolerance:
            across = straight(pose, goal[:2], vehicle, is_backward)
            facing = across.pose_at(0.0)
            turns = goal.room.turn(pose.yaw, facing.yaw), goal.room.turn(facing.yaw, goal.heading)
            if None not in turns:
                unplanned = self._replace(steps=(goal._replace(turn=0.0),))
                return unplanned._mending(Stop(*facing, room=goal.room), across)
        for lane in self.route.drives[-1:]:  # with no room to turn, it backs and comes again
            begin = lane.length - min(max(lane.length, _RUN_UP[0]), _RUN_UP[1])
            away = _part(lane, lane.project(pose[:2], lane.length)[0], begin, vehicle)
            if away and (again := _part(lane, begin, lane.length, vehicle)):
                ends = (Stop(*each.pose_at(0.0), room=NO_ROOM) for each in (away, again))
                return self._mending(next(ends), away, next(ends), again)
        return None

    def _mending(self, *steps: Step) -> 'Itinerary | None':
        place = self.stop[:2]
        return None if self.mended == place else Itinerary(self.route, steps + self.steps, 0, place)


def straight(pose: Pose, end: Point, vehicle: Vehicle, is_backward: bool = False) -> RouteDrive:
    """Return a short drive from the AGV to a point."""
    limits = np.array([vehicle.top_speed(is_backward)])
    return RouteDrive(np.array([pose[:2], end]), limits, is_backward)


def _part(drive: RouteDrive, begin: float, end: float, vehicle: Vehicle) -> RouteDrive | None:
    """Return the way between two offsets with the drive's headings, if the AGV has the gear."""
    is_backward = drive.is_backward != (end < begin)
    top = vehicle.top_speed(is_backward)
    offsets = np.linspace(begin, end, 11).tolist()
    points = np.array([drive.pose_at(offset)[:2] for offset in offsets])
    limits = np.full(len(points) - 1, min(top, *map(drive.limit_at, offsets)))
    zones = [(0.0, abs(end - begin), drive.room_at(end))]
    return RouteDrive(points, limits, is_backward, zones) if top else None
