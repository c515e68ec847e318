"""A roadmap as one vehicle drives it: where the AGV can go next, and how long that takes.

A *lane* is an edge with a length. A *link* is an edge without one, and keeps the heading.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..common.array_groups import Adjacency
from ..common.geometry import Floats, Point
from ..roadmap import Pivot, Roadmap
from ..traffic import Traffic
from ..vehicle import Vehicle


class LanePoint(NamedTuple):
    """A point on a lane."""

    lane: int
    offset: float  # m from the lane's source


class State(NamedTuple):
    """The AGV at one moment of a trip, and the move (a turn, then a drive) that took it there."""

    time: float
    point: Point
    heading: float | None  # None while it is free
    pivot: int  # the directions in which it may pivot here
    vertex: int | None = None
    onward: LanePoint | None = None  # between vertices: the lane that it carries on along
    previous: 'State | None' = None
    edge: int | None = None
    turn: float = 0.0
    turn_time: float = 0.0
    drive_time: float = 0.0


class Network:
    """The moves of one vehicle on one roadmap, under one state of traffic."""

    def __init__(self, roadmap: Roadmap, vehicle: Vehicle) -> None:
        self.roadmap = roadmap
        self.vehicle = vehicle
        self.traffic = Traffic()
        self.closed: frozenset[int] = frozenset()
        self.least_times: Floats = vehicle.edge_times(roadmap)

        self.lanes = np.flatnonzero(roadmap.lengths)
        self.lanes_from = Adjacency(self.lanes, roadmap.sources, roadmap.vertex_count)
        self.lanes_into = Adjacency(self.lanes, roadmap.targets, roadmap.vertex_count)
        self.links_from: dict[int, list[int]] = defaultdict(list)
        self.links_into: dict[int, list[int]] = defaultdict(list)
        links = np.flatnonzero(roadmap.lengths == 0)
        for link in links.tolist():
            self.links_from[int(roadmap.sources[link])].append(link)
            self.links_into[int(roadmap.targets[link])].append(link)

        turns_freely = roadmap.pivots == Pivot.ANY
        turns_freely[roadmap.sources[roadmap.start_pivots != Pivot.ANY]] = False
        turns_freely[roadmap.targets[roadmap.end_pivots != Pivot.ANY]] = False
        turns_freely[roadmap.sources[links]] = False

        # Views of the arrays give plain numbers, several times faster than numpy's own indexing.
        self.turns_freely: Sequence[int] = turns_freely.data
        self.sources: Sequence[int] = roadmap.sources.data
        self.targets: Sequence[int] = roadmap.targets.data
        self.vertex_pivots: Sequence[int] = roadmap.pivots.data
        self.start_pivots: Sequence[int] = roadmap.start_pivots.data
        self.arrival_pivots: Sequence[int] = (
            roadmap.end_pivots & roadmap.pivots[roadmap.targets]
        ).data
        self.xs, self.ys = (_view(column.copy()) for column in roadmap.positions.T)
        self.lengths = _view(roadmap.lengths)
        self.headings = _view(roadmap.headings)
        self.times = _view(self.least_times)

    def under(self, traffic: Traffic) -> 'Network':
        """Return this network under other traffic. Raises UnknownEdgeError."""
        find_edges = self.roadmap.find_edges
        times = self.least_times.copy()
        for name, seconds in traffic.travel_times.items():
            edges = find_edges(name)
            times[edges] = np.maximum(times[edges], seconds)
        network = copy.copy(self)
        network.traffic = traffic
        network.times = _view(times)
        network.closed = frozenset(edge for name in traffic.closed for edge in find_edges(name))
        return network

    def without_pivot_rules(self) -> 'Network | None':
        """Return this network with every pivot allowed, or None if it has no rules to lift."""
        rules = np.concatenate([self.vertex_pivots, self.start_pivots, self.arrival_pivots])
        if (rules == Pivot.ANY).all():
            return None
        network = copy.copy(self)
        network.vertex_pivots = np.full(self.roadmap.vertex_count, int(Pivot.ANY)).data
        network.start_pivots = np.full(self.roadmap.edge_count, int(Pivot.ANY)).data
        network.arrival_pivots = network.start_pivots
        return network

    def standing_at(self, vertex: int, heading: float | None) -> State:
        """Return the AGV put down on a vertex."""
        pivot = self.vertex_pivots[vertex]
        return State(0.0, (self.xs[vertex], self.ys[vertex]), heading, pivot, vertex)

    def arriving_by(self, lane: int) -> State:
        """Return the AGV at the end of a lane, with the clock at zero."""
        state = self.standing_at(self.targets[lane], self.headings[lane])
        return state._replace(pivot=self.arrival_pivots[lane])

    def point_on(self, place: LanePoint) -> Point:
        """Return the position of a point on a lane."""
        source, target = self.sources[place.lane], self.targets[place.lane]
        share = place.offset / self.lengths[place.lane]
        return (
            self.xs[source] + share * (self.xs[target] - self.xs[source]),
            self.ys[source] + share * (self.ys[target] - self.ys[source]),
        )

    def time_from(self, place: LanePoint) -> float:
        """Return the time from a point on a lane to the lane's end."""
        return self.times[place.lane] * (1 - place.offset / self.lengths[place.lane])

    def exits(self, state: State) -> Sequence[int]:
        """Return the lanes that the AGV may take next. It may drive off a closed lane."""
        if state.vertex is None:
            return [state.onward.lane] if state.onward else []
        lanes = self.lanes_from[state.vertex]
        return [lane for lane in lanes if lane not in self.closed] if self.closed else lanes

    def drive(self, state: State, lane: int) -> State:
        """Turn onto one of the state's exits, and drive to its end."""
        time, _, heading, pivot, _, onward = state[:6]
        if onward:
            drive_time = self.time_from(onward)
        else:
            drive_time = self.times[lane]
            pivot &= self.start_pivots[lane]
        new_heading, vertex = self.headings[lane], self.targets[lane]
        turn, turn_time = self.vehicle.turn(heading, new_heading, pivot)
        return State(
            time + turn_time + drive_time,
            (self.xs[vertex], self.ys[vertex]),
            new_heading,
            self.arrival_pivots[lane],
            vertex,
            None,
            state,
            lane,
            turn,
            turn_time,
            drive_time,
        )

    def stop_short(self, arrival: State, place: LanePoint) -> State:
        """Return the move that `drive` made, ended at a point on its lane."""
        saved = self.time_from(place)
        return arrival._replace(
            time=arrival.time - saved,
            drive_time=arrival.drive_time - saved,
            point=self.point_on(place),
            pivot=Pivot.ANY,
            vertex=None,
            onward=place,
        )

    def turn_to(self, state: State, heading: float | None) -> State:
        """Turn on the spot. A heading of None leaves the AGV as it stands."""
        turn, turn_time = self.vehicle.turn(state.heading, heading, state.pivot)
        return State(
            state.time + turn_time,
            state.point,
            state.heading if heading is None else heading,
            state.pivot,
            previous=state,
            turn=turn,
            turn_time=turn_time,
        )

    def across_links(self, state: State) -> list[State]:
        """Return the state, and the soonest arrival by each link that it can reach in place."""
        if state.vertex not in self.links_from:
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

    def _cross(self, state: State, link: int) -> State:
        return self.standing_at(self.targets[link], state.heading)._replace(
            time=state.time + self.times[link],
            pivot=self.arrival_pivots[link],
            previous=state,
            edge=link,
            drive_time=self.times[link],
        )


def soonest(states: Sequence[State]) -> State | None:
    """Return the first of the earliest states, or None when none is ever reached."""
    best = min(states, key=lambda state: state.time, default=None)
    return best if best and best.time < math.inf else None


def _view(values: Floats) -> Sequence[float]:
    return values.data
