"""The turns of a route, for RViz: an arc as wide as each pivot, and a dot where there is none."""

import math

import numpy as np
from visualization_msgs.msg import Marker

from ...common.geometry import Floats
from ...roadmap import Roadmap
from ...route import Route, Waypoint
from .marker_shapes import ArrayMarker, Colour, Layer, arrowheads, unit_for

_LEFT: Colour = (1.0, 0.55, 0.0)
_RIGHT: Colour = (0.85, 0.3, 0.9)
_ONWARD: Colour = (0.1, 0.75, 0.3)
_RADIUS = 0.5  # in the roadmap's units of drawing, as are all sizes here
_ARC_STEP = math.radians(10)
_LABEL_DISTANCE = 1.1


def route_markers(route: Route, roadmap: Roadmap) -> list[ArrayMarker]:
    """Return one marker in `pivots` for each vertex passed, and a label for each pivot."""
    frame, unit = roadmap.frame_id, unit_for(roadmap)
    at_vertices = Layer(frame, 'pivots', 0.1, unit)
    elsewhere = Layer(frame, 'pivots_between_vertices', 0.1, unit)
    labels = Layer(frame, 'pivot_labels', 0.3, unit)
    shapes = []
    for number, waypoint in enumerate(route.waypoints):
        at, text = (waypoint.x, waypoint.y), _describe(waypoint)
        if waypoint.is_pivot:
            layer = elsewhere if waypoint.vertex is None else at_vertices
            colour, arc = _LEFT if waypoint.turn > 0 else _RIGHT, unit * _arc(waypoint)
            shapes += [
                layer.shape(
                    Marker.LINE_LIST, 0.08, colour, number=number, at=at, points=arc, text=text
                ),
                labels.label(text, 0.3, colour, number, _beside_arc(waypoint, unit)),
            ]
        elif waypoint.vertex is not None:
            shapes.append(
                at_vertices.shape(Marker.SPHERE, 0.25, _ONWARD, number=number, at=at, text=text)
            )
    return shapes


def _describe(waypoint: Waypoint) -> str:
    degrees = round(abs(math.degrees(waypoint.turn)))
    if not degrees and not waypoint.is_pivot:
        return 'straight'
    turn = f'{"left" if waypoint.turn > 0 else "right"} {degrees}deg'  # RViz's font has no degree
    return turn if waypoint.is_pivot else f'bear {turn}'


def _arc(waypoint: Waypoint) -> Floats:
    """The way that the AGV's nose swings, from the heading in to the heading out."""
    steps = math.ceil(abs(waypoint.turn) / _ARC_STEP)
    angles = np.linspace(waypoint.heading - waypoint.turn, waypoint.heading, steps + 1)
    points = _RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    tangent = angles[-1:] + math.copysign(math.pi / 2, waypoint.turn)
    return np.vstack([np.repeat(points, 2, axis=0)[1:-1], arrowheads(points[-1:], tangent, 0.2)])


def _beside_arc(waypoint: Waypoint, unit: float) -> tuple[float, float]:
    middle = waypoint.heading - waypoint.turn / 2
    return (
        waypoint.x + unit * _LABEL_DISTANCE * math.cos(middle),
        waypoint.y + unit * _LABEL_DISTANCE * math.sin(middle),
    )
