"""The list of closed edges, whose entries name edges as 'A->B' or by id."""

from collections.abc import Iterable, Sequence

from ...errors import InvalidRequestError, UnknownEdgeError
from ...roadmap import Roadmap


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
