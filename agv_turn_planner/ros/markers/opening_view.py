"""The view in which RViz opens. Markers take their sizes from it, so that they read well there."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.geometry import Point
from ...roadmap import Roadmap

VIEW_SIZE = (1010, 700)  # pixels that the panels leave of the window in planner.rviz
_MARGIN = 45  # pixels on each side, for names
_LEAST_EXTENT = 5.0  # m


class View(NamedTuple):
    """A view from above, with north up."""

    centre: Point
    pixel: float  # m


@lru_cache(maxsize=1)
def opening_view(roadmap: Roadmap) -> View:
    """Return the closest view that holds the whole roadmap."""
    points = np.vstack([roadmap.positions, *(c.polyline(0.1) for c in roadmap.curves.values())])
    low, high = points.min(axis=0), points.max(axis=0)
    x, y = ((low + high) / 2).tolist()
    extent = np.maximum(high - low, _LEAST_EXTENT)
    return View((x, y), float(np.max(extent / np.subtract(VIEW_SIZE, 2 * _MARGIN))))
