"""From the search's last state back to the start, as a Route."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ..motion.room import Room
from ..motion.route_timing import with_inertia
from ..route import Route, Segment, Waypoint
from .network import Network
from .states import State

_new_tuple = tuple.__new__  # twice as fast as a NamedTuple's own constructor


def build_route(network: Network, last: State, expansions: int) -> Route:
    """Return the route that ends in this state."""
    states = _states_up_to(last)
    waypoints, segments = _waypoints(network, states), _segments(network, states[:-1])
    if network.ramps and (momentum := states[0].momentum):
        speed = -momentum.speed if momentum.backward else momentum.speed
        waypoints, segments = with_inertia(waypoints, segments, network.ramps, speed)
    rooms = tuple(Room.of(state.pivot) for state in states[:-1])
    return Route(tuple(waypoints), last.time, expansions, tuple(segments), network.vehicle, rooms)


def rests_of(network: Network, route: Route) -> dict[int, float]:
    """Return the time to finish from the end of each lane that a route drives to its end."""
    rests, time, second_lanes = {}, 0.0, network.table.second_lanes
    for waypoint, segment in zip(route.waypoints[::-1], route.segments[::-1], strict=True):
        vertex, _, _, edge, drive_time, _, _, turn_time, _ = waypoint
        time += turn_time
        if edge is not None and vertex is not None and segment.length:
            rests[_lane(network, edge, segment) if second_lanes else edge] = time
        time += drive_time
    return rests


def lanes_of(network: Network, route: Route) -> set[int]:
    """Return the lanes that a route drives."""
    drives = zip(route.waypoints, route.segments, strict=True)
    return {_lane(network, p.edge, segment) for p, segment in drives if p.edge is not None}


def joined(
    network: Network, arrival: State, earlier: Route, rest_time: float, expansions: int
) -> Route:
    """Return the route to an arrival, and on from there as an earlier route goes."""
    states = _states_up_to(arrival)
    assert arrival.lane is not None
    edge, backward = network.edges[arrival.lane], network.backward[arrival.lane]
    index = next(
        index
        for index, point in enumerate(earlier.waypoints)
        if point.edge == edge
        and point.vertex is not None
        and earlier.segments[index].backward == backward
    )
    junction = earlier.waypoints[index]._replace(drive_time=arrival.drive_time)
    waypoints = (*_waypoints(network, states), junction, *earlier.waypoints[index + 1 :])
    segments = (*_segments(network, states), *earlier.segments[index + 1 :])
    return Route(waypoints, arrival.time + rest_time, expansions, segments, network.vehicle)


def retimed(network: Network, route: Route) -> Route:
    """Return the route of a vehicle with our `min_pivot_angle`, as ours drives it from rest."""
    vehicle, waypoints, segments = network.vehicle, [], []
    for point, segment in zip(route.waypoints, route.segments, strict=True):
        limit = vehicle.max_reverse_speed if segment.backward else vehicle.max_speed
        time = segment.length / limit
        if point.edge is not None:
            lane = _lane(network, point.edge, segment)
            limit, length = network.limits[lane], network.lengths[lane]
            time = network.times[lane] * (segment.length / length if length else 1)
        turn_time, delay = vehicle.turn_time(point.turn), max(0.0, time - segment.length / limit)
        waypoints.append(point._replace(drive_time=time, turn_time=turn_time))
        segments.append(
            segment._replace(speed_limit=limit, delay=delay, entry_speed=limit, exit_speed=limit)
        )
    if network.ramps:
        waypoints, segments = with_inertia(waypoints, segments, network.ramps, 0.0)
    travel_time = sum(point.drive_time + point.turn_time for point in waypoints)
    return Route(tuple(waypoints), travel_time, route.expansions, tuple(segments), vehicle)


def _lane(network: Network, edge: int, segment: Segment) -> int:
    return network.table.second_lanes.get(edge, edge) if segment.backward else edge


def _states_up_to(last: State) -> list[State]:
    states = [last]
    while (previous := states[-1].previous) is not None:
        states.append(previous)
    return states[::-1]


def _waypoints(network: Network, states: Sequence[State]) -> list[Waypoint]:
    """Return a waypoint for each state before the last: the move that follows holds its turn."""
    ids, edges, is_pivot = network.roadmap.ids, network.edges, network.vehicle.is_pivot
    waypoints = []
    for state, move in pairwise(states):
        heading, turn = move.heading or 0.0, move.turn
        if move.lane in network.curves:
            onward = state.onward
            heading = network.heading_on(onward) if onward else network.headings[move.lane]
        vertex = None if state.vertex is None else ids[state.vertex]
        edge = None if state.lane is None else edges[state.lane]
        pivots = turn != 0 and is_pivot(turn)
        fields = vertex, *state.point, edge, state.drive_time, heading, turn, move.turn_time, pivots
        waypoints.append(_new_tuple(Waypoint, fields))
    return waypoints


def _segments(network: Network, states: Sequence[State]) -> list[Segment]:
    """Return the drive that leads to each state, at the speed limit."""
    segments = []
    limit, backward = network.vehicle.max_speed, False
    for state in states:
        lane, length, curve, offset = state.lane, max(state.distance, 0.0), None, 0.0
        if lane is not None and network.lengths[lane]:
            limit, backward = network.limits[lane], network.backward[lane]
            if (curve := network.curves.get(lane)) and state.previous and state.previous.onward:
                offset = state.previous.onward.offset
        elif length:
            limit, backward = length / state.drive_time, _is_backing(state)
        delay = state.drive_time - length / limit
        delay = delay if delay > 1e-9 else 0.0
        segments.append(
            _new_tuple(Segment, (length, limit, backward, curve, offset, delay, limit, limit))
        )
    return segments


def _is_backing(state: State) -> bool:
    assert state.previous and state.heading is not None
    dx, dy = (new - old for new, old in zip(state.point, state.previous.point, strict=True))
    return dx * math.cos(state.heading) + dy * math.sin(state.heading) < 0
