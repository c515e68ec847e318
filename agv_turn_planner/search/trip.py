"""A whole trip: from the start states, through each via point, to the goal and its heading."""

import math
from collections.abc import Sequence
from functools import reduce
from operator import or_

from ..common.geometry import PARALLEL, wrap
from ..roadmap import Pivot
from ..route import Route
from ..snapping import EXACT, STEERING
from .astar import Approach, Search
from .dominance import is_no_worse
from .network import Network
from .route_builder import build_route, joined, rests_of
from .states import NEVER, TIE, LanePoint, Spot, State, soonest


def pass_through(
    search: Search, states: Sequence[State], via: Spot, *, allow_turning_round: bool
) -> list[State]:
    """Return the best states for each way of being at a via point.

    Which is best depends on the next leg, so all of them go on to it.
    """
    network = search.network
    passing = [there for state in states for there in _already_at(network, state, via)]
    elsewhere = [state for state in states if not _is_at(network, state, via)]
    if elsewhere:
        for place in _ways_in(network, elsewhere, via):
            for arrival in search.arrivals(elsewhere, [Approach(place, stops=False)]):
                passing += _already_at(network, arrival, via)
    passing += [
        back for state in passing for back in going_back(network, state, via, allow_turning_round)
    ]
    by_pose: dict[object, list[State]] = {}
    for state in sorted(passing, key=lambda state: state.time):
        gear = state.momentum and state.momentum.backward
        kept = by_pose.setdefault(
            (state.vertex, state.onward, state.heading, state.pivot, gear), []
        )
        if state.time < NEVER and not any(is_no_worse(network, each, state) for each in kept):
            kept.append(state)
    return [state for kept in by_pose.values() for state in kept]


def reach_goal(
    search: Search,
    states: Sequence[State],
    goal: Spot,
    goal_yaw: float | None,
    *,
    earlier: Route | None = None,
    before: float = NEVER,
) -> Route | None:
    """Return the fastest route that carries on from one of the states and ends `before` a time.

    `earlier` is an optimal route to the same goal, in the same traffic, with no via points and no
    inertia. Its rest is optimal too, so the search may stop where it meets that route.
    """
    network = search.network

    def finish(state: State) -> State | None:
        there = _already_at(network, state, goal)
        return soonest([_last_turn(network, each, goal, goal_yaw) for each in there])

    approaches = []
    for place in _ways_in(network, states, goal):
        if finished := finish(_arrived_at(network, place)):
            approaches.append(Approach(place, finished.time))
    staying = soonest([finished for state in states if (finished := finish(state))])
    rests = rests_of(network, earlier) if earlier else {}
    arrivals = search.arrivals(
        states,
        approaches,
        before=min(before, staying.time - TIE) if staying else before,
        known=rests,
    )

    arrival = arrivals[0] if arrivals else None
    if arrival and earlier and arrival.vertex is not None and arrival.lane in rests:
        return joined(network, arrival, earlier, rests[arrival.lane], search.expansions)
    finished = finish(arrival) if arrival else staying
    if not finished or finished.time >= before:
        return None
    return build_route(network, finished, search.expansions)


def going_back(network: Network, state: State, spot: Spot, may_turn_round: bool) -> list[State]:
    """Return the AGV at a spot in mid-lane, set to leave the way it came."""
    if not state.onward or state.vertex is not None:
        return []
    lane, heading = state.onward.lane, network.heading_on(state.onward)
    states = []
    for place in spot.lane_points:
        angle = abs(wrap(network.heading_on(place) - heading))
        changes_gear = angle < PARALLEL and network.backward[place.lane] != network.backward[lane]
        turns_round = may_turn_round and angle > math.pi - PARALLEL
        if (changes_gear or turns_round) and place.lane not in network.closed:
            pivot = network.pivots_on(state.onward) if turns_round else state.pivot
            states.append(state._replace(onward=place, pivot=pivot))
    return states


def _is_at(network: Network, state: State, spot: Spot) -> bool:
    if state.vertex is not None:
        # With a lane chosen too, the AGV is past the vertex and only turns off there.
        return state.vertex in spot.vertices and not state.onward
    return any(math.dist(state.point, network.point_on(p)) <= EXACT for p in spot.lane_points)


def _already_at(network: Network, state: State, spot: Spot) -> list[State]:
    return [there for there in network.across_links(state) if _is_at(network, there, spot)]


def _ways_in(network: Network, states: Sequence[State], spot: Spot) -> list[LanePoint]:
    ends = map(network.end_of, network.lanes_leading_to(spot.vertices))
    driving_off = {state.onward.lane for state in states if state.onward}
    return [
        place
        for place in (*ends, *spot.lane_points)
        if place.lane not in network.closed or place.lane in driving_off
    ]


def _arrived_at(network: Network, place: LanePoint) -> State:
    if place.offset == network.lengths[place.lane]:
        return network.arriving_by(place.lane)
    point, heading = network.point_on(place), network.heading_on(place)
    return State(0.0, point, heading, Pivot.ANY, onward=place, lane=place.lane)


def _last_turn(network: Network, state: State, goal: Spot, yaw: float | None) -> State:
    """Turn to the heading that was asked for, or else to the place's own, within the rules."""
    if yaw is None and goal.yaws:
        yaw = goal.yaws[0][1] if state.vertex is None else dict(goal.yaws).get(state.vertex)
    if state.vertex is None and yaw is not None and state.heading is not None:
        # An AGV that did not come by a lane has a measured heading, and may steer out its error.
        is_steering = state.lane is None and abs(wrap(yaw - state.heading)) < STEERING
        places = [state.onward] if state.onward else goal.lane_points
        is_steering &= not all(network.forbids_rotation(place.lane) for place in places)
        allowed = reduce(or_, map(network.pivots_on, places))
        state = state._replace(pivot=Pivot.ANY if is_steering else allowed)
    return network.turn_to(state, yaw)
