"""Where the body does not fit on a roadmap: the parts of lanes, and the headings at vertices."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..common.array_groups import Adjacency
from ..common.geometry import Floats, Ints, Point
from ..floor.body import Body, Footprint
from ..floor.sweep import Sweep, Sweeper, spans
from ..floor.walls import Disc, Floor
from ..motion.room import Room
from ..motion.shapes import Line, Shape
from ..roadmap import Roadmap
from .lane_table import LaneTable
from .states import State


class Pinch(NamedTuple):
    """A part of a lane along which the padded body touches."""

    begin: float  # m along the lane
    end: float
    gap: float  # the least
    point: Point  # of the lane, where that is


class Fit:
    """`pinches` has the lanes that are too tight, and `rooms` the vertices that are.

    `narrows` has the parts of each edge where a wall is within the circle that the body turns in.
    """

    def __init__(
        self, roadmap: Roadmap, table: LaneTable, body: Body, floor: Floor, level: str | None = None
    ) -> None:
        self.roadmap, self.table, self.level = roadmap, table, level
        self.pinches: dict[int, list[Pinch]] = {}
        self.rooms: dict[int, Room] = {}
        self.narrows: dict[int, list[tuple[float, float]]] = {}
        self._stand_on(floor, body)
        if self.binds:
            self._sweep(np.arange(roadmap.edge_count), np.arange(roadmap.vertex_count))

    def with_blocked(self, discs: Sequence[Disc]) -> 'Fit':
        """Return the fit with these obstacles too. Only what lies near them is swept again."""
        fit = copy.copy(self)
        fit._stand_on(self.sweeper.floor.with_blocked(discs), self.sweeper.body)
        fit.pinches, fit.rooms, fit.narrows = {**self.pinches}, {**self.rooms}, {**self.narrows}
        tree = cKDTree([disc[:2] for disc in discs])
        reach = self._circle.reach + max(disc[2] for disc in discs)

        def near(points: Floats, more: 'Floats | float') -> Ints:
            return np.flatnonzero(tree.query(points)[0] <= reach + more)

        roadmap, positions = self.roadmap, self.roadmap.positions
        middles = (positions[roadmap.sources] + positions[roadmap.targets]) / 2
        fit._sweep(near(middles, roadmap.lengths / 2), near(positions, 0.0))
        return fit

    def is_pinched(self, lane: int, begin: float, end: float) -> bool:
        """Say whether the body touches anywhere on this part of a lane."""
        return any(each.begin < end and begin < each.end for each in self.pinches.get(lane, ()))

    def bars(self, state: State, lane: int, distance: float) -> bool:
        """Say whether a pinch bars this much of a lane. An AGV that starts in one may move away."""
        begin = state.onward.offset if state.onward else 0.0
        if not self.is_pinched(lane, begin, begin + distance):
            return False
        if state.distance or begin < self.pinches[lane][0].begin:
            return True
        shape, backward = self.roadmap.shape(self.table.edges[lane]), self.table.backward[lane]
        return not self._leaves(state, self.sweeper.along(shape, backward, begin, begin + distance))

    def clears_leg(self, state: State, end: Point, backward: bool) -> bool:
        """Say whether the AGV may drive straight from where it stands to a point."""
        if not self.binds or not self.narrows_of_leg(state.point, end):
            return True
        return self._leaves(state, self.sweeper.along(Line(state.point, end), backward))

    def narrows_of_leg(self, begin: Point, end: Point) -> list[tuple[float, float]]:
        """Return those of a straight leg."""
        half = math.dist(begin, end) / 2
        middle, reach = (
            ((begin[0] + end[0]) / 2, (begin[1] + end[1]) / 2),
            half + self._circle.reach,
        )
        if self.sweeper.floor.clearance(middle, reach) == reach:
            return []
        return self._narrows_of(Line(begin, end))

    def turns(self) -> Iterator[tuple[int, int, Room]]:
        """Yield each two lanes that meet at a tight vertex, and the room that the rules leave."""
        table, lanes = self.table, np.flatnonzero(self.table.lengths)
        into, leaving = (
            Adjacency(lanes, ends, self.roadmap.vertex_count)
            for ends in (table.targets, table.sources)
        )
        for vertex in self.rooms:
            for before in into[vertex]:
                for after in leaving[vertex]:
                    rule = table.arrival_pivots[before] & table.start_pivots[after]
                    yield before, after, Room.of(rule)

    def _stand_on(self, floor: Floor, body: Body) -> None:
        self.binds = bool(floor.layers)
        self.sweeper, self.unpadded = Sweeper(body, floor), Sweeper(replace(body, padding=0), floor)
        self._circle = Sweeper(Body(Footprint(), body.radius, body.padding), floor)

    def _leaves(self, state: State, sweep: Sweep) -> bool:
        """With its heading free, the AGV is not known to stand so that it overlaps a wall."""
        is_known = state.heading is not None or sweep.gaps[0] >= 0
        return is_known and not self.sweeper.leaving(sweep.gaps).any()

    def _sweep(self, edges: Ints, vertices: Ints) -> None:
        if self.level is not None:  # the floor says nothing of the others
            is_here = self.roadmap.is_on(self.level)
            edges = edges[(is_here[self.roadmap.sources] & is_here[self.roadmap.targets])[edges]]
            vertices = vertices[is_here[vertices]]
        for edge in edges[self.roadmap.lengths[edges] > 0].tolist():
            shape = self.roadmap.shape(edge)
            if narrows := self._narrows_of(shape):
                self.narrows[edge] = narrows
                for lane in set(self.table.lanes_of([edge])) - self.table.undrivable:
                    if pinches := self._pinches_of(shape, bool(self.table.backward[lane])):
                        self.pinches[lane] = pinches
        for vertex in vertices.tolist():
            if not (room := self.sweeper.room(self.roadmap.position(vertex))).is_free:
                self.rooms[vertex] = room

    def _is_absurd(self, shape: Shape) -> bool:
        """A lane in millimetres would take minutes to sweep."""
        grid = self.sweeper.floor.map
        return bool(grid and math.dist(shape.begin, shape.end) > grid.diagonal)

    def _narrows_of(self, shape: Shape) -> list[tuple[float, float]]:
        if self._is_absurd(shape):
            return [(0.0, shape.length)]
        offsets, _, touches = self._circle.along(shape)
        return [_widened(offsets, *span) for span in spans(touches)]

    def _pinches_of(self, shape: Shape, backward: bool) -> list[Pinch]:
        if self._is_absurd(shape):
            return [Pinch(0.0, shape.length, -math.inf, shape.end)]
        offsets, gaps, touches = self.sweeper.along(shape, backward)
        pinches = []
        for first, stop in spans(touches):
            worst = first + int(gaps[first:stop].argmin())
            point = shape.pose(offsets[worst])[:2]
            pinches.append(Pinch(*_widened(offsets, first, stop), float(gaps[worst]), point))
        return pinches


def _widened(offsets: Floats, first: int, stop: int) -> tuple[float, float]:
    """Return the offsets of the clear samples at both ends of a span."""
    return float(offsets[max(first - 1, 0)]), float(offsets[min(stop, len(offsets) - 1)])
