"""The vehicle's limits, and what a turn costs it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, cast

import numpy as np
import numpy.typing as npt

from .common.geometry import ZERO_ANGLE, Floats, Ints, Point, wrap
from .common.setting_fields import check_ranges, setting
from .floor.body import MAX_RADIUS, Body, Footprint
from .motion.room import FREE, Room
from .motion.runs import AT_ONCE, Ramps
from .roadmap import Pivot, Roadmap

_Amount = TypeVar('_Amount', float, Floats)
_CW, _CCW = int(Pivot.CW), int(Pivot.CCW)  # flag arithmetic is too slow for the search


@dataclass(frozen=True)
class Vehicle:
    """An AGV that drives along a lane, and pivots on the spot to change direction."""

    DESCRIPTIONS: ClassVar = {
        'footprint': 'Corners of the body in the base frame, as [[x, y], ...], or LENGTHxWIDTH (m)'
    }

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
    ramp_time: float = setting(
        0.0, 0.0, 60.0, 's', 'Time in which the drive reaches full acceleration; 0 is at once'
    )
    wheel_separation: float = setting(
        0.0, 0.0, 100.0, 'm', 'Between the driven wheels, if they share the limits; else 0'
    )
    max_lateral_acceleration: float = setting(
        0.0, 0.0, 1000.0, 'm/s²', 'Limit on a curve, across the lane; 0 is no limit'
    )
    curve_tolerance: float = setting(
        0.0, 0.0, 100.0, 'm', 'Most by which the AGV may miss a curve; 0 never slows it for that'
    )
    footprint: Sequence[Point] | str = Footprint()
    robot_radius: float = setting(
        0.0, 0.0, MAX_RADIUS, 'm', 'Radius of a round body, if there is no footprint'
    )
    footprint_padding: float = setting(
        0.05, 0.0, 2.0, 'm', 'Gap that the body keeps from walls; at least what the AGV strays by'
    )
    height: float = setting(0.0, 0.0, 100.0, 'm', "With its load; 0 ignores the edges' max_height")

    def __post_init__(self) -> None:
        check_ranges(self)
        object.__setattr__(self, 'footprint', Footprint(self.footprint))

    @property
    def body(self) -> Body:
        """What must clear the walls. With no footprint and no radius it is a point."""
        return Body(Footprint(self.footprint), self.robot_radius, self.footprint_padding)

    @property
    def ramps(self) -> Ramps | None:
        """The limits on speeding up and braking, or None if there are none."""
        if not (self.max_acceleration or self.max_deceleration or self.ramp_time):
            return None
        up = self.max_acceleration or AT_ONCE
        return Ramps(up, self.max_deceleration or up)

    @property
    def pivot_ramps(self) -> Ramps | None:
        """The limits on speeding up and braking a pivot, or None if there are none."""
        most = self.max_rotation_acceleration
        if self.wheel_separation and (wheels := self.ramps):
            up, down = (min(most or AT_ONCE, 2 * each / self.wheel_separation) for each in wheels)
            return Ramps(up, down)
        return Ramps(most, most) if most else None

    @property
    def pivot_rate(self) -> float:
        """The highest rate of turn on the spot."""
        by_wheels = (
            2 * self.max_speed / self.wheel_separation if self.wheel_separation else math.inf
        )
        return min(self.max_rotation_speed, by_wheels)

    def top_speed(self, backward: bool) -> float:
        """Return the highest speed with the one end leading, or with the other."""
        return min(self.max_speed, self.max_reverse_speed) if backward else self.max_speed

    def curve_speed(self, radius: _Amount) -> _Amount:
        """Return the speed on a curve that the rate of turn, the outer wheel and the load allow."""
        by_wheel = self.max_speed / (1 + self.wheel_separation / (2 * radius))
        speed: Any = np.minimum(self.max_rotation_speed * radius, by_wheel)
        if self.max_lateral_acceleration:
            speed = np.minimum(speed, np.sqrt(self.max_lateral_acceleration * radius))
        return cast(_Amount, speed)

    def joint_speed(self, change: _Amount) -> _Amount:
        """Return the highest speed where the curvature jumps by this much, as onto an arc.

        The rate of turn builds up about the joint, which shifts the AGV by `curve_tolerance`.
        """
        leeway = 24 * self.max_rotation_acceleration**2 * self.curve_tolerance or math.inf
        speed: _Amount = leeway**0.25 / (abs(change) + 1e-100) ** 0.75
        return speed

    def is_pivot(self, angle: float) -> bool:
        """Say whether the AGV must stop to turn by this angle."""
        size = abs(angle)
        return size > ZERO_ANGLE and size >= self.min_pivot_angle - ZERO_ANGLE

    def are_pivots(self, angles: Floats) -> 'npt.NDArray[np.bool_]':
        """Return `is_pivot` for an array of angles."""
        sizes = np.abs(angles)
        return (sizes > ZERO_ANGLE) & (sizes >= self.min_pivot_angle - ZERO_ANGLE)

    def turn(
        self, heading: float | None, new_heading: float | None, allowed: Room | int = Pivot.ANY
    ) -> tuple[float, float]:
        """Return the angle (counter-clockwise is positive) and the time of the fastest turn.

        The time is infinite when `allowed` forbids the turn. A heading of None is free.

        >>> Vehicle(max_rotation_speed=math.pi).turn(0.0, math.pi / 2, Pivot.CW)[1]
        1.5
        """
        if heading is None or new_heading is None or heading == new_heading:
            return 0.0, 0.0
        angle = wrap(new_heading - heading)
        room = allowed if isinstance(allowed, Room) else Room.of(allowed)
        if room is not FREE and (self.is_pivot(angle) or not room.clears(heading, angle)):
            if (allowed_angle := room.turn(heading, new_heading)) is None:
                return angle, math.inf
            angle = allowed_angle
        return angle, self.turn_time(angle)

    def turn_time(self, angle: float) -> float:
        """Return the seconds that turning by this angle takes."""
        size = abs(angle)
        return self._pivot_time(size) if self.is_pivot(size) else self._bend_time(size)

    def turn_times(self, headings: Floats, new_headings: Floats, allowed: Ints) -> Floats:
        """Return the times of `turn` for whole arrays of turns."""
        angles = wrap(new_headings - headings)
        sizes, pivots = np.abs(angles), self.are_pivots(angles)
        long_way = allowed & np.where(angles > 0, _CCW, _CW) == 0
        swept = np.where(long_way, math.tau - sizes, sizes)
        pivoting = self._pivot_time(swept)
        pivoting[allowed == 0] = math.inf
        times: Floats = np.where(pivots, pivoting, self._bend_time(sizes))
        return times

    def pivot_rules(self, roadmap: Roadmap) -> Ints:
        """Return each vertex's rule. A `clearance` allows a pivot only to a body that fits."""
        if not roadmap.clearances:
            return roadmap.pivots
        rules, body = roadmap.pivots.copy(), self.body
        needed = body.radius + body.padding if body.radius else math.inf
        rules[[vertex for vertex, free in roadmap.clearances.items() if free < needed]] = Pivot.NONE
        return rules

    def speed_limits(self, roadmap: Roadmap) -> Floats:
        """Return the highest speed at which this vehicle may drive each edge forward."""
        limits: Floats = np.minimum(roadmap.max_speeds, self.max_speed * roadmap.speed_factors)
        if curved := list(roadmap.curves):
            radii = np.array([shape.min_radius for shape in roadmap.curves.values()])
            by_edge = np.minimum(limits[curved], roadmap.max_rotation_speeds[curved] * radii)
            limits[curved] = np.minimum(by_edge, self.curve_speed(radii))
        return limits

    def edge_times(self, roadmap: Roadmap) -> Floats:
        """Return the least time in which this vehicle drives each edge forward, at its limit."""
        with np.errstate(over='ignore'):  # a speed next to zero takes for ever
            driving = roadmap.lengths / self.speed_limits(roadmap)
        times: Floats = np.maximum(driving, roadmap.travel_times)
        return times

    def _pivot_time(self, size: _Amount) -> _Amount:
        ramps, rate = self.pivot_ramps, self.pivot_rate
        turning = ramps.rest_to_rest(size, rate) if ramps else size / rate
        return turning + self.ramp_time + self.pivot_overhead

    def _bend_time(self, size: _Amount) -> _Amount:
        """With a `curve_tolerance`, a bend caps the speed instead."""
        return size * 0.0 if self.curve_tolerance else size / self.max_rotation_speed
