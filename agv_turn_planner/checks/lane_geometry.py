"""Where the lanes lie, straight or curved, for many edges at once."""

import numpy as np

from ..common.geometry import Floats, Ints
from ..motion.shapes import Shape
from ..roadmap import Roadmap
from .complex_points import as_complex

_MOST_CHORDS = 5000  # of one curve
_OFF_THE_GRID = 1.2345e-4  # m; or a sample at half a millimetre would round either way


def poses_along(roadmap: Roadmap, edges: Ints, shares: 'float | Floats') -> Floats:
    """Return rows of x, y and the direction of travel, at a share of the way along each edge."""
    shares = np.broadcast_to(shares, edges.shape)
    begins, ends = (roadmap.positions[tips[edges]] for tips in (roadmap.sources, roadmap.targets))
    points = begins + shares[:, np.newaxis] * (ends - begins)
    poses = np.column_stack([points, roadmap.headings[edges]])
    for row in np.flatnonzero(np.isin(edges, list(roadmap.curves))):
        shape = roadmap.curves[edges[row]]
        poses[row] = shape.pose(shares[row] * shape.length)
    return poses


def curve_points(shape: Shape, tolerance: float) -> Floats:
    """Return the corners of a polyline that follows a shape, with none on its straight parts."""
    coarsest = (shape.length / _MOST_CHORDS) ** 2 / (8 * shape.min_radius)
    points = shape.polyline(max(tolerance, coarsest))
    chords = np.diff(as_complex(points))
    is_corner = np.abs(np.angle(chords[1:] * chords[:-1].conj())) > 1e-7
    corners: Floats = points[np.concatenate([[True], is_corner, [True]])]
    return corners


def lane_numbers(roadmap: Roadmap) -> Ints:
    """Return a number that edges share if they join the same vertices, either way, by one shape."""
    tips = np.sort([roadmap.sources, roadmap.targets], axis=0)
    numbers: Ints = tips[0] * roadmap.vertex_count + tips[1]
    curves: dict[tuple[object, ...], int] = {}
    for edge, shape in roadmap.curves.items():
        if np.isfinite(shape.min_radius):
            samples = shape.poses(np.linspace(0.0, shape.length, 7)[1:-1])[:, :2]
            shifted = as_complex(samples + _OFF_THE_GRID)
            key = numbers[edge], *np.sort(shifted.round(3)).tolist()
            numbers[edge] = curves.setdefault(key, -1 - len(curves))
    return numbers


def directed_lane_numbers(roadmap: Roadmap) -> Ints:
    """Return a number that edges share if they also run the same way. The way back's is it ^ 1."""
    numbers: Ints = 2 * lane_numbers(roadmap) + (roadmap.sources < roadmap.targets)
    return numbers
