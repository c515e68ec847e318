"""From the search's last state back to the start, as a Route."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from ..motion.room import NO_ROOM
from ..motion.route_timing import with_inertia
from ..route import Route, Segment, Waypoint, Zone
from .network import Network
from .passages import speed_cap
from .states import State

_new_tuple = tuple.__new__  # twice as fast as a NamedTuple's own constructor


def build_route(
    network: Network, last: State, expansions: int, basis: object = None, level: str | None = None
) -> Route:
    """Return the route that ends in this state, and begins on this level."""
    states = _states_up_to(last)
    waypoints, segments = _waypoints(network, states), _segments(network, states[:-1])
    waits = tuple(network.holds.waits_along(states))
    stands = {wait.waypoint for wait in waits}
    caps = caps_along(network, [state.lane for state in states[:-1]], waypoints, stands)
    if network.ramps and (momentum := states[0].momentum):
        speed = -momentum.speed if momentum.backward else momentum.speed
        waypoints, segments = with_inertia(
            waypoints, segments, caps, speed, network.ramps, network.vehicle.ramp_time, stands
        )
    moves = list(pairwise(states)) if network.rooms.bind else []
    rooms = tuple(network.room_onto(state, move.lane) for state, move in moves)
    zones = tuple(
        zone for n, move in enumerate(moves[:-1], 1) for zone in _zones(network, n, *move)
    )
    levels = _levels(network, states[:-1], level)
    holds = tuple(network.holds.along(states[:-1], levels))
    parts = tuple(segments), network.vehicle, rooms, zones
    return Route(
        tuple(waypoints),
        last.time,
        expansions,
        *parts,
        basis,
        caps,
        waits,
        holds,
        levels,
        network.load,
    )


def caps_along(
    network: Network,
    lanes: Sequence[int | None],
    waypoints: Sequence[Waypoint],
    stands: Container[int] = (),
) -> tuple[float, ...]:
    """Return the highest speed at each waypoint, given the lane that leads to each."""
    caps, came_by = [math.inf] * len(waypoints), None
    for n, lane in enumerate(lanes[1:] if network.has_caps else ()):
        point, backward = waypoints[n], network.backward
        if lane is None or n in stands:
            came_by = None
        if lane is not None and network.lengths[lane]:
            if point.is_pivot or (came_by and backward[came_by.lane] != backward[lane]):
                came_by = None
            if point.vertex is not None or not came_by:
                shapes = network.lengths, network.curves
                caps[n], came_by = speed_cap(network.vehicle, *shapes, came_by, lane, point.turn)
    return tuple(caps)


def lane_of(network: Network, route: Route, index: int) -> int | None:
    """Return the lane that leads to a waypoint. There is none for a leg, or on another roadmap."""
    edge = route.waypoints[index].edge
    if edge is None or edge >= network.roadmap.edge_count:
        return None
    return network.table.second_lanes.get(edge, edge) if route.segments[index].backward else edge


def lanes_of(network: Network, route: Route) -> set[int]:
    """Return the lanes that a route drives."""
    second = network.table.second_lanes
    drives = ((p.edge, s.backward) for p, s in zip(route.waypoints, route.segments, strict=True))
    return {second.get(edge, edge) if back else edge for edge, back in drives if edge is not None}


def _states_up_to(last: State) -> list[State]:
    states = [last]
    while (previous := states[-1].previous) is not None:
        states.append(previous)
    return states[::-1]


def _levels(network: Network, states: Sequence[State], level: str | None) -> tuple[str | None, ...]:
    """On a ramp, the AGV is on the level that it left until it reaches the far vertex."""
    roadmap = network.roadmap
    return tuple(
        level := level if state.vertex is None else roadmap.level_of(state.vertex)
        for state in (states if roadmap.levels else ())
    )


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
    if (first := states[0]).turn:  # steering, which is no pivot
        turn, turn_time = waypoints[0].turn + first.turn, waypoints[0].turn_time + first.turn_time
        waypoints[0] = waypoints[0]._replace(turn=turn, turn_time=turn_time)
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


def _zones(network: Network, segment: int, state: State, move: State) -> Iterator[Zone]:
    """Yield the parts of a drive that lack room. A leg has no more than both its ends have."""
    offset = state.onward.offset if state.onward else 0.0
    leg = [(0.0, math.inf, state.room & move.room)]
    zones = leg if move.lane is None else network.rooms.zones(move.lane) if move.distance else []
    if move.distance and (fit := network.fit).binds:
        narrows = (
            fit.narrows_of_leg(state.point, move.point)
            if move.lane is None
            else fit.narrows.get(network.edges[move.lane], [])
        )
        zones = zones + [(begin, end, NO_ROOM) for begin, end in narrows]
    for begin, end, room in zones:
        begin, end = max(begin - offset, 0.0), min(end - offset, move.distance)
        if begin <= end and not room.is_free:
            yield Zone(segment, begin, end, room)


def _is_backing(state: State) -> bool:
    assert state.previous and state.heading is not None
    dx, dy = (new - old for new, old in zip(state.point, state.previous.point, strict=True))
    return dx * math.cos(state.heading) + dy * math.sin(state.heading) < 0
