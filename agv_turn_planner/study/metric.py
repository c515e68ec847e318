"""The paper's measure of effort: expansions for each element of the route, of which 1 is ideal."""

import math
import random
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..errors import SettingError
from ..planner import Planner
from ..roadmap import Roadmap
from ..vehicle import Vehicle
from .once_per_vertex import Outcome

START_YAW = 0.0  # the paper gives none
SAME_TIME = 1e-6  # s; a route counts as slower only beyond this

_MOST_CANDIDATES = 1_000_000  # pairs whose lengths are held at once

Pair: TypeAlias = tuple[str, str]


class ArrivalEdge:
    """The planner's own search, started cold for every query."""

    def __init__(self, roadmap: Roadmap, vehicle: Vehicle, heuristic: str) -> None:
        if heuristic == 'auto':
            raise SettingError("'auto' reuses earlier searches; measure a named heuristic")
        self._planner = Planner(roadmap, vehicle, heuristic)

    def search(self, start: str, goal: str, start_yaw: float) -> Outcome:
        """Plan, with the goal's heading free."""
        route = self._planner.plan(start, goal, start_yaw=start_yaw)
        return Outcome(route.travel_time, len(route.vertices) - 1, route.expansions)


def expansions_per_element(
    roadmap: Roadmap, vehicle: Vehicle, heuristic: str, pairs: Iterable[Pair]
) -> float:
    """Return the planner's expansions over all the pairs, divided by their routes' elements.

    >>> from agv_turn_planner.study.layouts import rectangular
    >>> expansions_per_element(rectangular(4), Vehicle(), 'turn', [('0_0', '3_0')])
    1.0
    """
    searcher = ArrivalEdge(roadmap, vehicle, heuristic)
    outcomes = [searcher.search(*pair, START_YAW) for pair in pairs]
    return sum(each.expansions for each in outcomes) / sum(each.elements for each in outcomes)


def sample_pairs(
    roadmap: Roadmap, count: int | None, seed: int, part: slice = slice(None)
) -> list[Pair]:
    """Return `count` different ordered pairs of vertices, or all if None or if there are fewer.

    `part` takes a slice of them, without ever listing the others.
    """
    ids, others = roadmap.ids, roadmap.vertex_count - 1
    numbers: Sequence[int] = range(len(ids) * others)
    if count is not None and count < len(numbers):
        numbers = random.Random(seed).sample(numbers, count)
    places = (divmod(number, others) for number in numbers[part])
    return [(ids[start], ids[goal + (goal >= start)]) for start, goal in places]


def sample_by_length(roadmap: Roadmap, count: int, seed: int) -> list[Pair]:
    """Return up to `count` pairs for each number of edges between them, on a connected layout.

    A plain sample would hold too few of the shortest and the longest routes to plot them.
    """
    ids, size = roadmap.ids, roadmap.vertex_count
    rng = np.random.default_rng(seed)
    starts = rng.permutation(size)[: math.ceil(_MOST_CANDIDATES / size)]
    graph = csr_matrix((roadmap.lengths, (roadmap.sources, roadmap.targets)), shape=(size, size))
    lengths = dijkstra(graph, indices=starts, unweighted=True)
    return [
        (ids[starts[number // size]], ids[number % size])
        for length in range(1, int(lengths.max()) + 1)
        for number in rng.permutation(np.flatnonzero(lengths == length))[:count]
    ]
