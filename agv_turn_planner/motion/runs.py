"""The one model of speeding up and braking: for a run between two stops, and for a pivot."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..common.geometry import Floats

_Amount = TypeVar('_Amount', float, Floats)
AT_ONCE = 1e12  # m/s²; stands for no limit, and costs less than a rounding error


class Ramps(NamedTuple):
    """How hard a speed may rise and fall, in m/s²; or a rate of turn. Both are above zero.

    >>> Ramps(0.5, 0.5).rest_to_rest(10.0, 2.0), Ramps(0.5, 0.5).rest_to_rest(2.0, 2.0)
    (9.0, 4.0)
    """

    up: float
    down: float

    @property
    def sluggishness(self) -> float:
        """The seconds that starting and stopping lose, for each m/s reached."""
        return 0.5 / self.up + 0.5 / self.down

    def speed_after(self, distance: _Amount, speed: _Amount | float = 0.0) -> _Amount:
        """Return the speed reached by speeding up over a distance."""
        reached: _Amount = (speed * speed + 2 * self.up * distance) ** 0.5
        return reached

    def braking_speed(
        self, distance: _Amount, end_speed: _Amount | float = 0.0, reaction: float = 0.0
    ) -> _Amount:
        """Return the speed that can be shed to `end_speed` in a distance, after `reaction` s."""
        lag = self.down * reaction
        speed: _Amount = (lag * lag + end_speed * end_speed + 2 * self.down * distance) ** 0.5 - lag
        return speed

    def braking_distance(
        self, speed: float, end_speed: float = 0.0, reaction: float = 0.0
    ) -> float:
        """Return the distance that `braking_speed` needs."""
        return abs(speed) * reaction + (speed * speed - end_speed * end_speed) / (2 * self.down)

    def rest_to_rest(self, length: _Amount, limit: float) -> _Amount:
        """Return the least time of a run, or of a pivot, that has one limit."""
        least = np.minimum if isinstance(length, np.ndarray) else min
        peak = least(limit, (length / self.sluggishness) ** 0.5) + 1e-300  # never 0 / 0
        time: _Amount = length / peak + peak * self.sluggishness
        return time

    def ramp(self, speed: float, target: float, seconds: float) -> tuple[float, float]:
        """Return the signed speed after heading for a target for so long, and the travel."""
        if speed == target:
            return speed, speed * seconds
        goal = 0.0 if speed * target < 0 else target
        rate = self.down if abs(goal) < abs(speed) else self.up
        needed = abs(goal - speed) / rate
        if needed > seconds:
            reached = speed + math.copysign(rate * seconds, goal - speed)
            return reached, (speed + reached) / 2 * seconds
        reached, travel = self.ramp(goal, target, seconds - needed)
        return reached, (speed + goal) / 2 * needed + travel


class Stretch(NamedTuple):
    """A part of a drive with one acceleration, which may be zero."""

    length: float
    entry_speed: float
    exit_speed: float

    @property
    def time(self) -> float:
        """The seconds that it takes."""
        return 2 * self.length / (self.entry_speed + self.exit_speed)


def speeds_between(
    lanes: Sequence[tuple[float, float, float]], start_speed: float, ramps: Ramps
) -> list[float]:
    """Return the highest speed at the start of each lane of a run, and the zero at its end.

    A lane is a length, a limit, and a cap on the speed at its end. The first speed is below
    `start_speed` if the AGV cannot brake in time from that.

    >>> speeds_between([(10.0, 2.0, 2.0), (2.0, 0.2, 2.0)], 0.0, Ramps(0.5, 0.5))
    [0.0, 0.2, 0.0]
    """
    speeds = [start_speed]
    for length, limit, cap in lanes:
        speeds[-1] = entry = min(speeds[-1], limit)
        speeds.append(min(limit, cap, ramps.speed_after(length, entry)))
    speeds[-1] = 0.0
    for n in reversed(range(len(lanes))):
        speeds[n] = min(speeds[n], ramps.braking_speed(lanes[n][0], speeds[n + 1]))
    return speeds


def stretches(
    length: float, limit: float, entry_speed: float, exit_speed: float, ramps: Ramps | None
) -> list[Stretch]:
    """Return how a lane is driven: speeding up, cruising and braking, or some of those."""
    if not length:
        return []
    if ramps is None or entry_speed == exit_speed == limit:
        return [Stretch(length, limit, limit)]
    up, down = ramps
    meeting = (2 * up * down * length + down * entry_speed**2 + up * exit_speed**2) / (up + down)
    peak = max(min(limit, math.sqrt(meeting)), entry_speed, exit_speed)
    rising, falling = (peak**2 - entry_speed**2) / (2 * up), (peak**2 - exit_speed**2) / (2 * down)
    parts = [
        Stretch(rising, entry_speed, peak),
        Stretch(length - rising - falling, peak, peak),
        Stretch(falling, peak, exit_speed),
    ]
    return [part for part in parts if part.length > 1e-12 * length]


def least_losses(lengths: Floats, limits: Floats, ramps: Ramps) -> tuple[Floats, Floats]:
    """Return the least that each lane loses to a stop before it, and to a stop after it.

    Each loss is counted on its own side of `turning_share`, so the two may be added.
    """
    losses = []
    for rate, share in ((ramps.up, turning_share(ramps)), (ramps.down, 1 - turning_share(ramps))):
        reached = np.minimum(limits, np.sqrt(2 * rate * share * lengths))
        losses.append(reached / rate * (1 - reached / (2 * limits)))
    return losses[0], losses[1]


def turning_share(ramps: Ramps) -> float:
    """Return how far through a short run the AGV turns from speeding up to braking."""
    return ramps.down / (ramps.up + ramps.down)
