"""The least time of a run: the drive from one stop to the next, within the lanes' limits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.geometry import Floats


class Ramps(NamedTuple):
    """How hard a vehicle speeds up and brakes, in m/s². Both are finite and above zero."""

    up: float
    down: float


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
    lengths: Sequence[float], limits: Sequence[float], start_speed: float, ramps: Ramps
) -> list[float]:
    """Return the highest speed at the start of each lane of a run, and the zero at its end.

    The first is below `start_speed` if the AGV cannot brake in time from that.

    >>> speeds_between([10.0, 2.0], [2.0, 0.2], 0.0, Ramps(0.5, 0.5))
    [0.0, 0.2, 0.0]
    """
    speeds = [start_speed]
    for length, limit in zip(lengths, limits, strict=True):
        speeds[-1] = entry = min(speeds[-1], limit)
        speeds.append(min(limit, math.sqrt(entry * entry + 2 * ramps.up * length)))
    speeds[-1] = 0.0
    for lane in reversed(range(len(lengths))):
        braking_from = math.sqrt(speeds[lane + 1] ** 2 + 2 * ramps.down * lengths[lane])
        speeds[lane] = min(speeds[lane], braking_from)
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


def rest_to_rest(length: float, limit: float, ramps: Ramps) -> float:
    """Return the time of a run that has one limit.

    >>> rest_to_rest(10.0, 2.0, Ramps(0.5, 0.5)), rest_to_rest(2.0, 2.0, Ramps(0.5, 0.5))
    (9.0, 4.0)
    """
    sluggishness = 0.5 / ramps.up + 0.5 / ramps.down
    if length >= limit * limit * sluggishness:
        return length / limit + limit * sluggishness
    return 2 * math.sqrt(length * sluggishness)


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
