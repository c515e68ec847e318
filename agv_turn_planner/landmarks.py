"""Bounds from the triangle inequality, with turn-aware times to and from a few landmarks.

The times are those of the open roadmap. Closing or slowing an edge only makes routes longer,
so the bounds hold under any traffic.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from .arrays import groups_of
from .geometry import Floats
from .network import Network
from .roadmap import Adjacency
from .search import NEVER, Approach, Estimate

LANDMARK_COUNT = 16
# Stands for "no way there". Unlike infinity, it can be subtracted from itself.
_UNREACHABLE = 1e3 * NEVER


def count_transitions(network: Network) -> int:
    """Return about how many arcs the turn graph has, without building it."""
    return int(network.lanes_into.counts @ network.lanes_from.counts)


def turn_graph(network: Network) -> csr_matrix:
    """Return the graph whose nodes are the edges. An arc is a turn plus the edge that follows.

    A link has no heading of its own, so turns onto and off one are free here: too low, as a
    bound may be.
    """
    roadmap = network.roadmap
    leaving = Adjacency(np.arange(roadmap.edge_count), roadmap.sources, roadmap.vertex_count)
    before, rank = groups_of(leaving.counts[roadmap.targets])
    after = leaving.edges[leaving.starts[roadmap.targets[before]] + rank]

    allowed = np.asarray(network.arrival_pivots)[before] & roadmap.start_pivots[after]
    times = network.vehicle.turn_times(roadmap.headings[before], roadmap.headings[after], allowed)
    times[(roadmap.lengths[before] == 0) | (roadmap.lengths[after] == 0)] = 0.0
    times += network.least_times[after]
    usable = times < NEVER
    ends = before[usable].astype(np.int32), after[usable].astype(np.int32)
    return csr_matrix((times[usable], ends), shape=(roadmap.edge_count,) * 2)


class Landmarks:
    """A table with a row for each edge, such that time(a to b) >= max(row a - row b)."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._table: Floats = np.zeros((network.roadmap.edge_count, 2 * LANDMARK_COUNT))
        if network.roadmap.edge_count:
            self._fill(turn_graph(network))

    def toward(self, approaches: Sequence[Approach]) -> Estimate:
        """Bound each approach by itself, which is much tighter than one bound for the goal."""
        network, table = self._network, self._table
        lanes = [place.lane for place, _ in approaches]
        extras = [
            finish_time - network.times[lane] * (1 - offset / network.lengths[lane])
            for (lane, offset), finish_time in approaches
        ]
        goal_rows = table[lanes] - np.array(extras)[:, np.newaxis]
        highest = np.maximum.reduce

        def estimate(lane: int) -> float:
            bound: float = min(highest(table[lane] - goal_rows, 1).tolist())
            return bound if bound < NEVER else math.inf

        return estimate

    def _fill(self, graph: csr_matrix) -> None:
        """Take each landmark as far as can be from those before it, there and back."""
        reverse = graph.T.tocsr()
        _, parts = connected_components(graph, connection='strong')
        in_main_part = parts == np.bincount(parts).argmax()
        gaps = np.where(in_main_part, dijkstra(graph, indices=in_main_part.argmax()), -1.0)
        for column in range(0, 2 * LANDMARK_COUNT, 2):
            landmark = gaps.argmax()
            to_landmark = np.minimum(dijkstra(reverse, indices=landmark), _UNREACHABLE)
            from_landmark = np.minimum(dijkstra(graph, indices=landmark), _UNREACHABLE)
            self._table[:, column] = to_landmark
            self._table[:, column + 1] = -from_landmark
            round_trips = np.where(in_main_part, to_landmark + from_landmark, -1.0)
            gaps = np.minimum(gaps, round_trips) if column else round_trips
