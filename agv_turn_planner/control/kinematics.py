"""Poses and velocities of a differential drive, and how they change."""

import math
from typing import NamedTuple

from ..common.geometry import Pose as Pose
from ..vehicle import Vehicle


class Velocity(NamedTuple):
    """A command, or what the wheels do. The speed is negative when backing up."""

    speed: float = 0.0
    rotation_speed: float = 0.0


STOP = Velocity()


class Rates(NamedTuple):
    """How quickly a speed, or a rate of turn, may rise and fall. Both are positive."""

    acceleration: float
    deceleration: float

    def ramp(self, speed: float, target: float, seconds: float) -> tuple[float, float]:
        """Return the speed after heading for the target for so long, and the travel meanwhile."""
        if speed == target:
            return speed, speed * seconds
        goal = 0.0 if speed * target < 0 else target
        rate = self.deceleration if abs(goal) < abs(speed) else self.acceleration
        needed = abs(goal - speed) / rate
        if needed > seconds:
            reached = speed + math.copysign(rate * seconds, goal - speed)
            return reached, (speed + reached) / 2 * seconds
        reached, travel = self.ramp(goal, target, seconds - needed)
        return reached, (speed + goal) / 2 * needed + travel


def rates_of(vehicle: Vehicle) -> tuple[Rates, Rates]:
    """Return the rates of a vehicle's speed, and those of its rate of turn."""
    acceleration, turning = vehicle.max_acceleration, vehicle.max_rotation_acceleration
    driving = Rates(acceleration, vehicle.max_deceleration or acceleration)
    if vehicle.wheel_separation:
        turning = min(turning, 2 * min(driving) / vehicle.wheel_separation)
    return driving, Rates(turning, turning)
