"""How long the rest of a trip takes, from the AGV's own place and speed."""

import numpy as np

from ..motion.runs import Ramps
from ..route import Route, RouteDrive
from ..vehicle import Vehicle
from .itinerary import Itinerary
from .kinematics import Velocity


def time_left(itinerary: Itinerary, yaw: float, velocity: Velocity, vehicle: Vehicle) -> float:
    """Return the seconds until the AGV rests on its goal, if nothing holds it up."""
    ramps, turning = vehicle.ramps, vehicle.pivot_ramps
    assert ramps and turning
    extras, offset, total = _extras(itinerary.route, ramps), itinerary.offset, 0.0
    for step in itinerary.steps:
        is_in_hand = step is itinerary.steps[0]
        if isinstance(step, RouteDrive):
            share = min(max(1 - offset / step.length, 0.0), 1.0)
            speed = step.sign * velocity.speed * is_in_hand
            total += _drive_time(step, offset, speed, ramps) + share * extras.get(step, 0.0)
            offset = 0.0
            continue
        angle = step.angle_from(yaw) if is_in_hand else step.turn
        # A turn under way is the rest of one that began from rest a moment ago.
        rate = max(velocity.rotation_speed * np.sign(angle), 0.0) * is_in_hand
        whole = abs(angle) + rate**2 / (2 * turning.up)
        if vehicle.is_pivot(whole):
            total += max(vehicle.turn_time(whole) - rate / turning.up, 0.0)
        total += step.wait
    return float(total)


def _extras(route: Route, ramps: Ramps) -> dict[RouteDrive, float]:
    """Return what the plan allows each drive beyond its limits: for curves, say, or for delays."""
    extras = {}
    for drive, begin, end in zip(route.drives, route.stops, route.stops[1:], strict=False):
        points = route.waypoints[begin.waypoint + 1 : end.waypoint + 1]
        planned = sum(p.drive_time + p.turn_time * (not p.is_pivot) for p in points) - end.wait
        speed = route.segments[begin.waypoint + 1].entry_speed
        extras[drive] = max(planned - _drive_time(drive, 0.0, speed, ramps), 0.0)
    return extras


def _drive_time(drive: RouteDrive, offset: float, speed: float, ramps: Ramps) -> float:
    """Return the least time from an offset and a speed to rest at the drive's end."""
    (up, down), ahead = ramps, drive.offsets[1:] > offset
    at, limits = np.r_[offset, drive.offsets[1:][ahead]], drive.limits[ahead]
    if not len(limits):
        return abs(speed) / down
    squares = np.r_[max(speed, 0.0), np.minimum(limits[:-1], limits[1:]), 0.0] ** 2
    squares[0] = min(squares[0], limits[0] ** 2)
    rising = np.minimum.accumulate(squares - 2 * up * at) + 2 * up * at
    falling = np.minimum.accumulate((squares + 2 * down * at)[::-1])[::-1] - 2 * down * at
    speeds, lengths = np.sqrt(np.minimum(rising, falling).clip(0.0)), np.diff(at)
    begin, end = speeds[:-1], speeds[1:]
    peaks = np.sqrt((2 * up * down * lengths + down * begin**2 + up * end**2) / (up + down))
    peaks = np.minimum(peaks, limits) + 1e-12
    lost = (peaks - begin) ** 2 / (2 * up) + (peaks - end) ** 2 / (2 * down)
    return float(((lengths + lost) / peaks).sum())
