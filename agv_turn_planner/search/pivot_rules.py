"""Which ways the AGV may pivot between vertices: a rule is about room, so it reaches there too."""

import numpy as np
from scipy.spatial import cKDTree

from ..common.geometry import ROUNDING, Point
from ..roadmap import Pivot, Roadmap


class MidLaneRules:
    """A rule binds within `radius` of its vertex, and all along a lane that has it at both ends."""

    def __init__(self, roadmap: Roadmap, radius: float) -> None:
        self._roadmap, self._radius = roadmap, radius + ROUNDING
        self._ruled = np.flatnonzero(roadmap.pivots != Pivot.ANY)
        self._tree = cKDTree(roadmap.positions[self._ruled]) if len(self._ruled) else None

    def at(self, edge: int, offset: float, point: Point) -> int:
        """Return the directions that are allowed at a point of an edge."""
        roadmap = self._roadmap
        if not roadmap.rotation_allowed[edge]:
            return Pivot.NONE
        first = int(roadmap.start_pivots[edge] & roadmap.pivots[roadmap.sources[edge]])
        last = int(roadmap.end_pivots[edge] & roadmap.pivots[roadmap.targets[edge]])
        allowed = first | last
        if offset <= self._radius:
            allowed &= first
        if roadmap.lengths[edge] - offset <= self._radius:
            allowed &= last
        if self._tree:
            for vertex in self._ruled[self._tree.query_ball_point(point, self._radius)]:
                allowed &= int(roadmap.pivots[vertex])
        return allowed
