"""A roadmap as a reader puts it together, with the checks that every format needs."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from ..common.geometry import ZERO_LENGTH, Point
from ..common.phrases import as_known
from ..motion.shapes import Shape, make_shape
from ..roadmap import Edge, Pivot, Vertex
from .entry import Entry
from .syntax.limits import MAX_ID_CHARACTERS, MAX_TRAVEL_TIME, MIN_SPEED
from .syntax.report import Report, quote

DOOR_TIME, LIFT_TIME = 4.0, 15.0  # s
_MOST_CHOICES_LISTED = 30


class Selection(NamedTuple):
    """Which part of a file the user asked for, and what its doors and lifts take."""

    level: str | None
    vehicle_type: str | None
    use_holds: bool = False
    door_time: float = DOOR_TIME
    lift_time: float = LIFT_TIME

    @property
    def is_whole(self) -> bool:
        """Whether another tool's building is read with all its levels."""
        return self.use_holds and self.level is None


class RoadmapBuilder:
    """The vertices, edges and stations read so far."""

    def __init__(self) -> None:
        self.frame_id = 'map'
        self.only_level: str | None = None  # the one to keep, of those that were read
        self.vertices: dict[str, Vertex] = {}
        self.edges: list[Edge] = []
        self.stations: dict[str, list[str]] = {}
        self._misread: set[str] = set()
        self._declared: dict[str, Entry] = {}
        self._declared_stations: dict[str, Entry] = {}
        self._corner_numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        self._corners: dict[tuple[frozenset[str], Point, Pivot], str] = {}
        self._make_shape = lru_cache(make_shape)  # an alias may put one curve on many edges

    def declare(self, vertex_id: str, entry: Entry) -> str:
        """Return the id, which `entry` gives to a vertex, after checking that it is new."""
        first = self._declared.setdefault(vertex_id, entry)
        if first is not entry:
            entry.problem(f'the vertex id {quote(vertex_id)} is already used at', first)
        return vertex_id

    def declare_station(self, name: Entry) -> None:
        """Check that a station's name is new, in a format that lists each station once."""
        first = self._declared_stations.setdefault(name.text(), name)
        if first is not name:
            name.problem(f'{quote(name.text())} is already used at', first)

    def is_declared(self, vertex_id: object) -> bool:
        """Tell whether this is a vertex's id."""
        return vertex_id in self._declared

    def add_vertex(
        self,
        vertex_id: str,
        x: Entry,
        y: Entry,
        pivot: Pivot = Pivot.ANY,
        yaw: float | None = None,
        per_metre: float = 1.0,
        **keywords: Any,
    ) -> None:
        """Add a vertex whose id has been declared."""
        problem_count = x.report.problem_count
        position = x.coordinate(per_metre), y.coordinate(per_metre)
        self.vertices[vertex_id] = Vertex(vertex_id, *position, pivot, yaw=yaw, **keywords)
        if x.report.problem_count > problem_count:
            self._misread.add(vertex_id)

    def add_corner(self, edge: Edge, corner: Point) -> str:
        """Return the id of a new vertex inside an edge. The lane's other direction shares it."""
        position = round(corner[0], 6), round(corner[1], 6)
        pivot = Pivot.ANY if edge.rotation_allowed else Pivot.NONE
        key = frozenset((edge.source, edge.target)), position, pivot
        if key not in self._corners:
            stem = f'{edge.source}~{edge.target}'[: MAX_ID_CHARACTERS - 12]
            names = (f'{stem}~{number}' for number in self._corner_numbers[stem])
            name = self._corners[key] = next(name for name in names if name not in self._declared)
            level = self.vertices[edge.source].level
            self.vertices[name] = Vertex(name, *position, pivot, level=level)
        return self._corners[key]

    def hold_edges_into(self, holds: Mapping[str, Sequence[str]]) -> None:
        """Give the holds of each of these vertices to the edges that end there."""
        for n, edge in enumerate(self.edges if holds else ()):
            for name in holds.get(edge.target, ()):
                self.edges[n] = self.edges[n].held_by(name)

    def drop_yaws(self) -> None:
        """Leave the heading free at every vertex."""
        self.vertices = {name: each._replace(yaw=None) for name, each in self.vertices.items()}

    def knows_ends(self, edge: Edge) -> bool:
        """Tell whether the edge joins two vertices whose positions could be read."""
        ends = {edge.source, edge.target}
        return len(ends) == 2 and all(e in self.vertices and e not in self._misread for e in ends)

    def position(self, vertex_id: str) -> Point:
        """Return where a vertex that has been added is."""
        vertex = self.vertices[vertex_id]
        return vertex.x, vertex.y

    def ends(self, edge: Edge) -> tuple[Point, Point]:
        """Return the positions of an edge's vertices."""
        return self.position(edge.source), self.position(edge.target)

    def shape(self, edge: Edge) -> Shape:
        """Return the line that an edge follows. Raises ShapeError."""
        return self._make_shape(*self.ends(edge), edge.radius, edge.curve)

    def warn_of_link(self, edge: Edge, rate: Entry) -> None:
        """Warn if the edge has no length and limits turning, since a pivot belongs to a vertex."""
        if edge.max_rotation_speed < math.inf and self.is_link(edge):
            rate.warn(f'{rate.key!r} on an edge of no length does not slow the pivot there')

    def is_link(self, edge: Edge) -> bool:
        """Tell whether the edge joins two vertices on one spot."""
        return (
            self.knows_ends(edge) and not edge.curve and math.dist(*self.ends(edge)) < ZERO_LENGTH
        )

    def add_station(self, name: Entry, vertex_ids: list[str]) -> None:
        """Let these vertices serve the station, once all vertices have been declared."""
        self.stations.setdefault(name.text(), []).extend(vertex_ids)
        if name.text() in self._declared and vertex_ids != [name.text()]:
            name.warn("a station has a vertex's id as its name; that name means the vertex")

    def find_vertex(self, entry: Entry, vertex_id: str | None = None) -> str:
        """Return the id that `entry` names, by default its text, and check that it exists."""
        vertex_id = as_known(vertex_id or entry.text(), self._declared)
        if vertex_id not in self._declared:
            hint = entry.report.suggest(vertex_id, self._declared)
            entry.problem(f'there is no vertex {quote(vertex_id)}{hint}')
        return vertex_id


