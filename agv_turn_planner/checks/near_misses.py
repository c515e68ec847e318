"""Finds lanes that end just short of another lane or vertex, or just past it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..common.geometry import Ints
from ..common.phrases import counted
from ..roadmap import Roadmap
from ..snapping import EXACT
from .complex_points import least_of_each, marked
from .contacts import NEAR, Contacts
from .coordinates import CLOSE
from .finding import Finding, at_vertices, first_few, incomplete


def find_near_misses(roadmap: Roadmap, contacts: Contacts) -> Iterator[Finding]:
    """Yield the near misses, but for those that are reported as crossings or close vertices."""
    if not contacts.is_complete:
        yield incomplete('the lanes lie so densely that near misses may be missed')
        return
    misses, lone = _nearest_misses(contacts), _ends_near_lone_vertices(roadmap)
    if not (count := len(misses) + len(lone)):
        return
    segments = contacts.segments
    ending, passing = (segments.edges[each[misses]] for each in (contacts.ending, contacts.passing))
    sources, targets = roadmap.sources[ending], roadmap.targets[ending]
    at_source = segments.point_of_vertex[sources] == contacts.points[misses]
    vertices = np.concatenate([np.where(at_source, sources, targets), lone[:, 0]])

    def describe(miss: int) -> str:
        if miss >= len(misses):
            end, vertex = lone[miss - len(misses)]
            gap = math.dist(roadmap.position(end), roadmap.position(vertex))
            return (
                f'the end {roadmap.ids[end]!r} is {1000 * gap:.0f} mm from {roadmap.ids[vertex]!r}'
            )
        other = repr(roadmap.edge_name(passing[miss]))
        for vertex in roadmap.sources[passing[miss]], roadmap.targets[passing[miss]]:
            if abs(complex(*roadmap.position(vertex)) - contacts.feet[misses[miss]]) <= EXACT:
                other = f'the end {roadmap.ids[vertex]!r} of {other}'
        return (
            f'the end {roadmap.ids[vertices[miss]]!r} of {roadmap.edge_name(ending[miss])!r} is '
            f'{1000 * contacts.gaps[misses[miss]]:.0f} mm from {other}'
        )

    message = (
        f'{counted(count, "near miss", "near misses")} between lanes that are not joined: '
        f'{first_few(range(count), describe)}; if they are meant to meet, join them at '
        'one vertex'
    )
    yield at_vertices(
        roadmap, 'near_miss', message, vertices, *np.union1d(ending, passing).tolist()
    )


def _ends_near_lone_vertices(roadmap: Roadmap) -> Ints:
    """Return rows of a lane's end, and the vertex with no edges that it just misses."""
    has_edges = marked(np.concatenate([roadmap.sources, roadmap.targets]), roadmap.vertex_count)
    ends, lone = np.flatnonzero(has_edges), np.flatnonzero(~has_edges)
    if not len(lone):
        return np.zeros((0, 2), np.intp)
    gaps, nearest = cKDTree(roadmap.positions[ends]).query(roadmap.positions[lone])
    rows: Ints = np.column_stack([ends[nearest], lone])[(gaps >= CLOSE) & (gaps <= NEAR)]
    return rows


def _nearest_misses(contacts: Contacts) -> Ints:
    """Return the contact with the least gap at each place that is not joined, one to a vertex."""
    segments, points, gaps = contacts.segments, contacts.points, contacts.gaps
    is_vertex = marked(segments.point_of_vertex, len(segments.points))
    tips = segments.tips[:, contacts.passing]
    by_a_vertex = is_vertex[tips] & (abs(segments.points[tips] - segments.points[points]) < CLOSE)
    places = contacts.places[contacts.pair_of]
    crosses, _ = segments.intersections(contacts.pairs)
    goes_on = np.bincount(segments.tips.ravel())[points] > 1  # or else it is an overshoot
    is_crossing = (gaps <= EXACT) | (goes_on & np.isin(places, contacts.places[crosses]))
    is_reported = is_crossing | by_a_vertex.any(axis=0)

    misses = np.flatnonzero(is_vertex[points] & ~contacts.is_joined[contacts.pair_of])
    misses = misses[least_of_each(places[misses], gaps[misses])]
    misses = misses[~is_reported[misses]]
    nearest: Ints = misses[least_of_each(points[misses], gaps[misses])]
    return nearest
