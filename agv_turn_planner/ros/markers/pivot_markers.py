"""The stops of a route: an arc as wide as each pivot, and a diamond at a change of direction."""

import math
from functools import partial
from itertools import pairwise

import numpy as np
from visualization_msgs.msg import Marker

from ...roadmap import Roadmap
from ...route import Route, Waypoint
from . import symbols
from .label_placement import ROUTE_COST, STOP_LABEL_COST, Obstacles
from .marker_shapes import Colour, Layer
from .roadmap_markers import roadmap_obstacles
from .roadmap_part import detail_layer, usual_lane_length

_LABEL_SIZES = (14, 11, 8, 5)  # pixels; a label with no room is smaller
_LABEL_GAPS = (3, 12, 22, 34)  # pixels outside the arc


def pivot_markers(route: Route, roadmap: Roadmap) -> list[Marker]:
    """Return what `pivot_markers` carries, with arcs in proportion to the roadmap's lanes."""
    diameter = float(np.clip(usual_lane_length(roadmap) / 2, 0.5, 2.5))
    return turn_markers(route, roadmap, diameter, roadmap_obstacles(roadmap))


def turn_markers(
    route: Route, roadmap: Roadmap, diameter: float, obstacles: Obstacles
) -> list[Marker]:
    """Return one marker in `pivots` for each vertex passed, and a label for each stop."""
    at_vertices = Layer(roadmap.frame_id, 'pivots', 0.1, diameter)
    elsewhere = at_vertices._replace(namespace='pivots_between_vertices')
    diamonds = at_vertices._replace(namespace='direction_changes')
    pivot_labels = detail_layer(roadmap, 'pivot_labels', 0.3)
    direction_labels = pivot_labels._replace(namespace='direction_labels')
    pixel, changes = pivot_labels.unit, _direction_changes(route)
    gaps = [diameter / 2 + gap * pixel for gap in _LABEL_GAPS]
    heights = [size * pixel for size in _LABEL_SIZES]

    def label(layer: Layer, text: str, colour: Colour, number: int) -> Marker:
        point, lines = route.waypoints[number], text.replace(' ', '\n')
        middle = point.heading - point.turn / 2
        height, spot = obstacles.fit_text(lines, heights, (point.x, point.y), gaps, middle)
        obstacles.add_text(spot, STOP_LABEL_COST)
        return layer.text(lines, height / pixel, colour, number, spot.centre)

    shapes = []
    for number, waypoint in enumerate(route.waypoints):
        at, text = (waypoint.x, waypoint.y), _describe(waypoint)
        draw = partial(Layer.shape, number=number, at=at)
        if waypoint.is_pivot:
            layer = elsewhere if waypoint.vertex is None else at_vertices
            colour = symbols.LEFT if waypoint.turn > 0 else symbols.RIGHT
            arc = diameter / 2 * symbols.turn_arrow(waypoint.heading, waypoint.turn)
            obstacles.add_lines(arc + at, ROUTE_COST)
            shapes.append(draw(layer, Marker.LINE_LIST, 0.08, colour, points=arc, text=text))
            shapes.append(label(pivot_labels, text, colour, number))
        elif waypoint.vertex is not None:
            text = changes.get(number, text)
            shapes.append(draw(at_vertices, Marker.SPHERE, 0.25, symbols.ROUTE, text=text))
        if number in changes:
            diamond = 0.33 * diameter * symbols.DIAMOND
            shapes.append(draw(diamonds, Marker.LINE_LIST, 0.08, symbols.BACKWARD, points=diamond))
            shapes.append(label(direction_labels, changes[number], symbols.BACKWARD, number))
    return shapes


def _direction_changes(route: Route) -> dict[int, str]:
    """Return how the AGV goes on from each waypoint where it changes between its two directions."""
    return {
        after.first: 'reverse' if after.backward else 'forward'
        for before, after in pairwise(run for run in route.runs if run.length)
        if before.backward != after.backward
    }


def _describe(waypoint: Waypoint) -> str:
    degrees = round(abs(math.degrees(waypoint.turn)))
    if not degrees and not waypoint.is_pivot:
        return 'straight'
    turn = f'{"left" if waypoint.turn > 0 else "right"} {degrees}deg'  # RViz's font has no degree
    return turn if waypoint.is_pivot else f'bear {turn}'
