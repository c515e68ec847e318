"""A whole trip: from the start states, through each via point, to the goal and its heading."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..common.geometry import wrap
from ..roadmap import Pivot
from ..route import Route, Waypoint
from ..snapping import EXACT
from .astar import NEVER, TIE, Approach, Search
from .network import LanePoint, Network, State, soonest


class Spot(NamedTuple):
    """A goal or via point on the roadmap. Reaching any one of its parts will do."""

    vertices: tuple[int, ...]
    lane_points: tuple[LanePoint, ...] = ()


def pass_through(
    search: Search, states: Sequence[State], via: Spot, *, allow_turning_round: bool
) -> list[State]:
    """Return the soonest state for each way of being at a via point.

    Which is best depends on the next leg, so all of them go on to it.
    """
    network = search.network
    passing = [there for state in states for there in _already_at(network, state, via)]
    elsewhere = [state for state in states if not _is_at(network, state, via)]
    if elsewhere:
        for place in _ways_in(network, elsewhere, via):
            if arrival := search.fastest(elsewhere, [Approach(place)]):
                passing += _already_at(network, arrival, via)
    if allow_turning_round:
        passing += [turned for state in passing for turned in _turned_round(network, state, via)]
    by_pose: dict[object, list[State]] = {}
    for state in passing:
        pose = state.vertex, state.onward, state.heading, state.pivot
        by_pose.setdefault(pose, []).append(state)
    return [best for rivals in by_pose.values() if (best := soonest(rivals))]


def reach_goal(
    search: Search,
    states: Sequence[State],
    goal: Spot,
    goal_yaw: float | None,
    earlier: Route | None = None,
) -> Route | None:
    """Return the fastest route that carries on from one of the states, or None.

    `earlier` is an optimal route to the same goal, in the same traffic and with no via points.
    Its rest is optimal too, so the search may stop where it meets that route.
    """
    network = search.network

    def finish(state: State) -> State | None:
        there = _already_at(network, state, goal)
        return soonest([network.turn_to(each, goal_yaw) for each in there])

    approaches = []
    for place in _ways_in(network, states, goal):
        if finished := finish(_arrived_at(network, place)):
            approaches.append(Approach(place, finished.time))
    staying = soonest([finished for state in states if (finished := finish(state))])
    rests = _rests_of(earlier) if earlier else {}
    arrival = search.fastest(
        states,
        approaches,
        before=staying.time - TIE if staying else NEVER,
        known={lane: time for lane, (_, time) in rests.items() if network.lengths[lane]},
    )

    if arrival and earlier and arrival.vertex is not None and arrival.edge in rests:
        index, rest_time = rests[arrival.edge]
        junction = earlier.waypoints[index]._replace(drive_time=arrival.drive_time)
        waypoints = (*_waypoints(network, arrival), junction, *earlier.waypoints[index + 1 :])
        return Route(waypoints, arrival.time + rest_time, search.expansions)
    finished = finish(arrival) if arrival else staying
    if not finished:
        return None
    return Route(tuple(_waypoints(network, finished)), finished.time, search.expansions)


def _is_at(network: Network, state: State, spot: Spot) -> bool:
    if state.vertex is not None:
        return state.vertex in spot.vertices
    return any(math.dist(state.point, network.point_on(p)) <= EXACT for p in spot.lane_points)


def _already_at(network: Network, state: State, spot: Spot) -> list[State]:
    return [there for there in network.across_links(state) if _is_at(network, there, spot)]


def _ways_in(network: Network, states: Sequence[State], spot: Spot) -> list[LanePoint]:
    ends = [LanePoint(e, network.lengths[e]) for e in network.lanes_leading_to(spot.vertices)]
    driving_off = {state.onward.lane for state in states if state.onward}
    return [
        place
        for place in (*ends, *spot.lane_points)
        if place.lane not in network.closed or place.lane in driving_off
    ]


def _arrived_at(network: Network, place: LanePoint) -> State:
    if place.offset == network.lengths[place.lane]:
        return network.arriving_by(place.lane)
    return State(0.0, network.point_on(place), network.headings[place.lane], Pivot.ANY)


def _turned_round(network: Network, state: State, via: Spot) -> list[State]:
    if not state.onward:
        return []
    heading = network.headings[state.onward.lane]
    return [
        state._replace(onward=place)
        for place in via.lane_points
        if place.lane not in network.closed
        and math.isclose(abs(wrap(network.headings[place.lane] - heading)), math.pi, abs_tol=1e-3)
    ]


def _waypoints(network: Network, last: State) -> list[Waypoint]:
    """Return a waypoint for each state before the last: the move that follows holds its turn."""
    ids, is_pivot = network.roadmap.ids, network.vehicle.is_pivot
    waypoints = []
    move = last
    while (state := move.previous) is not None:
        waypoints.append(
            Waypoint(
                None if state.vertex is None else ids[state.vertex],
                *state.point,
                state.edge,
                state.drive_time,
                move.heading or 0.0,
                move.turn,
                move.turn_time,
                is_pivot(move.turn),
            )
        )
        move = state
    return waypoints[::-1]


def _rests_of(route: Route) -> dict[int, tuple[int, float]]:
    """Return, for each edge driven to its end, that waypoint's index and the time from there."""
    rests = {}
    time = 0.0
    for index, waypoint in reversed(list(enumerate(route.waypoints))):
        time += waypoint.turn_time
        if waypoint.edge is not None and waypoint.vertex is not None:
            rests[waypoint.edge] = index, time
        time += waypoint.drive_time
    return rests
