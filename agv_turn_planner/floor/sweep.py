"""The body swept over the floor: along a line or a curve, and round a pivot.

A *gap* is the distance from the bare body to the nearest wall, and is negative by as much as they
overlap. It is never too large: what sampling may hide is taken off, at most 2 cm.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..common.geometry import ZERO_LENGTH, Complexes, Floats, Mask, Point, wrap
from ..motion.room import FREE, Room
from ..motion.shapes import Shape
from .body import Body
from .walls import SPACING, Floor

_STEP = 0.02  # m; the most that any point of the body moves from one pose to the next
_HIDDEN = math.hypot(SPACING, _STEP) / 2  # a gap g shows as at most hypot(g, this)
_AT_ONCE = 100  # poses; more would take in walls that are far from most of them
_HEADINGS, _RINGS = 720, 200  # of the table for pivots
_HEADING_STEP = math.tau / _HEADINGS
_NO_CLOSER = 0.005  # m; less is the noise of sampling
_DEEPEST = 0.1  # m; more of an overlap is no error of localisation
_ROOMS_KEPT = 64  # a request asks several times at its start and its goal


class Sweep(NamedTuple):
    """The gap at each offset along a shape, and whether it is less than the padding."""

    offsets: Floats
    gaps: Floats
    touches: Mask


class Sweeper:
    """Says where one body fits on one floor. Gaps over `horizon`, or the padding, count as that."""

    def __init__(self, body: Body, floor: Floor, horizon: float = 0.0) -> None:
        self.body, self.floor = body, floor
        self.needed = max(body.padding, ZERO_LENGTH)
        self._margin = math.hypot(max(horizon, self.needed), _HIDDEN) + ZERO_LENGTH
        self.reach = body.radius + self._margin  # a wall farther from the base never counts
        self._corner = complex(self.reach, self.reach)
        self._deepest = np.clip(body.distances(np.zeros(1, complex))[0] / 2, -_DEEPEST, 0.0)
        self._rooms: dict[Point, Room] = {}

    def gaps(self, poses: Floats) -> Floats:
        """Return the gap at each row of x, y and heading. Neighbours should lie close together."""
        places, facing = poses[:, 0] + 1j * poses[:, 1], np.exp(1j * poses[:, 2])
        distances = np.full(len(poses), self._margin)
        for first in range(0, len(poses), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            low, high = complex(*poses[part, :2].min(axis=0)), complex(*poses[part, :2].max(axis=0))
            if (outline := self.floor.outline(low - self._corner, high + self._corner)) is not None:
                distances[part] = self._distances(outline, places[part], facing[part])
        return _certain(distances)

    def gap(self, point: Point, heading: float) -> float:
        """Return the gap at one pose."""
        return float(self.gaps(np.array([[*point, heading]]))[0])

    def along(
        self, shape: Shape, backward: bool = False, begin: float = 0.0, end: float | None = None
    ) -> Sweep:
        """Sweep the body along a shape or a part of it, front first or else rear first."""
        end = shape.length if end is None else end
        offsets = np.linspace(begin, end, math.ceil(abs(end - begin) / _STEP) + 1)
        poses = shape.poses(offsets)
        if self.body.footprint and shape.min_radius < math.inf:  # its corners swing out
            steps = np.abs(np.diff(offsets)) + self.body.radius * np.abs(np.diff(poses[:, 2]))
            moved = np.concatenate([[0.0], np.cumsum(steps)])
            even = np.linspace(0.0, moved[-1], math.ceil(moved[-1] / _STEP) + 1)
            offsets = np.interp(even, moved, offsets)
            poses = np.column_stack([np.interp(even, moved, column) for column in poses.T])
        poses[:, 2] += math.pi * backward
        gaps = self.gaps(poses)
        return Sweep(offsets, gaps, gaps < self.needed)

    def clears(self, shape: Shape, backward: bool = False) -> bool:
        """Say whether the padded body passes along the whole shape."""
        return not self.along(shape, backward).touches.any()

    def leaving(self, gaps: Floats) -> Mask:
        """Say which gaps bar an AGV that stands at the first: if it touches, it may move away."""
        least = max(gaps[0] - _NO_CLOSER, ZERO_LENGTH if gaps[0] > 0 else self._deepest - _HIDDEN)
        touches = gaps < self.needed
        return touches & (np.logical_or.accumulate(~touches) | (gaps < least))

    def turning_gaps(self, point: Point) -> 'Floats | None':
        """Return the gap for each half degree of heading from 0, or None if no wall is in reach."""
        at = complex(*point)
        if not self.body.footprint:
            return None  # a disc takes no room to turn
        table, ring_width = _polar_table(self.body, self.reach)
        if (outline := self.floor.outline(at - self._corner, at + self._corner)) is None:
            return None
        near = outline[np.abs(outline - at) < self.reach] - at
        if not len(near):
            is_buried = self.floor.covers(np.array([at]))[0]
            return np.full(_HEADINGS, -self.reach) if is_buried else None
        rings = (np.abs(near) / ring_width).astype(int)
        bearings = np.rint(np.angle(near) / -_HEADING_STEP).astype(int) % _HEADINGS
        return _certain(table[rings, bearings].min(axis=0))

    def room(self, point: Point, heading: float | None = None) -> Room:
        """Return the room to turn there, for an AGV that stands at `heading` if that is given."""
        point = round(point[0], 4), round(point[1], 4)
        if (room := self._rooms.get(point)) is None:
            if len(self._rooms) > _ROOMS_KEPT:
                self._rooms = {}
            gaps = self.turning_gaps(point)
            room = self._rooms[point] = FREE if gaps is None else _room_without(gaps < self.needed)
        if heading is None or room.clears(heading - _HEADING_STEP, 2 * _HEADING_STEP):
            return room
        gaps, now = self.turning_gaps(point), round(heading / _HEADING_STEP)
        assert gaps is not None
        barred = gaps < self.needed
        for way in (1, -1):
            order = (now + way * np.arange(_HEADINGS)) % _HEADINGS
            barred[order[~np.logical_or.accumulate(self.leaving(gaps[order]))]] = False
        return _room_without(barred)

    def turning_gap(self, point: Point, heading: float, new_heading: float, rules: Room) -> float:
        """Return the least gap in a turn, made the roomier way round that the rules allow."""
        if (gaps := self.turning_gaps(point)) is None:
            return self._margin
        # A corner reaches farther into a wall than the wall's outline does into the body.
        at, turned = complex(*point), np.exp(1j * _HEADING_STEP * np.arange(_HEADINGS))
        outline = self.floor.outline(at - self._corner, at + self._corner)
        for corner in self.body.corners if outline is not None and len(outline) else ():
            buried = self.floor.covers(places := at + corner * turned)
            depths = np.abs(places[buried, np.newaxis] - outline).min(axis=1)
            gaps[buried] = np.minimum(gaps[buried], -depths)
        first, last = (round(each / _HEADING_STEP) for each in (heading, new_heading))
        gaps, turn = np.roll(gaps, -first), (last - first) % _HEADINGS
        ways = gaps[: turn + 1].min(), min(gaps[0], gaps[turn:].min())
        return float(max(ways) if rules.cw == rules.ccw else ways[rules.cw])

    def describe(self, gap: float) -> str:
        """Write a gap that is too small, for a message."""
        if gap <= -self.body.radius - _HIDDEN:
            return 'the body is within a wall, or off the map'
        lack = f'{max(self.body.padding - gap, 0.01):.2f} m too tight'
        if gap > 0.005:
            return f'a gap of {gap:.2f} m, {lack}'
        return f'an overlap of {-gap:.2f} m, {lack}' if gap < -0.005 else f'no gap, {lack}'

    def _distances(self, outline: Complexes, places: Complexes, facing: Complexes) -> Floats:
        centre, half = self.body.box
        seen = (outline - (places + centre * facing)[:, np.newaxis]) * facing.conj()[:, np.newaxis]
        is_near = np.abs(seen.imag) < half.imag + self._margin
        is_near &= np.abs(seen.real) < half.real + self._margin
        distances = np.full(len(places), self._margin)
        if is_near.any():
            each = np.full(seen.shape, self._margin)
            each[is_near] = self.body.distances(seen[is_near] + centre)
            distances = each.min(axis=1, initial=self._margin)
        # A body that meets no outline is wholly in a wall or wholly out of it.
        is_buried = (distances > _HIDDEN) & self.floor.covers(
            places + self.body.corners[0] * facing
        )
        return np.where(is_buried, -self.reach, distances)


def spans(mask: Mask) -> list[tuple[int, int]]:
    """Return where each run of true values begins, and the index after its end."""
    padded = np.concatenate([[False], mask, [False]])
    changes = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _room_without(barred: Mask) -> Room:
    start = int(barred.argmin())  # a free heading, so that no range is cut in two
    ranges = tuple(
        (wrap((start + first - 0.5) * _HEADING_STEP), (stop - first) * _HEADING_STEP)
        for first, stop in spans(np.concatenate([barred[start:], barred[:start]]))
    )
    return Room(barred=ranges) if ranges else FREE


def _certain(distances: Floats) -> Floats:
    """Return the gaps that these distances to samples prove."""
    beyond = np.sqrt(np.maximum(distances**2 - _HIDDEN**2, 0.0))
    return np.where(distances > 0, beyond, distances)


@lru_cache(maxsize=8)
def _polar_table(body: Body, reach: float) -> tuple[np.ndarray, float]:
    """Return the least distance to a point by [ring, -bearing, heading], and a ring's width."""
    width = reach / _RINGS
    radii = (np.arange(_RINGS + 1) + 0.5) * width
    around = np.exp(-1j * _HEADING_STEP * np.arange(_HEADINGS))
    rows = [body.distances(r * around) - width / 2 - r * _HEADING_STEP for r in radii]
    return sliding_window_view(np.tile(rows, 2).astype(np.float32), _HEADINGS, axis=1), width
