"""A differential drive with inertia, delay, a dead band and noisy localisation.

It shares no motion with the follower's model of a base, or an error there would go unseen.
"""

import cmath
import math
import random
from collections import deque
from dataclasses import dataclass

from ..common.geometry import wrap
from ..common.setting_fields import check_ranges, setting
from ..control.kinematics import STOP, Pose, Velocity
from ..errors import SettingError
from ..vehicle import Vehicle

_LONGEST_STEP = 0.025  # s over which the track is taken to be one arc
_TICK = 0.005  # s between two updates of an S-curve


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

    `pose` and `velocity` are the truth, and `time` is in seconds. `odometry_pose` begins at the
    true pose and adds up the wheels' motion, so setting `pose` is a jump that only localisation
    sees. A vehicle's `ramp_time` gives it an S-curve, and its `wheel_separation` makes it ramp and
    limit each wheel on its own.
    """

    def __init__(
        self, vehicle: Vehicle, pose: Pose, flaws: Imperfections | None = None, seed: int = 0
    ) -> None:
        if not (vehicle.max_acceleration and vehicle.max_rotation_acceleration):
            raise SettingError('a base needs max_acceleration and max_rotation_acceleration')
        self.pose = self.odometry_pose = pose
        self.velocity = STOP
        self.time = 0.0
        self._vehicle = vehicle
        self._motors = _motors_of(vehicle)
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
        longest = _TICK if self._vehicle.ramp_time else _LONGEST_STEP
        while self.time < end - 1e-12:
            while self._waiting and self._waiting[0][0] <= self.time + 1e-12:
                self._target = self._waiting.popleft()[1]
            next_command = self._waiting[0][0] if self._waiting else math.inf
            until = min(end, self.time + longest, next_command)
            distance, angle = self._run_motors(until - self.time)
            self.pose = _along_arc(self.pose, distance, angle)
            self.odometry_pose = _along_arc(self.odometry_pose, distance, angle)
            self.time = until

    def put_at(self, pose: Pose) -> None:
        """Stand it somewhere else, at rest."""
        self.pose = self.odometry_pose = pose
        self.velocity, self._target, self._motors = STOP, STOP, _motors_of(self._vehicle)
        self._waiting.clear()

    def measure(self) -> Pose:
        """Return the pose as localisation reports it."""
        gauss, flaws, (x, y, yaw) = self._random.gauss, self._flaws, self.pose
        return Pose(
            gauss(x, flaws.position_noise),
            gauss(y, flaws.position_noise),
            wrap(gauss(yaw, flaws.yaw_noise)),
        )

    def _run_motors(self, seconds: float) -> tuple[float, float]:
        """Return the distance and the angle that they cover."""
        (speed, rate), (first, second) = self._target, self._motors
        width, top = self._vehicle.wheel_separation, self._vehicle.max_speed
        if not width:
            travels = first.run(speed, seconds), second.run(rate, seconds)
            self.velocity = Velocity(first.speed, second.speed)
            return travels
        left = first.run(_acted_on(speed - rate * width / 2, 0.0, top), seconds)
        right = second.run(_acted_on(speed + rate * width / 2, 0.0, top), seconds)
        self.velocity = Velocity(
            (first.speed + second.speed) / 2, (second.speed - first.speed) / width
        )
        return (left + right) / 2, (right - left) / width


@dataclass
class _Motor:
    """The ramp that firmware puts on one speed: the AGV's, its rate of turn, or a wheel's."""

    acceleration: float
    deceleration: float
    ramp_time: float
    speed: float = 0.0
    slope: float = 0.0

    def run(self, target: float, seconds: float) -> float:
        """Head for a speed for so long, and return the travel."""
        begin, gap = self.speed, target - self.speed
        most = self.deceleration if begin * gap < 0 else self.acceleration
        if self.ramp_time:
            change = most / self.ramp_time * seconds
            # No steeper than can still be levelled out at the target.
            steepest = math.sqrt(change**2 / 4 + 2 * most / self.ramp_time * abs(gap)) - change / 2
            wanted = math.copysign(min(most, steepest, abs(gap) / seconds), gap)
            self.slope += max(-change, min(change, wanted - self.slope))
            is_there = abs(gap - self.slope * seconds) < 1e-12
            self.speed = target if is_there else begin + self.slope * seconds
            return (begin + self.speed) / 2 * seconds
        goal = 0.0 if begin * target < 0 else target
        needed = abs(goal - begin) / most
        if needed >= seconds:
            self.speed += math.copysign(most * seconds, gap)
            return (begin + self.speed) / 2 * seconds
        self.speed, rest = goal, seconds - needed
        beyond = goal * rest if goal == target else self.run(target, rest)
        return (begin + goal) / 2 * needed + beyond


def _motors_of(vehicle: Vehicle) -> tuple[_Motor, _Motor]:
    driving = vehicle.max_acceleration, vehicle.max_deceleration or vehicle.max_acceleration
    turning = vehicle.max_rotation_acceleration, vehicle.max_rotation_acceleration
    second = driving if vehicle.wheel_separation else turning
    return _Motor(*driving, vehicle.ramp_time), _Motor(*second, vehicle.ramp_time)


def _along_arc(pose: Pose, distance: float, angle: float) -> Pose:
    chord = distance * math.sin(angle / 2) / (angle / 2) if angle else distance
    step = cmath.rect(chord, pose.yaw + angle / 2)
    return Pose(pose.x + step.real, pose.y + step.imag, pose.yaw + angle)


def _acted_on(speed: float, least: float, most: float) -> float:
    return 0.0 if abs(speed) < least else max(-most, min(most, speed))
