"""A Roadmap as a Nav2 Route graph, one line for each feature."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..common.geometry import Point
from ..errors import RoadmapError
from ..motion.shapes import Shape
from ..roadmap import Drive, Edge, Pivot, Roadmap
from .nav2_numbering import free_numbers, is_nav2_id, nav2_ids

_MOST_BEND = 0.08  # rad along a piece of a curve; below the default min_pivot_angle
_MOST_SAG = 0.01  # m between a piece and its curve
_SHORTEST_CUT = 0.02  # m; a shorter piece is not cut again
_SLOWEST_PERCENTAGE = 1.0  # up to this, a speed_limit is read back as a fraction


class _Node(NamedTuple):
    number: int
    position: Point


def write(roadmap: Roadmap) -> tuple[Iterator[str], list[str]]:
    """Return the file's lines, and what they cannot hold."""
    if not roadmap.edge_count:
        raise RoadmapError('Nav2 cannot load a graph with no edges')
    if len(roadmap.levels) > 1:
        raise RoadmapError(f'a Nav2 graph has one level; choose one of {", ".join(roadmap.levels)}')
    names = {name: name for name in roadmap.ids if not is_nav2_id(name)}
    losses = {
        "vertex ids that are not numbers moved to 'metadata.name'": len(names),
        'edge ids that are not numbers became numbers': sum(
            name is not None and not is_nav2_id(name) for name in roadmap.edge_ids
        ),
        'left out stations, since a Nav2 vertex has one name': _name_stations(roadmap, names),
        **_lost_rules(roadmap),
    }
    lines = _collection(_features(roadmap, names))
    return lines, [f'{loss} ({many})' for loss, many in losses.items() if many]


def _lost_rules(roadmap: Roadmap) -> dict[str, int]:
    edges = {
        'left out the pivot rules of edges': (
            (roadmap.start_pivots & roadmap.end_pivots != Pivot.ANY) | ~roadmap.rotation_allowed
        ),
        'edges that must be driven backward became ordinary edges, which Nav2 drives forward': (
            roadmap.drives == Drive.BACKWARD
        ),
        'left out that edges may also be driven backward': roadmap.drives == Drive.EITHER,
        "left out the edges' own limits on rotation speed": roadmap.max_rotation_speeds < math.inf,
        'speed factors up to 0.01 stay fractions, which Nav2 takes for 100 times as slow': (
            roadmap.speed_factors * 100 <= _SLOWEST_PERCENTAGE
        ),
    }
    return {
        'left out the pivot rules of vertices': int((roadmap.pivots != Pivot.ANY).sum()),
        'edges no longer close with those that they replace': len(roadmap.replaced),
        'left out the yaws of vertices': len(roadmap.yaws),
        'left out the clearances of vertices': len(roadmap.clearances),
        'left out holds and waits, so an AGV will not stop there': len(roadmap.held),
        'left out the limits on loads and heights': len(roadmap.restricted),
        **{loss: int(which.sum()) for loss, which in edges.items()},
        'curves became short straight edges, with no speed limit for the bend': len(roadmap.curves),
    }


def _name_stations(roadmap: Roadmap, names: dict[str, str]) -> int:
    """Name each station's vertices after it, and count those for which that is too late."""
    left_out = 0
    for station, vertex_ids in roadmap.stations.items():
        if station in roadmap.index or any(vertex in names for vertex in vertex_ids):
            left_out += 1
        else:
            names.update(dict.fromkeys(vertex_ids, station))
    return left_out


