"""A way out for a search that the landmarks serve badly, such as round a wall of closures.

Once the search has cost about as much as one compiled Dijkstra over the whole roadmap, that
Dijkstra is run, and its times guide the rest. So no search costs much more than two of them.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from .astar import Approach, Estimate, Heuristic
from .network import Network
from .sparse_graphs import turn_graph

_EDGES_PER_ESTIMATE = 30  # that Dijkstra covers, graph building included, in one estimate's time
_FEWEST_ESTIMATES = 200  # scipy's fixed costs are worth about this many


def with_fallback(heuristic: Heuristic, network: Network) -> Heuristic:
    """Return the heuristic, giving way to exact times under this network's traffic."""
    patience = _FEWEST_ESTIMATES + network.roadmap.edge_count // _EDGES_PER_ESTIMATE

    def toward(approaches: Sequence[Approach]) -> Estimate:
        current, calls = heuristic(approaches), 0

        def estimate(lane: int) -> float:
            nonlocal current, calls
            calls += 1
            if calls == patience:
                current = _times_to_finish(network, approaches).__getitem__
            return current(lane)

        return estimate

    return toward


def _times_to_finish(network: Network, approaches: Sequence[Approach]) -> Sequence[float]:
    """Search backward from one extra node, to which every approach leads."""
    size = network.roadmap.edge_count
    lanes = [approach.place.lane for approach in approaches]
    extras = np.array([approach.time_past_lane(network) for approach in approaches])
    # An approach that stops short of its lane's end saves time, and no arc may be negative.
    shift = 1.0 - extras.min()
    finish = csr_matrix((extras + shift, ([0] * len(lanes), lanes)), shape=(1, size))
    backward = hstack([vstack([turn_graph(network).T, finish]), csr_matrix((size + 1, 1))])
    times: Sequence[float] = np.maximum(dijkstra(backward, indices=size) - shift, 0.0).data
    return times
