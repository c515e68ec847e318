"""The roadmap: a directed graph of lanes in the plane."""

import math
from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

from .common.array_groups import Adjacency
from .common.fixed_numbers import fixed_numbers
from .common.geometry import MAX_COORDINATE, ROUNDING, ZERO_LENGTH, Floats, Ints, Point
from .common.phrases import as_known
from .elements import ARROW, Drive, Edge, Pivot, Vertex
from .errors import RoadmapError, UnknownEdgeError, UnknownPlaceError, did_you_mean, printable
from .motion.nurbs import ShapeError
from .motion.shapes import Line, Shape, make_shape, plain_splines

__all__ = ['ARROW', 'Drive', 'Edge', 'Pivot', 'Roadmap', 'Vertex']

MAX_RIDE_SHIFT = 0.1  # m between the ends of an edge between levels; a longer one is a ramp
_MOST_HINTS = 8
_Element = TypeVar('_Element', Vertex, Edge)


class Roadmap:
    """Vertices and edges, checked once and never changed.

    It is kept as one read-only array for each field, so that a million vertices stay cheap.
    `stations` names groups of vertex ids, any one of which serves the station. `warnings`
    says what a file held that was left out. Self-loops are dropped. In a building each vertex has
    one of the `levels`, and the `rides` between them have no length.

    >>> roadmap = Roadmap([Vertex('a', 0, 0), Vertex('b', 3, 4)], [Edge('a', 'b')])
    >>> roadmap.lengths.tolist()
    [5.0]
    """

    def __init__(
        self,
        vertices: Iterable[Vertex],
        edges: Iterable[Edge],
        *,
        frame_id: str = 'map',
        stations: Mapping[str, Sequence[str]] | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        self.frame_id = frame_id
        self.stations = {name: tuple(ids) for name, ids in (stations or {}).items()}
        self.warnings = tuple(warnings)
        self._store_vertices(list(vertices))
        self._store_edges(self._without_self_loops(list(edges)))
        self._check_stations()
        self.vertex_numbers = fixed_numbers(self._vertex_keywords, self.ids, self._name_of_vertex)
        self.edge_numbers = fixed_numbers(self._edge_keywords, self.edge_ids, self._name_of_lane)

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self.ids)

    @property
    def edge_count(self) -> int:
        """The number of directed edges."""
        return len(self.sources)

    def vertices(self) -> Iterator[Vertex]:
        """Yield the vertices in the order given."""
        xs, ys = self.positions.T.tolist()
        plain = map(Vertex, self.ids, xs, ys, map(Pivot, self.pivots.tolist()))
        return _with_keywords(plain, self._vertex_keywords)

    def edges(self) -> Iterator[Edge]:
        """Yield the edges in the order given."""
        plain = map(
            Edge,
            map(self.ids.__getitem__, self.sources.tolist()),
            map(self.ids.__getitem__, self.targets.tolist()),
            self.max_speeds.tolist(),
            self.travel_times.tolist(),
            self.edge_ids,
            map(Pivot, self.start_pivots.tolist()),
            map(Pivot, self.end_pivots.tolist()),
            self.speed_factors.tolist(),
        )
        return _with_keywords(plain, self._edge_keywords)

    def shape(self, edge: int) -> Shape:
        """Return the line that the edge with this index follows."""
        if edge in self.curves:
            return self.curves[edge]
        return Line(self.position(self.sources[edge]), self.position(self.targets[edge]))

    def position(self, vertex: int) -> Point:
        """Return where the vertex with this index is."""
        x, y = self.positions[vertex].tolist()
        return x, y

    def level_of(self, vertex: int) -> str | None:
        """Return the level of the vertex with this index, if the roadmap has levels."""
        return self.levels[self.vertex_levels[vertex]] if self.levels else None

    def is_on(self, level: str | None) -> 'npt.NDArray[np.bool_]':
        """Say for each vertex whether it is on a level. None stands for all."""
        if level is None:
            return np.ones(self.vertex_count, bool)
        return np.equal(self.vertex_levels, self.levels.index(level))

    def on_level(self, level: str) -> 'Roadmap':
        """Return one of its levels alone, without the edges that lead to others."""
        vertices = {v.id: v._replace(level=None) for v in self.vertices() if v.level == level}
        stations = {name: [v for v in ids if v in vertices] for name, ids in self.stations.items()}
        return Roadmap(
            vertices.values(),
            (edge for edge in self.edges() if edge.source in vertices and edge.target in vertices),
            frame_id=self.frame_id,
            stations={name: ids for name, ids in stations.items() if ids},
            warnings=self.warnings,
        )

    def edge_name(self, edge: int) -> str:
        """Return 'A->B' for the edge with this index."""
        return f'{self.ids[self.sources[edge]]}{ARROW}{self.ids[self.targets[edge]]}'

    def find_vertices(self, name: str) -> list[int]:
        """Return the index of the vertex with this id, or else those of the station."""
        known = as_known(name, ChainMap[str, Any](self.index, self.stations))
        if known in self.index:
            return [self.index[known]]
        if known in self.stations:
            return [self.index[vertex] for vertex in self.stations[known]]
        hint = did_you_mean(name, [*self.stations, *self.ids])
        raise UnknownPlaceError(f'the roadmap has no place called {name!r}{hint}')

    def find_edges(self, name: str) -> list[int]:
        """Return the indices of all edges that run 'A->B', or else of all that have this id."""
        parts = name.split(ARROW)
        for cut in range(1, len(parts)):  # an id may itself hold an arrow
            ends = ARROW.join(parts[:cut]), ARROW.join(parts[cut:])
            source, target = map(self._vertex_called, ends)
            if source is not None:
                edges = [edge for edge in self._leaving[source] if self.targets[edge] == target]
                if edges:
                    return edges
        if edges := self._edges_by_id.get(as_known(name, self._edges_by_id), []):
            return list(edges)
        raise UnknownEdgeError(f'the roadmap has no edge {name!r}; {self._edge_hint(name)}')

    def closed_by(self, names: Iterable[str]) -> set[int]:
        """Return the indices of the edges with these names, and of all that replace those."""
        edges = {edge for name in names for edge in self.find_edges(name)}
        while (
            more := {n for n, named in self.replaced.items() if not edges.isdisjoint(named)} - edges
        ):
            edges |= more
        return edges

    def _name_of_vertex(self, vertex: int) -> str:
        return f'vertex {self.ids[vertex]!r}'

    def _name_of_lane(self, edge: int) -> str:
        ends = sorted(self.ids[each[edge]] for each in (self.sources, self.targets))
        return 'the lane between {!r} and {!r}'.format(*ends)

    def _vertex_called(self, name: str) -> int | None:
        known = (as_known(each, self.index) for each in (name, name.strip()))
        return next((self.index[each] for each in known if each in self.index), None)

    def _edge_hint(self, name: str) -> str:
        source, arrow, _ = (part.strip() for part in name.partition(ARROW))
        if not arrow:
            return f"name an edge as 'FROM{ARROW}TO', or by its id"
        if source not in self.index:
            return f'it has no vertex {source!r}'
        names = [repr(self.edge_name(e)) for e in self._leaving[self.index[source]][:_MOST_HINTS]]
        return f'from there it has {", ".join(names) or "none"}'

    @cached_property
    def _leaving(self) -> Adjacency:
        return Adjacency(np.arange(self.edge_count), self.sources, self.vertex_count)

    @cached_property
    def _edges_by_id(self) -> dict[str, list[int]]:
        edges: dict[str, list[int]] = {}
        for edge, edge_id in enumerate(self.edge_ids):
            if edge_id is not None:
                edges.setdefault(edge_id, []).append(edge)
        return edges

    def _store_vertices(self, vertices: list[Vertex]) -> None:
        if not vertices:
            raise RoadmapError('the roadmap has no vertices')
        self.ids = tuple(vertex.id for vertex in vertices)
        for vertex_id in self.ids:
            if not isinstance(vertex_id, str):
                raise RoadmapError(f'a vertex id must be text, not {vertex_id!r}')
        self.index = {vertex_id: index for index, vertex_id in enumerate(self.ids)}
        if len(self.index) < len(self.ids):
            [(repeated, count)] = Counter(self.ids).most_common(1)
            raise RoadmapError(f'{count} vertices have the id {repeated!r}')
        self.positions: Floats = _frozen([(vertex.x, vertex.y) for vertex in vertices], float)
        self.pivots: Ints = _frozen([vertex.pivot for vertex in vertices], np.intp)
        in_range = (np.abs(self.positions) <= MAX_COORDINATE).all(axis=1)
        if not in_range.all():
            stray = vertices[int(in_range.argmin())]
            raise RoadmapError(
                f'vertex {stray.id!r} is at ({stray.x}, {stray.y}); '
                f'coordinates must be within {MAX_COORDINATE:g} m of the origin'
            )
        special = {n: vertex for n, vertex in enumerate(vertices) if vertex.keywords}
        self._vertex_keywords = {n: dict(vertex.keywords) for n, vertex in special.items()}
        self._store_levels(vertices)
        self.clearances = {n: v.clearance for n, v in special.items() if v.clearance is not None}
        for vertex, metres in self.clearances.items():
            if not (isinstance(metres, Real) and 0 <= metres < math.inf):
                name = self.ids[vertex]
                raise RoadmapError(f'vertex {name!r} has clearance {metres!r}; give metres')
        self.yaws = {n: vertex.yaw for n, vertex in special.items() if vertex.yaw is not None}
        for vertex, yaw in self.yaws.items():
            if not (isinstance(yaw, Real) and math.isfinite(yaw)):
                raise RoadmapError(f'vertex {self.ids[vertex]!r} has yaw {yaw!r}; give radians')

    def _store_levels(self, vertices: list[Vertex]) -> None:
        numbers: dict[Any, int] = {}
        levels = [numbers.setdefault(vertex.level, len(numbers)) for vertex in vertices]
        self.vertex_levels: Ints = _frozen(levels, np.intp)
        self.levels: tuple[str, ...] = () if list(numbers) == [None] else tuple(numbers)
        for level in self.levels:
            if not (isinstance(level, str) and level):
                stray = self.ids[levels.index(numbers[level])]
                raise RoadmapError(f'vertex {stray!r} has level {level!r}; each one needs a name')

    def _without_self_loops(self, edges: list[Edge]) -> list[Edge]:
        loops = [edge for edge in edges if edge.source == edge.target]
        if not loops:
            return edges
        for loop in loops:
            self._indices([loop.source], 'an edge')
        self.warnings += (
            f'left out {len(loops)} self-loop{"s" * (len(loops) > 1)} (an edge from a vertex '
            f'to itself), the first at {loops[0].source!r}',
        )
        return [edge for edge in edges if edge.source != edge.target]

    def _store_edges(self, edges: list[Edge]) -> None:
        self.sources = self._indices([edge.source for edge in edges], 'an edge')
        self.targets = self._indices([edge.target for edge in edges], 'an edge')
        self.max_speeds: Floats = _frozen([edge.max_speed for edge in edges], float)
        self.speed_factors: Floats = _frozen([edge.speed_factor for edge in edges], float)
        self.travel_times: Floats = _frozen([edge.travel_time for edge in edges], float)
        self.edge_ids = tuple(None if edge.id is None else str(edge.id) for edge in edges)
        self.start_pivots: Ints = _frozen([edge.start_pivot for edge in edges], np.intp)
        self.end_pivots: Ints = _frozen([edge.end_pivot for edge in edges], np.intp)

        valid = (self.max_speeds > 0) & (self.travel_times >= 0) & (self.travel_times < math.inf)
        valid &= (self.speed_factors > 0) & (self.speed_factors <= 1)
        if not valid.all():
            bad = int(valid.argmin())
            raise self._bad_edge(
                bad,
                f' has max_speed {edges[bad].max_speed}, speed_factor {edges[bad].speed_factor} '
                f'and travel_time {edges[bad].travel_time}; a speed must be above zero, a factor '
                'in (0, 1], and a time finite and not negative',
            )

        special = {n: edge for n, edge in enumerate(edges) if edge.keywords}
        self._edge_keywords = {n: dict(edge.keywords) for n, edge in special.items()}
        self._store_driving_rules(special)
        self._store_holds(special)
        self._store_shapes(special)
        self._store_replaced(special)

    def _store_driving_rules(self, special: Mapping[int, Edge]) -> None:
        drives = Drive.FORWARD, Drive.BACKWARD, Drive.EITHER
        for n, edge in special.items():
            if edge.drive not in drives:
                choices = 'Drive.FORWARD, Drive.BACKWARD or Drive.EITHER'
                raise self._bad_edge(n, f' has drive {edge.drive!r}; choose {choices}')
            if not (isinstance(rate := edge.max_rotation_speed, (float, Real)) and rate > 0):
                cause = f' has max_rotation_speed {rate!r}; a speed must be above zero'
                raise self._bad_edge(n, cause)

        def column(name: str, dtype: type) -> 'npt.NDArray[Any]':
            values: npt.NDArray[Any] = np.full(self.edge_count, getattr(Edge, name), dtype)
            values[list(special)] = [getattr(edge, name) for edge in special.values()]
            return _frozen(values, dtype)

        self.drives = column('drive', np.int8)
        self.max_rotation_speeds: Floats = column('max_rotation_speed', float)
        self.rotation_allowed = column('rotation_allowed', bool)

    def _store_holds(self, special: Mapping[int, Edge]) -> None:
        """Few edges have a hold or a wait, or keep some AGVs out, so those are kept whole."""
        self.held = {n: edge for n, edge in special.items() if edge.hold or edge.wait}
        self.restricted = {n: e for n, e in special.items() if e.loads or e.max_height != math.inf}
        for n, edge in (self.held | self.restricted).items():
            if not (isinstance(edge.wait, Real) and 0 <= edge.wait < math.inf):
                raise self._bad_edge(n, f' has wait {edge.wait!r}; give seconds, 0 or more')
            if not (isinstance(edge.max_height, Real) and edge.max_height > 0):
                raise self._bad_edge(n, f' has max_height {edge.max_height!r}; give metres above 0')
            if not all(isinstance(name, str) and name for name in (*edge.hold, *edge.loads)):
                raise self._bad_edge(n, ' has a hold or a load whose name is not text')
        self.holds = tuple(dict.fromkeys(name for e in self.held.values() for name in e.hold))
        self.loads = tuple(dict.fromkeys(n for e in self.restricted.values() for n in e.loads))

    def _store_shapes(self, special: Mapping[int, Edge]) -> None:
        dx, dy = (self.positions[self.targets] - self.positions[self.sources]).T
        lengths, headings, end_headings = np.hypot(dx, dy), np.arctan2(dy, dx), np.arctan2(dy, dx)
        self.curves: dict[int, Shape] = {}
        shape_of = lru_cache(make_shape)  # repeated edges share theirs
        curved = [n for n, edge in special.items() if edge.radius or edge.curve]
        ends = (self.positions[each[curved]].tolist() for each in (self.sources, self.targets))
        courses = [
            (tuple(begin), tuple(end), special[n].radius, special[n].curve)
            for n, begin, end in zip(curved, *ends, strict=True)
        ]
        for n, course, plain in zip(curved, courses, plain_splines(courses), strict=True):
            try:
                shape = plain or shape_of(*course)
            except (ShapeError, TypeError) as error:
                raise self._bad_edge(n, f': {error}') from None
            if shape.length >= ZERO_LENGTH:
                self.curves[n], lengths[n] = shape, shape.length
                headings[n], end_headings[n] = shape.start_heading, shape.end_heading
        is_ride = self.vertex_levels[self.sources] != self.vertex_levels[self.targets]
        is_ride &= lengths <= MAX_RIDE_SHIFT + ROUNDING
        self.rides: frozenset[int] = frozenset(np.flatnonzero(is_ride).tolist())
        self.cabins = frozenset([*self.sources[is_ride].tolist(), *self.targets[is_ride].tolist()])
        self.curves = {n: shape for n, shape in self.curves.items() if n not in self.rides}
        lengths[is_ride | (lengths < ZERO_LENGTH)] = 0.0
        self.lengths: Floats = _frozen(lengths, float)
        # Directions of travel, at each end of an edge.
        self.headings: Floats = _frozen(headings, float)
        self.end_headings: Floats = _frozen(end_headings, float) if self.curves else self.headings

    def _store_replaced(self, special: Mapping[int, Edge]) -> None:
        self.replaced: dict[int, list[int]] = {}  # for each edge that replaces others, those
        for n, edge in special.items():
            for name in edge.replaces:
                try:
                    self.replaced.setdefault(n, []).extend(self.find_edges(str(name)))
                except UnknownEdgeError as error:
                    raise self._bad_edge(n, f' replaces {name!r}, but {error}') from None

    def _bad_edge(self, edge: int, cause: str) -> RoadmapError:
        return RoadmapError(f'edge {printable(self.edge_name(edge))}{cause}')

    def _check_stations(self) -> None:
        for name, vertex_ids in self.stations.items():
            if not vertex_ids:
                raise RoadmapError(f'station {name!r} has no vertices')
            self._indices(vertex_ids, f'station {name!r}')

    def _indices(self, vertex_ids: Sequence[str], user: str) -> Ints:
        try:
            return _frozen([self.index[vertex_id] for vertex_id in vertex_ids], np.intp)
        except KeyError as error:
            [missing] = error.args
            hint = did_you_mean(str(missing), self.ids)
            raise RoadmapError(f'{user} names the unknown vertex {missing!r}{hint}') from None


def _with_keywords(
    plain: Iterator[_Element], keywords: Mapping[int, Mapping[str, Any]]
) -> Iterator[_Element]:
    if not keywords:
        return plain
    return (each._replace(**keywords[n]) if n in keywords else each for n, each in enumerate(plain))


def _frozen(values: npt.ArrayLike, dtype: type) -> 'npt.NDArray[Any]':
    array: npt.NDArray[Any] = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array
