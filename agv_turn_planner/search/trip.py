"""A whole trip: from the start states, through each via point, to the goal and its heading."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..common.geometry import PARALLEL, wrap
from ..snapping import EXACT
from .astar import Approach, Search
from .dominance import is_no_worse
from .network import Network
from .states import NEVER, TIE, LanePoint, Spot, State, soonest


@dataclass
class Trip:
    """The searches for one request. Each returns the last state of a route, or None."""

    search: Search
    vias: Sequence[Spot]
    goal: Spot
    goal_yaw: float | None
    allow_turning_round: bool
    vias_left: int = 0  # that the latest search could not reach

    def fastest(self, states: Sequence[State], before: float = NEVER) -> State | None:
        """Find the fastest way on from any of the states, if that ends `before` a time."""
        self.vias_left = len(self.vias)
        for via in self.vias:
            if not (states := self._pass_through(states, via)):
                return None
            self.vias_left -= 1
        return self._reach_goal(states, before)

    def along(self, states: Sequence[State], lanes: set[int]) -> State | None:
        """Find the fastest way that keeps to these lanes."""
        self.search.only = lanes
        end = self.fastest(states)
        self.search.only = None
        return end

    def _pass_through(self, states: Sequence[State], via: Spot) -> list[State]:
        """Return the best states for each way of being there: the next leg decides among them."""
        network = self.search.network
        passing = [there for state in states for there in _already_at(network, state, via)]
        if elsewhere := [state for state in states if not _is_at(network, state, via)]:
            for place in _ways_in(network, elsewhere, via):
                for arrival in self.search.arrivals(elsewhere, [Approach(place, stops=False)]):
                    passing += _already_at(network, arrival, via)
        # At a via point in mid-lane, an AGV that can reverse may change direction.
        places = [place for place in via.lane_points if place.lane not in network.closed]
        for state in list(passing):
            passing += going_back(network, state, places, self.allow_turning_round)
        by_pose: dict[object, list[State]] = {}
        for state in sorted(passing, key=lambda state: state.time):
            gear = state.momentum and state.momentum.backward
            pose = state.vertex, state.onward, state.heading, state.room, gear, state.held
            kept = by_pose.setdefault(pose, [])
            if state.time < NEVER and not any(is_no_worse(network, each, state) for each in kept):
                kept.append(state)
        return [state for kept in by_pose.values() for state in kept]

    def _reach_goal(self, states: Sequence[State], before: float) -> State | None:
        network = self.search.network
        approaches = [
            Approach(place, finished.time)
            for place in _ways_in(network, states, self.goal)
            if (finished := self._finish(network.arriving_at(place)))
        ]
        staying = soonest([finished for state in states if (finished := self._finish(state))])
        latest = min(before, staying.time - TIE) if staying else before
        arrivals = self.search.arrivals(states, approaches, latest)
        end = self._finish(arrivals[0]) if arrivals else staying
        return end if end and end.time < before else None

    def _finish(self, state: State) -> State | None:
        """If it is at the goal, turn to the heading that was asked for, or else the place's own."""
        network, yaws, ends = self.search.network, self.goal.yaws, []
        for there in _already_at(network, state, self.goal):
            yaw = self.goal_yaw
            if yaw is None and yaws:
                yaw = yaws[0][1] if there.vertex is None else dict(yaws).get(there.vertex)
            ends.append(network.turn_to(there, yaw))
        return soonest(ends)


def going_back(
    network: Network, state: State, places: Iterable[LanePoint], may_turn_round: bool
) -> list[State]:
    """Return the AGV in mid-lane, set to leave by those of the places that lead back."""
    if not state.onward or state.vertex is not None:
        return []
    lane, heading = state.onward.lane, network.heading_on(state.onward)
    states = []
    for place in places:
        angle = abs(wrap(network.heading_on(place) - heading))
        changes_gear = angle < PARALLEL and network.backward[place.lane] != network.backward[lane]
        if changes_gear or (may_turn_round and angle > math.pi - PARALLEL):
            states.append(state._replace(onward=place))
    return states


def _is_at(network: Network, state: State, spot: Spot) -> bool:
    if state.vertex is not None:
        return state.vertex in spot.vertices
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
