"""Shapes the commands: within the vehicle's accelerations, and outside the motors' dead band."""

import math

from ..vehicle import Vehicle
from .base_model import MOST_EXCESS, BaseModel
from .kinematics import STOP, Velocity, rates_of
from .settings import Following
from .speed_profile import stopping_speed

_BRAKING = 0.97  # of the deceleration that a stop is planned with; the rest corrects errors
_LEAD = 0.6  # s of acceleration by which a command may be ahead of an AGV that is held back
_LEAST_LEAD = 0.1  # m/s or rad/s; noise in the poses looks like less
_SPEED_NOISE = 0.02  # m/s or rad/s
_LONGEST_PAUSE = 1.0  # s between two commands that is allowed for
_PAUSE_MEMORY = 10.0  # s of driving in which a pause is mostly forgotten
_THERE = 0.001  # m or rad


class Motors:
    """In each period, call `begin_period`, then set both speeds, and then read `command`."""

    def __init__(self, vehicle: Vehicle, following: Following, model: BaseModel) -> None:
        self.velocity = STOP  # as last set; steering may be inside the dead band
        self.pause = 0.0  # s by which a command has lately been late, at most
        self._model, self.period = model, following.period
        self._rates = rates_of(vehicle)
        self._least = following.min_speed, following.min_rotation_speed
        self.most = Velocity(vehicle.max_speed, vehicle.max_rotation_speed)
        self._before = self._real = STOP
        self._elapsed = self.period
        self.speed_step, self.rotation_step = (
            rates.deceleration * self.period + least
            for rates, least in zip(self._rates, self._least, strict=True)
        )

    @property
    def reaction_time(self) -> float:
        """The seconds from a pose until a command can have answered it."""
        return self._model.delay + self.period + self.pause

    @property
    def acceleration(self) -> float:
        """What the base really has."""
        return self._rates[0].acceleration * self._model.strengths[0]

    @property
    def deceleration(self) -> float:
        """What to plan a stop with."""
        return _BRAKING * self._rates[0].deceleration * self._model.strengths[0]

    @property
    def turning_acceleration(self) -> float:
        """What the base really has."""
        return self._rates[1].acceleration * self._model.strengths[1]

    @property
    def coasting_time(self) -> float:
        """The seconds that the base needs for the last step of the commands, down to zero."""
        speed, rate = self._least
        return self.pause + max(speed / self.deceleration, rate / self.turning_acceleration)

    @property
    def command(self) -> Velocity:
        """What to send."""
        speed, rate = self.velocity
        if abs(rate) < self._least[1]:
            rate = math.copysign(self._least[1], rate) if 2 * abs(rate) > self._least[1] else 0.0
        return Velocity(speed + 0.0, rate + 0.0)

    def take_over(self, velocity: Velocity) -> None:
        """Carry on from a velocity that something else has commanded."""
        self.velocity = Velocity(*map(_within, velocity, self.most))

    def begin_period(self, elapsed: float, real: Velocity) -> None:
        """Note the time since the last command, and how the AGV will move when this one acts."""
        self._before, self._real = self.velocity, real
        self._elapsed = min(max(elapsed, 0.0), _LONGEST_PAUSE)
        remembered = self.pause * math.exp(-self._elapsed / _PAUSE_MEMORY)
        self.pause = max(remembered, round(self._elapsed - self.period, 6))

    def drive(self, sign: float, distance: float, limit: float) -> bool:
        """Head for a stop after this distance. Return whether the command is to stand there."""
        speed, stands = self._approach(0, sign, distance, limit, self.deceleration)
        self.velocity = self.velocity._replace(speed=speed)
        return stands

    def turn(self, angle: float, slack: float) -> bool:
        """Turn on the spot, but begin no turn within `slack`. Return whether it is to stand."""
        before = self._before.rotation_speed
        if abs(angle) < slack and (before * angle <= 0 or abs(before) < self._least[1]):
            angle = 0.0
        deceleration = _BRAKING * self.turning_acceleration
        sense = math.copysign(1.0, angle)
        rate, stands = self._approach(1, sense, abs(angle), math.inf, deceleration)
        self.velocity = self.velocity._replace(rotation_speed=rate)
        return stands

    def steer(self, rotation_speed: float) -> None:
        """Head for this rate of turn."""
        rate = self._ramp(1, _within(rotation_speed, self.most[1]))
        self.velocity = self.velocity._replace(rotation_speed=rate)

    def _approach(
        self, axis: int, sign: float, distance: float, limit: float, deceleration: float
    ) -> tuple[float, bool]:
        """Return the speed, and whether it is a stop. One that only passes through zero is not."""
        least, real = self._least[axis], max(0.0, sign * self._real[axis])
        # Wheels that are larger than the base thinks, or a slope, make it faster than commanded.
        excess = max(0.0, real - abs(self._before[axis]) - _SPEED_NOISE)
        # While a command is late the base does not brake, and it cannot make up for that.
        braking = stopping_speed(distance - real * self.pause, real, deceleration, self.period)
        target = min(braking - min(excess, MOST_EXCESS * braking), limit)
        coasting = least**2 / (2 * deceleration) + max(least, real) * self.period / 2
        is_there = distance < _THERE + coasting
        target = 0.0 if is_there or not limit else max(least, min(target, self.most[axis]))
        speed = self._ramp(axis, sign * target)
        if abs(speed) < least:
            speed = sign * least if target and sign * speed >= 0 else 0.0
        return speed, not speed and (is_there or not limit)

    def _ramp(self, axis: int, target: float) -> float:
        rates = self._rates[axis]
        lead = max(_LEAD * rates.acceleration, _LEAST_LEAD, 2 * self._least[axis])
        real = max(0.0, math.copysign(1.0, target) * self._real[axis])
        before, target = self._before[axis], _within(target, real + lead)
        is_slowing = abs(target) < abs(before)
        seconds = self._elapsed if is_slowing else min(self._elapsed, 4 * self.period)
        return rates.ramp(before, target, seconds)[0]


def _within(speed: float, most: float) -> float:
    return max(-most, min(most, speed))
