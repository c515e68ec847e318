"""What `obstacle_markers` carries: the points that are remembered, and the one waited for."""

import numpy as np
from visualization_msgs.msg import Marker

from ...common.geometry import Complexes
from ...roadmap import Roadmap
from ...route import Route
from . import symbols
from .marker_shapes import Layer
from .opening_view import opening_view

_DOT = 0.08  # m


def obstacle_markers(points: Complexes, route: Route | None, roadmap: Roadmap) -> list[Marker]:
    """Return a dot for each point, and a cross on the obstacle that a route stops for."""
    pixel = opening_view(roadmap).pixel
    dots = Layer(roadmap.frame_id, 'obstacles', 0.1, max(_DOT, 3 * pixel))
    rows = np.column_stack([points.real, points.imag])
    markers = [dots.shape(Marker.SPHERE_LIST, 1.0, symbols.CLOSED, points=rows)]
    if route and route.obstacle:
        cross = symbols.copies(10 * pixel * symbols.CROSS, np.array([route.obstacle]))
        markers.append(
            Layer(roadmap.frame_id, 'waited_for', 0.2, pixel).lines(4, (1.0, 1.0, 1.0), cross)
        )
    return markers
