"""The turns of a route: an arc as wide as each pivot, and a dot where there is none."""

import math

import numpy as np
from visualization_msgs.msg import Marker

from ...roadmap import Roadmap
from ...route import Route, Waypoint
from . import symbols
from .label_placement import ROUTE_COST, Obstacles
from .marker_shapes import ArrayMarker, Layer
from .roadmap_markers import roadmap_obstacles
from .roadmap_part import detail_layer, usual_lane_length

_LABEL_SIZE = 14  # pixels
_LABEL_GAPS = (3, 12, 22)  # pixels outside the arc


def pivot_markers(route: Route, roadmap: Roadmap) -> list[ArrayMarker]:
    """Return what `pivot_markers` carries, with arcs in proportion to the roadmap's lanes."""
    diameter = float(np.clip(usual_lane_length(roadmap) / 2, 0.5, 2.5))
    return turn_markers(route, roadmap, diameter, roadmap_obstacles(roadmap))


def turn_markers(
    route: Route, roadmap: Roadmap, diameter: float, obstacles: Obstacles
) -> list[ArrayMarker]:
    """Return one marker in `pivots` for each vertex passed, and a label for each pivot."""
    at_vertices = Layer(roadmap.frame_id, 'pivots', 0.1, diameter)
    elsewhere = at_vertices._replace(namespace='pivots_between_vertices')
    labels = detail_layer(roadmap, 'pivot_labels', 0.3)
    gaps = [diameter / 2 + gap * labels.unit for gap in _LABEL_GAPS]
    shapes = []
    for number, waypoint in enumerate(route.waypoints):
        at, text = (waypoint.x, waypoint.y), _describe(waypoint)
        if waypoint.is_pivot:
            layer = elsewhere if waypoint.vertex is None else at_vertices
            colour = symbols.LEFT if waypoint.turn > 0 else symbols.RIGHT
            arc = diameter / 2 * symbols.turn_arrow(waypoint.heading, waypoint.turn)
            lines, middle = text.replace(' ', '\n'), waypoint.heading - waypoint.turn / 2
            spot = obstacles.find_spot(lines, _LABEL_SIZE * labels.unit, at, gaps, middle)
            obstacles.add_text(spot)
            obstacles.add_lines(arc + at, ROUTE_COST)
            shapes += [
                layer.shape(
                    Marker.LINE_LIST, 0.08, colour, number=number, at=at, points=arc, text=text
                ),
                labels.text(lines, _LABEL_SIZE, colour, number, spot.centre),
            ]
        elif waypoint.vertex is not None:
            shapes.append(
                at_vertices.shape(
                    Marker.SPHERE, 0.25, symbols.ROUTE, number=number, at=at, text=text
                )
            )
    return shapes


def _describe(waypoint: Waypoint) -> str:
    degrees = round(abs(math.degrees(waypoint.turn)))
    if not degrees and not waypoint.is_pivot:
        return 'straight'
    turn = f'{"left" if waypoint.turn > 0 else "right"} {degrees}deg'  # RViz's font has no degree
    return turn if waypoint.is_pivot else f'bear {turn}'