def read_speed(entry: Entry, *, zero_means: float | None = None) -> float:
    """Return a speed limit, which is infinite where there is none.

    Zero or less is a problem, unless the format gives it a meaning.
    """
    limit = entry.number(math.inf)
    if limit <= 0 and zero_means is not None:
        return zero_means
    if limit < MIN_SPEED:
        entry.expect(f'above zero (at least {MIN_SPEED:g}), or left out for no limit')
    return limit


def read_duration(entry: Entry, *, negative_is_not_set: bool = False) -> float:
    """Return a time in seconds, which is zero where there is none."""
    seconds = entry.number(0.0)
    if seconds < 0 and negative_is_not_set:
        return 0.0
    if not 0 <= seconds <= MAX_TRAVEL_TIME:
        entry.expect(f'from 0 to {MAX_TRAVEL_TIME:g} seconds')
    return seconds


def read_height(entry: Entry) -> float:
    """Return a limit on height, which is infinite where there is none."""
    if (metres := entry.number(math.inf)) <= 0:
        entry.expect('metres above zero, or left out for no limit')
    return metres


def choose_level(
    wanted: str | None, names: Collection[str], filled: Collection[str], report: Report
) -> str:
    """Return the level to read. Those that are not `filled` need no choosing against."""
    if filled and wanted in names and wanted not in filled:
        listed = ', '.join(map(quote, list(filled)[:_MOST_CHOICES_LISTED]))
        report.add_problem((), f'level {quote(wanted or "")} is empty; the others are {listed}')
        return ''
    return choose('level', wanted, filled or names, report)


def choose(option: str, wanted: str | None, names: Collection[str], report: Report) -> str:
    """Return the level or the vehicle type to read, or report the ones to choose from."""
    wanted = wanted and as_known(wanted, names)
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or next(iter(names))
    noun = option.replace('_', ' ')
    listed = ', '.join(map(quote, list(names)[:_MOST_CHOICES_LISTED])) or 'none'
    listed += ', ...' if len(names) > _MOST_CHOICES_LISTED else ''
    if wanted is None:
        message = f'the file has {len(names)} {noun}s; set {option} to one of {listed}'
    else:
        hint = report.suggest(wanted, names)
        message = f'the file has no {noun} {quote(wanted)}{hint}; it has {listed}'
    report.add_problem((), message)
    return ''
