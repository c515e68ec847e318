"""The roadmap and its traffic, for RViz. Of a large roadmap, the part around one point."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from ...checks.arc_lists import one_way_edges
from ...common.geometry import Floats, Ints, Point
from ...planner import Planner
from ...roadmap import Roadmap
from ...traffic import Traffic
from .marker_shapes import ArrayMarker, Colour, Layer, arrowheads, unit_for

# Mid tones, which show on RViz's dark ground and on a white map alike.
_LANE: Colour = (0.45, 0.55, 0.65)
_VERTEX: Colour = (0.3, 0.6, 0.95)
_CLOSED: Colour = (0.95, 0.15, 0.15)
_SLOW: Colour = (0.95, 0.75, 0.1)
# Together these fit the 512 KB of shared memory that Fast DDS sends through. A picture of many
# megabytes crowds out the node's answers, and a lost answer is sent again only seconds later.
_MOST_LANES = 5000
_MOST_ARROWS = 1000
_MOST_DOTS = 2000
_MOST_LABELS = 300


class _Lanes(NamedTuple):
    drawn: Ints  # one edge of each two-way pair
    one_way: Ints


def is_drawn_whole(roadmap: Roadmap) -> bool:
    """Say whether the roadmap is so small that the focus makes no difference."""
    return roadmap.vertex_count <= _MOST_LABELS and roadmap.edge_count <= _MOST_ARROWS


def roadmap_markers(planner: Planner, traffic: Traffic, focus: Point | None) -> list[ArrayMarker]:
    """Return the lanes, arrows and vertices nearest the focus, and all closed and slow edges."""
    roadmap = planner.roadmap
    lanes, unit = _lanes(roadmap), unit_for(roadmap)
    distances = np.hypot(*(roadmap.positions - (focus or roadmap.positions.mean(axis=0))).T)
    edge_distances = np.minimum(distances[roadmap.sources], distances[roadmap.targets])

    def layer(namespace: str, height: float) -> Layer:
        return Layer(roadmap.frame_id, namespace, height, unit)

    segments = _segments(roadmap, _nearest(lanes.drawn, edge_distances, _MOST_LANES))
    arrows = _arrows(roadmap, _nearest(lanes.one_way, edge_distances, _MOST_ARROWS), 0.25 * unit)
    vertices = np.arange(roadmap.vertex_count)
    dots = roadmap.positions[_nearest(vertices, distances, _MOST_DOTS)]
    shapes = [
        layer('lanes', 0.01).shape(Marker.LINE_LIST, 0.04, _LANE, points=segments),
        layer('one_way', 0.01).shape(Marker.LINE_LIST, 0.04, _LANE, points=arrows),
        layer('vertices', 0.02).shape(Marker.SPHERE_LIST, 0.15, _VERTEX, points=dots),
    ]
    for over_lanes, colour, edges in (
        (layer('slow', 0.03), _SLOW, _slow_edges(planner, traffic)),
        (layer('closed', 0.05), _CLOSED, _closed_edges(roadmap, traffic)),
    ):
        indices = np.array(sorted(edges), dtype=np.intp)
        points = np.vstack([_segments(roadmap, indices), _arrows(roadmap, indices, 0.4 * unit)])
        shapes.append(over_lanes.shape(Marker.LINE_LIST, 0.12, colour, points=points))
    names = layer('vertex_names', 0.2)
    for vertex in _nearest(vertices, distances, _MOST_LABELS).tolist():
        name, (x, y) = roadmap.ids[vertex], roadmap.position(vertex)
        # RViz centres text. This puts it below and to the right, clear of lanes along the axes.
        at = x + (0.15 + 0.07 * len(name)) * unit, y - 0.3 * unit
        shapes.append(names.label(name, 0.25, _VERTEX, vertex, at))
    return shapes


def _nearest(indices: Ints, distances: Floats, most: int) -> Ints:
    if len(indices) <= most:
        return indices
    nearest: Ints = indices[np.argpartition(distances[indices], most)[:most]]
    return nearest


@lru_cache(maxsize=1)
def _lanes(roadmap: Roadmap) -> _Lanes:
    one_way, is_lane = one_way_edges(roadmap), roadmap.lengths > 0
    return _Lanes(
        np.flatnonzero(is_lane & (one_way | (roadmap.sources < roadmap.targets))),
        np.flatnonzero(is_lane & one_way),
    )


def _closed_edges(roadmap: Roadmap, traffic: Traffic) -> set[int]:
    return {edge for name in traffic.closed for edge in roadmap.find_edges(name)}


def _slow_edges(planner: Planner, traffic: Traffic) -> set[int]:
    if not traffic.travel_times:
        return set()
    least_times = planner.vehicle.edge_times(planner.roadmap)
    return {
        edge
        for name, seconds in traffic.travel_times.items()
        for edge in planner.roadmap.find_edges(name)
        if seconds > least_times[edge]
    }


def _segments(roadmap: Roadmap, edges: Ints) -> Floats:
    ends = np.column_stack([roadmap.sources[edges], roadmap.targets[edges]])
    points: Floats = roadmap.positions[ends.ravel()]
    return points


def _arrows(roadmap: Roadmap, edges: Ints, size: float) -> Floats:
    """Past the middle, so that the two ways of a lane do not draw over each other."""
    begin, end = (roadmap.positions[ends[edges]] for ends in (roadmap.sources, roadmap.targets))
    return arrowheads(begin + 0.65 * (end - begin), roadmap.headings[edges], size)
