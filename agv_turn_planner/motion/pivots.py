"""The least time of a turn on the spot, from rest to rest."""

import math

import numpy as np

from ..common.geometry import Floats


def pivot_time(angle: float, rate: float, acceleration: float) -> float:
    """Return the seconds for an angle that is not negative. An acceleration of 0 is no limit.

    >>> pivot_time(2.0, 1.0, 0.0), pivot_time(2.0, 1.0, 1.0), pivot_time(0.25, 1.0, 1.0)
    (2.0, 3.0, 1.0)
    """
    if not acceleration:
        return angle / rate
    if angle * acceleration >= rate * rate:
        return angle / rate + rate / acceleration
    return 2 * math.sqrt(angle / acceleration)


def pivot_times(angles: Floats, rate: float, acceleration: float) -> Floats:
    """Return `pivot_time` for an array of angles."""
    if not acceleration:
        return angles / rate
    reaches_rate = angles * acceleration >= rate * rate
    with np.errstate(over='ignore'):  # an acceleration next to zero takes for ever
        cruising, short = angles / rate + rate / acceleration, 2 * np.sqrt(angles / acceleration)
    times: Floats = np.where(reaches_rate, cruising, short)
    return times


def peak_rate(angle: float, time: float, acceleration: float) -> float:
    """Return the highest rate of a pivot that takes this long."""
    if not acceleration:
        return angle / time
    return 2 * angle / (time + math.sqrt(max(0.0, time * time - 4 * angle / acceleration)))
