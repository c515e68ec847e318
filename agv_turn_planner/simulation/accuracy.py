"""How closely a driven track kept to the routes that were planned for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, wrap
from ..route import Route

_AT_REST = 0.005  # m/s
_NEAR_CURVE = 1.5  # m before and after a curve that count as part of it
_REACTION = 0.25  # m by which an AGV that brakes at once may stop later than planned
_REACHED = 0.5  # m from a stop; an AGV that has come so near has to make it
_ROUTES_BACK = 2  # a new route may begin a little ahead of the AGV


class Accuracy(NamedTuple):
    """The worst of each kind on one trip."""

    time: float  # s from the first command until the AGV is at rest for good
    stop_miss: float  # m between a pivot or the goal and where the AGV rested, if it did at all
    lane_miss: float  # m from a straight lane
    curve_miss: float  # m from a curve
    overspeed: float  # as a share of the lane's limit


def measure(
    track: Floats, routes: Sequence[tuple[float, Route]], excused: tuple[float, float] = (0.0, 0.0)
) -> Accuracy:
    """Compare rows as from Route.trajectory with the routes, each with the time of its request.

    No distance counts between the two times of `excused`.
    """
    times, points, speeds = track[:, 0], track[:, 1] + 1j * track[:, 2], np.abs(track[:, 4])
    moving = np.flatnonzero((np.abs(track[:, 4:]) > _AT_REST).any(axis=1))
    end = times[min(moving[-1] + 1, len(times) - 1)] if len(moving) else times[0]
    lines = [_lines(route) for _, route in routes]
    curves = np.concatenate([_curve_points(route) for _, route in routes])
    stops = np.concatenate([points[:1], *(_stops(route) for _, route in routes)])
    firsts = np.searchsorted(times, [time for time, _ in routes[1:]])
    gaps, limits = np.zeros(len(track)), np.zeros(len(track))
    is_curved = np.zeros(len(track), bool)
    counts = (times <= excused[0]) | (times >= excused[1])
    is_at_rest = (speeds < _AT_REST) | (track[:, 4] * np.roll(track[:, 4], 1) < 0)
    anywhere = np.concatenate([_changes_of_gear(route) for _, route in routes])
    due = [_stops(routes[-1][1])]
    for number, rows in enumerate(np.split(np.arange(len(track)), firsts)):
        if len(rows):
            recent = np.hstack(
                lines[max(0, number - _ROUTES_BACK) : number + 1][::-1]
            )  # newest first
            gaps[rows], limits[rows] = _nearest(points[rows], track[rows, 3], recent)
            is_curved[rows] = _gaps(points[rows], curves) < _NEAR_CURVE
            planned = _stops(routes[number][1])
            if planned[-1] == due[0][-1]:  # a new goal may call a stop off
                due.append(planned[_gaps(planned, points[rows]) < _REACHED])
    rests, made = points[is_at_rest & counts], np.concatenate(due)
    made = made[_gaps(made, anywhere) > 0]
    stop_misses = np.concatenate(
        [
            _gaps(rests[_gaps(rests, anywhere) > _REACTION], stops),
            _gaps(made[_gaps(made, points[~counts]) > _REACHED], points[is_at_rest]),
        ]
    )
    gaps[~counts] = 0.0
    return Accuracy(
        float(end - times[0]),
        float(stop_misses.max(initial=0.0)),
        float(gaps[~is_curved].max(initial=0.0)),
        float(gaps[is_curved].max(initial=0.0)),
        float(max(0.0, (speeds / limits).max() - 1)),
    )


def _gaps(points: Floats, others: Floats) -> Floats:
    """Return each point's distance from the nearest of the others."""
    gaps: Floats = np.abs(points[:, np.newaxis] - others).min(axis=1, initial=np.inf)
    return gaps


def _lines(route: Route) -> Floats:
    """Return the begin, the step, the heading and the limit of each line, in four rows."""
    poses, limits = route.poses(), np.abs(route.speed_limits())
    points = poses[:, 0] + 1j * poses[:, 1]
    steps = np.diff(points)
    return np.array([points[:-1], steps, poses[:-1, 2], limits[:-1]])[
        :, np.abs(steps) > ZERO_LENGTH
    ]


def _nearest(points: Floats, yaws: Floats, lines: Floats) -> tuple[Floats, Floats]:
    """Return each point's distance from the lines, and the limit of the one that it is on."""
    if not lines.size:
        return np.zeros(len(points)), np.full(len(points), np.inf)
    reach = np.abs(lines[0] - points[0])
    spread = np.abs(points - points[0]).max()
    begins, steps, headings, limits = lines[:, reach <= reach.min() + 2 * spread + 1]
    offsets = points[:, np.newaxis] - begins
    gaps = np.abs(offsets - np.clip((offsets / steps).real, 0, 1) * steps)
    is_askew = np.abs(wrap(yaws[:, np.newaxis] - headings.real)) > 1.0
    return gaps.min(axis=1), limits.real[np.argmin(gaps.round(6) + is_askew, axis=1)]


def _curve_points(route: Route) -> Floats:
    points = [np.zeros(0, complex)]
    for segment in route.segments:
        if segment.curve:
            offsets = segment.offset + np.linspace(0, segment.length, 2 + int(2 * segment.length))
            points.append(segment.curve.poses(offsets)[:, :2] @ [1, 1j])
    return np.concatenate(points)


def _stops(route: Route) -> Floats:
    """Return where its runs end. Its start is none, or a stop in the wrong place would pass."""
    ends = [route.waypoints[run.last] for run in route.runs if run.length]
    return np.array([complex(end.x, end.y) for end in (*ends, route.waypoints[-1])])


def _changes_of_gear(route: Route) -> Floats:
    """Return where it halts in mid-lane as soon as it can, only to drive the other way."""
    ends = [route.waypoints[run.last] for run in route.runs[:-1]]
    halts = [end for end in ends if end.vertex is None and not end.turn]
    return np.array([complex(end.x, end.y) for end in halts], complex)
