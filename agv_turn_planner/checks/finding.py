"""What a check has to say."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from ..common.geometry import Floats, Ints, Point
from ..roadmap import Roadmap
from .lane_geometry import poses_along

_MOST_NAMED = 6
_Item = TypeVar('_Item')


@dataclass(frozen=True)
class Finding:
    """One kind of fault in a roadmap, with every place that has it.

    The message gives the count and names the first few. `kind` is for programs to match on.
    """

    severity: Literal['error', 'warning']
    kind: str
    message: str
    positions: tuple[Point, ...] = field(default=(), repr=False)
    vertices: tuple[str, ...] = field(default=(), repr=False)  # ids
    edges: tuple[int, ...] = field(default=(), repr=False)  # indices


def first_few(items: Sequence[_Item], describe: Callable[[_Item], str]) -> str:
    """List the first items for a message.

    >>> first_few(range(10), str)
    '0, 1, 2, 3, 4, 5 and 4 more'
    """
    more = f' and {len(items) - _MOST_NAMED:,} more' if len(items) > _MOST_NAMED else ''
    return ', '.join(map(describe, items[:_MOST_NAMED])) + more


def as_points(positions: Floats) -> tuple[Point, ...]:
    """Return rows of (x, y) as a finding holds them."""
    return tuple(zip(*positions.T.tolist(), strict=True))


def at_vertices(roadmap: Roadmap, kind: str, message: str, vertices: Ints, *edges: int) -> Finding:
    """Return a warning about the vertices, and any edges, with these indices."""
    ids = tuple(roadmap.ids[vertex] for vertex in vertices.tolist())
    return Finding('warning', kind, message, as_points(roadmap.positions[vertices]), ids, edges)


def at_edges(roadmap: Roadmap, kind: str, message: str, edges: Ints, share: float) -> Finding:
    """Return a warning about the edges with these indices, marked a share of the way along."""
    positions = as_points(poses_along(roadmap, edges, share)[:, :2])
    return Finding('warning', kind, message, positions, edges=tuple(edges.tolist()))


def incomplete(message: str) -> Finding:
    """Return a warning that a check gave up, to keep an odd roadmap from taking minutes."""
    return Finding('warning', 'incomplete', f'not fully checked: {message}')
