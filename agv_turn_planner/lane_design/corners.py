"""Finds the arc that saves most time across each corner. Points are complex numbers."""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise, product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, wrap
from ..floor.sweep import Sweeper
from ..floor.walls import Floor
from ..motion.room import Room
from ..motion.shapes import Arc
from ..roadmap import Drive, Edge, Pivot, Roadmap, Vertex
from ..vehicle import Vehicle

Bar: TypeAlias = Callable[[Sequence[Any]], Iterable[Any]]  # such as tqdm
Corner: TypeAlias = tuple[int, int, int]  # three vertices in a row, the lower end first

_SHARPEST = math.radians(150)
_LEAST_RADIUS = 0.2  # m; a tighter arc is a pivot in all but name
_APART = 0.06  # m between a new vertex and any other
_VERTEX_COST = 0.1  # s that an arc must save, for each vertex that it adds
_SHRINKING = 0.9 ** np.arange(50)
_KEPT_ON_A_CURVE = {'drive', 'max_rotation_speed', 'loads', 'max_height', 'number'}


class Curve(NamedTuple):
    """A new edge, and the indices of the two that it cuts across."""

    edge: Edge
    before: int
    after: int


def arc_loss(vehicle: Vehicle, angle: 'Floats | float', radius: Floats, speed: float) -> Floats:
    """Return the seconds that an arc takes more than its length would at this speed."""
    slow = np.minimum(
        np.minimum(vehicle.curve_speed(radius), vehicle.joint_speed(1 / radius)), speed
    )
    sluggishness = vehicle.ramps.sluggishness if vehicle.ramps else 0.0
    loss: Floats = (
        angle * radius * (1 / slow - 1 / speed) + (speed - slow) ** 2 / speed * sluggishness
    )
    return loss


def stop_loss(vehicle: Vehicle, speed: float) -> float:
    """Return the seconds that braking from this speed, and regaining it, lose."""
    return speed * vehicle.ramps.sluggishness + vehicle.ramp_time if vehicle.ramps else 0.0


def sweepers_for(vehicle: Vehicle, floor: Floor, spare: float) -> list[Sweeper]:
    """Return one that keeps `spare` metres beyond the padding, and one for where none can."""
    paddings = sorted({vehicle.body.padding + spare, vehicle.body.padding}, reverse=True)
    return [Sweeper(replace(vehicle.body, padding=padding), floor) for padding in paddings]


def digits_for(vehicle: Vehicle) -> int:
    """Return the decimals of a new position: millimetres, unless that would make pivots."""
    return 3 if vehicle.min_pivot_angle >= 0.05 else 12


def in_pairs(edges: Iterable[Edge]) -> list[Edge]:
    """Put each edge next to its way back, so that a file has one line for both."""
    lanes = defaultdict(list)
    for edge in edges:
        lanes[frozenset(edge[:2]), abs(edge.radius)].append(edge)
    return [edge for lane in lanes.values() for edge in lane]


