"""A way out for a search that the landmarks serve badly, such as round a wall of closures.

Once the search has cost about as much as one compiled Dijkstra over the whole roadmap, that
Dijkstra is run, and its times guide the rest. So no search costs much more than two of them.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from ..motion.momentum import Momentum
from .astar import Approach, Estimate, Heuristic
from .network import Network
from .sparse_graphs import turn_graph

_EDGES_PER_ESTIMATE = 30  # that Dijkstra covers, graph building included, in one estimate's time
_FEWEST_ESTIMATES = 200  # scipy's fixed costs are worth about this many


def with_dijkstra(heuristic: Heuristic, network: Network) -> Heuristic:
    """Return the heuristic, giving way to Dijkstra's times under this network's traffic."""
    patience = _FEWEST_ESTIMATES + network.table.count // _EDGES_PER_ESTIMATE

    def toward(approaches: Sequence[Approach]) -> Estimate:
        first, calls = heuristic(approaches), 0
        times: Sequence[float] = ()

        def estimate(lane: int, momentum: Momentum | None = None) -> float:
            nonlocal times, calls
            calls += 1
            if calls < patience:
                return first(lane, momentum)
            if calls == patience:
                times = _times_to_finish(network, approaches)
            if momentum:  # Dijkstra knows only the least that each stop loses
                return max(times[lane] - momentum.late_loss, first(lane, momentum))
            return times[lane]

        return estimate

    return toward


def _times_to_finish(network: Network, approaches: Sequence[Approach]) -> Sequence[float]:
    """Search backward from one extra node, to which every approach leads."""
    size = network.table.count
    lanes = [approach.place.lane for approach in approaches]
    extras = np.array([approach.time_past_lane(network) for approach in approaches])
    # An approach that stops short of its lane's end saves time, and no arc may be negative.
    shift = 1.0 - extras.min()
    finish = csr_matrix((extras + shift, ([0] * len(lanes), lanes)), shape=(1, size))
    backward = hstack([vstack([turn_graph(network).T, finish]), csr_matrix((size + 1, 1))])
    times: Sequence[float] = np.maximum(dijkstra(backward, indices=size) - shift, 0.0).data
    return times
