"""Shapes the commands: within the vehicle's accelerations and jerk, and outside the dead band.

The law aims for speeds as if the base took up its acceleration at once, and an S-curve makes them
commands. So it drives an AGV that is ahead of the real one, by what the S-curve still holds back.
"""

import math

from ..motion.runs import Ramps
from ..vehicle import Vehicle
from .base_model import MOST_EXCESS, BaseModel
from .kinematics import STOP, Pose, Velocity, ramps_of
from .s_curve import SCurve
from .settings import Following

_BRAKING = 0.97  # of the deceleration that a stop is planned with; the rest corrects errors
_SHARED_BRAKING = 0.92  # the same for wheels that also steer with it
# The share of such wheels' acceleration that steering may take from speeding up, and from braking.
_STEERING, _BRAKING_STEERING = 0.6, 0.25
_DOUBT = 0.025  # of the limits, by which a weak base may be weaker than it was found
_LEAD = 0.6  # s of acceleration by which a command may be ahead of an AGV that is held back
_LEAST_LEAD = 0.1  # m/s or rad/s; noise in the poses looks like less
_SPEED_NOISE = 0.02  # m/s or rad/s
_LONGEST_PAUSE = 1.0  # s between two commands that is allowed for
_PAUSE_MEMORY = 10.0  # s of driving in which a pause is mostly forgotten
_THERE = 0.001  # m or rad
# It stops this short sooner than draw a stop out: m and rad, and more for each s of ramp_time.
_SLACKS, _RAMP_SLACKS = (0.015, 0.03), (0.03, 0.04)
_FIRM = 0.7  # of the planned deceleration, the least that such a stop ends with
_LEVEL = 0.3  # of it, below which wheels are done with a stop
_LAG, _SHARED_LAG = 0.25, 0.5  # of ramp_time, by which a base's own S-curve delays its steering


