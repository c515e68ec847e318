"""A trip along a list of vertices that a fleet manager chose, by one edge from each to the next."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ..common.geometry import ROUNDING
from ..errors import NoRouteError
from ..progress import Progress
from .network import Network
from .replanning import basis_of
from .states import NEVER, Spot, State
from .trip import Trip

_CREEPING = 0.05  # m/s; noise in the speed is less


class ExactTrip(Trip):
    """Keeps to `listed`, whose `names` are for messages. Raises NoRouteError for a gap in it.

    `overrun` is the metres past a vertex from which the AGV may come back to it.
    """

    def __init__(
        self, trip: Trip, listed: Sequence[Spot], names: Sequence[str], overrun: float
    ) -> None:
        super().__init__(trip.search, (), listed[-1], trip.goal_yaw, allow_turning_round=False)
        self.listed, self._names, self._overrun = tuple(listed), names, overrun
        network = trip.search.network
        # Each holds the lanes that lead to the vertex with its index.
        self._legs = [_lanes(network, None, listed[0])]
        self._legs += [_lanes(network, *pair) for pair in pairwise(listed)]
        self._first_leg: set[int] = set()
        for n, (begin, end) in enumerate(pairwise(listed), 1):
            if not (self._legs[n] or {*begin.vertices} & {*end.vertices}):
                is_one_way = _lanes(network, end, begin)
                raise self._refusal(n, 'the lane is one-way' if is_one_way else 'there is no lane')

    def join(self, states: Sequence[State], speed: float, progress: Progress | None) -> None:
        """Drop the vertices that lie behind the AGV. Raises NoRouteError if it is off the list."""
        ahead = self._ahead_by_route(progress)
        if ahead is None:
            ahead = self._ahead_by_pose(states, speed)
        network, ahead = self.search.network, min(ahead, len(self.listed) - 1)
        near = {vertex for spot in self.listed[:ahead][-1:] for vertex in spot.vertices}
        near |= {*self.listed[ahead].vertices}
        self.vias = self.listed[ahead:-1]
        self._first_leg = self._legs[ahead] | {
            place.lane
            for place in (state.onward for state in states)
            if place and network.targets[place.lane] in near
            if network.lengths[place.lane] - place.offset <= self._overrun
        }

    def refusal(self, states: Sequence[State]) -> NoRouteError:
        """Name the pair at which the last search ended, and the cause."""
        network, n = self.search.network, len(self.listed) - 1 - self.vias_left
        lanes = self._legs[n]
        if lanes and lanes <= network.table.undrivable:
            return self._refusal(n, 'the lane is driven backward, and max_reverse_speed is 0')
        if lanes and all(lane in network.closed or network.times[lane] >= NEVER for lane in lanes):
            return self._refusal(n, 'the lane is closed')
        if lanes and all(lane in network.fit.pinches for lane in lanes):
            return self._refusal(n, "the AGV's body does not fit the lane")
        self.goal, self.goal_yaw = self.goal._replace(yaws=()), None
        if self.fastest(states):
            return self._refusal(n, "there is no room to turn to the goal's heading")
        return self._refusal(n, 'there is no room to turn onto the lane')

    def _pass_through(self, states: Sequence[State], via: Spot) -> list[State]:
        self._keep_to_next_leg()
        return super()._pass_through(states, via)

    def _reach_goal(self, states: Sequence[State], before: float) -> State | None:
        self._keep_to_next_leg()
        return super()._reach_goal(states, before)

    def _keep_to_next_leg(self) -> None:
        is_first = self.vias_left == len(self.vias)
        self.search.only = self._first_leg if is_first else self._legs[-1 - self.vias_left]

    def _ahead_by_route(self, progress: Progress | None) -> int | None:
        """Return the index of the next vertex, if the AGV drives an earlier form of this list.

        Only this tells which lap it is on. The list may since have lost its head, grown or shrunk.
        """
        if not progress or not (old := basis_of(progress.route).listed):
            return None
        route, come = progress.route, progress.distance + ROUNDING
        marks = zip(route.waypoints, route.distances, route.segments, strict=True)
        passed = len(old) - sum(
            p.vertex is not None and at > come and s.length > 0 for p, at, s in marks
        )
        for dropped in range(min(passed, len(old) - 1) + 1):
            if old[dropped:] == self.listed[: len(old) - dropped]:
                return passed - dropped
        return passed if self.listed == old[: len(self.listed)] else None

    def _ahead_by_pose(self, states: Sequence[State], speed: float) -> int:
        """Return the index of the next vertex, at the AGV's first place along the list."""
        network = self.search.network

        def carries_on(state: State) -> bool:
            place = state.onward
            if state.previous or not place or state.heading is None:
                return not state.previous
            has_gear = speed * (-1 if network.backward[place.lane] else 1) > -_CREEPING
            return has_gear and math.cos(network.heading_on(place) - state.heading) > 0

        for some in [state for state in states if carries_on(state)], states:
            vertices = {state.vertex for state in some}
            lanes = {state.onward.lane for state in some if state.onward}
            for n, spot in enumerate(self.listed):
                if n and lanes & self._legs[n]:
                    return n
                if vertices.intersection(spot.vertices):
                    return n + 1
            if any(lane in lanes or network.sources[lane] in vertices for lane in self._legs[0]):
                return 0
        raise self._refusal(0, 'it is neither along the list, nor on a lane that leads there')

    def _refusal(self, n: int, cause: str) -> NoRouteError:
        origin = self._names[n - 1] if n else 'the start'
        return NoRouteError(f'no exact route from {origin} to {self._names[n]}: {cause}')


def _lanes(network: Network, begin: Spot | None, end: Spot) -> set[int]:
    """Return the lanes and links into one spot, from another or from anywhere."""
    return {
        lane
        for vertex in end.vertices
        for lane in (*network.lanes_into[vertex], *network.links_into.get(vertex, ()))
        if begin is None or network.sources[lane] in begin.vertices
    }