def _features(roadmap: Roadmap, names: dict[str, str]) -> Iterator[str]:
    numbers = nav2_ids(roadmap)
    taken = set(chain(*numbers))
    free = (number for number in free_numbers(roadmap) if number not in taken)
    nodes = {
        vertex.id: _Node(number, (vertex.x, vertex.y))
        for vertex, number in zip(roadmap.vertices(), numbers.vertices, strict=True)
    }
    for vertex_id, node in nodes.items():
        yield _point(node, roadmap.frame_id, names.get(vertex_id))

    # Nav2 divides a length by speed_limit, and by 1 where there is none: all need one, or none.
    with_percentage = bool((roadmap.speed_factors < 1).any())
    cuts: dict[Edge, list[_Node]] = {}  # both directions of a curve share theirs
    for index, edge in enumerate(roadmap.edges()):
        inner: list[_Node] = []
        if shape := roadmap.curves.get(index):
            lane = Edge(edge.source, edge.target, radius=edge.radius, curve=edge.curve)
            if lane not in cuts:
                offsets = _cut_offsets(shape, 0.0, shape.length)
                positions = shape.poses(offsets).round(6).tolist()
                cuts[lane] = [_Node(next(free), (x, y)) for x, y, _ in positions]
                cuts[lane.reversed()] = cuts[lane][::-1]
                yield from (_point(node, roadmap.frame_id, None) for node in cuts[lane])
            inner = cuts[lane]
        stops = [nodes[edge.source], *inner, nodes[edge.target]]
        yield from _lines(edge, stops, chain([numbers.edges[index]], free), with_percentage)


def _cut_offsets(shape: Shape, start: float, end: float) -> list[float]:
    """Return where to cut this stretch of a curve, so that straight pieces can stand for it."""
    xs, ys, headings = shape.poses(np.linspace(start, end, 33)).T
    points = xs - xs[0] + 1j * (ys - ys[0])
    sag = np.abs((points * np.exp(-1j * np.angle(points[-1]))).imag).max()
    needed = math.ceil(max(np.ptp(headings) / _MOST_BEND, math.sqrt(sag / _MOST_SAG)))
    count = min(needed, int((end - start) / _SHORTEST_CUT))
    if count <= 1:
        return []
    pieces = pairwise(np.linspace(start, end, count + 1).tolist())
    return [at for low, high in pieces for at in (low, *_cut_offsets(shape, low, high))][1:]


def _point(node: _Node, frame_id: str, name: str | None) -> str:
    metadata = {'name': name} if name else {}
    return _feature({'id': node.number, 'frame': frame_id}, metadata, 'Point', node.position)


def _lines(
    edge: Edge, stops: list[_Node], numbers: Iterator[int], with_percentage: bool
) -> Iterator[str]:
    lengths = [math.dist(start.position, end.position) for start, end in pairwise(stops)]
    total = sum(lengths)
    for (start, end), length in zip(pairwise(stops), lengths, strict=True):
        properties = {'id': next(numbers), 'startid': start.number, 'endid': end.number}
        limits = _limits(edge, length / total if total else 1.0, with_percentage)
        yield _feature(properties, limits, 'MultiLineString', [(start.position, end.position)])


def _limits(edge: Edge, share_of_length: float, with_percentage: bool) -> dict[str, float]:
    limits = {}
    if edge.max_speed < math.inf:
        limits['abs_speed_limit'] = edge.max_speed
    if with_percentage:
        percent = edge.speed_factor * 100
        limits['speed_limit'] = percent if percent > _SLOWEST_PERCENTAGE else edge.speed_factor
    if edge.travel_time:
        limits['abs_time_taken'] = edge.travel_time * share_of_length
    return limits


def _feature(properties: dict[str, Any], metadata: dict[str, Any], shape: str, where: Any) -> str:
    feature = {
        'type': 'Feature',
        'properties': properties | {'metadata': metadata} if metadata else properties,
        'geometry': {'type': shape, 'coordinates': where},
    }
    return json.dumps(feature)


def _collection(features: Iterable[str]) -> Iterator[str]:
    line = '{"type": "FeatureCollection", "name": "graph", "features": ['
    for index, feature in enumerate(features):
        yield line + ',' * (index > 0)
        line = f'  {feature}'
    yield line
    yield ']}'
