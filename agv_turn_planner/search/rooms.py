"""The room to turn at each place on a roadmap. Every turn of a route is judged by it."""

import copy
import math
from typing import TypeAlias

import numpy as np
from scipy.spatial import cKDTree

from ..common.geometry import ROUNDING, Ints, Point
from ..motion.room import FREE, NO_ROOM, Room
from ..roadmap import Pivot, Roadmap
from .fit import Fit
from .lane_table import LaneTable
from .states import LanePoint

_Zones: TypeAlias = list[tuple[float, float, Room]]
_BY_RULE = np.array([Room.of(rule) for rule in range(Pivot.ANY + 1)], dtype=object)


class Rooms:
    """A turn at a vertex has the room `after` the lane that arrives, and `onto` the next.

    A rule is about room, so between vertices it binds too: within `radius` of its vertex, and
    all along a lane that has it at both ends. `lifted` leaves room everywhere.
    """

    def __init__(
        self, roadmap: Roadmap, table: LaneTable, radius: float, *, lifted: bool = False
    ) -> None:
        self._roadmap, self._table, self._radius = roadmap, table, radius + ROUNDING
        rules = table.pivots, table.arrival_pivots, table.start_pivots
        has_rules = any((each != Pivot.ANY).any() for each in rules)
        self.bind = not lifted and (has_rules or not roadmap.rotation_allowed.all())
        self.rules_bind = self.bind
        self.at_vertex, self.after, self.onto = map(self._rooms, rules)
        self._ruled = np.flatnonzero(table.pivots != Pivot.ANY)
        self._tree = cKDTree(roadmap.positions[self._ruled])
        self._zones: dict[int, _Zones] = {}
        self._fit: Fit | None = None

    def within(self, fit: Fit) -> 'Rooms':
        """Return what the walls leave of the room that the rules give."""
        if not fit.binds:
            return self
        rooms = copy.copy(self)
        rooms.bind, rooms._fit = True, fit
        rooms.at_vertex, rooms.after = list(self.at_vertex), list(self.after)
        for vertex, room in fit.rooms.items():
            rooms.at_vertex[vertex] &= room
        for lane in np.flatnonzero(np.isin(self._table.targets, list(fit.rooms))).tolist():
            rooms.after[lane] &= fit.rooms[self._table.targets[lane]]
        return rooms

    def near(self, point: Point) -> Room:
        """Return the room at a point off the lanes."""
        room = self._fit.sweeper.room(point) if self._fit else FREE
        for vertex in self._ruled_near(point, self._radius):
            room &= self.at_vertex[vertex]
        return room

    def on(self, place: LanePoint) -> Room:
        """Return the room at a point on a lane."""
        room, edge = FREE, self._table.edges[place.lane]
        if self._fit and any(a <= place.offset <= b for a, b in self._fit.narrows.get(edge, ())):
            room = self._fit.sweeper.room(self._roadmap.shape(edge).pose(place.offset)[:2])
        for begin, end, its_room in self.zones(place.lane):
            room = room & its_room if begin <= place.offset <= end else room
        return room

    def is_held(self, lane: int) -> bool:
        """Say whether a lane itself forbids all rotation."""
        return self.rules_bind and not self._roadmap.rotation_allowed[self._table.edges[lane]]

    def zones(self, lane: int) -> _Zones:
        """Return the first and last offset of each part of a lane that lacks room, and its room."""
        if self.rules_bind and lane not in self._zones:
            self._zones[lane] = [zone for zone in self._find_zones(lane) if not zone[2].is_free]
        return self._zones.get(lane, [])

    def _find_zones(self, lane: int) -> _Zones:
        roadmap, table, radius = self._roadmap, self._table, self._radius
        first = table.start_pivots[lane] & table.pivots[table.sources[lane]]
        last, shape = table.arrival_pivots[lane], roadmap.shape(table.edges[lane])
        zones = [
            (0.0, math.inf, NO_ROOM if self.is_held(lane) else Room.of(first | last)),
            (0.0, radius, Room.of(first)),
            (shape.length - radius, math.inf, Room.of(last)),
        ]
        for vertex in self._ruled_near(shape.begin, shape.length + radius):
            distance, offset, overshoot = shape.nearest(roadmap.position(vertex))
            if distance <= radius:
                half = math.sqrt(radius**2 - distance**2 + overshoot**2) - overshoot
                zones.append((offset - half, offset + half, self.at_vertex[vertex]))
        return zones

    def _ruled_near(self, point: Point, radius: float) -> list[int]:
        near = self._tree.query_ball_point(point, radius) if self.rules_bind else []
        return [int(self._ruled[each]) for each in near]

    def _rooms(self, rules: Ints) -> list[Room]:
        return _BY_RULE[rules].tolist() if self.bind else [FREE] * len(rules)
