"""A roadmap as one vehicle drives it: where the AGV can go next, and how long that takes."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from typing import Any

import numpy as np
import numpy.typing as npt

from ..common.array_groups import Adjacency
from ..common.geometry import ZERO_LENGTH, Point, wrap
from ..floor.walls import Floor
from ..motion.momentum import AT_REST, advance
from ..motion.room import Room
from ..motion.shapes import Shape
from ..roadmap import Pivot, Roadmap
from ..snapping import Snapping
from ..traffic import Traffic
from ..vehicle import Vehicle
from .fit import Fit
from .holds import Holds
from .lane_table import LaneTable
from .passages import Passages, all_passages, passage, speed_cap
from .rooms import Rooms
from .states import Held, LanePoint, Spot, State

_new_tuple = tuple.__new__  # twice as fast as State(...), which the search calls most
_NO_HOLDS: Held = frozenset()


class Network:
    """The moves of one vehicle on one roadmap, under one state of traffic."""

    def __init__(
        self,
        roadmap: Roadmap,
        vehicle: Vehicle,
        rule_radius: float = Snapping.goal_snap_radius,
        floor: Floor | None = None,
        load: str | None = None,
        floor_level: str | None = None,
    ) -> None:
        self.roadmap = roadmap
        self.vehicle = vehicle
        self.ramps = vehicle.ramps
        self.traffic = Traffic()
        self.table = table = LaneTable(roadmap, vehicle, load)
        self.load, self.holds = load, Holds(roadmap, table, self.traffic)
        self.closed: frozenset[int] = table.undrivable
        self.conditions: object = object()  # equal for this network under equal traffic
        self.rules = Rooms(roadmap, table, rule_radius)  # `rooms` has the walls too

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

        # A curve turns the AGV while it drives, and with a `curve_tolerance` so does a bend.
        self.turns_on_the_move = bool(self.curves) or (
            vehicle.curve_tolerance > 0 and table.has_bends_under(vehicle.min_pivot_angle)
        )
        self.has_caps = bool(self.ramps and vehicle.curve_tolerance and self.turns_on_the_move)

        # A ride may shift the AGV for nothing, and then geometry gives no bound on a route.
        shifts = any(
            math.dist(*map(roadmap.position, (table.sources[n], table.targets[n])))
            for n in roadmap.rides
        )
        self.crow_speed = math.inf if shifts else vehicle.max_speed
        self.turns_on_the_move |= shifts

        turns_freely = table.pivots == Pivot.ANY
        turns_freely[table.targets[list(self.holds.of_lane)]] = False  # others have yet to wait
        turns_freely[roadmap.sources[roadmap.start_pivots != Pivot.ANY]] = False
        turns_freely[roadmap.targets[roadmap.end_pivots != Pivot.ANY]] = False
        turns_freely[table.sources[links]] = False

        self._is_unruled = turns_freely
        self._set_fit(Fit(roadmap, table, vehicle.body, floor or Floor(), floor_level))
        self.edges: Sequence[int] = _view(table.edges)
        self.backward: Sequence[bool] = _view(table.backward)
        self.sources: Sequence[int] = _view(table.sources)
        self.targets: Sequence[int] = _view(table.targets)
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
        for name, seconds in traffic.delays.items():
            times[lanes_named(name)] += seconds
        lengths, delays = self.roadmap.lengths, times - self.table.times
        for edge, replaced in self.roadmap.replaced.items() if delays.any() else ():
            per_metre = delays[replaced] / np.maximum(lengths[replaced], ZERO_LENGTH)
            times[self.table.lanes_of([edge])] += per_metre.mean() * lengths[edge]
        network = copy.copy(self)
        network.traffic = traffic
        if traffic.closed or traffic.travel_times or traffic.delays or traffic.blocked:
            times_given = dict(traffic.travel_times), dict(traffic.delays)
            network.conditions = self.conditions, traffic.closed, times_given, traffic.blocked
        if traffic.open_holds or traffic.waits:
            network.holds = Holds(self.roadmap, self.table, traffic)
            network.conditions = network.conditions, traffic.open_holds, dict(traffic.waits)
        if traffic.blocked:
            network._set_fit(self.fit.with_blocked(traffic.blocked))
        network.times = _view(times)
        closed = self.table.lanes_of(list(self.roadmap.closed_by(traffic.closed)))
        network.closed = self.table.undrivable.union(closed)
        return network

    def with_fit(self, fit: Fit | None) -> 'Network':
        """Return this network between other walls, or none."""
        network = copy.copy(self)
        network._set_fit(fit or Fit(self.roadmap, self.table, self.vehicle.body, Floor()))
        return network

    def without_loads(self) -> 'Network | None':
        """Return the open network for an AGV of no height or load, if that would open a lane."""
        if not self.table.barred:
            return None
        return Network(self.roadmap, replace(self.vehicle, height=0.0))

    def without_pivot_rules(self) -> 'Network | None':
        """Return this network with every pivot allowed, or None if it has no rules to lift."""
        network = copy.copy(self)
        network.rules = Rooms(self.roadmap, self.table, 0.0, lifted=True)
        return network.with_fit(self.fit) if self.rules.bind else None

    def passages(self) -> Passages:
        """Return what passing takes between each two lanes that meet."""
        passages = all_passages(self.vehicle, self.table, under_rules=self.rules.bind)
        before, after, _, times = passages
        for row in np.flatnonzero(np.isin(self.table.targets, list(self.fit.rooms))[before]):
            one, other = int(before[row]), int(after[row])
            if self.lengths[one] and self.lengths[other]:
                room = self.rooms.after[one] & self.rooms.onto[other]
                _, time = self.vehicle.turn(self.end_headings[one], self.headings[other], room)
                times[row] = max(times[row], time)
        return passages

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

    def points_of(self, spot: Spot) -> list[Point]:
        """Return the position of each part of a spot."""
        return [*map(self.roadmap.position, spot.vertices), *map(self.point_on, spot.lane_points)]

    def heading_on(self, place: LanePoint) -> float:
        """Return the AGV's heading at a point on a lane."""
        if place.lane not in self.curves or not place.offset:
            return self.headings[place.lane]
        travel = self.curves[place.lane].pose(place.offset)[2]
        return wrap(travel + math.pi) if self.backward[place.lane] else travel

    def travel_on(self, place: LanePoint) -> float:
        """Return the direction in which the AGV moves at a point on a lane."""
        return self.heading_on(place) + math.pi * self.backward[place.lane]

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
        room = self.rooms.at_vertex[vertex]
        return State(0.0, (self.xs[vertex], self.ys[vertex]), heading, room, vertex)

    def arriving_at(self, place: LanePoint) -> State:
        """Return the AGV having driven to a point on a lane, with no time and no momentum."""
        lane, heading = place.lane, self.end_headings[place.lane]
        held = self.holds.of_lane.get(lane, _NO_HOLDS)
        if place.offset < self.lengths[lane]:
            pose = self.point_on(place), self.heading_on(place)
            return State(0.0, *pose, self.rooms.on(place), onward=place, held=held)
        there = self.standing_at(self.targets[lane], heading)
        return there._replace(room=self.rooms.after[lane], held=held)

    def exits(self, state: State) -> Sequence[int]:
        """Return the lanes that the AGV may take next."""
        if state.onward:
            return [state.onward.lane]
        lanes = () if state.vertex is None else self.lanes_from[state.vertex]
        return [lane for lane in lanes if lane not in self.closed] if self.closed else lanes

    def room_onto(self, state: State, lane: int | None) -> Room:
        """Return the room for the turn from a state onto one of its exits, or onto no lane."""
        if not self.rooms.bind or lane is None or state.onward or not self.lengths[lane]:
            return state.room
        return state.room & self.rooms.onto[lane]

    def drive(self, state: State, lane: int, until: LanePoint | None = None) -> State:
        """Pass onto one of the state's exits, and drive to its end or to a point short of that."""
        time, _, _, room, _, onward, momentum = state[:7]
        limit, backward, rooms = self.limits[lane], self.backward[lane], self.rooms
        if onward:
            vehicle, heading = self._turner(state), self.heading_on(onward)
            distance, drive_time = self.lengths[lane] - onward.offset, self.time_from(onward)
        else:
            vehicle, heading = self.vehicle, self.headings[lane]
            distance, drive_time = self.lengths[lane], self.times[lane]
        room = self.room_onto(state, lane) if rooms.bind else room
        held = self.holds.of_lane.get(lane, _NO_HOLDS)
        wait = self.holds.wait(state, lane) if held else None
        turn, turn_time, entry_limit = passage(vehicle, state, room, heading, limit, backward, wait)
        if self.has_caps and momentum:
            came_by = momentum.came_by if entry_limit else None
            if not (onward and came_by):
                cap, came_by = speed_cap(
                    self.vehicle, self.lengths, self.curves, came_by, lane, turn
                )
                entry_limit = min(entry_limit, cap)

        vertex: int | None
        if until and until.offset < self.lengths[lane]:
            distance -= self.lengths[lane] - until.offset
            drive_time -= self.time_from(until)
            point, heading, vertex = self.point_on(until), self.heading_on(until), None
            room = rooms.on(until)
        else:
            vertex, until, room = self.targets[lane], None, rooms.after[lane]
            point, heading = (self.xs[vertex], self.ys[vertex]), self.end_headings[lane]

        time += turn_time + drive_time
        if rooms.bind and lane in self.fit.pinches and self.fit.bars(state, lane, distance):
            time = math.inf
        if momentum and (ramps := self.ramps):
            length = max(distance, 0.0)
            driving, momentum = advance(
                momentum, entry_limit, length, limit, backward, ramps, vehicle.ramp_time
            )
            time += driving - distance / limit
            momentum = momentum._replace(came_by=came_by) if self.has_caps else momentum
        move = state, lane, turn, turn_time, drive_time, distance, wait, held
        return _new_tuple(State, (time, point, heading, room, vertex, until, momentum) + move)  # noqa: RUF005

    def drive_straight(self, start: State, there: State, limit: float, backward: bool) -> State:
        """Turn toward a point, or away from it, and drive there on no lane."""
        dx, dy = there.point[0] - start.point[0], there.point[1] - start.point[1]
        heading = math.atan2(-dy, -dx) if backward else math.atan2(dy, dx)
        turn, turn_time, entry_limit = passage(
            self.vehicle, start, start.room, heading, limit, backward
        )
        distance, momentum = math.hypot(dx, dy), start.momentum
        time = drive_time = distance / limit
        if momentum and self.ramps:
            time, momentum = advance(
                momentum, entry_limit, distance, limit, backward, self.ramps, self.vehicle.ramp_time
            )
        time += start.time + turn_time
        if time < math.inf and not self.fit.clears_leg(start, there.point, backward):
            time = math.inf
        move = momentum, start, None, turn, turn_time, drive_time, distance
        return State(time, there.point, heading, there.room, there.vertex, there.onward, *move)

    def turn_to(self, state: State, heading: float | None) -> State:
        """Stop, and turn on the spot. A heading of None leaves the AGV as it stands."""
        turn, turn_time = self._turner(state).turn(state.heading, heading, state.room)
        time = state.time + turn_time + (state.momentum.stop_time if state.momentum else 0.0)
        pose = state.point, state.heading if heading is None else heading
        momentum = state.momentum and AT_REST
        return State(time, *pose, state.room, None, None, momentum, state, None, turn, turn_time)

    def across_links(self, state: State) -> list[State]:
        """Return the state, and the soonest arrival by each link that it can reach in place.

        A link keeps the heading, so a turn is made at its far end, under the rules there.
        """
        if state.vertex not in self.links_from or state.onward:
            return [state]
        reached: list[State] = []
        crossed: set[object] = set()
        frontier, order = [(state.time, -1, 0, state)], count(1)
        while frontier:
            _, link, _, here = heappop(frontier)
            if (way := (link, here.momentum is state.momentum)) in crossed:
                continue
            crossed.add(way)
            reached.append(here)
            assert here.vertex is not None
            for link in self.links_from.get(here.vertex, ()):
                if link not in self.closed and (there := self._cross(here, link)).time < math.inf:
                    heappush(frontier, (there.time, link, next(order), there))
        return reached

    def _set_fit(self, fit: Fit) -> None:
        self.fit, self.rooms = fit, self.rules.within(fit)
        turns_freely = self._is_unruled.copy()
        turns_freely[list(fit.rooms)] = False
        self.turns_freely: Sequence[bool] = _view(turns_freely)

    def _cross(self, state: State, link: int) -> State:
        wait, momentum, time = self.holds.wait(state, link), state.momentum, state.time
        if momentum and wait is not None:
            time, momentum = time + momentum.stop_time, AT_REST
        return self.standing_at(self.targets[link], state.heading)._replace(
            time=time + (wait or 0.0) + self.times[link],
            turn_time=wait or 0.0,
            wait=wait,
            held=self.holds.of_lane.get(link, _NO_HOLDS),
            room=self.rooms.after[link],
            momentum=momentum,
            previous=state,
            lane=link,
            drive_time=self.times[link],
        )

    def _turner(self, state: State) -> Vehicle:
        """Return the vehicle as it turns where it stands: an edge may hold it to a lower rate."""
        if state.onward:
            rate = float(self.roadmap.max_rotation_speeds[self.edges[state.onward.lane]])
            if rate < self.vehicle.max_rotation_speed:
                return replace(self.vehicle, max_rotation_speed=max(rate, 0.001))
        return self.vehicle


def _view(values: 'npt.NDArray[Any]') -> Sequence[Any]:
    """A view gives plain numbers, several times faster than numpy's own indexing."""
    return values.data
