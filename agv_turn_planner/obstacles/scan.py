"""One sweep of a level laser, laid on the floor. Points are complex numbers."""

import math
from typing import NamedTuple

import numpy as np

from ..common.geometry import Complexes, Floats, Mask

_BEYOND = 0.1  # m; more than the errors of a range and of the pose
_SEAM = 2.5  # steps between the last ray and the first, at most, in a scan that goes right round


class Scan(NamedTuple):
    """A range is infinite where the ray met nothing, and NaN where it tells nothing."""

    origin: complex
    bearing: float  # rad, of the first ray
    step: float  # rad to the next; negative for a laser that is upside down
    ranges: Floats  # m

    def hits(self, reach: float) -> Complexes:
        """Return where the rays end that are shorter than `reach`, in their order."""
        [rays] = np.nonzero(self.ranges < reach)
        ways: Complexes = np.exp(1j * (self.bearing + self.step * rays))
        return self.origin + ways * self.ranges[rays]

    def sees_past(self, points: Complexes, reach: float) -> Mask:
        """Say which points within `reach` have a ray on each side that goes on beyond them."""
        seen, step = (points - self.origin) * np.exp(-1j * self.bearing), abs(self.step)
        before = (np.angle(seen) * math.copysign(1, self.step) % math.tau / step).astype(int)
        last = len(self.ranges) - 1
        shorter = np.minimum(self.ranges, np.roll(self.ranges, -1))
        if math.tau - last * step > _SEAM * step:
            shorter[last] = math.nan
        free = np.minimum(shorter[before.clip(max=last)] - _BEYOND, reach)
        is_past: Mask = np.abs(seen) < free
        return is_past


def readable(ranges: Floats, least: float, most: float) -> Floats:
    """Return a driver's ranges as a Scan has them. By REP 117, -inf is too near to measure."""
    known = np.where((ranges >= least) & (ranges > 0), ranges, math.nan)
    return np.where(ranges == -math.inf, least, np.where(known >= most, math.inf, known))
