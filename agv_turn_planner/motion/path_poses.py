"""The poses along a route, as Nav2's controllers want them."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..common.array_groups import groups_of
from ..common.geometry import ZERO_LENGTH, Floats, wrap
from ..errors import InvalidRequestError, SettingError
from .route_parts import Segment, Waypoint

MAX_POSES = 200_000  # 10 km at 5 cm


def path_rows(
    waypoints: Sequence[Waypoint],
    segments: Sequence[Segment],
    spacing: float,
    tolerance: float = math.inf,
) -> Floats:
    """Return rows of x, y, yaw and the signed speed limit ahead. See `Route.poses`."""
    if not spacing >= ZERO_LENGTH:
        raise SettingError(f'the spacing must be {ZERO_LENGTH:g} m or more, not {spacing}')
    if not tolerance >= ZERO_LENGTH:
        raise SettingError(f'the tolerance must be {ZERO_LENGTH:g} m or more, not {tolerance}')
    # A piece is a drive, or the first pose of a pivot: count, first row, step, and segment.
    pieces: list[tuple[int, Sequence[float], Sequence[float], Segment | None]] = []
    heading_in = None
    for (begin, end), segment in zip(pairwise(waypoints), segments[1:], strict=True):
        if segment.length < ZERO_LENGTH:
            if heading_in is not None and math.dist(begin[1:3], end[1:3]) >= ZERO_LENGTH:  # a ride
                pieces.append((1, (begin.x, begin.y, heading_in, 0.0), (0, 0, 0, 0), None))
            continue
        if begin.is_pivot and heading_in is not None:
            pieces.append((1, (begin.x, begin.y, heading_in, 0.0), (0, 0, 0, 0), None))
        chord = math.sqrt(8 * tolerance * segment.curve.min_radius) if segment.curve else math.inf
        count = max(1, math.ceil(segment.length / min(spacing, chord) - 1e-9))
        limit = -segment.speed_limit if segment.backward else segment.speed_limit
        step = (end.x - begin.x) / count, (end.y - begin.y) / count, 0.0, 0.0
        pieces.append((count, (begin.x, begin.y, begin.heading, limit), step, segment))
        heading_in = wrap(end.heading - end.turn) if segment.curve else begin.heading
    goal = waypoints[-1]
    pieces.append((1, (goal.x, goal.y, goal.heading, 0.0), (0, 0, 0, 0), None))

    counts, firsts, steps, drives = zip(*pieces, strict=True)
    if sum(counts) > MAX_POSES:
        length = sum(each.length for each in segments)
        raise InvalidRequestError(
            f'a path of {length:.0f} m with a pose every {spacing:g} m is past the '
            f'limit of {MAX_POSES} poses; raise path_spacing'
        )
    piece, rank = groups_of(np.array(counts))
    rows: Floats = np.array(firsts)[piece] + rank[:, np.newaxis] * np.array(steps)[piece]
    row = 0
    for count, drive in zip(counts, drives, strict=True):
        if drive and drive.curve:
            poses = drive.curve.poses(drive.offset + np.arange(count) * drive.length / count)
            poses[:, 2] = wrap(poses[:, 2] + math.pi * drive.backward)
            rows[row : row + count, :3] = poses
        row += count
    return rows
