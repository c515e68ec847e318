"""The paper's own A*, which expands each vertex once and so may miss the fastest route."""

import math
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from ..roadmap import Roadmap
from ..search.astar import Approach
from ..search.heuristics import prepare_heuristic
from ..search.network import Network
from ..search.states import TIE, LanePoint
from ..vehicle import Vehicle

_TIE_DIGITS = 7  # of a second


class Outcome(NamedTuple):
    """What one search found, and the work that it took."""

    travel_time: float  # s
    elements: int  # the vertices on the route, less one
    expansions: int


class OncePerVertex:
    """Searches one of the study's layouts, which have no pivot rules or zero-length edges."""

    def __init__(self, roadmap: Roadmap, vehicle: Vehicle, heuristic: str) -> None:
        self._network = Network(roadmap, vehicle)
        self._heuristic = prepare_heuristic(heuristic, self._network)

    def search(self, start: str, goal: str, start_yaw: float) -> Outcome:
        """Keep only the soonest arrival at each vertex, whichever way it faces."""
        network = self._network
        first, last = network.roadmap.index[start], network.roadmap.index[goal]
        estimate = self._heuristic(
            [Approach(LanePoint(lane, network.lengths[lane])) for lane in network.lanes_into[last]]
        )
        order = count()
        soonest = {first: 0.0}
        expanded: set[int] = set()
        frontier = [(0.0, 0.0, next(order), first, 0.0, start_yaw, 0)]
        while frontier:
            *_, vertex, time, heading, elements = heappop(frontier)
            if time > soonest[vertex]:
                continue
            if vertex == last:
                return Outcome(time, elements, len(expanded))
            expanded.add(vertex)
            for lane in network.lanes_from[vertex]:
                target, onward = network.targets[lane], network.headings[lane]
                arrival = time + network.vehicle.turn(heading, onward)[1] + network.times[lane]
                if target not in expanded and arrival < soonest.get(target, math.inf) - TIE:
                    soonest[target] = arrival
                    to_go = estimate(lane)
                    # Ties go toward the goal, as in the planner, so that the two compare fairly.
                    rank = round(arrival + to_go, _TIE_DIGITS), to_go, next(order)
                    heappush(frontier, (*rank, target, arrival, onward, elements + 1))
        return Outcome(math.inf, 0, len(expanded))
