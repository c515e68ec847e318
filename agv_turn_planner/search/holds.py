"""Where the AGV must stand until it is let through, and for how long, under one state of traffic.

No heuristic knows of these waits. They are prepared with every hold open, so they stay too low.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from ..common.phrases import listed
from ..elements import Edge
from ..errors import InvalidRequestError, did_you_mean
from ..motion.route_parts import Hold, Wait
from ..roadmap import Roadmap
from ..traffic import Traffic
from .lane_table import LaneTable
from .states import Held, State

_WELL_INSIDE = -1.0  # m along a route at which a passage began, if it did so on an earlier lane


class Holds:
    """`of_lane` has what the AGV holds on each lane that may stop it. A pause goes by its edge."""

    def __init__(self, roadmap: Roadmap, table: LaneTable, traffic: Traffic) -> None:
        for name in sorted({*traffic.open_holds, *traffic.waits}.difference(roadmap.holds)):
            hint = did_you_mean(name, roadmap.holds)
            raise InvalidRequestError(
                f'the roadmap has no hold {name!r}{hint}; it has {listed(roadmap.holds)}'
            )
        self._roadmap, self._traffic = roadmap, traffic
        edges = dict.fromkeys(roadmap.rides, Edge('', '')) | roadmap.held
        self._edges = {lane: edge for n, edge in edges.items() for lane in table.lanes_of([n])}
        self.of_lane: dict[int, Held] = {
            lane: frozenset(edge.hold or [lane]) for lane, edge in self._edges.items()
        }

    def wait(self, state: State, lane: int) -> float | None:
        """Return the seconds that the AGV stands before a lane, or None if it need not stop."""
        if not (edge := self._edges.get(lane)) or (
            state.onward and self._is_under_way(state, lane)
        ):
            return None
        if not edge.hold:
            return edge.wait
        waits = [self._traffic.waits.get(name, edge.wait) for name in self._shut(state, edge)]
        return max(waits, default=0.0 if lane in self._roadmap.rides else None)

    def waits_along(self, states: Sequence[State]) -> Iterator[Wait]:
        """Yield each wait of the trip that these states make."""
        for n, (state, move) in enumerate(pairwise(states) if self._edges else ()):
            if move.lane is not None and move.wait is not None:
                names = tuple(self._shut(state, self._edges[move.lane]))
                reason = 'ride' if move.lane in self._roadmap.rides else 'hold' if names else 'wait'
                yield Wait(n, move.wait, reason, names)

    def along(self, states: Sequence[State], levels: Sequence[str | None]) -> list[Hold]:
        """Return all that the follower must keep to on that trip, also what is open for now."""
        if not (self._edges or self._roadmap.levels):
            return []
        holds: list[Hold] = []
        inside: dict[str, int] = {}  # the passages that it is in, as indices of those
        marks = list(accumulate(max(state.distance, 0.0) for state in states))
        for n, (state, move) in enumerate(pairwise(states), 1):
            edge = self._edges.get(-1 if move.lane is None else move.lane, Edge('', ''))
            begin = marks[n - 1] - (state.onward.offset if state.onward and n == 1 else 0.0)
            if move.lane in self._roadmap.rides:
                seconds = 0.0 if edge.hold else edge.wait + move.drive_time
                holds.append(Hold('ride', edge.hold, begin, begin, seconds, levels[n]))
                inside = {}
                continue
            if edge.wait and not edge.hold and not (state.onward and state.lane is not None):
                holds.append(Hold('pause', (), begin, begin, edge.wait))
            inside = {name: inside[name] for name in edge.hold if name in inside}
            is_cabin = state.vertex in self._roadmap.cabins  # to leave one is a new passage
            for name in edge.hold:
                if name not in inside or is_cabin:
                    was_inside = n == 1 and name in state.held and not (state.onward or is_cabin)
                    inside[name], at = len(holds), _WELL_INSIDE if was_inside else begin
                    holds.append(Hold('passage', (name,), at, at))
                holds[inside[name]] = holds[inside[name]]._replace(end=marks[n])
            if levels and levels[n] != levels[n - 1]:
                holds.append(Hold('ramp', (), marks[n], marks[n], 0.0, levels[n]))
        return holds

    def _is_under_way(self, state: State, lane: int) -> bool:
        return state.lane is not None or self.of_lane[lane] <= state.held

    def _shut(self, state: State, edge: Edge) -> list[str]:
        is_open = self._traffic.open_holds
        return [name for name in edge.hold if name not in state.held and name not in is_open]
