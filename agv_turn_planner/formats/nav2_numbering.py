"""The whole numbers by which Nav2 knows a roadmap's vertices and edges."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ..roadmap import Roadmap

_LARGEST_ID = 2**32 - 1
_NUMBER = re.compile('0|[1-9][0-9]{0,9}')


class Nav2Ids(NamedTuple):
    """One number for each vertex and each edge, by index. Edges may share a number."""

    vertices: list[int]
    edges: list[int]


def nav2_ids(roadmap: Roadmap) -> Nav2Ids:
    """Keep each id that is a whole number, and give the others the lowest numbers not in use.

    >>> from agv_turn_planner import Edge, Vertex
    >>> nav2_ids(Roadmap([Vertex('dock', 0, 0), Vertex('0', 1, 0)], [Edge('dock', '0')]))
    Nav2Ids(vertices=[1, 0], edges=[2])
    """
    free = free_numbers(roadmap)
    return Nav2Ids(_numbers(roadmap.ids, free), _numbers(roadmap.edge_ids, free))


def free_numbers(roadmap: Roadmap) -> Iterator[int]:
    """Yield the numbers that are no name in the roadmap, from the lowest."""
    taken = {*roadmap.ids, *roadmap.edge_ids, *roadmap.stations}
    return (number for number in count() if str(number) not in taken)


def is_nav2_id(name: str | None) -> bool:
    """Tell whether Nav2 can use this id as it is."""
    return bool(name and _NUMBER.fullmatch(name) and int(name) <= _LARGEST_ID)


def _numbers(names: Sequence[str | None], free: Iterator[int]) -> list[int]:
    return [int(name) if name and is_nav2_id(name) else next(free) for name in names]
