"""Measures the gap between a footprint and a map's wall cells, sharing no code with floor/.

The planner holds points of the walls against the body. This holds points of the body against whole
cells, so it is never under the true gap, and at most 5 mm over it.
"""

import numpy as np
from matplotlib.path import Path
from scipy.ndimage import binary_erosion
from scipy.spatial import cKDTree

from agv_turn_planner.floor.walls import Floor, Grid

BOX = [(0.6, 0.4), (-0.6, 0.4), (-0.6, -0.4), (0.6, -0.4)]
FORKLIFT = [(1.3, 0.3), (0.3, 0.3), (0.3, 0.45), (-0.4, 0.45), (-0.4, -0.45), (1.3, -0.45)]
FAR = 0.6  # m; a larger gap counts as this


def floor_of(free, walls=(), size=(20, 20), origin=(-5, -5), resolution=0.05):
    """Return a floor that is all wall but for rectangles: left, bottom, right, top."""
    xs, ys = (
        origin[n] + (np.arange(round(size[n] / resolution)) + 0.5) * resolution for n in (0, 1)
    )
    cells = np.full((len(ys), len(xs)), 100, np.int8)
    for value, rectangles in (0, free), (100, walls):
        for left, bottom, right, top in rectangles:
            cells[np.ix_((bottom < ys) & (ys < top), (left < xs) & (xs < right))] = value
    return Floor(Grid(cells, resolution, origin))


def cluttered_floor(rng, count, size=12.0):
    """Return a square hall with boxes and specks in it."""
    corners = rng.uniform(0, size, (count, 2))
    boxes = np.hstack([corners, corners + rng.choice([0.06, 0.3, 1.0], (count, 2))])
    hall, resolution = [(0, 0, size, size)], float(rng.choice([0.03, 0.05, 0.1]))
    return floor_of(hall, boxes, (size, size), (0, 0), resolution)


class BodyCheck:
    def __init__(self, floor, corners):
        grid = floor.map
        walls = grid.cells != 0
        if floor.keepout:
            walls |= floor.keepout.cells == 100
        self._walls = np.pad(walls, 1, constant_values=True)
        self._cell, self._origin = grid.resolution, np.array(grid.origin) - grid.resolution
        rims = self._walls & ~binary_erosion(self._walls)
        self._tree = cKDTree(self._origin + (np.argwhere(rims)[:, ::-1] + 0.5) * self._cell)
        corners = np.array(corners, dtype=float)
        self._polygon = Path(corners)
        self._radius = np.hypot(*corners.T).max()
        self._reach = self._radius + FAR + self._cell
        sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
        self._rim = np.vstack(
            [np.linspace(a, b, int(np.hypot(*b - a) / 0.01) + 2) for a, b in sides]
        )
        self._rim_tree = cKDTree(self._rim)

    def gap(self, x, y, yaw):
        """Return the gap at one pose, or 0 where the body touches."""
        turn = np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])
        rim = self._rim @ turn + (x, y)
        column, row = ((rim[0] - self._origin) // self._cell).astype(int).clip(0)
        cells = self._tree.data[self._tree.query_ball_point((x, y), self._reach)]
        seen = (cells - (x, y)) @ turn.T
        if self._walls[row : row + 1, column : column + 1].all():
            return 0.0
        if not len(cells):
            return FAR
        if self._polygon.contains_points(seen).any():
            return 0.0
        roughly = self._rim_tree.query(seen)[0]
        cells = cells[roughly < roughly.min() + self._cell / 4]
        dx, dy = (np.abs(rim[:, n, None] - cells[:, n]) - self._cell / 2 for n in (0, 1))
        return min(FAR, float((dx.clip(0) ** 2 + dy.clip(0) ** 2).min()) ** 0.5)

    def keeps(self, least, poses):
        """Say whether the gap stays over `least` along rows of x, y and yaw close together."""
        x, y, yaw = np.transpose(poses)
        steps = np.hypot(np.diff(x), np.diff(y)) + self._radius * np.abs(np.diff(np.unwrap(yaw)))
        moved, index = np.concatenate([[0.0], np.cumsum(steps)]), 0
        while index < len(poses):
            if (spare := self.gap(*poses[index]) - least) <= 0:
                return False
            index = np.searchsorted(moved, moved[index] + spare, 'right')  # none nearer can fail
        return True
