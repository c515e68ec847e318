"""Finds lanes that cross, or end on another lane, with no vertex to join them.

Points and steps are complex numbers here: x + y j.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..geometry import Ints, format_point
from ..roadmap import Roadmap
from ..snapping import EXACT
from ..wording import counted
from .arrays import Complexes, Mask, as_complex, as_rows
from .finding import Finding, as_points, first_few, incomplete
from .neighbours import nearby_pairs

_DIRECTIONS = 64  # in half a turn; lanes less than one apart lie along each other
_PAIRS_AT_ONCE = 100_000
_MOST_CROSSINGS = 10_000


def find_crossings(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield the crossings. A lane may pass over a vertex that has a lane of its own that way."""
    segments = _Segments(roadmap)
    ones, others, is_complete = nearby_pairs(segments.begins, segments.ends, segments.hubs())
    crossings: dict[complex, list[int]] = {}
    for first in range(0, len(ones), _PAIRS_AT_ONCE):
        batch = slice(first, first + _PAIRS_AT_ONCE)
        crossings |= segments.crossings(ones[batch], others[batch])
        if len(crossings) > _MOST_CROSSINGS:
            is_complete = False
            break

    def describe(point: complex) -> str:
        one, other = map(roadmap.edge_name, sorted(crossings[point]))
        return f'{one!r} with {other!r} at {format_point((point.real, point.imag))}'

    if crossings:
        points = np.sort(list(crossings))[:_MOST_CROSSINGS]
        message = (
            f'{"" if is_complete else "at least "}{counted(len(points), "crossing")} with no '
            f'vertex in common: {first_few(points.tolist(), describe)}; to let the AGV turn '
            'there, join both lanes at one vertex'
        )
        lanes = tuple(sorted({lane for point in points.tolist() for lane in crossings[point]}))
        yield Finding('warning', 'crossing', message, as_points(as_rows(points)), edges=lanes)
    elif not is_complete:
        yield incomplete('the lanes lie so densely that crossings may be missed')


class _Segments:
    """The lanes, once for each pair of positions, and each a little longer at both ends."""

    def __init__(self, roadmap: Roadmap) -> None:
        self._points, point_of = np.unique(as_complex(roadmap.positions), return_inverse=True)
        lanes = np.flatnonzero(roadmap.lengths)
        tips = point_of[roadmap.sources[lanes]], point_of[roadmap.targets[lanes]]
        keys = np.minimum(*tips) * len(self._points) + np.maximum(*tips)
        keys, firsts = np.unique(keys, return_index=True)
        self._lanes = lanes[firsts]
        self._tips = np.stack(np.divmod(keys, len(self._points)))
        begins, ends = self._points[self._tips]
        self._units = (ends - begins) / np.abs(ends - begins)
        self.begins, self.ends = begins - EXACT * self._units, ends + EXACT * self._units
        self._lengths = np.abs(self.ends - self.begins)
        self._directions = (np.angle(self._units) % math.pi / math.pi * _DIRECTIONS).astype(np.intp)

    def hubs(self) -> Ints:
        """Return the busier end of each segment. Segments that share an end cannot cross."""
        degrees = np.bincount(self._tips.ravel())[self._tips]
        hubs: Ints = np.where(degrees[0] >= degrees[1], self._tips[0], self._tips[1])
        return hubs

    def crossings(self, ones: Ints, others: Ints) -> dict[complex, list[int]]:
        """Return two lanes for each point, to the centimetre, where these pairs cross."""
        sines = (self._units[ones].conj() * self._units[others]).imag
        askew = np.abs(sines) > math.sin(math.pi / _DIRECTIONS)
        pairs, sines = np.stack([ones[askew], others[askew]]), sines[askew]
        gaps = self.begins[pairs[1]] - self.begins[pairs[0]]
        offsets = (gaps.conj() * self._units[pairs[::-1]]).imag / sines
        to_end = np.minimum(offsets, self._lengths[pairs] - offsets)
        meet = (to_end.min(axis=0) >= 0) & (to_end.max(axis=0) > 2 * EXACT)
        if not meet.any():
            return {}
        pairs = pairs[:, meet]
        points = self.begins[pairs[0]] + offsets[0, meet] * self._units[pairs[0]]
        unjoined = ~self._has_junction(points, pairs)
        lanes = self._lanes[pairs[:, unjoined]].T.tolist()
        return dict(zip(points[unjoined].round(2).tolist(), lanes, strict=True))

    def _has_junction(self, points: Complexes, pairs: Ints) -> Mask:
        """Say whether a vertex at each point has lanes along both of the segments."""
        _, nearest = self._tree.query(as_rows(points), distance_upper_bound=2 * EXACT)
        lie_along: Mask = self._ways[nearest, self._directions[pairs] % _DIRECTIONS].all(axis=0)
        return lie_along

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(as_rows(self._points), balanced_tree=False)

    @cached_property
    def _ways(self) -> Mask:
        """The directions of the lanes at each point, give or take one. The last row is no point."""
        ways = np.zeros((len(self._points) + 1, _DIRECTIONS), bool)
        for shift in (-1, 0, 1):
            ways[self._tips, (self._directions + shift) % _DIRECTIONS] = True
        return ways
