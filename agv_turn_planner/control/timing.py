"""What a route's key points add to its path: the limits, and the way round each pivot."""

import math
from typing import NamedTuple

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, wrap
from ..roadmap import Pivot, Roadmap
from ..route import Route

_NEAR = 0.3  # m by which a smoother may have moved a path from its route
_DRIFT = 0.05  # by how much two samplings of one curve may differ in length
_SAMPLES = 9  # places at which a path is compared with a route


class Timing(NamedTuple):
    """A route as the `trajectory` topic carries it."""

    key_points: Floats  # as from Route.key_points
    may_turn_at_goal: bool = True


class PathTiming(NamedTuple):
    """A timing, laid on the points of a path."""

    limits: Floats  # m/s from each point on, negative when backing up
    angles: Floats  # rad turned on the spot at each point
    may_turn_at_goal: bool
    misfit: float  # m by which the path lies beside the route, at most


def timing_of(route: Route, roadmap: Roadmap) -> Timing:
    """Return a route's timing. There is room at its goal if no rule near it limits a turn."""
    goal = route.waypoints[-1]
    vertices = [] if goal.vertex is None else [roadmap.index[goal.vertex]]
    rules = []
    if goal.edge is not None:
        vertices = vertices or [roadmap.sources[goal.edge], roadmap.targets[goal.edge]]
        rules.append(roadmap.end_pivots[goal.edge])
    rules += [roadmap.pivots[vertex] for vertex in vertices]
    return Timing(route.key_points(), all(rule == Pivot.ANY for rule in rules))


def lay_timing(timing: Timing, points: Floats) -> PathTiming | None:
    """Return the timing at each point, or None if they are no stretch of its route.

    No two points in a row may coincide. They may be any stretch, since a tree can cut a path.
    """
    places, limits, angles = _places(timing.key_points)
    route_offsets, offsets = _offsets(places), _offsets(points)
    shift, misfit = _best_shift(places, route_offsets, points, offsets)
    if misfit > _NEAR + _DRIFT * offsets[-1]:
        return None
    first = max(0, int(np.searchsorted(route_offsets, shift + ZERO_LENGTH)) - 1)
    laid_limits, laid_angles = np.full(len(points), limits[first]), np.zeros(len(points))
    is_event = (angles != 0) | (np.diff(limits, prepend=limits[0]) != 0)
    last_offset = shift
    for event in np.flatnonzero(is_event & (route_offsets >= shift - ZERO_LENGTH)).tolist():
        expected = route_offsets[event] - shift
        slack = _NEAR + _DRIFT * (route_offsets[event] - last_offset)
        low, high = np.searchsorted(offsets, [expected - slack, expected + slack])
        if low == len(points):
            break
        window = slice(low, max(high, low + 1))
        # The offset only breaks a tie, between two passes of one place.
        gaps = np.hypot(*(points[window] - places[event]).T)
        index = low + int(np.argmin(gaps + 0.1 * np.abs(offsets[window] - expected)))
        laid_limits[index:] = limits[event]
        if gaps[index - low] < 1e-3:
            laid_angles[index] = angles[event]
            shift, last_offset = route_offsets[event] - offsets[index], route_offsets[event]
    ends_at_goal = math.dist(points[-1], places[-1]) < _NEAR
    return PathTiming(laid_limits, laid_angles, timing.may_turn_at_goal and ends_at_goal, misfit)


def _places(key_points: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the places that key points are at, the limit from each, and the turn at each."""
    _, x, y, yaws, speeds, rates, limits = key_points.T
    stays = np.hypot(np.diff(x), np.diff(y)) < ZERO_LENGTH
    turns, senses = wrap(np.diff(yaws)), np.sign(rates[:-1] + rates[1:])
    is_long_way = (turns * senses < -1e-6) & (speeds[:-1] == 0) & (speeds[1:] == 0)
    turns = stays * (turns + is_long_way * senses * math.tau)
    lasts = np.flatnonzero(np.append(~stays, True))
    turned = np.concatenate([[0.0], np.cumsum(turns)])[lasts]
    limits = limits[lasts]
    limits[-1] = limits[max(0, len(limits) - 2)]  # nothing lies ahead of the goal
    return key_points[lasts, 1:3], limits, np.diff(turned, prepend=0.0)


def _offsets(points: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def _best_shift(
    places: Floats, route_offsets: Floats, points: Floats, offsets: Floats
) -> tuple[float, float]:
    """Return how far along the route the path begins, and how badly it fits there."""
    steps, lengths = np.diff(places, axis=0), np.diff(route_offsets)
    along = np.clip(((points[0] - places[:-1]) * steps).sum(axis=1) / lengths, 0, lengths)
    gaps = np.hypot(*(places[:-1] + steps * (along / lengths)[:, np.newaxis] - points[0]).T)
    shifts = np.concatenate([[0.0], (route_offsets[:-1] + along)[gaps < _NEAR]])
    samples = np.linspace(0, len(points) - 1, _SAMPLES).astype(int)
    wanted = shifts[:, np.newaxis] + offsets[samples]
    dx, dy = (np.interp(wanted, route_offsets, places[:, k]) - points[samples, k] for k in (0, 1))
    misfits = np.hypot(dx, dy).max(axis=1)
    best = int(np.argmin(misfits.round(3)))
    return float(shifts[best]), float(misfits[best])
