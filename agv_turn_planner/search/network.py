"""A roadmap as one vehicle drives it: where the AGV can go next, and how long that takes."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from heapq import heappop, heappush
from typing import Any

import numpy as np
import numpy.typing as npt

from ..common.array_groups import Adjacency
from ..common.geometry import Point, wrap
from ..motion.momentum import AT_REST, Momentum, advance
from ..motion.shapes import Shape
from ..roadmap import Pivot, Roadmap
from ..snapping import Snapping
from ..traffic import Traffic
from ..vehicle import Vehicle
from .lane_table import LaneTable
from .pivot_rules import MidLaneRules
from .states import LanePoint, State

_new_tuple = tuple.__new__  # twice as fast as State(...), which the search calls most


class Network:
    """The moves of one vehicle on one roadmap, under one state of traffic."""

    def __init__(
        self, roadmap: Roadmap, vehicle: Vehicle, rule_radius: float = Snapping.goal_snap_radius
    ) -> None:
        self.roadmap = roadmap
        self.vehicle = vehicle
        self.ramps = vehicle.ramps
        self.traffic = Traffic()
        self.table = table = LaneTable(roadmap, vehicle)
        self.closed: frozenset[int] = table.undrivable
        self._mid_lane_rules: MidLaneRules | None = MidLaneRules(roadmap, rule_radius)

        self.lanes = np.flatnonzero(table.lengths)
        self.lanes_from = Adjacency(self.lanes, table.sources, roadmap.vertex_count)
        self.lanes_into = Adjacency(self.lanes, table.targets, roadmap.vertex_count)
        self.links_from: dict[int, list[int]] = defaultdict(list)
        self.links_into: dict[int, list[int]] = defaultdict(list)
        links = np.flatnonzero(table.lengths == 0)
        for link in links.tolist():
            self.links_from[int(table.sources[link])].append(link)
            self.links_into[int(table.targets[link])].append(link)
        self.curves: dict[int, Shape] = {
            lane: shape for edge, shape in roadmap.curves.items() for lane in table.lanes_of([edge])
        }

        turns_freely = roadmap.pivots == Pivot.ANY
        turns_freely[roadmap.sources[roadmap.start_pivots != Pivot.ANY]] = False
        turns_freely[roadmap.targets[roadmap.end_pivots != Pivot.ANY]] = False
        turns_freely[table.sources[links]] = False

        self.turns_freely: Sequence[bool] = _view(turns_freely)
        self.edges: Sequence[int] = _view(table.edges)
        self.backward: Sequence[bool] = _view(table.backward)
        self.sources: Sequence[int] = _view(table.sources)
        self.targets: Sequence[int] = _view(table.targets)
        self.vertex_pivots: Sequence[int] = _view(roadmap.pivots)
        self.start_pivots: Sequence[int] = _view(table.start_pivots)
        self.arrival_pivots: Sequence[int] = _view(table.arrival_pivots)
        self.xs: Sequence[float] = _view(roadmap.positions[:, 0].copy())
        self.ys: Sequence[float] = _view(roadmap.positions[:, 1].copy())
        self.lengths: Sequence[float] = _view(table.lengths)
        self.headings: Sequence[float] = _view(table.headings)
        self.end_headings: Sequence[float] = _view(table.end_headings)
        self.limits: Sequence[float] = _view(table.limits)
        self.times: Sequence[float] = _view(table.times)

    def under(self, traffic: Traffic) -> 'Network':
        """Return this network under other traffic. Raises UnknownEdgeError."""

        def lanes_named(name: str) -> list[int]:
            return self.table.lanes_of(self.roadmap.find_edges(name))

        times = self.table.times.copy()
        for name, seconds in traffic.travel_times.items():
            lanes = lanes_named(name)
            times[lanes] = np.maximum(times[lanes], seconds)
        network = copy.copy(self)
        network.traffic = traffic
        network.times = _view(times)
        network.closed = self.table.undrivable.union(*map(lanes_named, traffic.closed))
        return network

    def without_pivot_rules(self) -> 'Network | None':
        """Return this network with every pivot allowed, or None if it has no rules to lift."""
        rules = np.concatenate([self.vertex_pivots, self.start_pivots, self.arrival_pivots])
        if (rules == Pivot.ANY).all() and self.roadmap.rotation_allowed.all():
            return None
        network = copy.copy(self)
        network.vertex_pivots = _view(np.full(self.roadmap.vertex_count, int(Pivot.ANY)))
        network.start_pivots = _view(np.full(self.table.count, int(Pivot.ANY)))
        network.arrival_pivots = network.start_pivots
        network._mid_lane_rules = None
        return network

    def point_on(self, place: LanePoint) -> Point:
        """Return the position of a point on a lane."""
        if place.lane in self.curves:
            return self.curves[place.lane].pose(place.offset)[:2]
        source, target = self.sources[place.lane], self.targets[place.lane]
        share = place.offset / self.lengths[place.lane]
        return (
            self.xs[source] + share * (self.xs[target] - self.xs[source]),
            self.ys[source] + share * (self.ys[target] - self.ys[source]),
        )

    def heading_on(self, place: LanePoint) -> float:
        """Return the AGV's heading at a point on a lane."""
        if place.lane not in self.curves or not place.offset:
            return self.headings[place.lane]
        travel = self.curves[place.lane].pose(place.offset)[2]
        return wrap(travel + math.pi) if self.backward[place.lane] else travel

    def pivots_on(self, place: LanePoint) -> int:
        """Return the directions in which the AGV may pivot at a point on a lane."""
        if self._mid_lane_rules is None:
            return Pivot.ANY
        return self._mid_lane_rules.at(self.edges[place.lane], place.offset, self.point_on(place))

    def forbids_rotation(self, lane: int) -> bool:
        """Say whether the AGV may not even pivot onto this lane, between its vertices."""
        return bool(self._mid_lane_rules) and not self.roadmap.rotation_allowed[self.edges[lane]]

    def end_of(self, lane: int) -> LanePoint:
        """Return the last point of a lane."""
        return LanePoint(lane, self.lengths[lane])

    def time_from(self, place: LanePoint) -> float:
        """Return the time from a point on a lane to the lane's end, at its speed limit."""
        return self.times[place.lane] * (1 - place.offset / self.lengths[place.lane])

    def lanes_leading_to(self, vertices: Sequence[int]) -> list[int]:
        """Return the lanes that end at these vertices, or at one that is linked to them."""
        cluster = list(dict.fromkeys(vertices))
        seen = set(cluster)
        for vertex in cluster:  # which grows as we go
            for link in self.links_into.get(vertex, ()):
                if self.sources[link] not in seen:
                    seen.add(self.sources[link])
                    cluster.append(self.sources[link])
        return [lane for vertex in cluster for lane in self.lanes_into[vertex]]

    def standing_at(self, vertex: int, heading: float | None) -> State:
        """Return the AGV put down on a vertex."""
        pivot = self.vertex_pivots[vertex]
        return State(0.0, (self.xs[vertex], self.ys[vertex]), heading, pivot, vertex)

    def arriving_by(self, lane: int) -> State:
        """Return the AGV at the end of a lane, with the clock at zero and no momentum."""
        vertex, pivot = self.targets[lane], self.arrival_pivots[lane]
        return State(
            0.0, (self.xs[vertex], self.ys[vertex]), self.end_headings[lane], pivot, vertex
        )

    def exits(self, state: State) -> Sequence[int]:
        """Return the lanes that the AGV may take next."""
        if state.onward:
            return [state.onward.lane]
        lanes = () if state.vertex is None else self.lanes_from[state.vertex]
        return [lane for lane in lanes if lane not in self.closed] if self.closed else lanes

    def drive(self, state: State, lane: int, until: LanePoint | None = None) -> State:
        """Turn onto one of the state's exits, and drive to its end or to a point short of that."""
        time, _, heading, pivot, _, onward, momentum = state[:7]
        distance, drive_time = self.lengths[lane], self.times[lane]
        if onward:
            turn, turn_time = self._turner(state).turn(heading, self.heading_on(onward), pivot)
            distance, drive_time = distance - onward.offset, self.time_from(onward)
        else:
            pivot &= self.start_pivots[lane]
            turn, turn_time = self.vehicle.turn(heading, self.headings[lane], pivot)

        vertex: int | None
        if until and until.offset < self.lengths[lane]:
            distance -= self.lengths[lane] - until.offset
            drive_time -= self.time_from(until)
            point, heading, vertex = self.point_on(until), self.heading_on(until), None
            pivot = self.pivots_on(until)
        else:
            vertex, until = self.targets[lane], None
            point, heading = (self.xs[vertex], self.ys[vertex]), self.end_headings[lane]
            pivot = self.arrival_pivots[lane]

        time += turn_time + drive_time
        if momentum:
            limit, backward = self.limits[lane], self.backward[lane]
            loss, momentum = self._carry(momentum, turn, distance, limit, backward)
            time += loss
        move = state, lane, turn, turn_time, drive_time, distance
        return _new_tuple(State, (time, point, heading, pivot, vertex, until, momentum) + move)  # noqa: RUF005

    def drive_straight(self, start: State, there: State, limit: float, *, backward: bool) -> State:
        """Turn toward a point, or away from it, and drive there on no lane."""
        dx, dy = there.point[0] - start.point[0], there.point[1] - start.point[1]
        heading = math.atan2(-dy, -dx) if backward else math.atan2(dy, dx)
        turn, turn_time = self.vehicle.turn(start.heading, heading, start.pivot)
        distance, loss, momentum = math.hypot(dx, dy), 0.0, start.momentum
        if momentum:
            loss, momentum = self._carry(momentum, turn, distance, limit, backward)
        return there._replace(
            time=start.time + turn_time + distance / limit + loss,
            heading=heading,
            momentum=momentum,
            previous=start,
            turn=turn,
            turn_time=turn_time,
            drive_time=distance / limit,
            distance=distance,
        )

    def turn_to(self, state: State, heading: float | None) -> State:
        """Stop, and turn on the spot. A heading of None leaves the AGV as it stands."""
        turn, turn_time = self._turner(state).turn(state.heading, heading, state.pivot)
        return State(
            state.time + turn_time + (state.momentum.stop_time if state.momentum else 0.0),
            state.point,
            state.heading if heading is None else heading,
            state.pivot,
            momentum=state.momentum and AT_REST,
            previous=state,
            turn=turn,
            turn_time=turn_time,
        )

    def across_links(self, state: State) -> list[State]:
        """Return the state, and the soonest arrival by each link that it can reach in place."""
        if state.vertex not in self.links_from or state.onward:
            return [state]
        reached: list[State] = []
        crossed: set[int] = set()
        frontier = [(state.time, -1, state)]
        while frontier:
            here = heappop(frontier)[-1]
            reached.append(here)
            assert here.vertex is not None
            for link in self.links_from.get(here.vertex, ()):
                if link not in crossed and link not in self.closed:
                    crossed.add(link)
                    there = self._cross(here, link)
                    heappush(frontier, (there.time, link, there))
        return reached

    def _cross(self, state: State, link: int) -> State:
        return self.standing_at(self.targets[link], state.heading)._replace(
            time=state.time + self.times[link],
            pivot=self.arrival_pivots[link],
            momentum=state.momentum,
            previous=state,
            lane=link,
            drive_time=self.times[link],
        )

    def _carry(
        self, momentum: Momentum, turn: float, distance: float, limit: float, backward: bool
    ) -> tuple[float, Momentum]:
        """Return what a move loses beside driving at its limit, and the momentum after it."""
        assert self.ramps
        stop_time = 0.0
        if backward != momentum.backward or (turn and self.vehicle.is_pivot(turn)):
            stop_time, momentum = momentum.stop_time, AT_REST
        time, momentum = advance(momentum, max(distance, 0.0), limit, backward, self.ramps)
        return stop_time + time - distance / limit, momentum

    def _turner(self, state: State) -> Vehicle:
        """Return the vehicle as it turns where it stands: an edge may hold it to a lower rate."""
        if state.onward and state.vertex is None:
            rate = float(self.roadmap.max_rotation_speeds[self.edges[state.onward.lane]])
            if rate < self.vehicle.max_rotation_speed:
                return replace(self.vehicle, max_rotation_speed=max(rate, 0.001))
        return self.vehicle


def _view(values: 'npt.NDArray[Any]') -> Sequence[Any]:
    """A view gives plain numbers, several times faster than numpy's own indexing."""
    return values.data
