"""The lanes as straight segments, and how near two of those come.

Points and steps are complex numbers here: x + y j. `pairs` is two rows of segment indices.
"""

import numpy as np

from ..common.geometry import Floats, Ints
from ..roadmap import Roadmap
from .arc_lists import linked_vertices
from .complex_points import Complexes, Mask, as_complex
from .lane_geometry import curve_points, lane_numbers
from .segment_pairs import nearby_pairs

PAIRS_AT_ONCE = 100_000
_CURVE_TOLERANCE = 0.001  # m
_PAIRS_PER_SEGMENT, _SPARE_PAIRS = 20, 200_000  # that lie close; with more, the search gives up


class Segments:
    """Each straight lane, once for each pair of positions, and each curve as a chain of chords."""

    def __init__(self, roadmap: Roadmap) -> None:
        points, tips, edges, is_curved = _chords(roadmap)
        self.points, point_of = np.unique(points, return_inverse=True)
        self.point_of_vertex: Ints = point_of[: roadmap.vertex_count]
        tips = point_of[tips]
        kept = np.flatnonzero(tips[0] != tips[1])
        self._keys, firsts = np.unique(self._key(*tips[:, kept]), return_index=True)

        self.edges: Ints = edges[kept[firsts]]
        self.is_curved: Mask = is_curved[kept[firsts]]
        self.tips: Ints = np.stack(np.divmod(self._keys, len(self.points)))  # two rows of points
        self.ends: Complexes = self.points[self.tips]
        steps = self.ends[1] - self.ends[0]
        self.lengths: Floats = np.abs(steps)
        self.units: Complexes = steps / self.lengths
        self._boxes = [
            (axis.min(axis=0), axis.max(axis=0)) for axis in (self.ends.real, self.ends.imag)
        ]

    def are_neighbours(self, points: Ints, other_points: Ints) -> Mask:
        """Say whether a segment joins each point to the other."""
        keys = self._key(points, other_points)
        found: Mask = self._keys.take(np.searchsorted(self._keys, keys), mode='clip') == keys
        return found

    def pairs_within(self, reach: float) -> tuple[Ints, bool]:
        """Return the pairs that come this near and share no end, and whether that is all."""
        ones, others, is_complete = nearby_pairs(self.ends[0], self.ends[1], self._hubs(), reach)
        count = len(self.edges)
        found, allowance = [np.zeros(0, np.intp)], _PAIRS_PER_SEGMENT * count + _SPARE_PAIRS
        for first in range(0, len(ones), PAIRS_AT_ONCE):
            batch = slice(first, first + PAIRS_AT_ONCE)
            pairs = self._may_meet(ones[batch], others[batch], reach)
            pairs = pairs[:, self.closest_approach(pairs)[0] <= reach]
            found.append(pairs.min(axis=0) * count + pairs.max(axis=0))
            if (allowance := allowance - pairs.shape[1]) < 0:
                is_complete = False
                break
        return np.stack(np.divmod(np.unique(np.concatenate(found)), count)), is_complete

    def point_at(self, segments: Ints, offsets: Floats) -> Complexes:
        """Return the point that lies so far along each segment."""
        points: Complexes = self.ends[0, segments] + offsets * self.units[segments]
        return points

    def relative_ends(self, pairs: Ints) -> Complexes:
        """Return the other's ends in each segment's frame: along + aside j, by [end, row, pair]."""
        seen: Complexes = self.ends[:, pairs[::-1]] - self.ends[0, pairs]
        return seen * self.units[pairs].conj()

    def gaps_to_ends(self, pairs: Ints) -> tuple[Floats, Floats]:
        """Return how far the other's ends are from each segment, and from which offset on it."""
        seen = self.relative_ends(pairs)
        offsets = np.clip(seen.real, 0.0, self.lengths[pairs])
        return np.abs(seen - offsets), offsets

    def intersections(self, pairs: Ints) -> tuple[Mask, Complexes]:
        """Return which pairs cross, and where those do."""
        seen = self.relative_ends(pairs)
        crosses = (seen.imag[0] * seen.imag[1] < 0).all(axis=0)
        first, second = seen[:, 0, crosses]
        offsets = (first + (second - first) * first.imag / (first - second).imag).real
        return crosses, self.point_at(pairs[0, crosses], offsets)

    def closest_approach(self, pairs: Ints) -> tuple[Floats, Complexes]:
        """Return the least gap between the segments of each pair, and a point where it is."""
        gaps, offsets = (each.reshape(4, -1) for each in self.gaps_to_ends(pairs))
        least, columns = gaps.argmin(axis=0), np.arange(pairs.shape[1])
        gaps = gaps[least, columns]
        points = self.point_at(pairs[least % 2, columns], offsets[least, columns])
        crosses, crossings = self.intersections(pairs)
        gaps[crosses], points[crosses] = 0.0, crossings
        return gaps, points

    def _key(self, points: Ints, other_points: Ints) -> Ints:
        keys: Ints = np.minimum(points, other_points) * len(self.points)
        return keys + np.maximum(points, other_points)

    def _hubs(self) -> Ints:
        """Return the busier end of each segment. Those that share it need not be paired."""
        degrees = np.bincount(self.tips.ravel())[self.tips]
        hubs: Ints = np.where(degrees[0] >= degrees[1], self.tips[0], self.tips[1])
        return hubs

    def _may_meet(self, ones: Ints, others: Ints, reach: float) -> Ints:
        """Return the pairs less those that share an end, or lie too far apart. It is quick."""
        for lows, highs in self._boxes:
            near = (lows[ones] <= highs[others] + reach) & (lows[others] <= highs[ones] + reach)
            ones, others = ones[near], others[near]
        pairs = np.stack([ones, others])
        (a, c), (b, d) = self.tips[0][pairs], self.tips[1][pairs]
        apart: Ints = pairs[:, (a != c) & (a != d) & (b != c) & (b != d)]
        return apart


def _chords(roadmap: Roadmap) -> tuple[Complexes, Ints, Ints, Mask]:
    """Return the vertices and then the curves' inner points, and the chords between those.

    A chord is a column of two indices of points, with its edge and whether that is curved.
    """
    _, firsts, linked = np.unique(linked_vertices(roadmap), return_index=True, return_inverse=True)
    points = [as_complex(roadmap.positions)[firsts[linked]]]  # linked vertices are one point
    sources, targets, numbers = roadmap.sources, roadmap.targets, lane_numbers(roadmap)
    counts = roadmap.lengths > 0
    counts[list(roadmap.replaced)] = False  # those lie on other lanes, or across them, by design
    straight = np.flatnonzero((numbers >= 0) & counts)
    chords = [np.stack([sources[straight], targets[straight], straight])]
    curves, count = np.flatnonzero((numbers < 0) & counts), roadmap.vertex_count
    for edge in curves[np.unique(numbers[curves], return_index=True)[1]].tolist():
        inner = as_complex(curve_points(roadmap.curves[edge], _CURVE_TOLERANCE))[1:-1]
        chain = np.r_[sources[edge], count + np.arange(len(inner)), targets[edge]]
        chords.append(np.stack([chain[:-1], chain[1:], np.full(len(inner) + 1, edge)]))
        points.append(inner)
        count += len(inner)
    table = np.hstack(chords)
    return np.concatenate(points), table[:2], table[2], numbers[table[2]] < 0
