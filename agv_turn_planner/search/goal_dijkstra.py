"""A better heuristic for a search that the landmarks guide badly, as round a wall.

scipy's compiled Dijkstra, run back from the goal, gives times that guide it perfectly. It need
only cover a corridor: the parts of the roadmap that the landmarks cannot rule out.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..common.geometry import Floats, Ints
from ..motion.momentum import Momentum
from .astar import Approach, Estimate
from .landmarks import Landmarks
from .network import Network
from .passages import Passages
from .sparse_graphs import lane_times, reversed_turns
from .states import NEVER, State

_LANES_PER_CELL = 24
_FIRST_GUESS = 1.04  # of the landmarks' bound; most routes take no longer
_FEWEST_STALLS = 30  # expansions; scipy's fixed costs are worth about this many
_LANES_PER_STALL = 5000  # for a corridor
_LANES_PER_STALL_IN_ALL = 200  # for the whole roadmap


class GoalDijkstra:
    """Prepared for one set of pivot rules, and good under any traffic."""

    def __init__(
        self, network: Network, turns: Passages, landmarks: Landmarks | None = None
    ) -> None:
        self._rules, self._has_walls = network.rules, network.fit.binds
        self._turns = reversed_turns(network, turns)
        # With links or inertia the graph's times are too low, and cannot show a corridor is enough.
        is_exact = not (network.ramps or network.links_from)
        self._cells = _Cells(network, landmarks) if landmarks and is_exact else None
        lanes_per_stall = _LANES_PER_STALL if self._cells else _LANES_PER_STALL_IN_ALL
        self.max_plateau = _FEWEST_STALLS + network.table.count // lanes_per_stall

    def estimate(
        self,
        network: Network,
        starts: Sequence[State],
        approaches: Sequence[Approach],
        so_far: Estimate,
    ) -> Estimate:
        """Return a better estimate than `so_far`, for a search from these starts."""
        if network.rules is not self._rules or (self._has_walls and not network.fit.binds):
            lifted = GoalDijkstra(network, network.passages())
            return lifted.estimate(network, starts, approaches, so_far)
        if self._cells:
            times: Sequence[float] = self._in_corridor(network, starts, approaches, so_far).data
        else:
            times = self._times_to_finish(network, approaches, np.arange(network.table.count)).data

        def estimate(lane: int, momentum: Momentum | None = None) -> float:
            if momentum:  # Dijkstra knows only the least that each stop loses
                return max(times[lane] - momentum.loss_paid, so_far(lane, momentum))
            return times[lane]

        return estimate

    def _in_corridor(
        self,
        network: Network,
        starts: Sequence[State],
        approaches: Sequence[Approach],
        so_far: Estimate,
    ) -> Floats:
        """Widen the corridor until no route outside it can beat the best one inside."""
        assert self._cells
        firsts = [(e, network.drive(s, e).time) for s in starts for e in network.exits(s)]
        bounds = self._cells.bounds(network, firsts, approaches)
        longest = _FIRST_GUESS * min(time + so_far(e) for e, time in firsts)
        while True:
            inside = (bounds <= longest + 1e-6)[self._cells.of_lane]
            inside[[approach.place.lane for approach in approaches]] = True
            times = self._times_to_finish(network, approaches, np.flatnonzero(inside))
            best = min(time + times[lane] for lane, time in firsts)
            if best <= longest + 1e-6 or longest == math.inf:
                return times
            longest = best

    def _times_to_finish(
        self, network: Network, approaches: Sequence[Approach], lanes: Ints
    ) -> Floats:
        """Search these lanes backward, from one extra node to which every approach leads."""
        size, rows = len(lanes), self._turns[lanes]
        goal, outside = size, size + 1
        nodes = np.full(network.table.count, outside, np.int32)
        nodes[lanes] = np.arange(size)
        drives = lane_times(network, lanes)
        if pinched := network.fit.pinches.keys() - {each.place.lane for each in approaches}:
            drives = np.where(np.isin(lanes, list(pinched)), np.inf, drives)
        drives = np.repeat(drives, np.diff(rows.indptr))
        extras = np.array([approach.time_past_lane(network) for approach in approaches])
        # An approach that stops short of its lane's end saves time, and no arc may be negative.
        shift = 1.0 - extras.min()
        arcs = np.concatenate([np.minimum(rows.data + drives, NEVER), extras + shift])
        heads = nodes[np.concatenate([rows.indices, [each.place.lane for each in approaches]])]
        starts = np.concatenate([rows.indptr, [len(arcs)] * 2]).astype(np.int32)
        graph = csr_matrix((arcs, heads, starts), shape=(size + 2, size + 2))
        times = np.full(network.table.count, np.inf)
        times[lanes] = np.maximum(dijkstra(graph, indices=goal, limit=NEVER)[:size] - shift, 0.0)
        return times


class _Cells:
    """The lanes in small squares of the floor, and the range of the landmarks' times in each."""

    def __init__(self, network: Network, landmarks: Landmarks) -> None:
        self._table = landmarks.whole_times
        ends = network.roadmap.positions[network.table.targets]
        across = math.ceil(math.sqrt(len(ends) / _LANES_PER_CELL))
        spans = np.maximum(np.ptp(ends, axis=0), 1.0)
        side = max(math.sqrt(spans.prod()), spans.max() / across) / across
        column, row = ((ends - ends.min(axis=0)) // side).astype(np.intp).T
        _, self.of_lane = np.unique(column * (row.max() + 1) + row, return_inverse=True)
        counts = np.bincount(self.of_lane)
        order, firsts = np.argsort(self.of_lane, kind='stable'), np.cumsum(counts) - counts
        # A column at a time, since a sorted copy of the whole table would double its memory.
        columns = (each[order] for each in self._table.T)
        ranges = [[f.reduceat(each, firsts) for f in (np.minimum, np.maximum)] for each in columns]
        self._lowest, self._highest = np.array(ranges).transpose(1, 0, 2).copy()

    def bounds(
        self, network: Network, firsts: Sequence[tuple[int, float]], approaches: Sequence[Approach]
    ) -> Floats:
        """Return a bound for each cell, on any route through it from one of `firsts`."""
        to_cell = [
            time + (self._table[lane, :, np.newaxis] - self._highest).max(axis=0, initial=0.0)
            for lane, time in firsts
        ]
        rows = [self._table[a.place.lane] - a.time_past_lane(network) for a in approaches]
        onward = [(self._lowest - row[:, np.newaxis]).max(axis=0) for row in rows]
        bounds: Floats = np.min(to_cell, axis=0) + np.min(onward, axis=0)
        return bounds
