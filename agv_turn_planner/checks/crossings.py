"""Finds lanes that cross, or end on another lane, with no vertex to join them.

Points and steps are complex numbers here: x + y j.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..common.geometry import Ints, format_point
from ..common.phrases import counted
from ..roadmap import Roadmap
from ..snapping import EXACT
from .arc_lists import components
from .complex_points import Complexes, Mask, as_complex, as_rows
from .finding import Finding, as_points, first_few, incomplete
from .segment_pairs import nearby_pairs

_DIRECTIONS = 64  # in half a turn; lanes less than one apart lie along each other
_PAIRS_AT_ONCE = 100_000
_MOST_CROSSINGS = 10_000


def find_crossings(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield the crossings. A lane may pass over a vertex to which lanes in line with it lead."""
    segments = _Segments(roadmap)
    begins, ends = segments.ends
    ones, others, is_complete = nearby_pairs(begins, ends, segments.hubs(), reach=EXACT)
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
    """The lanes, once for each pair of positions."""

    def __init__(self, roadmap: Roadmap) -> None:
        self._points, point_of = np.unique(as_complex(roadmap.positions), return_inverse=True)
        lanes = np.flatnonzero(roadmap.lengths)
        tips = point_of[roadmap.sources[lanes]], point_of[roadmap.targets[lanes]]
        keys = np.minimum(*tips) * len(self._points) + np.maximum(*tips)
        keys, firsts = np.unique(keys, return_index=True)
        self._lanes = lanes[firsts]
        self._tips = np.stack(np.divmod(keys, len(self._points)))
        self.ends = self._points[self._tips]
        steps = self.ends[1] - self.ends[0]
        self._middles = self.ends[0] + steps / 2
        self._lengths = np.abs(steps)
        self._units = steps / self._lengths
        self._directions = (np.angle(self._units) % math.pi / math.pi * _DIRECTIONS).astype(np.intp)

    def hubs(self) -> Ints:
        """Return the busier end of each segment. Segments that share an end cannot cross."""
        degrees = np.bincount(self._tips.ravel())[self._tips]
        hubs: Ints = np.where(degrees[0] >= degrees[1], self._tips[0], self._tips[1])
        return hubs

    def crossings(self, ones: Ints, others: Ints) -> dict[complex, list[int]]:
        """Return two lanes for each point, to the centimetre, where these pairs meet unjoined."""
        points, pairs = self._meetings(self._may_meet(ones, others))
        if not len(points):
            return {}
        unjoined = ~(self._lie_along(pairs) | self._has_junction(points, pairs))
        lanes = self._lanes[pairs[:, unjoined]].T.tolist()
        return dict(zip(points[unjoined].round(2).tolist(), lanes, strict=True))

    def _may_meet(self, ones: Ints, others: Ints) -> Ints:
        """Return the pairs less those that share an end, or lie too far apart. It is quick."""
        middles_apart = np.abs(self._middles[ones] - self._middles[others])
        near = middles_apart <= (self._lengths[ones] + self._lengths[others]) / 2 + EXACT
        pairs = np.stack([ones[near], others[near]])
        (a, c), (b, d) = self._tips[0][pairs], self._tips[1][pairs]
        apart: Ints = pairs[:, (a != c) & (a != d) & (b != c) & (b != d)]
        return apart

    def _meetings(self, pairs: Ints) -> tuple[Complexes, Ints]:
        """Return the points where segments cross or one ends on another, and the pair at each."""
        begins, units = self.ends[0, pairs], self._units[pairs]
        # The other's two ends as each segment sees them: how far along it, and how far aside.
        seen = (self.ends[:, pairs[::-1]] - begins) * units.conj()
        along, aside = seen.real, seen.imag
        is_near = np.abs(aside) <= EXACT
        touches = is_near & (along > EXACT) & (along < self._lengths[pairs] - EXACT)
        crosses = (aside[0] * aside[1] < 0).all(axis=0) & ~is_near.any(axis=(0, 1))

        first, second = seen[:, 0, crosses]
        to_crossing = (first + (second - first) * first.imag / (first - second).imag).real
        _, touched, pair = np.nonzero(touches)
        points = (
            begins[0, crosses] + to_crossing * units[0, crosses],
            begins[touched, pair] + along[touches] * units[touched, pair],
        )
        return np.concatenate(points), np.hstack([pairs[:, crosses], pairs[:, pair]])

    def _lie_along(self, pairs: Ints) -> Mask:
        """Say whether the segments are of one line, and run the same way here."""
        one, other = pairs
        sines = (self._units[one].conj() * self._units[other]).imag
        is_parallel = np.abs(sines) <= math.sin(math.pi / _DIRECTIONS)
        lie_along: Mask = is_parallel & (self._lines[one] == self._lines[other])
        return lie_along

    def _has_junction(self, points: Complexes, pairs: Ints) -> Mask:
        """Say whether a vertex at each point has lanes along both segments, and of their lines."""
        _, nearest = self._tree.query(as_rows(points), distance_upper_bound=2 * EXACT)
        wanted = self._way(nearest, pairs) * len(self._lanes) + self._lines[pairs]
        found = self._ways.take(np.searchsorted(self._ways, wanted), mode='clip')
        has_both: Mask = (found == wanted).all(axis=0)
        return has_both

    def _way(self, points: Ints, segments: 'Ints | slice', shift: int = 0) -> Ints:
        """Return one number for a point and the direction of a segment."""
        ways: Ints = points * _DIRECTIONS + (self._directions[segments] + shift) % _DIRECTIONS
        return ways

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(as_rows(self._points), balanced_tree=False)

    @cached_property
    def _lines(self) -> Ints:
        """The line of each segment. Those that share an end and a direction are of one line."""
        count = len(self._lanes)
        ways = np.ravel([self._way(self._tips, slice(None), shift) for shift in (0, 1)])
        _, firsts, way_of = np.unique(ways, return_index=True, return_inverse=True)
        return components(np.arange(len(ways)) % count, firsts[way_of] % count, count, 'weak')

    @cached_property
    def _ways(self) -> Ints:
        """Each segment's ends, with its direction, give or take one, and its line. Ascending."""
        ways = np.array([self._way(self._tips, slice(None), shift) for shift in (-1, 0, 1)])
        return np.sort(ways * len(self._lanes) + self._lines, axis=None)
