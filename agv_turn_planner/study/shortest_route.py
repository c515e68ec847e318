"""The route that a planner blind to turns would take, to compare ours with."""

import math
from dataclasses import replace
from itertools import pairwise

from ..planner import Planner
from ..roadmap import Edge, Roadmap
from ..route import Route, Waypoint
from ..snapping import Place

# Turns cost next to nothing, so they only choose among equally short routes: the fairest rival.
_INSTANT_TURNS = 1e6  # rad/s


class ShortestRoutes:
    """Plans by distance alone, within the pivot rules, and times it for a planner's vehicle."""

    def __init__(self, planner: Planner) -> None:
        roadmap = planner.roadmap
        unlimited = Roadmap(
            roadmap.vertices(),
            map(_without_limits, roadmap.edges()),
            stations=roadmap.stations,
            frame_id=roadmap.frame_id,
        )
        blind = replace(
            planner.vehicle, max_speed=1.0, max_rotation_speed=_INSTANT_TURNS, pivot_overhead=0.0
        )
        self._by_distance = Planner(unlimited, blind, 'turn', snapping=planner.snapping)
        self._vehicle = planner.vehicle
        self._edge_times = planner.vehicle.edge_times(roadmap)

    def plan(
        self,
        start: Place,
        goal: Place,
        *,
        start_yaw: float | None = None,
        goal_yaw: float | None = None,
    ) -> Route:
        """Return the shortest route, with the times that the vehicle would really take."""
        route = self._by_distance.plan(start, goal, start_yaw=start_yaw, goal_yaw=goal_yaw)
        pairs = pairwise((route.waypoints[0], *route.waypoints))
        waypoints = tuple(self._timed(*pair) for pair in pairs)
        travel_time = sum(point.drive_time + point.turn_time for point in waypoints)
        return Route(waypoints, travel_time, route.expansions)

    def _timed(self, before: Waypoint, point: Waypoint) -> Waypoint:
        distance = math.hypot(point.x - before.x, point.y - before.y)
        if point.edge is None:
            drive_time = distance / self._vehicle.max_speed
        else:
            length = self._by_distance.roadmap.lengths[point.edge]
            drive_time = float(self._edge_times[point.edge] * (distance / length if length else 1))
        return point._replace(drive_time=drive_time, turn_time=self._vehicle.turn_time(point.turn))


def _without_limits(edge: Edge) -> Edge:
    return Edge(edge.source, edge.target, start_pivot=edge.start_pivot, end_pivot=edge.end_pivot)
