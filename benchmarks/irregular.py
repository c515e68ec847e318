"""A large roadmap with no pattern, on which landmarks guide the search least well."""

import numpy as np
from scipy.spatial import Delaunay

from agv_turn_planner import Edge, Roadmap, Vertex

_SPACING = 2.0  # m between neighbours, on average
_LONGEST = 3 * _SPACING  # the hull's lanes would be short cuts
_KEPT = 0.7  # of the triangulation's sides, which leaves about four lanes from each vertex


def irregular(size: int) -> Roadmap:
    """Return size x size random points, with two-way lanes along most sides of their triangles."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, size * _SPACING, (size * size, 2))
    triangles = Delaunay(points).simplices
    sides = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    lengths = np.hypot(*(points[sides[:, 0]] - points[sides[:, 1]]).T)
    kept = (rng.random(len(sides)) < _KEPT) & (lengths < _LONGEST)
    # Each vertex keeps a short side, so that none is cut off.
    for end in (0, 1):
        by_length = np.argsort(lengths)
        kept[by_length[np.unique(sides[by_length, end], return_index=True)[1]]] = True
    edges = [Edge(str(a), str(b)) for pair in sides[kept].tolist() for a, b in (pair, pair[::-1])]
    return Roadmap([Vertex(str(n), x, y) for n, (x, y) in enumerate(points.tolist())], edges)
