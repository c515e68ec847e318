"""Picks a trip that shows what the planner does, on any roadmap."""

import contextlib
import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...common.geometry import Ints, Point
from ...errors import NoRouteError
from ...planner import Planner
from ...roadmap import Roadmap
from ...route import Route
from ...study.shortest_route import ShortestRoutes

_LONG_DRIVE = 40.0  # s
_STARTS, _GOALS = 12, 4  # how many to try of the dead ends, and again of all vertices
_MOST_EXPANSIONS = 100_000  # a few seconds; unlike a time limit, it always picks the same trip


class Comparison(NamedTuple):
    """Two ways from one start to one goal."""

    fastest: Route
    shortest: Route

    @property
    def start(self) -> list[float]:
        """The AGV's x, y and yaw at the start: it faces along the fastest route."""
        pose: list[float] = self.fastest.poses(spacing=math.inf)[0].tolist()
        return pose

    @property
    def goal(self) -> Point:
        """Where both routes end."""
        return self.fastest.waypoints[-1].x, self.fastest.waypoints[-1].y


def roadmap_along(route: Route, roadmap: Roadmap) -> Roadmap:
    """Return the lanes of one route, so that a planner has no other to choose."""
    used = {point.edge for point in route.waypoints}
    edges = [edge._replace(replaces=()) for n, edge in enumerate(roadmap.edges()) if n in used]
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    vertices = [vertex for vertex in roadmap.vertices() if vertex.id in ends]
    return Roadmap(vertices, edges, frame_id=roadmap.frame_id)


def has_holds(roadmap: Roadmap) -> bool:
    """Say whether the AGV may have to wait. The shortest route is then no fair rival."""
    return bool(roadmap.held or roadmap.levels)


def choose_trip(planner: Planner, start: str | None = None, goal: str | None = None) -> Comparison:
    """Fill in the start and the goal, where they are None. Raises PlanningError.

    The best trip is the one that gains the most on the shortest.
    """
    shortest = planner if has_holds(planner.roadmap) else ShortestRoutes(planner)
    trip = _best_trip(planner, shortest, start, goal)
    # The node is told positions and a heading, which may fit more than the named vertices.
    x, y, yaw = trip.start
    first, last = trip.fastest.levels[0], trip.fastest.levels[-1]
    levels: dict[str, Any] = {'start_level': first, 'goal_level': last} if first else {}
    return Comparison(
        *(each.plan((x, y), trip.goal, start_yaw=yaw, **levels) for each in (planner, shortest))
    )


def _best_trip(
    planner: Planner, shortest: ShortestRoutes | Planner, start: str | None, goal: str | None
) -> Comparison:
    if start is not None and goal is not None:
        return Comparison(planner.plan(start, goal), shortest.plan(start, goal))

    trips = []
    expansions = 0
    for ends in _candidates(planner, start, goal):
        with contextlib.suppress(NoRouteError):  # pivot rules may forbid it
            trip = Comparison(planner.plan(*ends), shortest.plan(*ends))
            expansions += trip.fastest.expansions + trip.shortest.expansions
            trips += [trip] if trip.fastest.length else []
        if trips and expansions > _MOST_EXPANSIONS:
            break
    if not trips:
        where = f'from {start!r}' if start else f'to {goal!r}' if goal else 'on this roadmap'
        raise NoRouteError(f'found no trip to drive {where}; look for missing edges')
    return max(trips, key=_interest)


def _interest(trip: Comparison) -> tuple[float, float]:
    gain = round(trip.shortest.travel_time - trip.fastest.travel_time, 2)
    return gain, trip.fastest.travel_time


def _candidates(planner: Planner, start: str | None, goal: str | None) -> Iterator[tuple[str, str]]:
    """Yield starts and goals that lanes join, and that are a good drive apart."""
    roadmap = planner.roadmap
    times = planner.vehicle.edge_times(roadmap) + 1e-9  # a zero would mean no edge
    shape = roadmap.vertex_count, roadmap.vertex_count
    graph = csr_matrix((times, (roadmap.sources, roadmap.targets)), shape=shape)
    is_dead_end = np.diff((graph + graph.T).indptr) == 1  # docks and bays, on most roadmaps
    rng = random.Random(0)

    def some_of(vertices: Ints, count: int) -> list[int]:
        groups = vertices[is_dead_end[vertices]].tolist(), vertices.tolist()
        drawn = (rng.sample(group, min(count, len(group))) for group in groups)
        return list(dict.fromkeys(vertex for group in drawn for vertex in group))

    def far_from(vertex: int, lanes: csr_matrix, count: int) -> list[str]:
        drives = dijkstra(lanes, indices=vertex)
        drives[vertex] = math.inf
        longest = drives[drives <= max(_LONG_DRIVE, drives.min())].max()
        far = np.flatnonzero(np.isfinite(drives) & (drives <= longest) & (drives >= longest / 2))
        return [roadmap.ids[other] for other in some_of(far, count)]

    if start is not None:
        for vertex in roadmap.find_vertices(start):
            yield from ((start, end) for end in far_from(vertex, graph, _STARTS))
    elif goal is not None:
        for vertex in roadmap.find_vertices(goal):
            yield from ((end, goal) for end in far_from(vertex, graph.T, _STARTS))
    else:
        for vertex in some_of(np.unique(roadmap.sources), _STARTS):
            yield from ((roadmap.ids[vertex], end) for end in far_from(vertex, graph, _GOALS))
