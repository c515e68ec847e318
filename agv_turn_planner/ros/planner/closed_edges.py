"""The list of closed edges, whose entries name edges as 'A->B' or by id.

A closure or a cost belongs to its lane. On another roadmap, that name may mean another one.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...common.geometry import Floats
from ...errors import InvalidRequestError, UnknownEdgeError
from ...roadmap import ARROW, Roadmap
from ...traffic import Traffic

_SAME_PLACE = 0.01  # m
_NUDGE = 0.5  # m that a vertex may be moved and still be the same one


def edges_named(roadmap: Roadmap, names: Iterable[str]) -> set[int]:
    """Return the indices of all edges that the names cover. Raises UnknownEdgeError."""
    return {edge for name in names for edge in roadmap.find_edges(name)}


def has_edge(roadmap: Roadmap, name: str) -> bool:
    """Say whether the name covers any edge."""
    try:
        roadmap.find_edges(name)
    except UnknownEdgeError:
        return False
    return True


def adjusted(
    roadmap: Roadmap, closed: Sequence[str], close: Sequence[str], reopen: Sequence[str]
) -> tuple[str, ...]:
    """Return the list with some edges closed and then some opened, however those were named.

    Raises InvalidRequestError rather than open more edges than were asked for, or fewer.
    """
    opening = edges_named(roadmap, reopen)
    kept = []
    for name in dict.fromkeys([*closed, *close]):
        edges = edges_named(roadmap, [name])
        if edges.isdisjoint(opening):
            kept.append(name)
        elif not edges <= opening:
            raise InvalidRequestError(
                f'the entry {name!r} in closed_edges also closes an edge that was not opened; '
                'open all of its edges together, or set closed_edges'
            )
    return tuple(kept)


class Restriction(NamedTuple):
    """A closure or a cost on one lane, as it is kept from one roadmap for the next."""

    name: str
    seconds: float | None  # None for a closure
    file: str
    level: str
    vertices: str  # 'A->B'
    place: Floats  # see `_places`

    def is_on(self, level: str) -> bool:
        """Say whether it may be on this level. A file with only one need not name it."""
        return self.level == level or '' in (self.level, level)

    def name_on(self, roadmap: Roadmap, file: str, level: str) -> str | None:
        """Return what its lane is called on another roadmap, if it is there."""
        if not self.is_on(level):
            return None
        named = roadmap.find_edges(self.name) if has_edge(roadmap, self.name) else []
        gaps = np.abs(_places(roadmap, named) - self.place)
        if (gaps.max(axis=1) < _SAME_PLACE).any():
            return self.name
        is_start = np.hypot(*(roadmap.positions - self.place[:2]).T) < _SAME_PLACE
        for edge in np.flatnonzero(is_start[roadmap.sources]).tolist():
            if np.abs(_places(roadmap, [edge]) - self.place).max() < _SAME_PLACE:
                return roadmap.edge_name(edge)
        # Numbers may be places in the file's list, which one new vertex gives to other lanes.
        has_names = not self.vertices.replace(ARROW, '').isdigit()
        for edge, gap in zip(named, gaps, strict=True):
            is_edited = file == self.file and roadmap.edge_name(edge) == self.vertices
            keeps_an_end = min(gap[:2].max(), gap[2:4].max()) < _NUDGE
            if gap[:4].max() < _NUDGE or (is_edited and (has_names or keeps_an_end)):
                return self.name
        return None


def restrictions(roadmap: Roadmap, traffic: Traffic, file: str, level: str) -> list[Restriction]:
    """Return one for each edge that the traffic closes or slows."""
    entries = [*((name, None) for name in sorted(traffic.closed)), *traffic.travel_times.items()]
    return [
        Restriction(name, seconds, file, level, roadmap.edge_name(edge), *_places(roadmap, [edge]))
        for name, seconds in entries
        for edge in roadmap.find_edges(name)
    ]


def _places(roadmap: Roadmap, edges: list[int]) -> Floats:
    """Return rows of x and y at each end, and the length, which tells a curve from a line."""
    ends = roadmap.positions[roadmap.sources[edges]], roadmap.positions[roadmap.targets[edges]]
    return np.column_stack([*ends, roadmap.lengths[edges]])
