"""The roadmap and its traffic, for RViz: a handful of markers, however many lanes there are."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from ..geometry import Floats, Ints
from ..planner import Planner
from ..roadmap import Roadmap
from ..traffic import Traffic
from .closures import edges_named
from .shapes import Colour, Layer, Shape, arrowheads

# Mid tones, which show on RViz's dark ground and on a white map alike.
_LANE: Colour = (0.45, 0.55, 0.65)
_VERTEX: Colour = (0.25, 0.55, 0.9)
_CLOSED: Colour = (0.95, 0.15, 0.15)
_SLOW: Colour = (0.95, 0.75, 0.1)
# Past these, RViz slows to a crawl and nothing more can be made out.
_MOST_LABELS = 500
_MOST_DETAILS = 20_000  # of vertices, and of arrowheads


class _Lanes(NamedTuple):
    drawn: Ints  # one edge of each two-way pair
    one_way: Ints


def roadmap_markers(planner: Planner, traffic: Traffic) -> list[Shape]:
    """Return the lanes, the way of each one-way lane, the vertices, and closed and slow edges."""
    roadmap = planner.roadmap
    lanes = _lanes(roadmap)

    def lines(namespace: str, height: float, width: float, colour: Colour, points: Floats) -> Shape:
        layer = Layer(roadmap.frame_id, namespace, height)
        return layer.shape(Marker.LINE_LIST, width, colour, points=points)

    shapes = [lines('lanes', 0.01, 0.04, _LANE, _segments(roadmap, lanes.drawn))]
    if len(lanes.one_way) <= _MOST_DETAILS:
        shapes.append(lines('one_way', 0.01, 0.04, _LANE, _arrows(roadmap, lanes.one_way, 0.25)))
    for namespace, height, colour, edges in (
        ('slow', 0.03, _SLOW, _slow_edges(planner, traffic)),
        ('closed', 0.05, _CLOSED, edges_named(roadmap, traffic.closed)),
    ):
        indices = np.array(sorted(edges), dtype=np.intp)
        points = np.vstack([_segments(roadmap, indices), _arrows(roadmap, indices, 0.4)])
        shapes.append(lines(namespace, height, 0.12, colour, points))
    return shapes + _vertices(roadmap)


def _vertices(roadmap: Roadmap) -> list[Shape]:
    shapes = []
    if roadmap.vertex_count <= _MOST_DETAILS:
        dots = Layer(roadmap.frame_id, 'vertices', 0.02)
        shapes.append(dots.shape(Marker.SPHERE_LIST, 0.15, _VERTEX, points=roadmap.positions))
    if roadmap.vertex_count <= _MOST_LABELS:
        names = Layer(roadmap.frame_id, 'vertex_names', 0.2)
        shapes += [
            names.label(vertex.id, 0.25, _VERTEX, number, (vertex.x, vertex.y - 0.3))
            for number, vertex in enumerate(roadmap.vertices())
        ]
    return shapes


@lru_cache(maxsize=1)
def _lanes(roadmap: Roadmap) -> _Lanes:
    sources, targets, count = roadmap.sources, roadmap.targets, roadmap.vertex_count
    two_way = np.isin(targets * count + sources, sources * count + targets)
    is_lane = roadmap.lengths > 0
    return _Lanes(
        np.flatnonzero(is_lane & ~(two_way & (sources > targets))),
        np.flatnonzero(is_lane & ~two_way),
    )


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
