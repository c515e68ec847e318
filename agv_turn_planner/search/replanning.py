"""Keeps an AGV that asks again and again to the route that it was given."""

import math
from typing import Protocol

from ..common.geometry import Point
from ..motion.momentum import SPEED_NOISE
from ..route import Route, Waypoint
from ..snapping import Snapping
from .astar import Search
from .route_builder import lanes_of
from .states import NEVER, TIE


class Trip(Protocol):
    """Plans one request. With no route, it returns how many of the via points can be passed."""

    def __call__(self, *, overrun: float = ..., before: float = NEVER) -> Route | int: ...


def noise_margin(
    earlier: Route, settings: Snapping, point: Point, yaw: float | None, speed: float
) -> float:
    """Return the seconds by which a measured pose and speed may flatter another route."""
    vehicle = earlier.vehicle
    assert vehicle.ramps
    margin = TIE + settings.position_tolerance / vehicle.max_speed
    margin += SPEED_NOISE * abs(speed) / min(vehicle.ramps)
    if yaw is not None and any(_is_making(p, point, yaw, settings) for p in earlier.pivots):
        # A pose does not show that it is turning, and would have to brake to go another way.
        margin += vehicle.turn_time(vehicle.min_pivot_angle)
        if spin_up := vehicle.max_rotation_acceleration:
            margin += min(vehicle.max_rotation_speed / spin_up, math.sqrt(math.tau / spin_up))
    return margin


def keeping_to(
    earlier: Route, search: Search, trip: Trip, margin: float, settings: Snapping
) -> Route | int:
    """Return the best route along an earlier one's lanes, unless another gains over the margin."""
    search.only = lanes_of(search.network, earlier)
    # A stop that it is already braking for may run long.
    kept = trip(overrun=max(settings.position_tolerance, settings.overshoot_tolerance))
    search.only = None
    if not isinstance(kept, Route):
        return trip()
    faster = trip(before=kept.travel_time - margin)
    return faster if isinstance(faster, Route) else kept


def _is_making(pivot: Waypoint, point: Point, yaw: float, settings: Snapping) -> bool:
    """Say whether the AGV stands at a pivot, with a heading between those before and after it."""
    left_to_turn = (math.copysign(1.0, pivot.turn) * (pivot.heading - yaw)) % math.tau
    is_there = math.dist(point, (pivot.x, pivot.y)) <= settings.position_tolerance
    return is_there and left_to_turn <= abs(pivot.turn)
