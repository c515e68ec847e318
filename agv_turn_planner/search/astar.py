"""The turn-cost A*.

Its states are arrivals by a lane, not vertices: the soonest way to a vertex may face the wrong
way, so a route may even pass a vertex twice.
"""

import math
from collections.abc import Callable, Container, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, Protocol, TypeAlias

from ..motion.momentum import Momentum
from .dominance import arrivals_for
from .network import Network
from .states import NEVER, LanePoint, State

_TICKS_PER_SECOND = 1e7  # coarser than TIE, so that equal routes rarely straddle a tick
_EXPANSIONS_PER_CHECK = 16
_DONE = -1.0  # in place of an estimate: marks the end of a route, and comes first among equals


class Approach(NamedTuple):
    """A way to end a search: along one lane up to a point, and then `finish_time` on the spot."""

    place: LanePoint
    finish_time: float = 0.0
    stops: bool = True  # False at a via point

    def time_past_lane(self, network: Network) -> float:
        """Return how much longer this takes than driving its whole lane, which may be less."""
        return self.finish_time - network.time_from(self.place) + self.loss_past_lane(network)

    def loss_past_lane(self, network: Network) -> float:
        """Return the same for the least that stops lose on its lane."""
        lane, offset = self.place
        if offset < network.lengths[lane]:
            return -float(network.table.start_losses[lane])
        return float(network.table.end_losses[lane]) if self.stops else 0.0


class Estimate(Protocol):
    """The least time to finish from the end of a lane. It may be too low, and never too high."""

    def __call__(self, lane: int, momentum: Momentum | None = None, /) -> float: ...


Heuristic: TypeAlias = Callable[[Sequence[Approach]], Estimate]


class Fallback(Protocol):
    """A dearer heuristic, for a search that gets no nearer in `max_plateau` expansions."""

    max_plateau: int

    def estimate(
        self,
        network: Network,
        starts: Sequence[State],
        approaches: Sequence[Approach],
        so_far: Estimate,
    ) -> Estimate: ...


class Search:
    """Runs the searches of one request, and counts their expansions.

    `interrupt` is called now and then, and may raise to stop a search.
    """

    def __init__(
        self,
        network: Network,
        heuristic: Heuristic,
        interrupt: Callable[[], None] = lambda: None,
        fallback: Fallback | None = None,
    ) -> None:
        self.network = network
        self.expansions = 0
        self.only: Container[int] | None = None  # if set, the lanes that a route must keep to
        self._heuristic = heuristic
        self._interrupt = interrupt
        self._fallback = fallback

    def arrivals(
        self, starts: Sequence[State], approaches: Sequence[Approach], before: float = NEVER
    ) -> list[State]:
        """Return the arrival on the approach that finishes soonest, if that is `before` a time.

        At a via point, later arrivals follow for as long as their speed may make up for that.
        """
        approaches = [a for a in approaches if self.only is None or a.place.lane in self.only]
        if not (starts and approaches):
            return []
        self._interrupt()
        if self.only is not None:
            return self._search(starts, approaches, None, before) or []
        estimate, fallback = self._heuristic(approaches), self._fallback
        max_plateau = fallback.max_plateau if fallback else math.inf
        found = self._search(starts, approaches, estimate, before, max_plateau)
        if found is None and fallback:
            estimate = fallback.estimate(self.network, starts, approaches, estimate)
            found = self._search(starts, approaches, estimate, before)
        return found or []

    def _search(
        self,
        starts: Sequence[State],
        approaches: Sequence[Approach],
        estimate: Estimate | None,
        before: float,
        max_plateau: float = math.inf,
    ) -> list[State] | None:
        """Return None once `max_plateau` expansions have brought the goal no nearer.

        The `only` lanes of one route leave nothing to search for. They need no estimate, and are
        driven one after another with no queue and no further expansion.
        """
        network, only = self.network, self.only
        approach_on = {approach.place.lane: approach for approach in approaches}
        seen = arrivals_for(network)
        frontier: list[tuple[int, float, int, State]] = []
        order, drive, admit = count(), network.drive, seen.admit

        def push(state: State, to_go: float, rank: float) -> None:
            # Grids hold very many equal routes: among those, follow the one nearest the goal.
            total = state.time + to_go
            if total < before:
                heappush(frontier, (round(total * _TICKS_PER_SECOND), rank, next(order), state))

        def finish(here: State, approach: Approach) -> None:
            if not here.onward or here.onward.offset <= approach.place.offset:
                end = drive(here, approach.place.lane, approach.place)
                braking = end.momentum.stop_time if end.momentum and approach.stops else 0.0
                push(end, braking + approach.finish_time, _DONE)

        def expand(state: State) -> None:
            self.expansions += 1
            if self.expansions % _EXPANSIONS_PER_CHECK == 0:
                self._interrupt()
            reached = network.across_links(state)
            for here in reached:  # which may grow as we go
                for lane in network.exits(here):
                    if only is not None and lane not in only:
                        continue
                    if lane in approach_on:
                        finish(here, approach_on[lane])
                    arrival = drive(here, lane)
                    if not admit(lane, arrival):
                        continue
                    if estimate:
                        to_go = estimate(lane, arrival.momentum)
                        push(arrival, to_go, to_go)
                    else:
                        reached += network.across_links(arrival)

        for start in starts:
            expand(start)
        found: list[State] = []
        nearest = math.inf
        while frontier:
            ticks, rank, _, state = heappop(frontier)
            if found and ticks >= before * _TICKS_PER_SECOND:
                break
            if rank == _DONE:
                found.append(state)
                if approaches[0].stops or not (state.momentum and network.ramps):
                    break
                # No speed is worth more than what setting off from rest loses.
                restart = network.vehicle.max_speed / (2 * network.ramps.up)
                before = min(before, state.time + state.momentum.stop_time + restart)
            elif not seen.is_beaten(state):
                if rank < nearest:
                    nearest = rank
                elif (max_plateau := max_plateau - 1) < 0:
                    return None
                expand(state)
        return found
