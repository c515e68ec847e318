"""Where along a route the body would first touch some points, and where to stop for them."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..common.geometry import Complexes, Floats, Mask, Point
from ..floor.body import Body
from ..motion.shapes import Line
from ..route import Route

_STEP = 0.02  # m that the body moves from one pose to the next
_LEAST_GAP = 0.015  # m; a body with no padding could step over a point
_NO_CLOSER = 0.005  # m
_STAND_OFF = 0.3  # m between an obstacle and the circle that the padded body turns in


class Contact(NamedTuple):
    """What lies in the way of a route."""

    touched: Mask  # of all the points
    point: Point  # the first of them
    stop: float  # m along the route, where the AGV still has room to turn round


def find_contact(route: Route, points: Complexes, until: float = math.inf) -> Contact | None:
    """Look at the first `until` metres. The AGV may move away from a point that it touches."""
    if not len(points):
        return None
    body = route.vehicle.body
    needed, rows = math.hypot(body.padding, _LEAST_GAP), _poses(route, body, until)
    places, tree = rows[:, 1] + 1j * rows[:, 2], cKDTree(np.c_[points.real, points.imag])
    pairs = cKDTree(rows[:, 1:3]).sparse_distance_matrix(
        tree, body.radius + needed, output_type='ndarray'
    )
    poses, near = pairs['i'], pairs['j']
    gaps = body.distances((points[near] - places[poses]) * np.exp(-1j * rows[poses, 3]))
    at_first = body.distances((points - places[0]) * np.exp(-1j * rows[0, 3]))
    touches = gaps < np.minimum(needed, at_first[near] - _NO_CLOSER)
    if not touches.any():
        return None
    poses, near = poses[touches], near[touches]
    first, point = poses.min(), points[near[poses.argmin()]]
    room = tree.query(rows[:first, 1:3])[0] - body.radius - body.padding
    # Beside a rack that the map lacks there is no such room, however far back it stops.
    is_far = np.abs(places[:first] - point) > 2 * (body.radius + body.padding) + _STAND_OFF
    stop = float(rows[np.flatnonzero((room > _STAND_OFF) | is_far).max(initial=0), 0])
    touched = np.isin(np.arange(len(points)), near)
    return Contact(touched, (float(point.real), float(point.imag)), stop)


def _poses(route: Route, body: Body, until: float) -> Floats:
    """Return rows of the metres along the route, x, y and heading, through each drive and turn."""
    parts, before = [], route.waypoints[0]
    for point, segment, end in zip(route.waypoints, route.segments, route.distances, strict=True):
        if segment.length:
            shape = segment.curve or Line(before[1:3], point[1:3])
            offsets = np.arange(0.0, segment.length, _STEP)
            poses = shape.poses(segment.offset + offsets)
            poses[:, 2] += math.pi * segment.backward
            parts.append(np.column_stack([end - segment.length + offsets, poses]))
        if parts and end > until:
            break
        left = np.linspace(point.turn, 0.0, math.ceil(abs(point.turn) * body.radius / _STEP) + 1)
        parts.append([end, point.x, point.y, point.heading] - np.outer(left, (0, 0, 0, 1)))
        before = point
    rows: Floats = np.vstack(parts)
    return rows[rows[:, 0] <= until]
