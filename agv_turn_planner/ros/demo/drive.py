"""An ideal differential drive that follows a path by turning on the spot and driving straight."""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...common.geometry import ZERO_LENGTH, wrap
from ...snapping import Snapping
from ...vehicle import Vehicle

_ON_THE_PATH = Snapping.lane_tolerance  # m; the planner looks this far for its lane


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class Command(NamedTuple):
    """One of the two speeds is always zero."""

    speed: float
    rotation_speed: float
    duration: float


class Drive:
    """Reaches its top speeds at once, and never slips."""

    def __init__(self, vehicle: Vehicle, pose: Pose) -> None:
        self.pose = pose
        self._vehicle = vehicle
        self._commands: deque[Command] = deque()

    @property
    def command(self) -> Command:
        """What the wheels are doing."""
        return self._commands[0] if self._commands else Command(0.0, 0.0, 0.0)

    @property
    def time_left(self) -> float:
        """Seconds to the end of the path."""
        return sum(command.duration for command in self._commands)

    def follow(self, path: Sequence[Pose]) -> None:
        """Drop the last path and take this one. An empty one stops the drive."""
        self._commands = deque(self._commands_along(path) if path else ())

    def advance(self, seconds: float) -> float:
        """Move for this long, or to the end of the path. Return the time spent moving."""
        left = seconds
        while self._commands and left > 0:
            command = self._commands.popleft()
            if command.duration > left:
                self._commands.appendleft(command._replace(duration=command.duration - left))
            duration = min(left, command.duration)
            x, y, yaw = self.pose
            self.pose = Pose(
                x + command.speed * duration * math.cos(yaw),
                y + command.speed * duration * math.sin(yaw),
                wrap(yaw + command.rotation_speed * duration),
            )
            left -= duration
        return seconds - left

    def _commands_along(self, path: Sequence[Pose]) -> Iterator[Command]:
        here = self.pose
        for target in self._corners(path):
            distance = math.dist(here[:2], target[:2])
            if distance >= ZERO_LENGTH:
                bearing = math.atan2(target.y - here.y, target.x - here.x)
                yield self._turn(bearing - here.yaw)
                yield Command(self._vehicle.max_speed, 0.0, distance / self._vehicle.max_speed)
                here = target._replace(yaw=bearing)
        yield self._turn(path[-1].yaw - here.yaw)

    def _corners(self, path: Sequence[Pose]) -> list[Pose]:
        """Return the ends of the path's straight runs.

        A path may begin on a lane just beside the AGV, or at a vertex just behind it. Like any
        controller, the AGV then heads on along the path, and does not go to its beginning first.
        """
        first = path[0]
        x, y, yaw = self.pose
        offset = complex(first.x - x, first.y - y) * cmath.rect(1.0, -yaw)
        is_straight_ahead = offset.real > 0 and abs(offset.imag) < ZERO_LENGTH
        lead_in = [first] if is_straight_ahead or abs(offset) > _ON_THE_PATH else []
        bends = [pose for before, pose in pairwise(path) if pose.yaw != before.yaw]
        return [*lead_in, *bends, *path[1:][-1:]]

    def _turn(self, angle: float) -> Command:
        angle, speed = wrap(angle), self._vehicle.max_rotation_speed
        return Command(0.0, math.copysign(speed, angle), abs(angle) / speed)
