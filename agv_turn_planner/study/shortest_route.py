"""The route that a planner blind to turns would take, to compare ours with."""

import math

from ..motion.route_timing import with_inertia
from ..planner import Planner
from ..roadmap import Edge, Roadmap
from ..route import Route
from ..search.network import Network
from ..search.route_builder import caps_along, lane_of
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


def retimed(network: Network, route: Route) -> Route:
    """Return the route of a vehicle with our `min_pivot_angle`, as ours drives it from rest."""
    vehicle, waypoints, segments = network.vehicle, [], []
    for index, (point, segment) in enumerate(zip(route.waypoints, route.segments, strict=True)):
        limit = vehicle.max_reverse_speed if segment.backward else vehicle.max_speed
        time = segment.length / limit
        if (lane := lane_of(network, route, index)) is not None:
            limit, length = network.limits[lane], network.lengths[lane]
            time = network.times[lane] * (segment.length / length if length else 1)
        turn_time, delay = vehicle.turn_time(point.turn), max(0.0, time - segment.length / limit)
        waypoints.append(point._replace(drive_time=time, turn_time=turn_time))
        segments.append(
            segment._replace(speed_limit=limit, delay=delay, entry_speed=limit, exit_speed=limit)
        )
    if network.ramps:
        lanes = [lane_of(network, route, index) for index in range(len(waypoints))]
        caps = caps_along(network, lanes, waypoints)
        waypoints, segments = with_inertia(
            waypoints, segments, caps, 0.0, network.ramps, vehicle.ramp_time
        )
    travel_time = sum(point.drive_time + point.turn_time for point in waypoints)
    return Route(tuple(waypoints), travel_time, route.expansions, tuple(segments), vehicle)


def _without_limits(edge: Edge) -> Edge:
    return edge._replace(
        max_speed=math.inf, travel_time=0.0, speed_factor=1.0, max_rotation_speed=math.inf
    )
