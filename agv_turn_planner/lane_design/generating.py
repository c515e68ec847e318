"""Draws a roadmap on a map: find sight lines, choose the lanes on them, and curve the corners."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ..common.geometry import Ints, Mask, wrap
from ..errors import RoadmapError, SettingError
from ..floor.sweep import Sweeper
from ..floor.walls import Floor
from ..motion.shapes import Line
from ..roadmap import ARROW, Drive, Edge, Pivot, Roadmap, Vertex
from ..vehicle import Vehicle
from .clearance import Clearance
from .corners import Bar, Corners, digits_for, in_pairs, next_number, sweepers_for
from .mesh import Mesh
from .places import checked_places, refusal
from .selection import Selection, Terminal, lanes_of
from .sight_lines import SightLine, line_from, lines_along
from .whole_floor import serve_floor

# Angles to the walls, each with the price of a lane. The later ones are for when those fail.
_USUAL = {0: 1.0, 90: 1.0, 45: 2.0, 135: 2.0}
_ANY = _USUAL | {degrees: 4.0 for degrees in range(0, 180, 15) if degrees not in _USUAL}
_SPARE = 0.2  # m that a curve keeps beyond the padding, where it can
_OPEN = 1.5  # m; a corner this far from the walls serves floor that its curve does not
_SQUARE = math.radians(100)  # no sharper corner gets a curve, unless a trip turns there


class Layout(NamedTuple):
    """Straight lanes, and the corners that are worth a curve, as three vertex indices each."""

    roadmap: Roadmap
    corners: set[tuple[int, int, int]]


def generate_roadmap(
    floor: Floor,
    vehicle: Vehicle,
    places: Mapping[str, Sequence[float]] | None = None,
    *,
    progress: Bar = iter,
) -> Roadmap:
    """Return a roadmap of two-way lanes and curves, on which this vehicle is quick.

    `places` maps names to (x, y) or (x, y, yaw), and each becomes a vertex and a station of that
    name. With none, the lanes serve all of the largest floor. `progress` wraps each list of work,
    as tqdm does. Raises RoadmapError, which names each place that cannot be served.
    """
    return with_curves(draw_lanes(floor, vehicle, places, progress), vehicle, floor, progress)


def draw_lanes(
    floor: Floor, vehicle: Vehicle, places: Mapping[str, Sequence[float]] | None, bar: Bar
) -> Layout:
    """Return the straight lanes of `generate_roadmap`."""
    if not (isinstance(floor, Floor) and floor.map):
        raise SettingError('a roadmap is generated on a floor that has a map; see load_map')
    sweeper, clearance = Sweeper(vehicle.body, floor), Clearance(floor, floor.map, vehicle.body)
    named = checked_places(places or {}, sweeper)
    walls = clearance.directions()
    for angles in _USUAL, _ANY:
        ways = {wall + math.radians(each): 2.0 for wall in walls[1:] for each in (0, 90)}
        ways = {
            walls[0] + math.radians(each): price ** (1 if named else 2)
            for each, price in angles.items()
        } | ways
        lines = list(_sight_lines(clearance, sweeper, vehicle, named, ways, bar))
        if not lines:
            continue
        mesh = Mesh(lines, clearance, vehicle)
        if not named:
            return _layout(mesh, vehicle, *serve_floor(mesh, clearance, bar), {})
        terminals = [_terminals(mesh, vehicle, place) for place in named]
        if not (problems := list(_unreachable(mesh, named, terminals))):
            nodes = {mesh.node_at(complex(place.x, place.y)): place for place in named}
            all_of_them = [terminal for each in terminals for terminal in each]
            best = Selection(mesh, all_of_them, nodes, np.zeros(len(mesh.lines), bool)).best(bar)
            return _layout(mesh, vehicle, best.used, best.turns, nodes)
    if not lines:
        raise RoadmapError('the map has no floor that is wide enough for this AGV')
    raise RoadmapError('\n'.join(problems))


def with_curves(layout: Layout, vehicle: Vehicle, floor: Floor, bar: Bar) -> Roadmap:
    """Split the lanes where the curves leave them. A plain corner gives way to its curve."""
    straight, sweepers = layout.roadmap, sweepers_for(vehicle, floor, _SPARE)
    at_full_speed = vehicle.max_speed / vehicle.max_rotation_speed
    is_general = not straight.stations  # so a trip may turn anywhere
    corners = Corners(
        straight, vehicle, sweepers, usual_reach=min(max(1.3 * at_full_speed, 1.0), 4.0)
    )
    corners.cut(
        [
            each
            for each in corners.turns
            if each in layout.corners or (is_general and corners.angle(each) < _SQUARE)
        ],
        bar,
    )

    pieces = [corners.pieces(lane) for lane in range(straight.edge_count)]
    degrees = Counter(edge.source for edge in corners.edges)
    curves, dropped = [], set()
    for edge, before, after in corners.curves:
        way = pieces[before] + pieces[after]
        sources, targets = [each.source for each in way], [each.target for each in way]
        cut = way[sources.index(edge.source) : targets.index(edge.target) + 1]
        corner = pieces[after][0].source
        is_forward = all(each.drive == Drive.FORWARD for each in way)  # or it turns round there
        room = floor.clearance(straight.position(straight.index[corner]), _OPEN)
        is_needed = corner in straight.stations or (is_general and room == _OPEN)
        if degrees[corner] == 2 and is_forward and not is_needed:
            dropped.update(cut)
            curves.append(edge)
        else:
            curves.append(edge._replace(replaces=[ARROW.join(each[:2]) for each in cut]))
    lanes = [piece for lane in pieces for piece in lane if piece not in dropped]
    edges = [*in_pairs(lanes), *in_pairs(curves)]
    ends = {edge.source for edge in edges}
    vertices = (
        vertex if sweepers[-1].room(vertex[1:3]).is_free else vertex._replace(pivot=Pivot.NONE)
        for vertex in corners.vertices
        if vertex.id in ends
    )
    return Roadmap(vertices, edges, stations=straight.stations)


def _sight_lines(
    clearance: Clearance,
    sweeper: Sweeper,
    vehicle: Vehicle,
    places: Sequence[Vertex],
    ways: Mapping[float, float],
    bar: Bar,
) -> Iterator[SightLine]:
    points, slope = [complex(place.x, place.y) for place in places], vehicle.min_pivot_angle / 2.5
    known: dict[frozenset[complex], SightLine] = {}
    for place, point in zip(places, points, strict=True):
        own = dict(ways)
        if place.yaw is not None and all(abs(math.sin(place.yaw - each)) > slope for each in ways):
            own[place.yaw] = 1.0
        for angle, price in own.items():
            for way in cmath.rect(1, angle), -cmath.rect(1, angle):
                end = line_from(clearance, point, way, points, slope)
                if end != point and _sets_off(sweeper, point, end):
                    known.setdefault(frozenset((point, end)), SightLine(point, end, price))
    yield from known.values()
    spacing = min(max(math.sqrt(clearance.area) / 50, 0.6), 1.5)
    for angle, price in bar(list(ways.items())):
        apart = spacing * math.sqrt(price)
        for ends in lines_along(clearance, cmath.rect(1, angle), apart, list(known.values())):
            yield SightLine(*ends, price)


def _sets_off(sweeper: Sweeper, place: complex, end: complex) -> bool:
    """Say whether the body clears the first metre from a place, with either end leading."""
    first = Line((place.real, place.imag), (end.real, end.imag))
    sweeps = (sweeper.along(first, gear, end=min(first.length, 1.0)) for gear in (False, True))
    return any(not sweep.touches.any() for sweep in sweeps)


def _terminals(mesh: Mesh, vehicle: Vehicle, place: Vertex) -> list[Terminal]:
    """An AGV that can neither turn at a place nor back out needs a lane on both sides of it."""
    node = mesh.node_at(point := complex(place.x, place.y))
    moves = list(mesh.leaving[node]) if abs(mesh.points[node] - point) < 1e-4 else []
    headings = {move: cmath.phase(mesh.ways[move]) for move in moves}
    yaw = place.yaw
    if yaw is None and moves and not mesh.can_turn[node]:
        yaw = headings[min(moves, key=lambda move: mesh.prices[move // 2])]
    askew = {move: 0.0 if yaw is None else wrap(2 * (headings[move] - yaw)) / 2 for move in moves}
    if mesh.can_turn[node] or yaw is None:
        return [{move: vehicle.turn_time(angle) for move, angle in askew.items()}]
    in_line = [move for move in moves if not vehicle.is_pivot(askew[move])]
    if vehicle.max_reverse_speed:
        return [dict.fromkeys(in_line, 0.0)]
    in_line = [move for move in in_line if mesh.leads_out[move]]
    return [
        {move: 0.0 for move in in_line if side * math.cos(headings[move] - yaw) > 0}
        for side in (1, -1)
    ]


def _unreachable(
    mesh: Mesh, places: Sequence[Vertex], terminals: Sequence[Sequence[Terminal]]
) -> Iterator[str]:
    """Name the places that are not on the part of the floor that has most of them."""
    parts = mesh.parts()
    reached = [[{parts[move // 2] for move in each} for each in own] for own in terminals]
    votes = Counter(part for own in reached for part in sorted(set().union(*own)))
    main = max(votes, key=lambda part: (votes[part], (parts == part).sum()), default=None)
    for place, own in zip(places, reached, strict=True):
        if not any(own):
            yield refusal(place, 'has no straight way to where the AGV has room to turn')
        elif not any(main in each for each in own):
            yield refusal(place, 'is walled off from the others: no way is wide enough')
        elif not all(main in each for each in own):
            yield refusal(place, 'leaves no room to turn round, and the AGV cannot reverse')


def _layout(
    mesh: Mesh, vehicle: Vehicle, used: Mask, turns: Ints, places: Mapping[int, Vertex]
) -> Layout:
    """The places come first, and then the junctions, numbered row by row."""
    lanes, digits = lanes_of(mesh, used, set(places)), digits_for(vehicle)
    junctions = {node for lane in lanes for node in lane[:2]} - set(places)
    numbers = count(next_number(place.id for place in places.values()))
    vertices = dict(places)
    for node in sorted(
        junctions, key=lambda n: (mesh.points[n].imag.round(1), mesh.points[n].real)
    ):
        x, y = (
            round(float(each), digits) + 0.0
            for each in (mesh.points[node].real, mesh.points[node].imag)
        )
        vertices[node] = Vertex(str(next(numbers)), x, y)

    edges, index = [], {node: n for n, node in enumerate(vertices)}
    far_ends: dict[int, int] = {}  # of the lane that each move begins
    for first, last, pieces in lanes:
        backs_out = vehicle.max_reverse_speed and not mesh.can_turn[[first, last]].all()
        drive = Drive.EITHER if backs_out else Drive.FORWARD
        edges += [edge := Edge(vertices[first].id, vertices[last].id, drive=drive), edge.reversed()]
        far_ends |= {2 * pieces[0]: index[last], 2 * pieces[-1] + 1: index[first]}
    corners = {
        (far_ends[before ^ 1], index[mesh.tails[after]], far_ends[after])
        for before, after in turns.tolist()
        if before ^ 1 in far_ends and after in far_ends
    }
    stations = {place.id: [place.id] for place in places.values()}
    return Layout(Roadmap(vertices.values(), edges, stations=stations), corners)
