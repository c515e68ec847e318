"""How far each point of a floor is from a wall, and which way the walls run.

Points are complex numbers.
"""

import math

import numpy as np
from scipy.ndimage import distance_transform_edt, map_coordinates, maximum_filter1d

from ..common.geometry import Complexes, Floats, Mask
from ..floor.body import Body
from ..floor.walls import Floor, Grid

_FAR = 4.0  # m; more room makes no difference to a lane
_BAND = 1000  # rows that are transformed at once, which bounds the memory
_SLACK = 0.025  # m, for what sampling hides here and in a sweep
_NARROWEST = 0.15  # m; half the width of an AGV that is given as a point
_MOST_WALL_POINTS = 20_000
_WING = 0.25  # how clearly other walls must line up to count, as a share of the main ones


class Clearance:
    """The room on a floor. A body needs `to_drive` from its centre, or `to_turn` on the spot."""

    def __init__(self, floor: Floor, grid: Grid, body: Body) -> None:
        centre, half = body.box
        self.to_drive = max(abs(centre.imag) + half.imag, _NARROWEST) + body.padding + _SLACK
        self.to_turn = max(body.radius + body.padding + _SLACK, self.to_drive)

        self._size = size = grid.resolution
        free = ~grid.are_walls(grid.cells)
        rows, columns = (np.flatnonzero(free.any(axis=axis)).tolist() or [0] for axis in (1, 0))
        free = np.pad(free[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
        # The centres of the first cell and the last.
        self.low = complex(*grid.origin) + complex(columns[0] - 0.5, rows[0] - 0.5) * size
        self.high = self.low + complex(free.shape[1] - 1, free.shape[0] - 1) * size
        if floor.keepout:
            corners = np.arange(free.shape[1] + 1) - 0.5
            for row in range(len(free) + 1):
                is_out = floor.keepout.covers(self.low + (corners + 1j * (row - 0.4999)) * size)
                free[max(row - 1, 0) : row + 1] &= ~(is_out[1:] | is_out[:-1])
        self.area = np.count_nonzero(free) * size**2
        self._metres = self._transform(free)

    def at(self, points: Complexes) -> Floats:
        """Return the distance from each point to the nearest wall, or a little less."""
        cells = (points - self.low) / self._size
        metres: Floats = map_coordinates(self._metres, [cells.imag, cells.real], order=1)
        return metres

    def tightness(self, metres: Floats) -> Floats:
        """Return 1 where the body only just passes, which falls toward 0 in the open."""
        share: Floats = (self.to_drive / np.maximum(metres, self.to_drive)) ** 2
        return share

    def directions(self) -> list[float]:
        """Return the angle that most walls run along or across, and then those of other wings."""
        rows, columns = np.nonzero((self._metres > 0) & (self._metres < self._size))
        step = len(rows) // _MOST_WALL_POINTS + 1
        points = (columns + 1j * rows)[::step]
        # Shaken within their cells, or the cells themselves would line up.
        points += np.random.default_rng(0).random((len(points), 2)) @ (1, 1j)
        points *= self._size

        def alignment(degrees: Floats) -> Floats:
            turned = (points * np.exp(-1j * angle) for angle in np.radians(degrees))
            return np.array([_peakedness(each.real) + _peakedness(each.imag) for each in turned])

        coarse = np.arange(-45.0, 45.0, 0.5)
        scores = alignment(coarse)
        scores -= np.median(scores)
        is_peak = scores == maximum_filter1d(scores, 41, mode='wrap')
        angles = []
        for n in np.argsort(-scores, kind='stable'):
            if is_peak[n] and scores[n] >= _WING * scores.max():
                fine = coarse[n] + np.linspace(-0.5, 0.5, 21)
                best = fine[alignment(fine).argmax()]
                angles.append(math.radians(best) if abs(best) > 0.25 else 0.0)
        return angles[:3]

    def _transform(self, free: Mask) -> np.ndarray:
        metres, rim = np.empty(free.shape, np.float32), math.ceil(_FAR / self._size)
        for first in range(0, len(free), _BAND):
            begin = max(first - rim, 0)
            cells = distance_transform_edt(free[begin : first + _BAND + rim])
            band = cells[first - begin :][:_BAND] - math.sqrt(0.5)  # to the corner of a cell
            metres[first : first + _BAND] = np.minimum(band * self._size, _FAR)
        return metres


def _peakedness(offsets: Floats) -> float:
    counts = np.bincount(((offsets - offsets.min(initial=0.0)) / 0.1).astype(int))
    return float(counts @ counts)
