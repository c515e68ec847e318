"""Shapes the commands: within the vehicle's accelerations and jerk, and outside the dead band.

The law aims for speeds as if the base took up its acceleration at once, and an S-curve makes them
commands. So it drives an AGV that is ahead of the real one, by what the S-curve still holds back.
"""

import math

from ..vehicle import Vehicle
from .base_model import MOST_EXCESS, BaseModel
from .kinematics import STOP, Pose, Velocity, rates_of
from .s_curve import SCurve
from .settings import Following
from .speed_profile import stopping_speed

_BRAKING = 0.97  # of the deceleration that a stop is planned with; the rest corrects errors
_SHARED_BRAKING = 0.92  # the same for wheels that also steer with it
_STEERING_SHARE = 0.6  # of such wheels' acceleration, at most, while they change the speed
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
        self._rates = rates_of(vehicle)
        self._least = following.min_speed, following.min_rotation_speed
        tolerances = following.xy_goal_tolerance, following.yaw_goal_tolerance
        self._slacks = [
            min(slack + more * vehicle.ramp_time, 0.6 * tolerance)
            for slack, more, tolerance in zip(_SLACKS, _RAMP_SLACKS, tolerances, strict=True)
        ]
        half_width = vehicle.wheel_separation / 2
        by_wheels = vehicle.max_speed / half_width if half_width else math.inf
        self.most = Velocity(vehicle.max_speed, min(vehicle.max_rotation_speed, by_wheels))
        self.ahead = STOP  # `ahead` is that of the AGV that the law drives
        self._elapsed = self.period
        self.speed_step, self.rotation_step = (
            rates.deceleration * self.period + least
            for rates, least in zip(self._rates, self._least, strict=True)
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
        return self._model.delay + self.period + self.pause + self.vehicle.ramp_time / 2

    @property
    def acceleration(self) -> float:
        """What the base really has."""
        return self._rates[0].acceleration * min(1.0, self._model.strength(0)[0])

    @property
    def deceleration(self) -> float:
        """What to plan a stop with."""
        share = _SHARED_BRAKING if self.vehicle.wheel_separation else _BRAKING
        return share * self._brakes(0)

    @property
    def turning_acceleration(self) -> float:
        """What the base really has."""
        return self._brakes(1)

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
            most = max(self._rates[axis]) * self.vehicle.ramp_time / 2
            behind = _within(curve.speed - self._model.latest(axis)[0], most)
            curve.begin_period(self._elapsed)
            ahead.append(real[axis] + behind + curve.lead)
        self.ahead = Velocity(*ahead)

    def look_ahead(self, pose: Pose) -> Pose:
        """Return the pose of the AGV that the law steers."""
        lag = self.vehicle.ramp_time * (_SHARED_LAG if self.vehicle.wheel_separation else _LAG)
        return pose.moved(*(c.pending + lag * c.speed for c in self._curves))

    def drive(self, sign: float, distance: float, limit: float) -> bool:
        """Head for a stop after this distance. Return whether the command is to stand there."""
        distance -= sign * self._overrun(0, self.deceleration)
        if not self._curves[0].before and distance < 1.2 * self._slacks[0]:
            distance = 0.0  # to start again would take two ramp times
        return self._approach(0, sign, distance, limit, self.deceleration)

    def turn(self, angle: float, slack: float) -> bool:
        """Turn on the spot, but begin no turn within `slack`. Return whether it is to stand."""
        before, deceleration = self._curves[1].before, _BRAKING * self.turning_acceleration
        angle -= self._overrun(1, deceleration)
        if abs(angle) < slack and (before * angle <= 0 or abs(before) < self._least[1]):
            angle = 0.0
        return self._approach(1, math.copysign(1.0, angle), abs(angle), math.inf, deceleration)

    def steer(self, rotation_speed: float) -> None:
        """Head for this rate of turn. Call it after `drive`, whose wheels it may take from."""
        driving, turning = self._curves
        turning.aim = self._ramp(1, _within(rotation_speed, self.most[1]))
        half_width, rates = self.vehicle.wheel_separation / 2, self._rates[0]
        if not half_width:
            return
        seconds = max(self._elapsed, self.period)
        step = min(rates) * seconds
        most = max(_STEERING_SHARE * step, step - abs(driving.aim - driving.before)) / half_width
        turning.aim = turning.before + _within(turning.aim - turning.before, most)
        for side in (-half_width, half_width) if driving.aim or driving.before else ():
            wheel = driving.before + side * turning.before
            target = _within(driving.aim + side * turning.aim, self.vehicle.max_speed)
            driving.aim = rates.ramp(wheel, target, seconds)[0] - side * turning.aim

    def _brakes(self, axis: int) -> float:
        strength = self._model.strength(axis)[1]
        return self._rates[axis].deceleration * (1.0 if strength >= 1 else strength - _DOUBT)

    def _overrun(self, axis: int, deceleration: float) -> float:
        """Return how much farther the base will go than one that obeyed each aim at once."""
        curve, ramp_time = self._curves[axis], self.vehicle.ramp_time
        if not ramp_time:
            return 0.0
        jerk = self._rates[axis].deceleration * self._model.strength(axis)[1] / ramp_time
        return curve.pending + curve.trailing(*self._model.latest(axis), deceleration, jerk)

    def _approach(
        self, axis: int, sign: float, distance: float, limit: float, deceleration: float
    ) -> bool:
        """Return whether the command is a stop. One that only passes through zero is not."""
        curve, least, real = (
            self._curves[axis],
            self._least[axis],
            max(0.0, sign * self.ahead[axis]),
        )
        # Wheels that are larger than the base thinks, or a slope, make it faster than commanded.
        excess = max(0.0, real - abs(curve.before) - _SPEED_NOISE)
        # While a command is late the base does not brake, and it cannot make up for that.
        room = distance - real * self.pause
        braking = stopping_speed(room, real, deceleration, self.period)
        # One S-curve must end before the next begins, or the jerk would be twice the drive's.
        rising = stopping_speed(room, real, deceleration, self.period, self.vehicle.ramp_time)
        braking = min(braking, max(rising, sign * curve.before))
        if curve.is_slowing:  # an S-curve would draw out the last few millimetres
            short = stopping_speed(room - self._slacks[axis], real, deceleration, self.period)
            braking = min(
                braking, max(short, sign * curve.before - _FIRM * deceleration * self.period)
            )
        target = min(braking - min(excess, MOST_EXCESS * braking), limit)
        coasting = least**2 / (2 * deceleration) + max(least, real) * self.period / 2
        is_there = distance < _THERE + coasting
        target = 0.0 if is_there or not limit else max(least, min(target, self.most[axis]))
        curve.aim = self._ramp(axis, sign * target)
        if abs(curve.aim) < least:
            curve.aim = sign * least if target and sign * curve.aim >= 0 else 0.0
        # Shared wheels that were still levelling out would begin the next move unevenly.
        rolling = abs(self._model.latest(axis)[1]) if self.vehicle.wheel_separation else 0.0
        is_level = not self.vehicle.ramp_time or rolling < _LEVEL * deceleration
        return not (curve.aim or curve.speed) and is_level and (is_there or not limit)

    def _ramp(self, axis: int, target: float) -> float:
        rates = self._rates[axis]
        lead = max(_LEAD * rates.acceleration, _LEAST_LEAD, 2 * self._least[axis])
        real = max(0.0, math.copysign(1.0, target) * self.ahead[axis])
        before, target = self._curves[axis].before, _within(target, real + lead)
        is_slowing = abs(target) < abs(before)
        seconds = self._elapsed if is_slowing else min(self._elapsed, 4 * self.period)
        return rates.ramp(before, target, seconds)[0]


def _within(speed: float, most: float) -> float:
    return max(-most, min(most, speed))


def _outside(speed: float, least: float) -> float:
    """Return the nearest speed that is not inside the dead band."""
    if abs(speed) >= least:
        return speed + 0.0
    return math.copysign(least, speed) if 2 * abs(speed) > least else 0.0
