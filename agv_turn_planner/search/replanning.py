"""What the route that an AGV is driving says about its next one."""

import math
from typing import NamedTuple

from ..common.geometry import Point, wrap
from ..motion.momentum import SPEED_NOISE
from ..motion.room import STEERABLE
from ..progress import Progress, locate
from ..route import Route
from ..snapping import ALIGNED, ROLLING, Place, Snapping
from .states import TIE, Held, Spot


class Basis(NamedTuple):
    """What a route was chosen under. It is kept as the route's `basis`."""

    conditions: object = None  # equal for one planner under equal traffic
    goal: tuple[Spot, float | None] | None = None  # with the heading that was asked for
    vias: tuple[Spot, ...] = ()
    way_out: frozenset[int] = frozenset()  # the edges by which the AGV may leave a closed one
    held: Held = frozenset()  # the holds that had let it in when it set off
    listed: tuple[Spot, ...] = ()  # the whole list of an exact route


def basis_of(route: Route | None) -> Basis:
    """Return it, or one that fits no request for a route that no planner made."""
    return route.basis if route and isinstance(route.basis, Basis) else Basis()


def progress_on(
    route: Route,
    point: Point,
    yaw: float | None,
    speed: float,
    reach: float,
    level: str | None = None,
) -> Progress | None:
    """Return where the AGV is on a route. It is at a stop for just as long as it turns there."""
    progress = locate(route, point, yaw, reach, speed, level=level)
    if not progress or yaw is None:
        return progress
    if not progress.drive:
        return progress.next() if abs(wrap(progress.stop.heading - yaw)) < ALIGNED else progress
    for index in (progress.index, progress.index + 1) if abs(speed) <= ROLLING else ():
        stop = route.stops[index]  # which it may have missed by a little, along either drive
        left = stop.angle_from(yaw) * math.copysign(1.0, stop.turn)
        if STEERABLE < left < abs(stop.turn) - ALIGNED and math.dist(point, stop[:2]) <= reach:
            return Progress(route, index)
    return progress


def held_at(progress: Progress, level: str | None, tolerance: float) -> Held:
    """Return the holds that the AGV has been let into, by its progress along its route."""
    come = progress.distance
    held = set(basis_of(progress.route).held if come <= tolerance else ())
    for hold in progress.route.holds if progress.distance_to_goal > tolerance else ():
        has_begun = hold.level == level if hold.kind == 'ride' else hold.begin + tolerance < come
        if has_begun and hold.begin - tolerance <= come <= hold.end + tolerance:
            held.update(hold.names)
    return frozenset(held)


def is_on_plan(
    progress: Progress | None, settings: Snapping, point: Place, yaw: float | None, speed: float
) -> bool:
    """Say whether the AGV is where, as and as fast as its route has it, give or take noise."""
    if not progress or yaw is None or isinstance(point, str):
        return False
    route, pose, tolerance = progress.route, progress.pose, settings.position_tolerance
    half_turn = 0.0 if progress.drive else progress.stop.turn / 2
    if math.dist(point, pose[:2]) > tolerance:
        return False
    if abs(wrap(pose.yaw - half_turn - yaw)) > abs(half_turn) + ALIGNED:
        return False
    if not (ramps := route.vehicle.ramps):
        return True
    index, along = progress.on_segment
    segment = route.segments[index]
    squared = min(
        segment.speed_limit**2,
        segment.entry_speed**2 + 2 * ramps.up * along,
        segment.exit_speed**2 + 2 * ramps.down * (segment.length - along),
    )
    error = speed * abs(speed) - (-squared if segment.backward else squared)
    return abs(error) <= 2 * SPEED_NOISE * speed**2 + 2 * max(ramps) * tolerance


def noise_margin(
    route: Route, progress: Progress | None, settings: Snapping, speed: float
) -> float:
    """Return the seconds by which a measured pose and speed may flatter another route."""
    vehicle = route.vehicle
    if not vehicle.ramps:
        return TIE
    margin = TIE + settings.position_tolerance / vehicle.max_speed
    margin += SPEED_NOISE * abs(speed) / min(vehicle.ramps)
    if progress and not progress.drive and progress.stop.turn:
        # A pose does not show that it is turning, and would have to brake to go another way.
        margin += vehicle.turn_time(vehicle.min_pivot_angle)
        if turning := vehicle.pivot_ramps:
            margin += min(vehicle.pivot_rate / turning.down, math.sqrt(math.tau / turning.down))
    return margin
