"""Where a roadmap's lanes run, be they straight or curved."""

import math
from functools import lru_cache

import numpy as np
import numpy.typing as npt

from ...common.geometry import Floats, Ints
from ...roadmap import Roadmap
from .symbols import arrowheads, directions, joined

CURVE_TOLERANCE = 0.02  # m between a curve and the lines that stand for it


@lru_cache(maxsize=1)
def ways_back(roadmap: Roadmap) -> Ints:
    """Return for each edge one that runs back along the same line, or else -1."""
    sources, targets, count = roadmap.sources, roadmap.targets, roadmap.vertex_count
    back = np.full(roadmap.edge_count, -1)
    straight = np.delete(np.arange(roadmap.edge_count), list(roadmap.curves))
    keys = sources[straight] * count + targets[straight]
    wanted = targets[straight] * count + sources[straight]
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    back[straight] = np.where(keys[found] == wanted, straight[found], -1)

    between: dict[tuple[int, int], list[int]] = {}
    for edge in roadmap.curves:
        between.setdefault((sources[edge], targets[edge]), []).append(edge)
    for edge, shape in roadmap.curves.items():
        point = shape.pose(0.3 * shape.length)[:2]  # two S bends may share their middle
        for other in between.get((targets[edge], sources[edge]), ()):
            if (
                math.dist(point, roadmap.curves[other].pose(0.7 * shape.length)[:2])
                < CURVE_TOLERANCE
            ):
                back[edge] = other
    return back


def lane_lines(roadmap: Roadmap, edges: Ints) -> Floats:
    """Return the lines that draw these edges."""
    is_curved = _is_curved(roadmap, edges)
    ends = np.column_stack([roadmap.sources[edges], roadmap.targets[edges]])[~is_curved]
    curves = [roadmap.curves[edge].polyline(CURVE_TOLERANCE) for edge in edges[is_curved]]
    return np.vstack([roadmap.positions[ends.ravel()], *map(joined, curves)])


def lane_poses(roadmap: Roadmap, edges: Ints, offsets: Floats) -> tuple[Floats, Floats]:
    """Return the point and the direction of travel, this many metres along each edge."""
    headings = roadmap.headings[edges]
    points = roadmap.positions[roadmap.sources[edges]] + offsets[:, np.newaxis] * directions(
        headings
    )
    for row in np.flatnonzero(_is_curved(roadmap, edges)):
        x, y, headings[row] = roadmap.curves[edges[row]].pose(offsets[row])
        points[row] = x, y
    return points, headings


def lane_arrows(roadmap: Roadmap, edges: Ints, size: float, share: float = 0.65) -> Floats:
    """Return an arrowhead on each edge: past the middle, so that a lane's two ways lie apart."""
    return arrowheads(*lane_poses(roadmap, edges, share * roadmap.lengths[edges]), size)


def _is_curved(roadmap: Roadmap, edges: Ints) -> 'npt.NDArray[np.bool_]':
    return np.isin(edges, list(roadmap.curves))
