"""Finds the vertices and lanes near a point, without looking at the others."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..common.array_groups import groups_of
from ..common.geometry import ROUNDING, Floats, Ints, Point
from ..search.network import Network
from ..search.states import LanePoint


class Foot(NamedTuple):
    """The point of a lane that is nearest to a given point."""

    distance: float
    place: LanePoint
    overshoot: float  # how far the given point lies past an end of the lane

    def is_within(self, radius: float) -> bool:
        """Say whether `lanes_near` would find it with this radius."""
        return self.distance <= radius + ROUNDING


class LaneIndex:
    """Two k-d trees: one of the vertices, and one of short pieces of the lanes.

    With a `level`, they hold only that one, and the ramps that lead to or from it.
    """

    def __init__(self, network: Network, level: str | None = None) -> None:
        self._network = network
        roadmap, table, lanes = network.roadmap, network.table, network.lanes
        is_here = roadmap.is_on(level)
        lanes = lanes[is_here[table.sources[lanes]] | is_here[table.targets[lanes]]]
        lengths = table.lengths[lanes]
        # Cutting at about the mean length never makes more than two pieces a lane on average.
        self._piece_length = 1.01 * float(lengths.mean()) if len(lanes) else 1.0
        counts = np.ceil(lengths / self._piece_length).astype(np.intp)
        group, rank = groups_of(counts)
        self._lane_of_piece = lanes[group]
        share = ((rank + 0.5) / counts[group])[:, np.newaxis]
        begin = roadmap.positions[table.sources[self._lane_of_piece]]
        end = roadmap.positions[table.targets[self._lane_of_piece]]
        middles = begin + share * (end - begin)
        for lane, shape in network.curves.items():
            pieces = slice(*np.searchsorted(self._lane_of_piece, (lane, lane + 1)))
            middles[pieces] = shape.poses(share[pieces, 0] * shape.length)[:, :2]
        self._pieces = cKDTree(middles, balanced_tree=False)
        self._here = np.flatnonzero(is_here).data
        self._vertices = cKDTree(roadmap.positions[is_here], balanced_tree=False)

    def vertices_near(self, point: Point, radius: float) -> list[int]:
        """Return the vertices within the radius, nearest first."""
        xs, ys = self._network.xs, self._network.ys
        vertices = [
            self._here[n] for n in self._vertices.query_ball_point(point, radius + ROUNDING)
        ]
        return sorted(vertices, key=lambda v: (math.dist(point, (xs[v], ys[v])), v))

    def lanes_near(self, point: Point, radius: float) -> list[Foot]:
        """Return the nearest point of each lane within the radius, nearest first."""
        radius += ROUNDING
        pieces = self._pieces.query_ball_point(point, radius + self._piece_length / 2)
        feet = (self.foot(point, lane) for lane in set(self._lane_of_piece[pieces].tolist()))
        return sorted(foot for foot in feet if foot.distance <= radius)

    def lanes_near_each(self, points: Floats, radius: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Return `lanes_near` for many points, as point index, lane, distance and way of travel."""
        roadmap, table = self._network.roadmap, self._network.table
        pieces = self._pieces.query_ball_point(points, radius + self._piece_length / 2)
        which, _ = groups_of(np.fromiter(map(len, pieces), np.intp))
        lanes = self._lane_of_piece[np.fromiter(chain.from_iterable(pieces), np.intp)]
        # One lane may have several pieces near a point.
        stride = max(table.count, 1)
        which, lanes = np.divmod(np.unique(which * stride + lanes), stride)
        begin = roadmap.positions[table.sources[lanes]]
        spans, gaps = roadmap.positions[table.targets[lanes]] - begin, points[which] - begin
        share = np.clip((gaps * spans).sum(axis=1) / table.lengths[lanes] ** 2, 0.0, 1.0)
        distances = np.hypot(*(gaps - share[:, np.newaxis] * spans).T)
        directions = roadmap.headings[table.edges[lanes]]
        for lane in self._network.curves.keys() & set(lanes.tolist()):
            shape, rows = self._network.curves[lane], lanes == lane
            poses = shape.poses(shape.nearest_each(points[which[rows]]))
            distances[rows] = np.hypot(*(points[which[rows]] - poses[:, :2]).T)
            directions[rows] = poses[:, 2]
        near = distances <= radius
        return which[near], lanes[near], distances[near], directions[near]

    def touches(self, point: Point, radius: float) -> bool:
        """Say whether any vertex or lane is within the radius."""
        return bool(self.vertices_near(point, radius) or self.lanes_near(point, radius))

    def foot(self, point: Point, lane: int) -> Foot:
        """Return the point of one lane that is nearest to the given point."""
        network = self._network
        if lane in network.curves:
            distance, offset, overshoot = network.curves[lane].nearest(point)
            return Foot(distance, LanePoint(lane, offset), overshoot)
        source, heading = network.sources[lane], network.headings[lane]
        dx, dy = point[0] - network.xs[source], point[1] - network.ys[source]
        if network.backward[lane]:
            dx, dy = -dx, -dy
        along = dx * math.cos(heading) + dy * math.sin(heading)
        aside = dy * math.cos(heading) - dx * math.sin(heading)
        offset = min(max(along, 0.0), network.lengths[lane])
        overshoot = abs(along - offset)
        return Foot(math.hypot(overshoot, aside), LanePoint(lane, offset), overshoot)
