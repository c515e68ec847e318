"""Markers whose points are arrays, so that thousands of points need no Python object each."""

import struct
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt
from geometry_msgs.msg import Point as PointMessage
from rclpy.serialization import serialize_message
from visualization_msgs.msg import Marker, MarkerArray

from ...common.geometry import Floats, Point
from ...roadmap import Roadmap

Colour: TypeAlias = tuple[float, float, float]

_PLACEHOLDER = (-1.25e300, 2.5e300, -5e300)  # farther out than any roadmap


class ArrayMarker(NamedTuple):
    """A marker, and the (x, y) rows of its points if it has any."""

    marker: Marker
    points: 'Floats | None' = None


class Layer(NamedTuple):
    """A namespace of markers at one height, so that they cover each other in a fixed order."""

    frame: str
    namespace: str
    height: float  # m
    unit: float  # m; sizes are in these

    def shape(
        self,
        kind: int,
        size: float,
        colour: Colour,
        *,
        number: int = 0,
        at: Point = (0.0, 0.0),
        points: 'npt.ArrayLike | None' = None,
        text: str = '',
    ) -> ArrayMarker:
        """Return a marker. Its stamp is zero, so RViz places it by the latest transform."""
        marker = Marker(ns=self.namespace, id=number, type=kind, text=text)
        marker.header.frame_id = self.frame
        position, scale, color = marker.pose.position, marker.scale, marker.color
        position.x, position.y, position.z = float(at[0]), float(at[1]), self.height
        scale.x = scale.y = scale.z = size * self.unit
        color.r, color.g, color.b, color.a = *colour, 1.0
        return ArrayMarker(marker, None if points is None else np.reshape(points, (-1, 2)))

    def label(self, text: str, size: float, colour: Colour, number: int, at: Point) -> ArrayMarker:
        """Return a text marker with a word to a line, since RViz draws a space metres wide."""
        lines = text.replace(' ', '\n')
        return self.shape(Marker.TEXT_VIEW_FACING, size, colour, number=number, at=at, text=lines)


def unit_for(roadmap: Roadmap) -> float:
    """Return the size of things that reads well between this roadmap's vertices, in metres."""
    lengths = roadmap.lengths[roadmap.lengths > 0]
    return float(np.clip(np.median(lengths) / 2, 0.5, 2.5)) if len(lengths) else 1.0


def serialized(shapes: Sequence[ArrayMarker]) -> bytes:
    """Return the MarkerArray that clears a display and draws the shapes, as it goes on the wire.

    A marker is serialized with one placeholder for its points, which they then replace. A point
    is three doubles, so all that follows stays aligned.
    """
    shapes = [shape for shape in shapes if shape.points is None or len(shape.points)]
    placeholder = PointMessage(**dict(zip('xyz', _PLACEHOLDER, strict=True)))
    flat_points = []
    for marker, points in shapes:
        if points is not None:
            marker.points = [placeholder]
            flat_points.append(points)
    array = MarkerArray(markers=[Marker(action=Marker.DELETEALL), *(s.marker for s in shapes)])
    first, *others = serialize_message(array).split(struct.pack('=I3d', 1, *_PLACEHOLDER))
    parts = [first]
    for points, following in zip(flat_points, others, strict=True):
        parts += [struct.pack('=I', len(points)), np.pad(points, [(0, 0), (0, 1)]).data, following]
    return b''.join(parts)


def arrowheads(tips: Floats, headings: Floats, size: float) -> Floats:
    """Return the points of a line list that draws an open arrowhead at each tip."""
    barbs = headings[:, np.newaxis] + np.radians([150.0, -150.0])
    ends = tips[:, np.newaxis] + size * np.stack([np.cos(barbs), np.sin(barbs)], axis=-1)
    points: Floats = np.stack([ends[:, 0], tips, ends[:, 1], tips], axis=1).reshape(-1, 2)
    return points
