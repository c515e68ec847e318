"""Sets the motors to drive one run: the fastest speed that its limits allow, and the steering."""

import math

import numpy as np

from ..route import RouteDrive
from .kinematics import Pose
from .motors import Motors
from .speed_profile import SpeedProfile
from .steering import Steering

_ASTRAY = 0.15  # m off the run; twice as far, the AGV keeps to half the limit
_TIGHTEST_RADIUS = 0.25  # m
_LEAST_PACE = 0.05  # m/s that a sharp correction slows the AGV to


class RunDriver:
    """`entry_limit` is the speed limit of the lane that leads to the run's start."""

    def __init__(self, run: RouteDrive, motors: Motors, entry_limit: float = math.inf) -> None:
        self.run = run
        self._motors = motors
        self._is_straight = np.ptp(run.directions) < 1e-6
        steering = None if self._is_straight else self._steering()
        self._profile = SpeedProfile(run, motors.vehicle, steering, entry_limit)

    def drive(self, pose: Pose, offset: float, most: float) -> bool:
        """Return whether the command is now to stand. `most` is a further limit on the speed."""
        run, motors, steering = self.run, self._motors, self._steering()
        distance, ramps, ramp_time = run.length - offset, motors.driving, motors.vehicle.ramp_time
        pose, speed = motors.look_ahead(pose), max(0.0, run.sign * motors.ahead.speed)
        offset, left = run.project(pose[:2], offset)
        lead = speed * (motors.period + motors.pause)
        limit = min(most, self._profile.limit(offset, ramps, lead))
        if ramp_time:
            rising = self._profile.limit(offset, ramps, lead + speed * ramp_time)
            limit = min(limit, max(rising, run.sign * motors.aim.speed))
        if abs(left) > _ASTRAY:
            limit = min(limit, run.limit_at(offset) * _ASTRAY / abs(left))
        if self._is_straight:
            soon = min(limit, speed + ramps.up * 2 / steering.bandwidth)
            speeds = [max(speed, soon)]
        else:
            speeds = self._profile.speeds_ahead(offset, speed, most, ramps, steering.preview_step)
        wanted = steering.rotation_speed(run, offset, left, pose, speeds)
        if abs(wanted) > (top := motors.most.rotation_speed):  # slower, the same turn is tighter
            limit = min(limit, max(speed, _LEAST_PACE) * top / abs(wanted))
        if not run.room_at(offset).is_free:  # steering at a crawl would be a turn on the spot
            wanted = math.copysign(min(abs(wanted), speed / _TIGHTEST_RADIUS), wanted)
        stands = motors.drive(run.sign, distance - self._profile.lost(offset, run.length), limit)
        eased = steering.eased(motors.aim.rotation_speed, wanted, motors.period)
        motors.steer(eased if motors.velocity.speed else 0.0)
        return stands

    def _steering(self) -> Steering:
        return Steering(min(self._motors.turning), self._motors.reaction_time)
