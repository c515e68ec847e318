"""The vehicle's limits, and what a turn costs it."""

import math
from dataclasses import dataclass

import numpy as np

from .common.geometry import ZERO_ANGLE, Floats, Ints, wrap
from .common.setting_fields import check_ranges, setting
from .roadmap import Pivot, Roadmap

_CW, _CCW = int(Pivot.CW), int(Pivot.CCW)  # flag arithmetic is too slow for the search


@dataclass(frozen=True)
class Vehicle:
    """An AGV that drives along a lane, and pivots on the spot to change direction."""

    max_speed: float = setting(2.0, 0.001, 100.0, 'm/s', 'Top driving speed')
    max_rotation_speed: float = setting(1.57, 0.001, 1e6, 'rad/s', 'Top turning speed')
    pivot_overhead: float = setting(
        0.0, 0.0, 3600.0, 's', 'Time that each pivot loses to braking and speeding up'
    )
    min_pivot_angle: float = setting(
        0.1, 0.0, math.pi, 'rad', 'Smallest turn that is a pivot; a smaller one is driven through'
    )
    max_acceleration: float = setting(
        0.0, 0.0, 1000.0, 'm/s²', 'Limit on speeding up; 0 is no limit'
    )
    max_deceleration: float = setting(
        0.0, 0.0, 1000.0, 'm/s²', 'Limit on braking; 0 is the same as max_acceleration'
    )
    max_rotation_acceleration: float = setting(
        0.0, 0.0, 1000.0, 'rad/s²', 'Limit on speeding up and braking a pivot; 0 is no limit'
    )
    max_reverse_speed: float = setting(
        0.0, 0.0, 100.0, 'm/s', 'Top speed when backing up; 0 is never backing up'
    )

    def __post_init__(self) -> None:
        check_ranges(self)

    def is_pivot(self, angle: float) -> bool:
        """Say whether the AGV must stop to turn by this angle."""
        size = abs(angle)
        return size > ZERO_ANGLE and size >= self.min_pivot_angle - ZERO_ANGLE

    def turn(
        self, heading: float | None, new_heading: float | None, allowed: int = Pivot.ANY
    ) -> tuple[float, float]:
        """Return the angle (counter-clockwise is positive) and the time of the fastest turn.

        The time is infinite when `allowed` forbids the turn. A heading of None is free.

        >>> Vehicle(max_rotation_speed=math.pi).turn(0.0, math.pi / 2, Pivot.CW)[1]
        1.5
        """
        if heading is None or new_heading is None or heading == new_heading:
            return 0.0, 0.0
        angle = wrap(new_heading - heading)
        if not allowed & (_CCW if angle > 0 else _CW) and self.is_pivot(angle):
            if not allowed:
                return angle, math.inf
            angle -= math.copysign(math.tau, angle)
        return angle, self.turn_time(angle)

    def turn_time(self, angle: float) -> float:
        """Return the seconds that turning by this angle takes."""
        overhead = self.pivot_overhead if self.is_pivot(angle) else 0.0
        return abs(angle) / self.max_rotation_speed + overhead

    def turn_times(self, headings: Floats, new_headings: Floats, allowed: Ints) -> Floats:
        """Return the times of `turn` for whole arrays of turns."""
        angles = wrap(new_headings - headings)
        sizes = np.abs(angles)
        pivots = (sizes > ZERO_ANGLE) & (sizes >= self.min_pivot_angle - ZERO_ANGLE)
        long_way = pivots & (allowed & np.where(angles > 0, _CCW, _CW) == 0)
        times: Floats = np.where(long_way, math.tau - sizes, sizes) / self.max_rotation_speed
        times[pivots] += self.pivot_overhead
        times[pivots & (allowed == 0)] = math.inf
        return times

    def edge_times(self, roadmap: Roadmap) -> Floats:
        """Return the least time in which this vehicle drives each edge."""
        speeds = np.minimum(roadmap.max_speeds, self.max_speed * roadmap.speed_factors)
        with np.errstate(over='ignore'):  # a speed next to zero takes for ever
            driving = roadmap.lengths / speeds
        times: Floats = np.maximum(driving, roadmap.travel_times)
        return times
