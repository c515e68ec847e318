"""A Roadmap as a Nav2 Route graph, one line for each feature."""

import json
import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from ..errors import RoadmapError
from ..roadmap import Edge, Pivot, Roadmap
from .nav2_numbering import is_nav2_id, nav2_ids


def write(roadmap: Roadmap) -> tuple[Iterator[str], list[str]]:
    """Return the file's lines, and what they cannot hold."""
    if not roadmap.edge_count:
        raise RoadmapError('Nav2 cannot load a graph with no edges')
    vertex_numbers, edge_numbers = nav2_ids(roadmap)
    names = {name: name for name in roadmap.ids if not is_nav2_id(name)}
    losses = {
        "vertex ids that are not numbers moved to 'metadata.name'": len(names),
        'edge ids that are not numbers became numbers': sum(
            name is not None and not is_nav2_id(name) for name in roadmap.edge_ids
        ),
        'left out stations, since a Nav2 vertex has one name': _name_stations(roadmap, names),
        'left out the pivot rules of vertices': (roadmap.pivots != Pivot.ANY).sum(),
        'left out the pivot rules of edges': (
            roadmap.start_pivots & roadmap.end_pivots != Pivot.ANY
        ).sum(),
    }
    features = chain(
        _points(roadmap, vertex_numbers, names), _lines(roadmap, vertex_numbers, edge_numbers)
    )
    return _collection(features), [f'{loss} ({many})' for loss, many in losses.items() if many]


def _name_stations(roadmap: Roadmap, names: dict[str, str]) -> int:
    """Name each station's vertices after it, and count those for which that is too late."""
    left_out = 0
    for station, vertex_ids in roadmap.stations.items():
        if station in roadmap.index or any(vertex in names for vertex in vertex_ids):
            left_out += 1
        else:
            names.update(dict.fromkeys(vertex_ids, station))
    return left_out


def _points(roadmap: Roadmap, numbers: list[int], names: dict[str, str]) -> Iterator[str]:
    for vertex, number in zip(roadmap.vertices(), numbers, strict=True):
        metadata = {'name': names[vertex.id]} if vertex.id in names else {}
        properties = {'id': number, 'frame': roadmap.frame_id}
        yield _feature(properties, metadata, 'Point', (vertex.x, vertex.y))


def _lines(roadmap: Roadmap, vertex_numbers: list[int], numbers: list[int]) -> Iterator[str]:
    for edge, number in zip(roadmap.edges(), numbers, strict=True):
        start, end = roadmap.index[edge.source], roadmap.index[edge.target]
        properties = {'id': number, 'startid': vertex_numbers[start], 'endid': vertex_numbers[end]}
        line = roadmap.position(start), roadmap.position(end)
        yield _feature(properties, _limits(edge), 'MultiLineString', [line])


def _limits(edge: Edge) -> dict[str, float]:
    limits = {}
    if edge.max_speed < math.inf:
        limits['abs_speed_limit'] = edge.max_speed
    if edge.speed_factor < 1:
        percent = edge.speed_factor * 100  # up to 1 it would be read back as a fraction
        limits['speed_limit'] = percent if percent > 1 else edge.speed_factor
    if edge.travel_time:
        limits['abs_time_taken'] = edge.travel_time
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
