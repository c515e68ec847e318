"""The whole numbers by which Nav2 knows a roadmap's vertices and edges."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

from ..common.fixed_numbers import LARGEST_NUMBER
from ..roadmap import Roadmap

_NUMBER = re.compile('0|[1-9][0-9]{0,9}')


class Nav2Ids(NamedTuple):
    """One number for each vertex and each edge, by index. Edges may share a number."""

    vertices: list[int]
    edges: list[int]


def nav2_ids(roadmap: Roadmap) -> Nav2Ids:
    """Keep each `number`, or id that is a whole number. Give the rest the lowest not in use.

    >>> from agv_turn_planner import Edge, Vertex
    >>> nav2_ids(Roadmap([Vertex('dock', 0, 0), Vertex('0', 1, 0)], [Edge('dock', '0')]))
    Nav2Ids(vertices=[1, 0], edges=[2])
    """
    free = free_numbers(roadmap)
    vertices = _numbers(roadmap.ids, roadmap.vertex_numbers, free)
    return Nav2Ids(vertices, _numbers(roadmap.edge_ids, roadmap.edge_numbers, free))


def with_fixed_numbers(roadmap: Roadmap) -> Roadmap:
    """Return the roadmap with a `number` on all whose numbers hang on their order."""
    numbers = nav2_ids(roadmap)
    parts: Any = (roadmap.vertices(), numbers.vertices), (roadmap.edges(), numbers.edges)
    vertices, edges = (
        [e if e.id == str(n) else e._replace(number=n) for e, n in zip(*pair, strict=True)]
        for pair in parts
    )
    return Roadmap(vertices, edges, frame_id=roadmap.frame_id, stations=roadmap.stations)


def free_numbers(roadmap: Roadmap) -> Iterator[int]:
    """Yield the numbers that are no name or `number` in the roadmap, from the lowest."""
    taken = {*roadmap.ids, *roadmap.edge_ids, *roadmap.stations}
    taken |= {*map(str, roadmap.vertex_numbers.values()), *map(str, roadmap.edge_numbers.values())}
    return (number for number in count() if str(number) not in taken)


def is_nav2_id(name: str | None) -> bool:
    """Tell whether Nav2 can use this id as it is."""
    return bool(name and _NUMBER.fullmatch(name) and int(name) <= LARGEST_NUMBER)


def _numbers(
    names: Sequence[str | None], fixed: Mapping[int, int], free: Iterator[int]
) -> list[int]:
    return [
        fixed[n] if n in fixed else int(name) if name and is_nav2_id(name) else next(free)
        for n, name in enumerate(names)
    ]
