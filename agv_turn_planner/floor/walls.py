"""All that the body must not touch. Each kind of wall gives its outline as points close together.

Points are complex numbers. An outline is traced when it is asked for, and only there, so a map
costs one byte a cell.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from ..common.geometry import Complexes, Mask, Point

Cells: TypeAlias = 'npt.NDArray[np.int8]'
Disc: TypeAlias = tuple[float, float, float]  # x, y and radius

FREE_CELL, OCCUPIED_CELL, UNKNOWN_CELL = 0, 100, -1  # as in an OccupancyGrid
SPACING = 0.03  # m; the most between two points of an outline


@dataclass(frozen=True, eq=False)
class Grid:
    """A map's cells, the lowest row first. All that is not free is a wall, also outside it."""

    cells: Cells = field(repr=False)
    resolution: float  # m, the side of a cell
    origin: Point  # the lower left corner

    outside = UNKNOWN_CELL

    @staticmethod
    def are_walls(cells: Cells) -> Mask:
        """Say which of these values the body must keep off."""
        return np.not_equal(cells, FREE_CELL)

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The lower left corner and the upper right."""
        low = complex(*self.origin)
        return low, low + complex(*self.cells.shape[::-1]) * self.resolution

    @property
    def diagonal(self) -> float:
        """The longest straight line on it, in metres."""
        return math.hypot(*self.cells.shape) * self.resolution

    def covers(self, points: Complexes) -> Mask:
        """Say which points are in a wall."""
        at = (points - complex(*self.origin)) / self.resolution
        height, width = self.cells.shape
        on = (at.real >= 0) & (at.real < width) & (at.imag >= 0) & (at.imag < height)
        values = np.full(len(points), self.outside, np.int8)
        values[on] = self.cells[at.imag[on].astype(int), at.real[on].astype(int)]
        return self.are_walls(values)

    def outline(self, low: complex, high: complex) -> 'Complexes | None':
        """Return the outline within a box and a little round it, or None if it holds no wall."""
        origin, size = complex(*self.origin), self.resolution
        first, last = (low - origin) / size, (high - origin) / size
        left, right = math.floor(first.real) - 1, math.floor(last.real) + 2
        bottom, top = math.floor(first.imag) - 1, math.floor(last.imag) + 2
        cells = self.cells[max(bottom, 0) : max(top, 0), max(left, 0) : max(right, 0)]
        if cells.shape != (top - bottom, right - left):
            known, cells = cells, np.full((top - bottom, right - left), self.outside, np.int8)
            cells[max(-bottom, 0) :, max(-left, 0) :][: len(known), : known.shape[1]] = known
        walls = self.are_walls(cells)
        if not walls.any():
            return None
        # Each side of a cell gives its start and not its end, going round the wall anticlockwise.
        count = math.ceil(size / SPACING - 1e-6)
        steps, parts = np.arange(count)[:, np.newaxis] / count - 0.5, []
        for before, after, middle, way in (
            (walls[:, :-1], walls[:, 1:], 1 + 0.5j, 1j),
            (walls[:-1], walls[1:], 0.5 + 1j, -1),
        ):
            rows, columns = np.divmod(np.flatnonzero(before != after), before.shape[1])
            ways = np.where(before[rows, columns], way, -way)
            parts.append(columns + 1j * rows + middle + steps * ways)
        points: Complexes = np.concatenate(parts, axis=None) + complex(left, bottom)
        return points * size + origin


class KeepOut(Grid):
    """A keep-out mask, in which only the occupied cells are walls."""

    outside = FREE_CELL

    @staticmethod
    def are_walls(cells: Cells) -> Mask:
        return np.equal(cells, OCCUPIED_CELL)


class Discs:
    """Round obstacles."""

    def __init__(self, discs: Sequence[Disc]) -> None:
        xs, ys, self.radii = np.array(discs, dtype=float).T
        self.centres: Complexes = xs + 1j * ys
        counts = np.ceil(math.tau * self.radii / (SPACING / 2)).astype(int) + 1  # for the bulge
        each = np.repeat(np.arange(len(counts)), counts)
        turns = np.arange(len(each)) / counts[each]
        self._outline = self.centres[each] + self.radii[each] * np.exp(1j * math.tau * turns)

    def covers(self, points: Complexes) -> Mask:
        """Say which points are in a disc."""
        covered: Mask = (np.abs(points[:, np.newaxis] - self.centres) < self.radii).any(axis=1)
        return covered

    def outline(self, low: complex, high: complex) -> 'Complexes | None':
        """Return the outline within a box, or None if no disc is near it."""
        middle, reach = (low + high) / 2, abs(high - low) / 2
        if (np.abs(self.centres - middle) > self.radii + reach).all():
            return None
        near: Complexes = self._outline[np.abs(self._outline - middle) <= reach]
        return near


@dataclass(frozen=True, eq=False)
class Floor:
    """A map and a keep-out mask, from `load_map`. Either may be None. It never changes."""

    map: Grid | None = None
    keepout: KeepOut | None = None
    warnings: tuple[str, ...] = ()
    blocked: Discs | None = None

    @cached_property
    def layers(self) -> list[Grid | Discs]:
        """Those that it has."""
        return [layer for layer in (self.map, self.keepout, self.blocked) if layer is not None]

    def with_blocked(self, discs: Sequence[Disc]) -> 'Floor':
        """Return this floor with these obstacles on it, in place of any others."""
        return replace(self, blocked=Discs(discs) if len(discs) else None)

    def covers(self, points: Complexes) -> Mask:
        """Say which points are in a wall of any kind."""
        covered = np.zeros(len(points), bool)
        for layer in self.layers:
            covered |= layer.covers(points)
        return covered

    def outline(self, low: complex, high: complex) -> 'Complexes | None':
        """Return the outline of all walls in a box, or None if it holds none."""
        parts = [part for layer in self.layers if (part := layer.outline(low, high)) is not None]
        return np.concatenate(parts) if parts else None

    def clearance(self, point: Point, within: float) -> float:
        """Return how far the nearest wall is, but at most `within`. It is 0 in a wall."""
        at, reach = complex(*point), complex(within, within)
        if (outline := self.outline(at - reach, at + reach)) is None:
            return within
        if self.covers(np.array([at]))[0]:
            return 0.0
        return float(np.abs(outline - at).min(initial=within))
