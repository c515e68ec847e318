"""What the bends of a drive ask of the AGV, whatever its plan says."""

import math

import numpy as np

from ..common.geometry import Floats
from ..route import RouteDrive
from ..vehicle import Vehicle
from .steering import Steering

CELL = 0.1  # m; the resolution at which bends and curves are measured
_SPANS = 4, 12, 30  # cells over which it is averaged, to find sudden changes and gradual ones
_TOLERANCE = 0.05  # m by which a curve may be missed, for a vehicle that does not say
_SMOOTH = 12  # cells over which steering spreads a change of curvature
_LEAST_SHARE = 0.3  # of their braking, that shared wheels keep
# How far from a change of curvature its cap holds, in lengths of the transition. On a curve a
# higher speed is a higher rate of turn, which takes longer to undo.
_STRAIGHT_HOLD, _CURVED_HOLD = 0.2, 1.2


def _curvatures(run: RouteDrive, span: int, beyond: int = 0) -> Floats:
    """Return the mean curvature about each cell of the drive, and of so many beyond each end."""
    count = math.ceil(run.length / CELL) + 1 + 2 * beyond
    directions = run.mean_directions(CELL * (np.arange(count + span + 1) - beyond - (span + 1) / 2))
    means: Floats = (directions[span:] - directions[:-span]) / (span * CELL)
    return means


def speed_caps(run: RouteDrive, vehicle: Vehicle, steering: Steering) -> Floats:
    """Return where each cap begins and ends, and its speed.

    Where the curvature changes, the rate of turn needs time to follow. The cap lasts for that time.
    """
    radii = 1 / (np.abs(_curvatures(run, _SPANS[0])) + 1e-9)
    offsets, tolerance = CELL * np.arange(len(radii)), vehicle.curve_tolerance or _TOLERANCE
    zones = [[offsets - CELL / 2, offsets + CELL / 2, vehicle.curve_speed(radii)]]
    eased = math.sqrt(1 + vehicle.ramp_time * steering.bandwidth / 4)  # an S-curve turns in later
    for span in _SPANS:
        bends = _curvatures(run, span, beyond=span // 2 + 1)
        changes = np.abs(bends[span:] - bends[:-span]) + 1e-9
        is_peak = changes[1:-1] >= np.maximum(changes[:-2], changes[2:]) - 1e-6
        middles, changes = offsets[is_peak], changes[1:-1][is_peak]
        sides = np.abs([bends[1 : -span - 1], bends[span + 1 : -1]])[:, is_peak]
        holds = _STRAIGHT_HOLD + (_CURVED_HOLD - _STRAIGHT_HOLD) * sides / (
            sides.max(axis=0) + 1e-9
        )
        before, after = holds * np.sqrt(24 * tolerance / changes)
        caps = steering.speed_limits(changes, CELL * (span - _SPANS[0]), tolerance)
        zones.append([middles - before, middles + after, caps / eased])
    found = np.hstack(zones)
    binding: Floats = found[:, found[2] < run.limits.max()]
    return binding


def braking_shares(
    run: RouteDrive, speeds: Floats, separation: float, deceleration: float
) -> Floats:
    """Return the share of shared wheels' braking that steering leaves, at these speeds by cell."""
    bends = _curvatures(run, _SMOOTH)
    steering = speeds**2 * np.abs(np.gradient(bends, CELL)) * separation / 2
    shares = (1 - steering / deceleration) / (1 + np.abs(bends) * separation / 2)
    floored: Floats = np.maximum(shares, _LEAST_SHARE)
    return floored
