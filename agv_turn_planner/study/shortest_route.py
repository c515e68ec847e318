"""The route that a planner blind to turns would take, to compare ours with."""

import math

from ..planner import Planner
from ..roadmap import Edge, Roadmap
from ..route import Route
from ..search.network import Network
from ..search.route_builder import retimed
from ..snapping import Place
from ..vehicle import Vehicle

# Turns cost next to nothing, so they only choose among equally short routes: the fairest rival.
_INSTANT_TURNS = 1e6  # rad/s
_NEARLY_AS_FAST = 0.999  # m/s; it backs up only where that is shorter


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
        blind = Vehicle(
            max_speed=1.0,
            max_rotation_speed=_INSTANT_TURNS,
            min_pivot_angle=planner.vehicle.min_pivot_angle,
            max_reverse_speed=_NEARLY_AS_FAST if planner.vehicle.max_reverse_speed else 0.0,
        )
        self._by_distance = Planner(unlimited, blind, 'turn', snapping=planner.snapping)
        self._network = Network(roadmap, planner.vehicle)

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
        return retimed(self._network, route)


def _without_limits(edge: Edge) -> Edge:
    return edge._replace(
        max_speed=math.inf, travel_time=0.0, speed_factor=1.0, max_rotation_speed=math.inf
    )
