"""How much of a roadmap is drawn, and at what size: of a large one, the part round a focus."""

from functools import lru_cache

import numpy as np
import numpy.typing as npt

from ...common.geometry import Floats, Ints, Point
from ...roadmap import Roadmap
from .marker_shapes import Layer
from .opening_view import opening_view

MOST_LANES = 5000
MOST_ARROWS = 1000
MOST_DOTS = 2000
MOST_LABELS = 300
_LEAST_LANE_PIXELS = 40


def is_drawn_whole(roadmap: Roadmap) -> bool:
    """Say whether the roadmap is so small that the focus makes no difference."""
    return roadmap.vertex_count <= MOST_LABELS and roadmap.edge_count <= MOST_ARROWS


@lru_cache(maxsize=1)
def usual_lane_length(roadmap: Roadmap) -> float:
    """Return the median, in metres."""
    lengths = roadmap.lengths[roadmap.lengths > 0]
    return float(np.median(lengths)) if len(lengths) else 2.0


def detail_pixel(roadmap: Roadmap) -> float:
    """Return the metres in a pixel of the opening view; for a large roadmap, of a closer view."""
    pixel = opening_view(roadmap).pixel
    if is_drawn_whole(roadmap):
        return pixel
    return min(pixel, max(usual_lane_length(roadmap), 1.0) / _LEAST_LANE_PIXELS)


def detail_layer(roadmap: Roadmap, namespace: str, height: float) -> Layer:
    """Return a layer whose sizes are in those pixels."""
    return Layer(roadmap.frame_id, namespace, height, detail_pixel(roadmap))


class RoadmapPart:
    """Picks the vertices and edges nearest the focus: up to a `share` of the most asked for."""

    def __init__(self, roadmap: Roadmap, focus: Point | None, share: float) -> None:
        self.roadmap = roadmap
        self.pixel = detail_pixel(roadmap)
        self._share = share
        away = np.hypot(*(roadmap.positions - (focus or roadmap.positions.mean(axis=0))).T)
        self._vertex_distances = away
        self._edge_distances = np.minimum(away[roadmap.sources], away[roadmap.targets])

    def layer(self, namespace: str, height: float) -> Layer:
        """Return a layer whose sizes are in pixels."""
        return detail_layer(self.roadmap, namespace, height)

    def vertices(self, most: int, wanted: 'npt.NDArray[np.bool_] | bool' = True) -> Ints:
        """Return the nearest of the wanted vertices."""
        indices = np.flatnonzero(np.broadcast_to(wanted, self.roadmap.vertex_count))
        return self._nearest(indices, self._vertex_distances, most)

    def edges(self, most: int, wanted: 'npt.NDArray[np.bool_]') -> Ints:
        """Return the nearest of the wanted edges that have a length."""
        indices = np.flatnonzero(wanted & (self.roadmap.lengths > 0))
        return self._nearest(indices, self._edge_distances, most)

    def _nearest(self, indices: Ints, distances: Floats, most: int) -> Ints:
        most = int(most * self._share)
        if len(indices) <= most:
            return indices
        nearest: Ints = indices[np.argpartition(distances[indices], most)[:most]]
        return nearest
