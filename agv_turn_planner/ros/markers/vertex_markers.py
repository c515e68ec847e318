"""The vertices, with their pivot rules, headings and names. Sizes are in pixels."""

import numpy as np
from visualization_msgs.msg import Marker

from ...roadmap import Pivot
from . import symbols
from .label_placement import BESIDE_VERTEX_COST, TEXT_COST, VERTEX_COST, Obstacles
from .lane_geometry import lane_poses
from .marker_shapes import printable
from .roadmap_part import MOST_ARROWS, MOST_DOTS, MOST_LABELS, RoadmapPart

_RULES = {
    Pivot.NONE: ('no_pivot', 5.5 * symbols.SQUARE),
    Pivot.CW: ('pivot_right_only', 9 * symbols.turn_arrow(-0.9, -4.9, step=0.5)),
    Pivot.CCW: ('pivot_left_only', 9 * symbols.turn_arrow(4.0, 4.9, step=0.5)),
}
_END_RULE_INSET = 16
_NAME_SIZES = (14, 12, 8, 5, 3)  # a name with no room is smaller, to be read by zooming in


def vertex_markers(part: RoadmapPart, obstacles: Obstacles) -> list[Marker]:
    """Return the dots, the rules, and an arrow for each vertex that has a yaw."""
    roadmap = part.roadmap
    dots = roadmap.positions[part.vertices(MOST_DOTS)]
    obstacles.add_boxes(dots, 4 * part.pixel, VERTEX_COST)
    obstacles.add_boxes(dots, 10 * part.pixel, BESIDE_VERTEX_COST)
    with_yaw = part.vertices(
        MOST_LABELS, np.isin(np.arange(roadmap.vertex_count), list(roadmap.yaws))
    )
    yaws = np.array([roadmap.yaws[vertex] for vertex in with_yaw])
    arrows = symbols.arrows(roadmap.positions[with_yaw], yaws, 18 * part.pixel)
    obstacles.add_lines(arrows, TEXT_COST / 4)
    return [
        part.layer('vertices', 0.02).shape(Marker.SPHERE_LIST, 6, symbols.VERTEX, points=dots),
        part.layer('vertex_yaws', 0.025).lines(2, symbols.VERTEX, arrows),
        *(_rule_marker(part, rule) for rule in _RULES),
    ]


def name_markers(part: RoadmapPart, obstacles: Obstacles) -> list[Marker]:
    """Return the ids, each as large as fits beside its vertex."""
    roadmap, pixel, layer = part.roadmap, part.pixel, part.layer('vertex_names', 0.2)
    heights, shapes = [size * pixel for size in _NAME_SIZES], []
    for vertex in part.vertices(MOST_LABELS).tolist():
        # A word to a line, since an older RViz draws a space 0.6 m wide whatever the text's size.
        name = printable(roadmap.ids[vertex]).replace(' ', '\n') or '?'
        height, spot = obstacles.fit_text(name, heights, roadmap.position(vertex), [7 * pixel])
        obstacles.add_text(spot)
        shapes.append(layer.text(name, height / pixel, symbols.VERTEX, vertex, spot.centre))
    return shapes


def _rule_marker(part: RoadmapPart, rule: Pivot) -> Marker:
    """A vertex's rule is drawn on it. The rule at one end of an edge is smaller, on the edge."""
    roadmap, (namespace, figure) = part.roadmap, _RULES[rule]
    vertices = part.vertices(MOST_DOTS, roadmap.pivots == rule)
    starts = part.edges(MOST_ARROWS, roadmap.start_pivots == rule)
    ends = part.edges(MOST_ARROWS, roadmap.end_pivots == rule)
    edges = np.concatenate([starts, ends])
    offsets = np.minimum(_END_RULE_INSET * part.pixel, roadmap.lengths[edges] / 3)
    offsets[len(starts) :] = roadmap.lengths[ends] - offsets[len(starts) :]
    return part.layer(namespace, 0.025).lines(
        1.5,
        symbols.RULE,
        symbols.copies(part.pixel * figure, roadmap.positions[vertices]),
        symbols.copies(0.6 * part.pixel * figure, lane_poses(roadmap, edges, offsets)[0]),
    )
