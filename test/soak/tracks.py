"""How a base really moved, measured against the roadmap. Planner and follower have no say."""

import math
from typing import NamedTuple

import numpy as np
from oracle import BACKWARD, CCW, CW, FORWARD

from .paths import project

NEAR_LANE = 0.15  # m
_DRIVING = 0.2  # m/s; a correction of a few centimetres is slower
_PIVOTING = 0.45  # rad/s; a correction of the heading is slower
_ALONG = 0.5  # rad


class Track(NamedTuple):
    """The worst of each kind on one trip."""

    gap: float  # m from the nearest lane that may be driven that way, in that gear
    overspeed: float  # m/s above the limit of that lane
    forbidden_turning: int  # steps spent pivoting against a vertex's rule


def measured(site, vehicle, rows):
    """Measure rows of time, x, y, yaw, speed and rate of turn."""
    _, x, y, yaws, speeds, rates = rows.T
    points, driving = x + 1j * y, np.abs(speeds) > _DRIVING
    gaps, limits = _lanes_under(site, vehicle, points[driving], yaws[driving], speeds[driving])
    overspeeds = (np.abs(speeds[driving]) - limits)[gaps <= NEAR_LANE]
    forbidden = 0
    for vertex in site.vertices():
        is_there = np.abs(points - complex(vertex.x, vertex.y)) < NEAR_LANE
        pivots = rates[is_there & (np.abs(speeds) < 0.02) & (np.abs(rates) > _PIVOTING)]
        forbidden += np.count_nonzero(np.where(pivots > 0, CCW, CW) & int(vertex.pivot) == 0)
    return Track(float(gaps.max(initial=0)), float(overspeeds.max(initial=0)), int(forbidden))


def _lanes_under(site, vehicle, points, yaws, speeds):
    """Where lanes meet, the highest of their limits counts."""
    gaps, limits = np.full(len(points), math.inf), np.zeros(len(points))
    is_backward = speeds < 0
    travel, gears = yaws + math.pi * is_backward, np.where(is_backward, BACKWARD, FORWARD)
    for edge in site.lanes:
        line = site.line(edge)
        distances, offsets = project(line, points)
        directions = np.interp(offsets, line.distances, line.directions)
        is_askew = np.cos(directions - travel) < math.cos(_ALONG)
        distances[is_askew | (gears & int(edge.drive) == 0)] = math.inf
        limit = np.where(is_backward, *(site.limit(vehicle, edge, gear) for gear in (True, False)))
        gaps = np.minimum(gaps, distances)
        limits = np.maximum(limits, limit * (distances <= NEAR_LANE))
    return gaps, limits
