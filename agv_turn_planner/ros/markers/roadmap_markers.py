"""What `roadmap_markers` carries: the roadmap and its traffic. Sizes are in pixels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from visualization_msgs.msg import Marker

from ...common.geometry import Point
from ...planner import Planner
from ...roadmap import Roadmap
from ...traffic import Traffic
from . import symbols
from .label_placement import VERTEX_COST, Obstacles
from .lane_geometry import lane_arrows, lane_lines
from .lane_markers import lane_markers, limit_markers
from .marker_shapes import Layer
from .opening_view import opening_view
from .roadmap_part import RoadmapPart, detail_layer, detail_pixel, is_drawn_whole
from .vertex_markers import name_markers, vertex_markers

# This fits the 512 KB of shared memory that Fast DDS sends through. A picture of many megabytes
# crowds out the node's answers, and a lost answer is sent again only seconds later.
_MOST_BYTES = 490_000
_MARKER_BYTES, _POINT_BYTES = 300, 24
_MOST_TIGHT = 500  # lanes, and vertices


class _Drawing(NamedTuple):
    shapes: list[Marker]
    obstacles: Obstacles


def roadmap_markers(planner: Planner, traffic: Traffic, focus: Point | None) -> list[Marker]:
    """Return the lanes and vertices nearest the focus, and all closed and slowed edges."""
    roadmap = planner.roadmap
    shown, is_here = on_level(roadmap, planner.floor_level), roadmap.is_on(planner.floor_level)
    shapes = list(_drawing(shown, None if is_drawn_whole(shown) else focus).shapes)
    closed, held = roadmap.closed_by(traffic.closed), roadmap.held.keys() - roadmap.rides
    for layer, colour, edges in (
        *[(detail_layer(roadmap, 'holds', 0.02), symbols.HELD, held)] * bool(held),
        (detail_layer(roadmap, 'slow', 0.03), symbols.SLOW, _slow_edges(planner, traffic)),
        (detail_layer(roadmap, 'closed', 0.05), symbols.CLOSED, closed),
    ):
        indices = np.array(sorted(edges), dtype=np.intp)
        indices = indices[is_here[roadmap.sources[indices]]]
        arrows = lane_arrows(roadmap, indices, 13 * layer.unit)
        shapes.append(layer.lines(4, colour, lane_lines(roadmap, indices), arrows))
    return shapes + (_tight_markers(planner) if planner.floor else [])


@lru_cache(maxsize=1)
def on_level(roadmap: Roadmap, level: str | None) -> Roadmap:
    """Return the part of a building that is shown."""
    return roadmap.on_level(level) if level else roadmap


def roadmap_obstacles(roadmap: Roadmap) -> Obstacles:
    """Return what a route's text should not cover. Of a large roadmap that is just the vertices."""
    return (_drawing(roadmap, None).obstacles if is_drawn_whole(roadmap) else _dots(roadmap)).copy()


@lru_cache(maxsize=1)
def _dots(roadmap: Roadmap) -> Obstacles:
    obstacles = Obstacles(opening_view(roadmap))
    obstacles.add_boxes(roadmap.positions, 4 * detail_pixel(roadmap), VERTEX_COST)
    return obstacles


@lru_cache(maxsize=1)
def _drawing(roadmap: Roadmap, focus: Point | None) -> _Drawing:
    share = 1.0
    while True:
        part, obstacles = RoadmapPart(roadmap, focus, share), Obstacles(opening_view(roadmap))
        steps = lane_markers, vertex_markers, name_markers, limit_markers  # the first get the room
        shapes = [shape for step in steps for shape in step(part, obstacles)]
        if is_drawn_whole(roadmap):
            return _Drawing(shapes, obstacles)
        points = sum(len(shape.points) for shape in shapes)
        size = _MARKER_BYTES * len(shapes) + _POINT_BYTES * points
        if size <= _MOST_BYTES:
            return _Drawing([*shapes, _outline(roadmap)], obstacles)
        share *= 0.9 * _MOST_BYTES / size


def _outline(roadmap: Roadmap) -> Marker:
    """Shows how far a roadmap reaches beyond the part that is drawn."""
    view = opening_view(roadmap)
    corners = np.where(symbols.SQUARE < 0, roadmap.positions.min(0), roadmap.positions.max(0))
    layer = Layer(roadmap.frame_id, 'outline', 0.0, view.pixel)
    return layer.lines(1.2, symbols.LANE, corners + 8 * view.pixel * symbols.SQUARE)


def _tight_markers(planner: Planner) -> list[Marker]:
    """Return the lanes that are too tight, crossed at the place, and the tight vertices, boxed."""
    roadmap, fit = planner.roadmap, planner.fit
    lanes, vertices = list(fit.pinches)[:_MOST_TIGHT], list(fit.rooms)[:_MOST_TIGHT]
    points = np.reshape([each.point for lane in lanes for each in fit.pinches[lane]], (-1, 2))
    layer = detail_layer(roadmap, 'too_tight', 0.04)
    crosses = symbols.copies(6 * layer.unit * symbols.CROSS, points)
    boxes = symbols.copies(8 * layer.unit * symbols.SQUARE, roadmap.positions[vertices])
    return [
        layer.lines(3, symbols.TIGHT, lane_lines(roadmap, fit.table.edges[lanes]), crosses),
        detail_layer(roadmap, 'tight_turns', 0.04).lines(2, symbols.TIGHT, boxes),
    ]


def _slow_edges(planner: Planner, traffic: Traffic) -> set[int]:
    delayed = {edge for name in traffic.delays for edge in planner.roadmap.find_edges(name)}
    if not traffic.travel_times:
        return delayed
    least_times = planner.vehicle.edge_times(planner.roadmap)
    return delayed | {
        edge
        for name, seconds in traffic.travel_times.items()
        for edge in planner.roadmap.find_edges(name)
        if seconds > least_times[edge]
    }
