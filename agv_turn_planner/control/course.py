"""A path as the follower drives it: turns on the spot, and a run between each two of them."""

import math
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, Point, wrap
from .kinematics import Pose


class Turn(NamedTuple):
    """A stop, and the heading to leave it with."""

    x: float
    y: float
    yaw: float
    angle: float = 0.0  # rad as planned, counter-clockwise; 0 leaves it the shorter way round
    offset: float = 0.0  # m along the next run, for an AGV that takes that run up halfway

    def angle_from(self, yaw: float) -> float:
        """Return what is left to turn for an AGV that is before, in or just past this turn."""
        middle = self.angle / 2
        return middle + wrap(self.yaw - yaw - middle)


class Run:
    """A drive from one stop to the next, along a polyline.

    An offset is a distance from its start, and a direction is that of travel. Both ends count as
    going on straight. `limits` holds a speed for each line between two points.
    """

    def __init__(self, points: Floats, limits: Floats, is_backward: bool = False) -> None:
        self.is_backward = is_backward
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
        """Return the pose of an AGV that is exactly on the run."""
        line = self._line_at(offset)
        x, y, yaw = self._lines[line].moved(offset - self._offsets[line], 0.0)
        return Pose(x, y, yaw + math.pi * self.is_backward)

    def limit_at(self, offset: float) -> float:
        """Return the speed limit there."""
        return float(self.limits[self._line_at(offset)])

    def project(self, point: Point, near: float) -> tuple[float, float]:
        """Return a point's offset, and how far to the left of the run it is.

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

    def cut(self, offset: float) -> 'Run':
        """Return the run as far as this offset, which may be past its end."""
        offset = max(offset, 2 * ZERO_LENGTH)
        count = self._line_at(offset - ZERO_LENGTH) + 1
        points = np.vstack([self.points[:count], self.pose_at(offset)[:2]])
        return Run(points, self.limits[:count], self.is_backward)

    def _line_at(self, offset: float) -> int:
        return bisect_right(self._offsets, offset, 1, len(self._offsets) - 1) - 1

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


class Course(NamedTuple):
    """The AGV makes `turns[i]`, drives `runs[i]`, and ends with the last turn."""

    turns: list[Turn]
    runs: list[Run]
    may_turn_at_goal: bool = True  # whether there is room to turn, to correct a miss

    def length_from(self, index: int) -> float:
        """Return the metres from this turn to the goal."""
        return sum(run.length for run in self.runs[index:])
