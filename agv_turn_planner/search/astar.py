"""The turn-cost A*.

Its states are arrivals by a lane, not vertices: the soonest way to a vertex may face the wrong
way, so a route may even pass a vertex twice.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from ..common.geometry import wrap
from .network import LanePoint, Network, State

TIE = 1e-9  # s; times this close are equal, and only differ by rounding
NEVER = 1e15  # s; a route that takes this long is no route
_TICKS_PER_SECOND = 1e7  # coarser than TIE, so that equal routes rarely straddle a tick
_EXPANSIONS_PER_CHECK = 16
_DONE = -1.0  # in place of an estimate: ends the search, and comes first among equals


class Approach(NamedTuple):
    """A way to end a search: along one lane up to a point, and then `finish_time` on the spot."""

    place: LanePoint
    finish_time: float = 0.0

    def time_past_lane(self, network: Network) -> float:
        """Return how much longer this takes than driving its whole lane, which may be less."""
        return self.finish_time - network.time_from(self.place)


# The least time to finish from the end of a lane. It may be too low, and never too high.
Estimate: TypeAlias = Callable[[int], float]
Heuristic: TypeAlias = Callable[[Sequence[Approach]], Estimate]


class Search:
    """Runs the searches of one request, and counts their expansions.

    `interrupt` is called now and then, and may raise to stop a search.
    """

    def __init__(
        self, network: Network, heuristic: Heuristic, interrupt: Callable[[], None] = lambda: None
    ) -> None:
        self.network = network
        self.expansions = 0
        self._heuristic = heuristic
        self._interrupt = interrupt

    def fastest(
        self,
        starts: Sequence[State],
        approaches: Sequence[Approach],
        *,
        before: float = NEVER,
        known: Mapping[int, float] | None = None,
    ) -> State | None:
        """Return the arrival on the approach that finishes soonest, if that is `before` a time.

        `known` has the exact time to finish from the ends of some lanes. When the fastest way
        leads through one of them, the search stops there and returns that arrival.
        """
        if not approaches:
            return None
        self._interrupt()
        network, known = self.network, known or {}
        estimate = self._heuristic(approaches)
        approach_on = {approach.place.lane: approach for approach in approaches}
        soonest_by_lane: dict[int, float] = {}
        arrivals_at: dict[int, list[State]] = defaultdict(list)
        frontier: list[tuple[int, float, int, State]] = []
        order = count()

        def push(state: State, to_go: float, rank: float) -> None:
            # Grids hold very many equal routes: among those, follow the one nearest the goal.
            total = state.time + to_go
            if total < before:
                heappush(frontier, (round(total * _TICKS_PER_SECOND), rank, next(order), state))

        def expand(state: State) -> None:
            self.expansions += 1
            if self.expansions % _EXPANSIONS_PER_CHECK == 0:
                self._interrupt()
            for here in network.across_links(state):
                for lane in network.exits(here):
                    arrival = network.drive(here, lane)
                    if lane in approach_on:
                        approach = approach_on[lane]
                        if not here.onward or here.onward.offset <= approach.place.offset:
                            push(self._stop_at(arrival, approach), approach.finish_time, _DONE)
                    if arrival.time < soonest_by_lane.get(lane, NEVER) - TIE:
                        soonest_by_lane[lane] = arrival.time
                        arrivals_at[network.targets[lane]].append(arrival)
                        if lane in known:
                            push(arrival, known[lane], _DONE)
                        else:
                            to_go = estimate(lane)
                            push(arrival, to_go, to_go)

        for start in starts:
            expand(start)
        while frontier:
            _, rank, _, state = heappop(frontier)
            if rank == _DONE:
                return state
            assert state.edge is not None and state.vertex is not None
            if state.time > soonest_by_lane[state.edge]:
                continue
            rivals = [other for other in arrivals_at[state.vertex] if other is not state]
            if network.turns_freely[state.vertex] and any(self._outruns(r, state) for r in rivals):
                arrivals_at[state.vertex] = rivals  # or two equal arrivals would drop each other
            else:
                expand(state)
        return None

    def _stop_at(self, arrival: State, approach: Approach) -> State:
        if approach.place.offset == self.network.lengths[approach.place.lane]:
            return arrival
        return self.network.stop_short(arrival, approach.place)

    def _outruns(self, rival: State, state: State) -> bool:
        """Say whether the rival could turn to the state's heading, and still be no later.

        The overhead counts even for a small angle: added to the next turn, it may make a pivot.
        """
        assert rival.heading is not None and state.heading is not None
        vehicle = self.network.vehicle
        turning = abs(wrap(state.heading - rival.heading)) / vehicle.max_rotation_speed
        return rival.time + turning + vehicle.pivot_overhead <= state.time + TIE
