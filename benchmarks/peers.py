"""scipy and networkx on the turn-aware graph, whose nodes are our edges.

They get a head start: the graph is built beforehand, and they are told which edge the AGV is on.
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import dijkstra

from agv_turn_planner import Roadmap, Vehicle
from agv_turn_planner.search.network import Network
from agv_turn_planner.search.sparse_graphs import turn_graph


class Query(NamedTuple):
    """From the middle of an edge, facing along it, to a vertex."""

    edge: int
    goal: int


class ScipyDijkstra:
    def __init__(self, roadmap: Roadmap, vehicle: Vehicle) -> None:
        self._network = Network(roadmap, vehicle)
        self._graph = turn_graph(self._network)

    def travel_time(self, query: Query) -> float:
        times, before = dijkstra(self._graph, indices=query.edge, return_predecessors=True)
        route = [min(self._network.lanes_into[query.goal], key=times.__getitem__)]
        while route[-1] != query.edge:
            route.append(before[route[-1]])
        return self._network.times[query.edge] / 2 + float(times[route[0]])


class NetworkxAStar:
    def __init__(self, roadmap: Roadmap, vehicle: Vehicle) -> None:
        self._network = Network(roadmap, vehicle)
        self._graph = nx.from_scipy_sparse_array(turn_graph(self._network), create_using=nx.DiGraph)
        # A* wants one target, so each vertex gets a node, ~vertex, that its edges lead to.
        self._graph.add_weighted_edges_from(
            (edge, ~vertex, 0.0) for edge, vertex in enumerate(roadmap.targets.tolist())
        )
        points = np.vstack([roadmap.positions[roadmap.targets], roadmap.positions[::-1]])
        self._points = (points / vehicle.max_speed).tolist()

    def travel_time(self, query: Query) -> float:
        points = self._points
        goal = points[~query.goal]
        route = nx.astar_path(
            self._graph, query.edge, ~query.goal, lambda node, _: math.dist(points[node], goal)
        )
        rest: float = nx.path_weight(self._graph, route, 'weight')
        return self._network.times[query.edge] / 2 + rest