class Corners:
    """The corners of a roadmap, and the `vertices` and `curves` with which they have been cut.

    An arc clears the first of the `sweepers` for which there is one. It stays within
    `max_deviation` of its lanes, and leaves them not much over `usual_reach` from the corner.
    """

    def __init__(
        self,
        roadmap: Roadmap,
        vehicle: Vehicle,
        sweepers: Sequence[Sweeper],
        max_deviation: float = math.inf,
        usual_reach: float = math.inf,
    ) -> None:
        self.vertices, self.edges = list(roadmap.vertices()), list(roadmap.edges())
        self.curves: list[Curve] = []
        self._roadmap, self._vehicle, self._sweepers = roadmap, vehicle, sweepers
        self._max_deviation, self._usual_reach = max_deviation, usual_reach
        self._limits = vehicle.speed_limits(roadmap)
        self._points = [complex(vertex.x, vertex.y) for vertex in self.vertices]
        self._taken = {(v.level, _cell(complex(v.x, v.y))) for v in self.vertices}
        self._cuts: dict[frozenset[int], list[int]] = defaultdict(list)  # vertices within a lane
        names = *roadmap.ids, *roadmap.stations, *filter(None, roadmap.edge_ids)
        numbered = (getattr(each, 'number', None) for each in (*self.vertices, *self.edges))
        # Past all the numbers that Nav2 knows this roadmap by, also those that it is given.
        first = next_number([*names, *map(str, numbered)]) + len(self.vertices) + len(self.edges)
        self._ids = map(str, count(first))
        self.turns = self._turns()

    def cut(self, corners: Sequence[Corner], bar: Bar = iter) -> None:
        """Add the curves. A lane with one of these corners at each end gives half to each."""
        arms = {(middle, end) for a, middle, c in corners for end in (a, c)}
        for corner in bar(corners):
            a, middle, c = corner
            reach = min(
                abs(self._points[end] - self._points[middle]) / (2 if (end, middle) in arms else 1)
                for end in (a, c)
            )
            self._cut(corner, reach if reach < 1.3 * self._usual_reach else self._usual_reach)

    def angle(self, corner: Corner) -> float:
        """Return the size of the turn at a corner."""
        a, middle, c = (self._points[vertex] for vertex in corner)
        return abs(cmath.phase((c - middle) / (middle - a)))

    def pieces(self, index: int) -> list[Edge]:
        """Return an edge in parts, from one end of a curve to the next."""
        edge, roadmap = self.edges[index], self._roadmap
        first, last = int(roadmap.sources[index]), int(roadmap.targets[index])
        if not (cuts := self._cuts.get(frozenset((first, last)))):
            return [edge]
        chain = [first, *sorted(cuts, key=lambda cut: self._gap(first, cut)), last]
        return [
            edge._replace(
                **dict.fromkeys(edge.keywords.keys() & {'number'}),
                source=self.vertices[a].id,
                target=self.vertices[b].id,
                id=None,
                travel_time=self._share_of_time(index, self._gap(a, b)),
                start_pivot=edge.start_pivot if a == first else Pivot.ANY,
                end_pivot=edge.end_pivot if b == last else Pivot.ANY,
            )
            for a, b in pairwise(chain)
        ]

    def _turns(self) -> dict[Corner, list[tuple[int, int]]]:
        """Return the pairs of edges by which each corner is driven, with an allowed pivot."""
        roadmap, into, leaving = self._roadmap, defaultdict(list), defaultdict(list)
        sources, targets = roadmap.sources.tolist(), roadmap.targets.tolist()
        kept = {n for n, vertex in enumerate(self.vertices) if vertex.clearance is not None}
        for n, edge in enumerate(self.edges):
            if n in roadmap.held or roadmap.level_of(sources[n]) != roadmap.level_of(targets[n]):
                kept |= {sources[n], targets[n]}  # the AGV waits on these
            elif roadmap.lengths[n] and edge.keywords.keys() <= _KEPT_ON_A_CURVE:
                into[targets[n]].append(n)
                leaving[sources[n]].append(n)
        done = set(map(frozenset, roadmap.replaced.values()))
        turns = defaultdict(list)
        for middle in sorted(into.keys() - kept):
            for before, after in product(into[middle], leaving[middle]):
                one, other = self.edges[before], self.edges[after]
                heading = roadmap.headings[before]
                angle = wrap(roadmap.headings[after] - heading)
                rule = one.end_pivot & self.vertices[middle].pivot & other.start_pivot
                is_pivot = self._vehicle.is_pivot(angle) and Room.of(rule).allows(heading, angle)
                is_new = frozenset((before, after)) not in done
                is_shared = one.drive & other.drive and _loads(one, other) is not None
                if is_pivot and is_new and is_shared and abs(angle) <= _SHARPEST:
                    a, c = sorted((sources[before], targets[after]))
                    turns[a, middle, c].append((before, after))
        return turns

    def _cut(self, corner: Corner, most: float) -> None:
        sweepers: Sequence[Sweeper | None] = self._sweepers or (None,)
        for sweeper in sweepers:
            for reach in self._reaches(corner, most, sweeper):
                ends = [self._end(corner[1], end, reach) for end in corner[::2]]
                if None not in ends and self._add(corner, reach, ends, sweeper):
                    return

    def _reaches(self, corner: Corner, most: float, sweeper: Sweeper | None) -> list[float]:
        """Return how far from the corner an arc might begin, the best first."""
        a, middle, c = corner
        before, after = self.turns[corner][0]
        heading = self._roadmap.headings[before]
        turn = wrap(self._roadmap.headings[after] - heading)
        angle, speed = abs(turn), min(self._limits[before], self._limits[after])
        most = min(most, self._max_deviation * 0.995 / math.tan(angle / 4) / math.cos(angle / 2))
        known = [
            [self._gap(middle, cut) for cut in (*self._cuts[frozenset((middle, end))], end)]
            for end in (a, c)
        ]
        reaches = np.array([most, *(most * _SHRINKING).round(2), *known[0], *known[1]])
        reaches = reaches[reaches <= most + 0.002]
        reaches = reaches[reaches >= _LEAST_RADIUS * math.tan(angle / 2)]
        radii = reaches / math.tan(angle / 2)
        added = sum(np.abs(reaches[:, np.newaxis] - each).min(axis=1) > 0.002 for each in known)
        savings = (2 * reaches - angle * radii) / speed - arc_loss(
            self._vehicle, angle, radii, speed
        )
        savings += stop_loss(self._vehicle, speed) + self._vehicle.turn_time(angle)
        savings -= _VERTEX_COST * added
        if sweeper and len(reaches):  # the middle of the arc rules out most, and is quick
            facing = heading + turn / 2
            inward = 1j * np.sign(turn) * np.exp(1j * facing)
            at = self._points[middle] + inward * reaches * math.tan(angle / 4)
            facing += math.pi * (self.edges[before].drive == Drive.BACKWARD)
            poses = np.column_stack([at.real, at.imag, np.full(len(at), facing)])
            savings[sweeper.gaps(poses) < sweeper.needed] = 0.0
        return [float(reaches[n]) for n in np.argsort(-savings, kind='stable') if savings[n] > 0]

    def _end(self, middle: int, end: int, reach: float) -> Any:
        """Return the vertex that lies so far along a lane, or else the point if it has room."""
        for vertex in *self._cuts[frozenset((middle, end))], end:
            if abs(self._gap(middle, vertex) - reach) <= 2 * 10.0 ** -digits_for(self._vehicle):
                return vertex
        start, digits = self._points[middle], digits_for(self._vehicle)
        exact = start + (self._points[end] - start) * reach / self._gap(middle, end)
        point = complex(round(exact.real, digits) + 0.0, round(exact.imag, digits) + 0.0)
        around = (_cell(point) + complex(*step) for step in product((-1, 0, 1), repeat=2))
        level = self.vertices[middle].level
        return None if any((level, cell) in self._taken for cell in around) else point

    def _add(self, corner: Corner, reach: float, ends: list[Any], sweeper: Sweeper | None) -> bool:
        """Add the curves of a corner if the body clears them, and say whether it does."""
        points = [end if isinstance(end, complex) else self._points[end] for end in ends]
        arcs = []
        for before, after in self.turns[corner]:
            way = 1 if self._roadmap.sources[before] == corner[0] else -1
            turn = wrap(self._roadmap.headings[after] - self._roadmap.headings[before])
            radius = round(reach / math.tan(turn / 2), digits_for(self._vehicle))
            begin, end = ((point.real, point.imag) for point in points[::way])
            if not ZERO_LENGTH < math.dist(begin, end) < 2 * abs(radius):
                return False
            drive = self.edges[before].drive & self.edges[after].drive
            gears = (gear == Drive.BACKWARD for gear in _gears(drive))
            if sweeper and not all(sweeper.clears(Arc(begin, end, radius), each) for each in gears):
                return False
            arcs.append((before, after, way, radius, drive))
        ids = [self._id_of(corner[1], *each) for each in zip(corner[::2], ends, strict=True)]
        for before, after, way, radius, drive in arcs:
            one, other = self.edges[before], self.edges[after]
            edge = Edge(
                ids[::way][0],
                ids[::way][1],
                max_speed=min(one.max_speed, other.max_speed),
                speed_factor=min(one.speed_factor, other.speed_factor),
                travel_time=self._share_of_time(before, reach) + self._share_of_time(after, reach),
                max_rotation_speed=min(one.max_rotation_speed, other.max_rotation_speed),
                max_height=min(one.max_height, other.max_height),
                loads=_loads(one, other) or (),
                drive=drive,
                radius=radius,
            )
            self.curves.append(Curve(edge, before, after))
        return True

    def _id_of(self, middle: int, end: int, place: int | complex) -> str:
        """A new vertex has the rules of both ends of its lane, so that it allows nothing new."""
        if not isinstance(place, complex):
            return self.vertices[place].id
        rule = self.vertices[middle].pivot & self.vertices[end].pivot
        level = self.vertices[middle].level
        self._cuts[frozenset((middle, end))].append(len(self.vertices))
        self.vertices.append(Vertex(next(self._ids), place.real, place.imag, rule, level=level))
        self._points.append(place)
        self._taken.add((level, _cell(place)))
        return self.vertices[-1].id

    def _gap(self, vertex: int, other: int) -> float:
        return abs(self._points[vertex] - self._points[other])

    def _share_of_time(self, edge: int, length: float) -> float:
        return round(float(self.edges[edge].travel_time * length / self._roadmap.lengths[edge]), 3)


def next_number(names: Iterable[str]) -> int:
    """Return the number after the highest that is a name. New vertices are numbered from there."""
    return 1 + max((int(name) for name in names if name.isdecimal()), default=0)


def _loads(one: Edge, other: Edge) -> tuple[str, ...] | None:
    """Return the `loads` that may pass both edges, or None if none may."""
    if one.loads and other.loads:
        return tuple(sorted({*one.loads} & {*other.loads})) or None
    return one.loads or other.loads


def _cell(point: complex) -> complex:
    return complex(point.real // _APART, point.imag // _APART)


def _gears(drive: Drive) -> Iterator[Drive]:
    return (gear for gear in (Drive.FORWARD, Drive.BACKWARD) if gear & drive)
