"""Turns ramps into S-curves, by a moving average."""

import math
from collections import deque
from operator import mul

import numpy as np


class SCurve:
    """The mean of the speeds that were aimed for in the last `ramp_time`, one in each period.

    It covers the same distance as they do, and keeps every limit that they keep. Its acceleration
    takes `ramp_time` to build up, so a short move never reaches the whole of it.
    """

    def __init__(self, ramp_time: float, period: float, speed: float) -> None:
        count = max(1.0, ramp_time / period)
        self._shares = [min(1.0, count - age) / count for age in range(math.ceil(count - 1e-6))]
        self._waits = [period * sum(self._shares[age:]) for age in range(len(self._shares))]
        self._aims = deque([speed] * len(self._shares), len(self._shares))  # the newest first
        self._period = period
        self.before = speed  # the aim of the last period
        self.is_slowing = False
        self.pending = 0.0  # m or rad that earlier aims have yet to put into the commands
        self.lead = 0.0  # by which the last aim was ahead of its command

    @property
    def aim(self) -> float:
        """The speed to aim for in this period."""
        return self._aims[0]

    @aim.setter
    def aim(self, speed: float) -> None:
        self._aims[0] = speed

    @property
    def speed(self) -> float:
        """What to command."""
        return float(sum(map(mul, self._shares, self._aims)))

    def begin_period(self, elapsed: float) -> None:
        """Keep the aim, also for the periods that were missed."""
        self.is_slowing = abs(self.aim) < abs(self.before)
        self.before, self.lead = self.aim, self.aim - self.speed
        self._aims.extendleft([self.aim] * max(1, round(elapsed / self._period)))
        self.pending = sum(map(mul, self._waits, self._aims)) - self._period * self.aim

    def trailing(self, speed: float, slope: float, deceleration: float, jerk: float) -> float:
        """Return how much farther than its commands a base goes, if the aims brake from now on.

        Its own S-curve keeps it behind them, by the speed that it needs to level out its `slope`.
        """
        period, sign = self._period, math.copysign(1.0, self.before or speed)
        count, step = len(self._aims), deceleration * period
        # The middle of a long stop is all alike, and is left out.
        skipped = max(0.0, abs(self.before) - 3 * count * step)
        braking = abs(self.before) - skipped - step * np.arange(1, 5 * count + 1)
        aims = [*sign * np.array(self._aims)[:0:-1] - skipped, *np.maximum(braking, 0.0)]
        commands, tick = np.convolve(aims, self._shares, 'valid').repeat(2).tolist(), period / 2
        speed, slope, change = sign * speed - skipped, sign * slope, jerk * tick
        travel = skipped * deceleration / jerk / 2
        for command in commands:
            gap = command - speed - slope * tick / 2
            wanted = math.copysign(math.sqrt(change**2 / 4 + 2 * jerk * abs(gap)) - change / 2, gap)
            before, slope = slope, max(slope - change, min(slope + change, wanted))
            travel += (speed - command + (2 * before + slope) * tick / 6) * tick
            speed += (before + slope) * tick / 2
        # The law allows for half a period of this on any base.
        return sign * travel - self.before * period / 2
