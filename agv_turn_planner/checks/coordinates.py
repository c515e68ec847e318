"""Finds vertices almost on top of each other, and coordinates that do not look like metres."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..common.phrases import counted
from ..roadmap import Roadmap
from .arc_lists import linked_vertices
from .complex_points import as_complex, as_rows
from .finding import Finding, at_vertices, first_few

CLOSE = 0.05 - 1e-6  # m; vertices nearer than this may be meant as one

# All as written in the file. A typical lane is the median one, and the span the longer side.
_LANE_IN_MILLIMETRES = 400.0
_LANE_IN_PIXELS, _SPAN_IN_PIXELS, _LARGEST_IMAGE = 40.0, 500.0, 20_000.0
_SPAN_IN_DEGREES = 0.1


def find_close_vertices(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield the vertices that nearly coincide, but for those that zero-length edges join."""
    _, vertices = np.unique(linked_vertices(roadmap), return_index=True)
    # Repeated points would make the tree as slow as a list.
    points, firsts, point_of = np.unique(
        as_complex(roadmap.positions[vertices]), return_index=True, return_inverse=True
    )
    repeats = np.flatnonzero(firsts[point_of] != np.arange(len(vertices)))
    coincident = np.column_stack([firsts[point_of[repeats]], repeats])

    tree = cKDTree(as_rows(points), balanced_tree=False)
    gaps, nearest = tree.query(tree.data, k=2, distance_upper_bound=CLOSE)
    near = firsts[nearest[np.isfinite(gaps[:, 1])]]
    pairs = np.unique(np.sort(vertices[np.vstack([coincident, near])]), axis=0)

    def describe(pair: list[int]) -> str:
        gap = np.hypot(*np.subtract(*roadmap.positions[pair]))
        return f'{roadmap.ids[pair[0]]!r} and {roadmap.ids[pair[1]]!r} ({1000 * gap:.0f} mm)'

    if len(pairs):
        message = (
            f'{counted(len(pairs), "pair")} of vertices almost on top of each other: '
            f'{first_few(pairs.tolist(), describe)}; merge them if they are one place'
        )
        yield at_vertices(roadmap, 'close_vertices', message, np.unique(pairs))


def find_wrong_units(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield a warning if the roadmap is far too large or too small for a site in metres."""
    positions = roadmap.positions
    lane = float(np.median(roadmap.lengths[roadmap.lengths > 0]))
    width, height = np.ptp(positions, axis=0).tolist()
    fits_an_image = positions.min() >= 0 and positions.max() <= _LARGEST_IMAGE
    if lane >= _LANE_IN_MILLIMETRES:
        unit, remedy = 'millimetres or pixels', 'if they are millimetres, divide them by 1000'
    elif lane >= _LANE_IN_PIXELS and max(width, height) >= _SPAN_IN_PIXELS and fits_an_image:
        unit, remedy = 'pixels', "if so, convert them with the map's resolution and origin"
    elif max(width, height, lane) < _SPAN_IN_DEGREES:  # a loop may be far longer than the span
        unit, remedy = 'longitude and latitude', 'if so, project them to metres'
    else:
        return
    yield Finding(
        'warning',
        'scale',
        f'the coordinates look like {unit}: read as metres, the roadmap is {width:.6g} m by '
        f'{height:.6g} m and a typical lane is {lane:.4g} m long; {remedy}',
    )
