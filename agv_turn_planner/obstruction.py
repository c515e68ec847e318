"""Whether lanes lead from place to place at all, whatever the turns."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import dijkstra

from .graphs import driving_graph
from .network import LanePoint, Network, State
from .snapping import Spot


def is_connected(network: Network, starts: Sequence[State], spots: Sequence[Spot]) -> bool:
    """Say whether the spots could be visited in order if every pivot were allowed."""
    graph = driving_graph(network)
    vertices = [state.vertex for state in starts if state.vertex is not None]
    places = [state.onward for state in starts if state.onward]
    for spot in spots:
        origins = vertices + [network.targets[place.lane] for place in places]
        if not origins:
            return False
        reached = np.isfinite(dijkstra(graph, indices=origins, min_only=True))
        vertices = [vertex for vertex in spot.vertices if reached[vertex]]
        places = [
            place
            for place in spot.lane_points
            if reached[network.sources[place.lane]] or _is_ahead(place, places)
        ]
    return bool(vertices or places)


def _is_ahead(place: LanePoint, others: Sequence[LanePoint]) -> bool:
    return any(other.lane == place.lane and other.offset <= place.offset for other in others)
