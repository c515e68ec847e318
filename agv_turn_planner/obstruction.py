"""Whether lanes lead from place to place at all, whatever the turns."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .network import LanePoint, Network, State
from .snapping import Spot


def is_connected(network: Network, starts: Sequence[State], spots: Sequence[Spot]) -> bool:
    """Say whether the spots could be visited in order if every pivot were allowed."""
    roadmap = network.roadmap
    ends = roadmap.sources.astype(np.int32), roadmap.targets.astype(np.int32)
    graph = csr_matrix((np.ones(roadmap.edge_count), ends), shape=(roadmap.vertex_count,) * 2)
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