class Motors:
    """In each period, call `begin_period`, then set both speeds, and then read `command`."""

    def __init__(self, vehicle: Vehicle, following: Following, model: BaseModel) -> None:
        self.pause = 0.0  # s by which commands have lately been late; one stall is not allowed for
        self._longest_pause = 0.0
        self.vehicle, self._model, self.period = vehicle, model, following.period
        self._ramps = ramps_of(vehicle)
        self._least = following.min_speed, following.min_rotation_speed
        tolerances = following.xy_goal_tolerance, following.yaw_goal_tolerance
        self._slacks = [
            min(slack + more * vehicle.ramp_time, 0.6 * tolerance)
            for slack, more, tolerance in zip(_SLACKS, _RAMP_SLACKS, tolerances, strict=True)
        ]
        self._not_worth_starting = min(2 * self._slacks[0], 0.8 * following.xy_goal_tolerance)
        self._lag = vehicle.ramp_time * (_SHARED_LAG if vehicle.wheel_separation else _LAG)
        self.most = Velocity(vehicle.max_speed, vehicle.pivot_rate)
        self.ahead = STOP  # `ahead` is that of the AGV that the law drives
        self._elapsed = self.period
        self.speed_step, self.rotation_step = (
            ramps.down * self.period + least
            for ramps, least in zip(self._ramps, self._least, strict=True)
        )
        self.take_over(STOP)

    @property
    def velocity(self) -> Velocity:
        """As last set; it may be inside the dead band. Setting it skips the S-curve."""
        return Velocity(*(curve.speed for curve in self._curves))

    @velocity.setter
    def velocity(self, velocity: Velocity) -> None:
        self._curves = [SCurve(self.vehicle.ramp_time, self.period, each) for each in velocity]

    @property
    def aim(self) -> Velocity:
        """What the commands are on their way to."""
        return Velocity(*(curve.aim for curve in self._curves))

    @property
    def reaction_time(self) -> float:
        """The seconds from a pose until a command can have answered it."""
        return self._model.delay + self.period + self.pause + self._lag

    @property
    def driving(self) -> Ramps:
        """What the base really has, less a reserve for braking."""
        return self._found(0, _SHARED_BRAKING if self.vehicle.wheel_separation else _BRAKING)

    @property
    def turning(self) -> Ramps:
        """The same for its rate of turn."""
        return self._found(1, _BRAKING)

    @property
    def command(self) -> Velocity:
        """What to send."""
        return Velocity(*map(_outside, self.velocity, self._least))

    def take_over(self, velocity: Velocity) -> None:
        """Carry on from a velocity that something else has commanded."""
        self.velocity = Velocity(*map(_within, velocity, self.most))

    def begin_period(self, elapsed: float, real: Velocity) -> None:
        """Note the time since the last command, and how the AGV will move when this one acts."""
        self._elapsed = min(max(elapsed, 0.0), _LONGEST_PAUSE)
        late, kept = round(self._elapsed - self.period, 6), math.exp(-self._elapsed / _PAUSE_MEMORY)
        self.pause = max(self.pause * kept, late if late < 2 * self._longest_pause else 0.0)
        self._longest_pause = max(self._longest_pause * kept, late)
        ahead = []
        for axis, curve in enumerate(self._curves):
            most = max(self._ramps[axis]) * self.vehicle.ramp_time / 2
            behind = _within(curve.speed - self._model.latest(axis)[0], most)
            curve.begin_period(self._elapsed)
            ahead.append(real[axis] + behind + curve.lead)
        self.ahead = Velocity(*ahead)

    def look_ahead(self, pose: Pose) -> Pose:
        """Return the pose of the AGV that the law steers."""
        return pose.moved(*(c.pending + self._lag * c.speed for c in self._curves))

    def drive(self, sign: float, distance: float, limit: float) -> bool:
        """Head for a stop after this distance. Return whether the command is to stand there."""
        distance -= sign * self._overrun(0, self.driving.down)
        if not self._curves[0].before and distance < self._not_worth_starting:
            distance = 0.0
        return self._approach(0, sign, distance, limit, self.driving)

    def turn(self, angle: float, slack: float) -> bool:
        """Turn on the spot, but begin no turn within `slack`. Return whether it is to stand."""
        before, ramps = self._curves[1].before, self.turning
        angle -= self._overrun(1, ramps.down)
        if abs(angle) < slack and (before * angle <= 0 or abs(before) < self._least[1]):
            angle = 0.0
        stands = self._approach(1, math.copysign(1.0, angle), abs(angle), math.inf, ramps)
        self._share_wheels(0.0)
        return stands and not self._curves[1].aim

    def steer(self, rotation_speed: float) -> None:
        """Head for this rate of turn. Call it after `drive`, whose wheels it may take from."""
        driving, turning = self._curves
        turning.aim = self._ramp(1, _within(rotation_speed, self.most[1]))
        is_braking = abs(driving.aim) < abs(driving.before)
        self._share_wheels(_BRAKING_STEERING if is_braking else _STEERING)

    def _share_wheels(self, turning_share: float) -> None:
        """Keep each wheel within the limits. Turning gets what driving leaves, or its share."""
        (driving, turning), ramps = self._curves, self._ramps[0]
        if not (driving.aim or driving.before) or not (half := self.vehicle.wheel_separation / 2):
            return
        seconds = max(self._elapsed, self.period)
        step = min(ramps) * seconds
        most = max(turning_share * step, step - abs(driving.aim - driving.before)) / half
        turning.aim = turning.before + _within(turning.aim - turning.before, most)
        for side in (-half, half) if turning_share else ():
            wheel = driving.before + side * turning.before
            target = _within(driving.aim + side * turning.aim, self.vehicle.max_speed)
            driving.aim = ramps.ramp(wheel, target, seconds)[0] - side * turning.aim

    def _found(self, axis: int, braking: float) -> Ramps:
        ramps, (up, down) = self._ramps[axis], self._model.strength(axis)
        down = 1.0 if down >= 1 else down - _DOUBT
        return Ramps(ramps.up * min(up, 1.0), ramps.down * down * braking)

    def _overrun(self, axis: int, deceleration: float) -> float:
        """Return how much farther the base will go than one that obeyed each aim at once."""
        curve, ramp_time = self._curves[axis], self.vehicle.ramp_time
        if not ramp_time:
            return 0.0
        jerk = self._ramps[axis].down * self._model.strength(axis)[1] / ramp_time
        return curve.pending + curve.trailing(*self._model.latest(axis), deceleration, jerk)

    def _approach(
        self, axis: int, sign: float, distance: float, limit: float, ramps: Ramps
    ) -> bool:
        """Return whether the command is a stop. One that only passes through zero is not."""
        curve, least, real = self._curves[axis], self._least[axis], sign * self.ahead[axis]
        real, before = max(0.0, real), sign * curve.before
        # While a command is late the base does not brake, and it cannot make up for that.
        room = distance - real * (self.pause + self.period / 2)

        def stopping(short: float = 0.0, wait: float = 0.0) -> float:
            return ramps.braking_speed(max(0.0, room - short), reaction=self.period / 2 + wait)

        # One S-curve must end before the next begins, or the jerk would be twice the drive's.
        braking = min(stopping(), max(before, stopping(wait=self.vehicle.ramp_time)))
        firm = before - _FIRM * ramps.down * self.period
        if curve.is_slowing and stopping(short=self._slacks[axis]) <= max(firm, 0.0):
            braking = min(braking, max(firm, 0.0))
        # Wheels that are larger than the base thinks, or a slope, make it faster than commanded.
        excess = max(0.0, real - abs(before) - _SPEED_NOISE)
        target = min(braking - min(excess, MOST_EXCESS * braking), limit)
        coasting = ramps.braking_distance(least) + max(least, real) * self.period / 2
        is_there = distance < _THERE + coasting
        target = 0.0 if is_there or not limit else max(least, min(target, self.most[axis]))
        curve.aim = self._ramp(axis, sign * target)
        if abs(curve.aim) < max(least, 1e-9):
            curve.aim = sign * least if target and sign * curve.aim >= 0 else 0.0
        return (is_there or not limit) and not (curve.aim or curve.speed) and self._is_level(axis)

    def _is_level(self, axis: int) -> bool:
        """Shared wheels that were still easing out of one move would begin the next unevenly."""
        if not (self.vehicle.wheel_separation and self.vehicle.ramp_time):
            return True
        return abs(self._model.latest(axis)[1]) < _LEVEL * self._ramps[axis].down

    def _ramp(self, axis: int, target: float) -> float:
        ramps = self._ramps[axis]
        lead = max(_LEAD * ramps.up, _LEAST_LEAD, 2 * self._least[axis])
        real = max(0.0, math.copysign(1.0, target) * self.ahead[axis])
        before, target = self._curves[axis].before, _within(target, real + lead)
        is_slowing = abs(target) < abs(before)
        seconds = self._elapsed if is_slowing else min(self._elapsed, 4 * self.period)
        return ramps.ramp(before, target, seconds)[0]


def _within(speed: float, most: float) -> float:
    return max(-most, min(most, speed))


def _outside(speed: float, least: float) -> float:
    """Return the nearest speed that is not inside the dead band."""
    if abs(speed) >= least:
        return speed + 0.0
    return math.copysign(least, speed) if 2 * abs(speed) > least else 0.0
