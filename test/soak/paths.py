"""Reads a Path as drives along lanes, and times it with the oracle's formulas."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from oracle import ANY, BACKWARD, FORWARD, is_pivot, turn_time
from oracle_lanes import run_time

from .sites import ends_of, name

SPACING = 1.0  # m; at the default, converting messages would be most of the run
NEAR = 0.002  # m or rad; no two samplings of a Bézier curve are quite the same


class Leg(NamedTuple):
    """A drive along one edge, between two shares of its length."""

    edge: object
    begin: float
    end: float
    is_backward: bool


def read_legs(site, rows, start, goal):
    """Return the legs of poses of (x, y, degrees), or None unless they keep to the lanes."""
    if math.dist(rows[0][:2], site.point(start)) > NEAR:
        return None
    if math.dist(rows[-1][:2], site.point(goal)) > NEAR:
        return None
    points = [complex(x, y) for x, y, _ in rows]
    ends = {0: ends_of(start), len(rows) - 1: ends_of(goal)}  # of the lane at each end of a leg
    for n, row in enumerate(rows):
        if vertex := site.by_position.get(row[:2]):
            ends[n] = (vertex.id,)
        elif n not in ends and _is_cusp(*points[n - 1 : n + 2]):
            ends[n] = ends_of(start)  # it has braked within its first lane, and backs up
    legs = []
    for (first, here), (last, there) in pairwise(sorted(ends.items())):
        if points[first] == points[last]:
            continue
        edges = [site.by_ends.get((source, target)) for source in here for target in there]
        found = (_leg(site, edge, tuple(rows[first : last + 1])) for edge in edges if edge)
        if not (leg := next(filter(None, found), None)):
            return None
        legs.append(leg)
    return legs


def driving_time(legs, state, start, goal, goal_heading):
    """Return the least time in which the legs can be driven, or infinity if they break a rule."""
    site, vehicle, times = state.site, state.vehicle, dict(state.times)
    total, yaw, speed, run = 0.0, yaw_of(start.heading), start.speed, []
    was_backward = speed < 0
    for number, (edge, begin, end, is_backward) in enumerate(legs):
        limit, line = site.limit(vehicle, edge, is_backward), site.line(edge)
        is_closed = name(edge) in state.closed and (number or not begin)  # it may drive off one
        if is_closed or not limit or not edge.drive & (BACKWARD if is_backward else FORWARD):
            return math.inf
        onward = line.direction(begin) + math.pi * is_backward
        total += turn_time(vehicle, yaw, onward, ANY if begin else site.by_id[edge.source].pivot)
        if is_backward != was_backward or is_pivot(vehicle, yaw, onward):
            total, speed, run = total + _run_time(vehicle, run, speed), 0.0, []
        run.append(((end - begin) * line.length, limit))
        total += (end - begin) * max(0.0, times.get(name(edge), 0) - line.length / limit)
        yaw, was_backward = line.direction(end) + math.pi * is_backward, is_backward
    ends = ends_of(goal)
    rule = int(site.by_id[ends[0]].pivot | site.by_id[ends[-1]].pivot)
    turning = turn_time(vehicle, yaw, yaw_of(goal_heading), rule)
    return total + _run_time(vehicle, run, speed) + turning


def yaw_of(degrees):
    return None if degrees is None else math.radians(degrees)


def faces(row, yaw):
    return abs(math.remainder(math.radians(row[2]) - yaw, math.tau)) < NEAR


def _is_cusp(before, here, after):
    return ((after - here) * (here - before).conjugate()).real < 0


def _run_time(vehicle, lanes, speed):
    if vehicle.max_acceleration:
        return run_time(vehicle, lanes, abs(speed))
    return sum(length / limit for length, limit in lanes)


@lru_cache(maxsize=20_000)
def _leg(site, edge, rows):
    """The last pose's heading is the next leg's, or the goal's."""
    line = site.line(edge)
    gaps, offsets = project(line, np.array([complex(x, y) for x, y, _ in rows]))
    steps, shares = np.diff(offsets), (offsets / line.length).round(6).tolist()
    if gaps.max() > NEAR or steps.min() <= 0 or steps.max() > SPACING + NEAR:
        return None
    for is_backward in (False, True):
        yaws = [line.direction(share) + math.pi * is_backward for share in shares]
        if all(map(faces, rows[:-1], yaws)):
            return Leg(edge, shares[0], shares[-1], is_backward)
    return None


def project(line, points):
    """Return each complex point's distance from a line, and how far along the line that is."""
    picked = np.unique(np.linspace(0, len(line.points) - 1, 101).astype(int))
    corners, distances = np.asarray(line.points)[picked], np.asarray(line.distances)[picked]
    steps, offsets = np.diff(corners), points[:, np.newaxis] - corners[:-1]
    shares = np.clip((offsets / steps).real, 0, 1)
    gaps = np.abs(offsets - shares * steps)
    nearest = np.arange(len(points)), gaps.argmin(axis=1)
    return gaps[nearest], (distances[:-1] + shares * np.diff(distances))[nearest]
