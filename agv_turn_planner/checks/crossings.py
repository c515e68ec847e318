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
from .complex_points import Complexes, Mask, as_rows, least_of_each
from .contacts import Contacts
from .finding import Finding, as_points, first_few, incomplete
from .segments import PAIRS_AT_ONCE, Segments

_DIRECTIONS = 64  # in half a turn; lanes less than one apart lie along each other
_MOST_CROSSINGS = 10_000


def find_crossings(roadmap: Roadmap, contacts: Contacts) -> Iterator[Finding]:
    """Yield the crossings. A lane may pass over a vertex to which lanes in line with it lead."""
    segments = contacts.segments
    if contacts.is_complete:
        pairs, is_complete = contacts.pairs, True
        crossings = _crossings_of_curves(contacts)
    else:  # a shorter reach may still get through
        pairs, is_complete = segments.pairs_within(EXACT)
        crossings = {}
        is_complete &= not segments.is_curved.any()
    pairs = pairs[:, ~segments.is_curved[pairs].any(axis=0)]
    straight = _StraightLanes(segments)
    for first in range(0, pairs.shape[1], PAIRS_AT_ONCE):
        crossings |= straight.crossings(pairs[:, first : first + PAIRS_AT_ONCE])
        if len(crossings) > _MOST_CROSSINGS:
            break
    is_complete &= len(crossings) <= _MOST_CROSSINGS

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


def _crossings_of_curves(contacts: Contacts) -> dict[complex, list[int]]:
    """Return two lanes for each place where a curve meets a lane that it does not branch from."""
    segments = contacts.segments
    candidates = segments.is_curved[contacts.pairs].any(axis=0) & ~contacts.is_joined
    pairs, places = contacts.pairs[:, candidates], contacts.places[candidates]
    gaps, points = segments.closest_approach(pairs)
    meeting = np.flatnonzero(gaps <= EXACT)
    meeting = meeting[least_of_each(places[meeting], gaps[meeting])]
    lanes = segments.edges[pairs[:, meeting]].T.tolist()
    return dict(zip(points[meeting].round(2).tolist(), lanes, strict=True))


class _StraightLanes:
    """Tells the crossings of straight lanes from lanes that lie on each other by design."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments
        angles = np.angle(segments.units) % math.pi
        self._directions = (angles / math.pi * _DIRECTIONS).astype(np.intp)

    def crossings(self, pairs: Ints) -> dict[complex, list[int]]:
        """Return two lanes for each point, to the centimetre, where these pairs meet unjoined."""
        points, pairs = self._meetings(pairs)
        if not len(points):
            return {}
        unjoined = ~(self._lie_along(pairs) | self._has_junction(points, pairs))
        lanes = self._segments.edges[pairs[:, unjoined]].T.tolist()
        return dict(zip(points[unjoined].round(2).tolist(), lanes, strict=True))

    def _meetings(self, pairs: Ints) -> tuple[Complexes, Ints]:
        """Return the points where segments cross or one ends on another, and the pair at each."""
        segments = self._segments
        seen = segments.relative_ends(pairs)
        is_near = np.abs(seen.imag) <= EXACT
        touches = is_near & (seen.real > EXACT) & (seen.real < segments.lengths[pairs] - EXACT)
        _, touched, pair = np.nonzero(touches)
        feet = segments.point_at(pairs[touched, pair], seen.real[touches])

        clear = pairs[:, ~is_near.any(axis=(0, 1))]
        crosses, points = segments.intersections(clear)
        return np.append(points, feet), np.hstack([clear[:, crosses], pairs[:, pair]])

    def _lie_along(self, pairs: Ints) -> Mask:
        """Say whether the segments are of one line, and run the same way here."""
        one, other = pairs
        sines = (self._segments.units[one].conj() * self._segments.units[other]).imag
        is_parallel = np.abs(sines) <= math.sin(math.pi / _DIRECTIONS)
        lie_along: Mask = is_parallel & (self._lines[one] == self._lines[other])
        return lie_along

    def _has_junction(self, points: Complexes, pairs: Ints) -> Mask:
        """Say whether a vertex at each point has lanes along both segments, and of their lines."""
        _, nearest = self._tree.query(as_rows(points), distance_upper_bound=2 * EXACT)
        wanted = self._way(nearest, pairs) * len(self._directions) + self._lines[pairs]
        found = self._ways.take(np.searchsorted(self._ways, wanted), mode='clip')
        has_both: Mask = (found == wanted).all(axis=0)
        return has_both

    def _way(self, points: Ints, segments: 'Ints | slice', shift: int = 0) -> Ints:
        """Return one number for a point and the direction of a segment."""
        ways: Ints = points * _DIRECTIONS + (self._directions[segments] + shift) % _DIRECTIONS
        return ways

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(as_rows(self._segments.points), balanced_tree=False)

    @cached_property
    def _lines(self) -> Ints:
        """The line of each segment. Those that share an end and a direction are of one line."""
        count = len(self._directions)
        ways = np.ravel([self._way(self._segments.tips, slice(None), shift) for shift in (0, 1)])
        _, firsts, way_of = np.unique(ways, return_index=True, return_inverse=True)
        return components(np.arange(len(ways)) % count, firsts[way_of] % count, count, 'weak')

    @cached_property
    def _ways(self) -> Ints:
        """Each segment's ends, with its direction, give or take one, and its line. Ascending."""
        ways = np.array(
            [self._way(self._segments.tips, slice(None), shift) for shift in (-1, 0, 1)]
        )
        return np.sort(ways * len(self._directions) + self._lines, axis=None)
