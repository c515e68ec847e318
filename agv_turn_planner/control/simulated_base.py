"""A differential drive with inertia, delay, a dead band and noisy localisation."""

import math
import random
from collections import deque
from dataclasses import dataclass

from ..common.geometry import wrap
from ..common.setting_fields import check_ranges, setting
from ..errors import SettingError
from ..vehicle import Vehicle
from .kinematics import STOP, Pose, Velocity, rates_of

_LONGEST_STEP = 0.025  # s over which the track is taken to be one arc


@dataclass(frozen=True)
class Imperfections:
    """What sets a real base apart from its limits."""

    command_delay: float = setting(
        0.1, 0.0, 10.0, 's', "Time from a command to the wheels' response"
    )
    min_speed: float = setting(0.0, 0.0, 100.0, 'm/s', 'A slower command counts as zero')
    min_rotation_speed: float = setting(0.0, 0.0, 100.0, 'rad/s', 'A slower turn counts as zero')
    position_noise: float = setting(0.0, 0.0, 10.0, 'm', 'Standard deviation of x and of y')
    yaw_noise: float = setting(0.0, 0.0, 1.0, 'rad', 'Standard deviation of the heading')

    def __post_init__(self) -> None:
        check_ranges(self)


class SimulatedBase:
    """Moves only by the commands that it is sent, and keeps the last one for ever.

    `pose` and `velocity` are the truth, and `time` is in seconds.
    """

    def __init__(
        self, vehicle: Vehicle, pose: Pose, flaws: Imperfections | None = None, seed: int = 0
    ) -> None:
        if not (vehicle.max_acceleration and vehicle.max_rotation_acceleration):
            raise SettingError('a base needs max_acceleration and max_rotation_acceleration')
        self.pose = pose
        self.velocity = STOP
        self.time = 0.0
        self._vehicle = vehicle
        self._rates = rates_of(vehicle)
        self._flaws = flaws or Imperfections()
        self._random = random.Random(seed)
        self._target = STOP
        self._waiting: deque[tuple[float, Velocity]] = deque()

    @property
    def is_at_rest(self) -> bool:
        """Whether it stands still, and no command on its way will change that."""
        commands = (command for _, command in self._waiting)
        return all(each == STOP for each in (self.velocity, self._target, *commands))

    def command(self, velocity: Velocity, age: float = 0.0) -> None:
        """Take a command that was sent `age` seconds ago. One that is not finite is a stop."""
        flaws, vehicle = self._flaws, self._vehicle
        speed, rotation_speed = velocity if all(map(math.isfinite, velocity)) else STOP
        target = Velocity(
            _acted_on(speed, flaws.min_speed, vehicle.max_speed),
            _acted_on(rotation_speed, flaws.min_rotation_speed, vehicle.max_rotation_speed),
        )
        self._waiting.append((self.time - age + flaws.command_delay, target))

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        end = self.time + seconds
        driving, turning = self._rates
        while self.time < end:
            while self._waiting and self._waiting[0][0] <= self.time:
                self._target = self._waiting.popleft()[1]
            next_command = self._waiting[0][0] if self._waiting else math.inf
            until = min(end, self.time + _LONGEST_STEP, next_command)
            step, now, target = until - self.time, self.velocity, self._target
            speed, distance = driving.ramp(now.speed, target.speed, step)
            rotation_speed, angle = turning.ramp(now.rotation_speed, target.rotation_speed, step)
            self.pose = self.pose.moved(distance, angle)
            self.velocity, self.time = Velocity(speed, rotation_speed), until

    def put_at(self, pose: Pose) -> None:
        """Stand it somewhere else, at rest."""
        self.pose, self.velocity, self._target = pose, STOP, STOP
        self._waiting.clear()

    def measure(self) -> Pose:
        """Return the pose as localisation reports it."""
        gauss, flaws, (x, y, yaw) = self._random.gauss, self._flaws, self.pose
        return Pose(
            gauss(x, flaws.position_noise),
            gauss(y, flaws.position_noise),
            wrap(gauss(yaw, flaws.yaw_noise)),
        )


def _acted_on(speed: float, least: float, most: float) -> float:
    return 0.0 if abs(speed) < least else max(-most, min(most, speed))
