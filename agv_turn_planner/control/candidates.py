"""A bank of bases that differ in strength, all driven by the commands that the AGV is sent."""

import math
from bisect import bisect_right
from enum import IntEnum

import numpy as np

from ..common.geometry import Floats
from ..vehicle import Vehicle
from .kinematics import Velocity, ramps_of

# Shares of the accelerations that the follower was told. A stronger base also ramps up sooner.
STRENGTHS = np.array([1.0, *np.arange(19, 1, -1) / 20, 1.3, 1.7, 4.0])
_HISTORY = 4.0  # s that are kept
_TICK = 0.0125  # s over which an S-curve's acceleration is taken to be constant


class Gear(IntEnum):
    """A kind of motion, in which a base has strengths of its own."""

    FORWARD = 0
    REVERSE = 1
    TURNING = 2


class Candidates:
    """They answer at once, so a delay is a look further back.

    Arrays are by axis (driving, turning), by strength in speeding up, and by strength in braking.
    Each base ramps two speeds: those of its axes, or those of its wheels if they share the limits.
    """

    def __init__(self, vehicle: Vehicle, now: float, velocity: Velocity) -> None:
        self._ramp_time, self._half_width = vehicle.ramp_time, vehicle.wheel_separation / 2
        driving, turning = np.array(ramps_of(vehicle))
        half = self._half_width
        self._to_ramps = np.array([[1.0, -half], [1.0, half]]) if half else np.eye(2)
        self._to_axes = np.linalg.inv(self._to_ramps)
        in_gear = [driving, driving] if half else [driving, turning]
        self._ramps = np.array([in_gear, in_gear, [turning * half] * 2 if half else in_gear])
        self.gears = [Gear.FORWARD, Gear.TURNING]  # of each axis
        self._target = self._to_ramps @ velocity
        # Speed, travel and slope of each ramp.
        self._state = np.zeros((3, 2, len(STRENGTHS), len(STRENGTHS)))
        self._state[0] = self._target.reshape(2, 1, 1)
        self._times = [now - _HISTORY]
        self._motions = [self._motion()]
        self._advance(now)

    def command(self, now: float, command: Velocity) -> None:
        """Head for this velocity from now on."""
        self._advance(now)
        self._target = self._to_ramps @ command
        if self._times[0] < now - 1.5 * _HISTORY:
            old = bisect_right(self._times, now - _HISTORY) - 1
            del self._times[:old], self._motions[:old]

    def shift(self, velocity: Velocity, chosen: tuple[int, int]) -> bool:
        """Take the gear of an AGV that moves so, and return whether that is another.

        Then the others begin again from the `chosen` one, as they were wrong about the last gear.
        """
        speed, rim = velocity.speed, abs(velocity.rotation_speed) * self._half_width
        gear = Gear.TURNING if abs(speed) < rim / 10 else Gear(speed < 0)
        if gear is self.gears[0] or max(abs(speed), rim) < 1e-4:
            return False
        self.gears = [gear, gear if self._half_width else Gear.TURNING]
        axes = slice(2 if self._half_width else 1)
        for array in self._state, *self._motions:
            array[:, axes] = array[:, axes, chosen[0], chosen[1], np.newaxis, np.newaxis]
        return True

    def at(self, time: float, which: tuple[int, ...] = ()) -> tuple[Floats, Floats]:
        """Return the speeds and the travels, of all or of one axis of one base."""
        self._advance(time)
        index = min(bisect_right(self._times, time, 1), len(self._times) - 1)
        begin, span = self._times[index - 1], self._times[index] - self._times[index - 1]
        before, after, share = *self._motions[index - 1 : index + 1], (time - begin) / span
        if which:
            before, after = (
                each[:, which[0], which[1], which[2]].tolist() for each in (before, after)
            )
        (first, start), (last, end) = before, after
        travel = start + (end - start) * share
        gained = (last - first) * share
        return first + gained, travel - gained * (1 - share) * span / 2

    def latest(self, axis: int, chosen: tuple[int, int]) -> tuple[float, float]:
        """Return one base's speed and acceleration, as far as its motion is worked out."""
        speed, _, slope = (self._state[:, :, chosen[0], chosen[1]] @ self._to_axes[axis]).tolist()
        return speed, slope

    def _advance(self, time: float) -> None:
        seconds = time - self._times[-1]
        if seconds < 1e-6:
            return
        count = min(math.ceil(seconds / (_TICK if self._ramp_time else 2 * _TICK) - 1e-6), 40)
        step, (speeds, travels, slopes) = seconds / count, self._state
        ramps, target = (
            self._ramps[self.gears[0]].T.reshape(2, 2, 1, 1),
            self._target[:, None, None],
        )
        ups, downs = ramps[0] * STRENGTHS[:, np.newaxis], ramps[1] * STRENGTHS
        for _ in range(count):
            gaps = target - speeds
            most = np.where(speeds * gaps < 0, downs, ups)
            wanted = np.copysign(np.minimum(np.abs(gaps) / step, most), gaps)
            if self._ramp_time:  # no steeper than it can still level out at the target
                change = most * (step / self._ramp_time)
                steepest = np.sqrt(change * (change / 4 + np.abs(gaps) * (2 / step))) - change / 2
                wanted = np.minimum(np.maximum(wanted, -steepest), steepest)
                wanted = np.minimum(np.maximum(wanted, slopes - change), slopes + change)
            slopes[:] = wanted
            travels += (speeds + slopes * (step / 2)) * step
            speeds += slopes * step
        self._times.append(time)
        self._motions.append(self._motion())

    def _motion(self) -> Floats:
        ramps = self._state[:2]
        motion: Floats = (self._to_axes @ ramps.reshape(2, 2, -1)).reshape(ramps.shape)
        return motion
