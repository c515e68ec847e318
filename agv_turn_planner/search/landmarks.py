"""Bounds from the triangle inequality, with times to and from a few landmarks.

The times are those of the open roadmap. Closing or slowing an edge only makes routes longer,
so the bounds hold under any traffic.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from ..common.geometry import Floats
from .astar import Approach
from .network import Network
from .passages import Passages
from .sparse_graphs import driving_graph, turn_graph
from .states import NEVER
from .stop_bound import StopBound

# More landmarks save search, and cost preparation and memory, which only large roadmaps feel.
_FEWEST_LANDMARKS, _MOST_LANDMARKS = 12, 24
_LANDMARKS_TIMES_EDGES = 2_000_000
# Stands for "no way there". Unlike infinity, it can be subtracted from itself.
_UNREACHABLE = 1e3 * NEVER


class Landmarks:
    """Two tables side by side, with a row for each lane: time(a to b) >= max(row a - row b).

    The first bounds the whole time. The second, with half as many landmarks, bounds the driving
    alone, so a bound on the turning may be added to it; on grids that sum is close to exact.
    """

    def __init__(self, network: Network, turns: Passages) -> None:
        self._network = network
        lanes = network.table
        self.stop_bound = StopBound.of(network, turns)
        affordable = _LANDMARKS_TIMES_EDGES // max(lanes.count, 1)
        count = min(max(affordable, _FEWEST_LANDMARKS), _MOST_LANDMARKS)
        self._split = split = 2 * count  # a column to each landmark, and one from it
        self._driving: Floats = np.zeros((network.roadmap.vertex_count, 2 * (count // 2)))
        self._table: Floats = np.zeros((lanes.count, split + self._driving.shape[1]))
        if lanes.count:
            _fill(self._table[:, :split], turn_graph(network, turns))
            _fill(self._driving, driving_graph(network))
            self._table[:, split:] = self._driving[lanes.targets]

    @property
    def whole_times(self) -> Floats:
        """The first table."""
        return self._table[:, : self._split]

    def toward(self, approaches: Sequence[Approach]) -> Callable[[int], list[list[float]]]:
        """Return a function from a lane to both bounds, for each approach in turn.

        That is much tighter than one bound for the goal.
        """
        network, table, split = self._network, self._table, self._split
        goal_rows = table[[approach.place.lane for approach in approaches]]
        for row, approach in zip(goal_rows, approaches, strict=True):
            lane = approach.place.lane
            last_drive = network.times[lane] - network.time_from(approach.place)
            row[:split] -= approach.time_past_lane(network)
            row[split:] = self._driving[network.sources[lane]] - last_drive
        halves, highest = np.array([0, split]), np.maximum.reduceat
        return lambda lane: highest(table[lane] - goal_rows, halves, 1).tolist()


def _fill(table: Floats, graph: csr_matrix) -> None:
    """Take each landmark as far as can be from those before it, there and back."""
    reverse = graph.T.tocsr()
    _, parts = connected_components(graph, connection='strong')
    in_main_part = parts == np.bincount(parts).argmax()
    gaps = np.where(in_main_part, dijkstra(graph, indices=in_main_part.argmax()), -1.0)
    for column in range(0, table.shape[1], 2):
        landmark = gaps.argmax()
        to_landmark = np.minimum(dijkstra(reverse, indices=landmark), _UNREACHABLE)
        from_landmark = np.minimum(dijkstra(graph, indices=landmark), _UNREACHABLE)
        table[:, column] = to_landmark
        table[:, column + 1] = -from_landmark
        round_trips = np.where(in_main_part, to_landmark + from_landmark, -1.0)
        gaps = np.minimum(gaps, round_trips) if column else round_trips
