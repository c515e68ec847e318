"""The points that scans have seen and the map does not explain. Points are complex numbers."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.geometry import Complexes, Floats, Mask, Pose
from ..floor.body import Body
from ..floor.walls import Grid
from ..traffic import Traffic
from .scan import Scan

OBSTACLE_MEMORY = 120.0  # s
OBSTACLE_RANGE = 10.0  # m

_CELL = 0.05  # m; each keeps one point
_OWN = 0.03  # m round the body, within which a ray has met the AGV itself
_NEXT_TO = 0.2  # m between the ends of two rays that have met one thing
_POSE_ERROR, _YAW_ERROR = 0.1, 0.01  # m and rad by which a ray may end short of its wall


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The points that are remembered at one time, and when each was first and last seen."""

    points: Complexes = field(default_factory=lambda: np.zeros(0, complex))
    first_seen: Floats = field(default_factory=lambda: np.zeros(0))
    last_seen: Floats = field(default_factory=lambda: np.zeros(0))
    time: float = 0.0

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, which: Mask) -> 'Obstacles':
        parts = self.points[which], self.first_seen[which], self.last_seen[which]
        return Obstacles(*parts, self.time)

    def blocking(self, traffic: Traffic) -> Traffic:
        """Return the traffic with these points blocked too."""
        discs = [(point.real, point.imag, 0.0) for point in self.points.tolist()]
        return replace(traffic, blocked=(*traffic.blocked, *discs)) if discs else traffic


class ObstacleMemory:
    """Only a scan makes it forget. `obstacles` is replaced whole, so any thread may read it."""

    def __init__(self, seconds: float = OBSTACLE_MEMORY, reach: float = OBSTACLE_RANGE) -> None:
        self.seconds, self.reach = seconds, reach
        self.obstacles = Obstacles()
        self._last_cells: dict[str, Complexes] = {}  # that each laser's last scan met

    def see(
        self, scan: Scan, agv: Pose, body: Body, walls: Grid | None, now: float, laser: str = ''
    ) -> None:
        """Take a scan that was made with the AGV at this pose."""
        at, facing = complex(agv.x, agv.y), np.exp(-1j * agv.yaw)

        def is_within(points: Complexes, margin: float) -> Mask:
            is_near = np.abs(points - at) < body.radius + margin
            if is_near.any():
                is_near[is_near] = body.distances((points[is_near] - at) * facing) < margin
            return is_near

        hits = scan.hits(self.reach)
        hits = hits[~is_within(hits, _OWN)]
        cells, points = self._confirmed(hits, laser)
        if walls:
            errors = _POSE_ERROR + _YAW_ERROR * np.abs(points - scan.origin)
            is_new = ~_is_near_a_wall(points, errors, walls)
            cells, points = cells[is_new], points[is_new]

        old = self.obstacles
        old = old[(now - self.seconds < old.last_seen) & (old.last_seen <= now)]
        _, again, known = np.intersect1d(cells, _cells(old.points), return_indices=True)
        first_seen = np.full(len(points), now)
        first_seen[again] = old.first_seen[known]
        is_gone = scan.sees_past(old.points, self.reach) | is_within(old.points, 0.0)
        is_gone[known] = True
        old = old[~is_gone]
        self.obstacles = Obstacles(
            np.concatenate([old.points, points]),
            np.concatenate([old.first_seen, first_seen]),
            np.concatenate([old.last_seen, np.full(len(points), now)]),
            now,
        )

    def _confirmed(self, hits: Complexes, laser: str) -> tuple[Complexes, Complexes]:
        """Return the cells met, and the mean in each. A lone ray counts the second time running."""
        cells, each, counts = np.unique(_cells(hits), return_inverse=True, return_counts=True)
        is_sure = np.isin(cells, self._last_cells.get(laser, []))
        self._last_cells[laser] = cells
        [pairs] = np.nonzero(np.abs(np.diff(hits)) < _NEXT_TO)
        is_sure[each[pairs]] = is_sure[each[pairs + 1]] = True
        means = (np.bincount(each, hits.real) + 1j * np.bincount(each, hits.imag)) / counts
        return cells[is_sure], means[is_sure].astype(complex)


def _cells(points: Complexes) -> Complexes:
    return np.round(points / _CELL)


def _is_near_a_wall(points: Complexes, distances: Floats, walls: Grid) -> Mask:
    is_near = walls.covers(points)
    if len(rest := np.flatnonzero(~is_near)):
        step = max(walls.resolution, _CELL / 2)
        count = math.ceil(distances.max() / step)
        row = np.arange(-count, count + 1) * step
        offsets = np.add.outer(row, 1j * row).ravel()
        which, offset = np.nonzero(np.abs(offsets) <= distances[rest, np.newaxis] + step / 2)
        is_near[rest[which[walls.covers(points[rest[which]] + offsets[offset])]]] = True
    return is_near
