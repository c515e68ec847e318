"""Steers along a run, by the mean direction of the stretch ahead and the offset from it.

This is the linear-quadratic regulator with preview for a vehicle whose rate of turn takes time to
change. It weighs the offset against the turning acceleration, which puts its three poles on a
Butterworth circle. The weights of the directions ahead are what is left of that filter's step
response: their negative lobe swings the AGV wide before a curve, so that it cuts the curve less.
It keeps no state, so a new path that begins at the AGV changes nothing.
"""

import math

import numpy as np

from ..common.geometry import Floats, wrap
from ..route import RouteDrive
from .kinematics import Pose

PREVIEW_STEPS = 16
_STEP = 0.5  # in units of 1 / bandwidth
_MIDDLES = _STEP * (np.arange(PREVIEW_STEPS) + 0.5)
_WEIGHTS = np.exp(-_MIDDLES) + np.exp(-_MIDDLES / 2) * np.sin(_MIDDLES * 0.75**0.5) / 0.75**0.5
_WEIGHTS /= _WEIGHTS.sum()
_CRAWL = 0.35  # m/s; below it, an offset is steered out over a distance and not within a time
_STEEPEST_APPROACH = 0.6  # rad
_LAST_STRETCH = 1.25  # m before a stop times bandwidth², where heading matters more than offset


class Steering:
    """The law for a base with this turning acceleration and this delay."""

    def __init__(self, acceleration: float, delay: float) -> None:
        self.acceleration = acceleration
        self.bandwidth = min(2.5 * math.sqrt(acceleration), 3.0, 0.75 / delay)  # rad/s

    @property
    def preview_step(self) -> float:
        """The seconds between two of the places ahead that it looks at."""
        return _STEP / self.bandwidth

    def speed_limits(self, changes: Floats, length: float, tolerance: float) -> Floats:
        """Return the speeds at which it can follow changes of curvature, each over this length."""
        # A transition of length l misses a sudden change by change * l² / 24.
        by_motors = np.sqrt(
            self.acceleration / changes * np.sqrt(24 * tolerance / changes + length**2)
        )
        # The law cuts it by a fifth of change * (speed / bandwidth)².
        by_law = self.bandwidth * np.sqrt(5 * tolerance / changes + length**2)
        limits: Floats = np.minimum(by_motors, by_law)
        return limits

    def rotation_speed(
        self, run: RouteDrive, offset: float, left: float, pose: Pose, speeds: list[float]
    ) -> float:
        """Return the rate of turn to head for. The AGV is `left` of the run, at `offset`.

        `speeds` are those that it will have in the next PREVIEW_STEPS of `preview_step` seconds.
        On a straight run, one speed will do.
        """
        pace, gap = max(*speeds[:4], _CRAWL), abs(left)
        approach = min(
            self.bandwidth / 2 * gap / pace,
            (gap * math.sqrt(self.acceleration) / (2 * pace)) ** (2 / 3),  # room to straighten
            _STEEPEST_APPROACH,
        ) * min(1.0, max(0.0, run.length - offset) * self.bandwidth**2 / _LAST_STRETCH)
        here, bend = float(run.directions[0]), 0.0
        if len(speeds) > 1:
            paces = np.maximum([0.0, *speeds], 0.01)
            ahead = run.mean_directions(offset + (paces.cumsum() - paces[0]) * self.preview_step)
            weights = _WEIGHTS * np.minimum(paces[1:] / paces[1], 1.0)
            here, bend = float(ahead[0]), float(weights @ (ahead - ahead[0]))
        error = wrap(here - pose.yaw - math.pi * run.is_backward) + bend
        return self.bandwidth * (error - math.copysign(approach, left))

    def eased(self, rotation_speed: float, wanted: float, period: float) -> float:
        """Return the next rate of turn on the way to the wanted one."""
        return rotation_speed + min(1.0, 2 * self.bandwidth * period) * (wanted - rotation_speed)
