"""The drive from one stop of a route to the next, as a follower needs it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, Point, Pose, wrap
from .room import FREE, Room

_SLACK = 1e-3  # m by which the chords of a curve may fall short of it


class RouteDrive:
    """A drive from one stop to the next, along a polyline.

    An offset is a distance from its start, and a direction is that of travel. Both ends count as
    going on straight. `limits` holds a speed for each line between two points, and `zones`
    the first and last offset of each part that lacks room to turn, with the room that it has.
    """

    def __init__(
        self,
        points: Floats,
        limits: Floats,
        is_backward: bool = False,
        zones: Sequence[tuple[float, float, Room]] = (),
    ) -> None:
        self.is_backward, self.zones = is_backward, zones
        self.sign = -1.0 if is_backward else 1.0
        steps = np.diff(points, axis=0)
        directions = np.arctan2(steps[:, 1], steps[:, 0])
        bends = wrap(np.diff(directions))
        # Points along a straight lane tell nothing, and would slow every look-up.
        is_change = (np.abs(bends) > 1e-7) | (np.diff(limits) != 0)
        firsts = np.flatnonzero(np.concatenate([[True], is_change]))
        self.points = points[np.append(firsts, -1)]
        self.limits = limits[firsts]
        self.directions = (directions[0] + np.concatenate([[0.0], np.cumsum(bends)]))[firsts]
        lengths = np.hypot(*np.diff(self.points, axis=0).T)
        self.offsets = np.concatenate([[0.0], np.cumsum(lengths)])
        self.length = float(self.offsets[-1])

    def pose_at(self, offset: float) -> Pose:
        """Return the pose of an AGV that is exactly on the drive."""
        line = self._line_at(offset)
        x, y, yaw = self._lines[line].moved(offset - self._offsets[line], 0.0)
        return Pose(x, y, yaw + math.pi * self.is_backward)

    def limit_at(self, offset: float) -> float:
        """Return the speed limit there."""
        return float(self.limits[self._line_at(offset)])

    def room_at(self, offset: float) -> Room:
        """Return the room to turn there."""
        room, offset = FREE, min(max(offset, 0.0), self.length)
        for begin, end, its_room in self.zones:
            if begin - _SLACK <= offset <= end + _SLACK:
                room &= its_room
        return room

    def passes(self, point: Point, reach: float) -> list[float]:
        """Return the nearest offset of each time that the drive comes within reach of a point."""
        (west, south), (east, north) = self._box
        if max(west - point[0], point[0] - east, south - point[1], point[1] - north) > reach:
            return []
        steps, lengths = np.diff(self.points, axis=0) @ (1, 1j), np.diff(self.offsets)
        there = (point - self.points[:-1]) @ (1, 1j)
        shares = np.clip((there / steps).real, 0.0, 1.0)
        gaps = np.concatenate([[math.inf], np.abs(there - shares * steps), [math.inf]])
        is_least = (gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] <= np.minimum(gaps[2:], reach))
        offsets: list[float] = (self.offsets[:-1] + shares * lengths)[is_least].tolist()
        return offsets

    def project(self, point: Point, near: float) -> tuple[float, float]:
        """Return a point's offset, and how far to the left of the drive it is.

        The search walks from the offset `near`, so it never skips to another pass of one place.
        """
        lines, offsets, line = self._lines, self._offsets, self._line_at(near)
        along, left = lines[line].offset_to(*point)
        while along < 0 and line > 0:
            line -= 1
            along, left = lines[line].offset_to(*point)
        while offsets[line] + along > offsets[line + 1] and line < len(lines) - 1:
            line += 1
            along, left = lines[line].offset_to(*point)
        return offsets[line] + along, left

    def mean_directions(self, offsets: Floats) -> Floats:
        """Return the mean direction between each two of these rising offsets, not wrapped."""
        means: Floats = np.diff(np.interp(offsets, *self._direction_integral)) / np.diff(offsets)
        return means

    def cut(self, offset: float) -> 'RouteDrive':
        """Return the drive as far as this offset, which may be past its end."""
        offset = max(offset, 2 * ZERO_LENGTH)
        count = self._line_at(offset - ZERO_LENGTH) + 1
        points = np.vstack([self.points[:count], self.pose_at(offset)[:2]])
        return RouteDrive(points, self.limits[:count], self.is_backward, self.zones)

    def _line_at(self, offset: float) -> int:
        return bisect_right(self._offsets, offset, 1, len(self._offsets) - 1) - 1

    @cached_property
    def _box(self) -> list[list[float]]:
        return [self.points.min(axis=0).tolist(), self.points.max(axis=0).tolist()]

    @cached_property
    def _offsets(self) -> list[float]:
        offsets: list[float] = self.offsets.tolist()
        return offsets

    @cached_property
    def _lines(self) -> list[Pose]:
        return [Pose(*row) for row in np.column_stack([self.points[:-1], self.directions]).tolist()]

    @cached_property
    def _direction_integral(self) -> tuple[Floats, Floats]:
        beyond = 1000.0  # m; farther than anything looks
        offsets = np.concatenate([[-beyond], self.offsets[1:-1], [self.length + beyond]])
        return offsets, np.concatenate([[0.0], np.cumsum(np.diff(offsets) * self.directions)])
