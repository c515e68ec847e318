"""Markers, from arrays of points and sizes in pixels."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from geometry_msgs.msg import Point as PointMessage
from rclpy.serialization import serialize_message
from visualization_msgs.msg import Marker, MarkerArray

from ...common.geometry import Floats, Point

Colour: TypeAlias = tuple[float, float, float]

_MADE_OF_POINTS = Marker.LINE_LIST, Marker.SPHERE_LIST
_FAR = 10_000.0  # m; RViz has single precision, so points beyond this are sent relative to a pose
_SPACE_WIDTH = 0.6  # RViz takes scale.x for twice the width of a space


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
        points: 'Floats | None' = None,
        text: str = '',
    ) -> Marker:
        """Return a marker. Its stamp is zero, so RViz places it by the latest transform."""
        marker = Marker(ns=self.namespace, id=number, type=kind, text=text)
        if points is not None and len(points):
            origin = _FAR * np.trunc(points[0] / _FAR)
            at = at[0] + origin[0], at[1] + origin[1]
            marker.points = [PointMessage(x=x, y=y) for x, y in (points - origin).tolist()]
        marker.header.frame_id = self.frame
        position, scale, color = marker.pose.position, marker.scale, marker.color
        position.x, position.y, position.z = float(at[0]), float(at[1]), self.height
        scale.x = scale.y = scale.z = size * self.unit
        color.r, color.g, color.b, color.a = *colour, 1.0
        return marker

    def lines(self, width: float, colour: Colour, *pairs: Floats) -> Marker:
        """Return one marker with a line for each pair of points."""
        return self.shape(Marker.LINE_LIST, width, colour, points=np.vstack(pairs))

    def text(self, text: str, size: float, colour: Colour, number: int, at: Point) -> Marker:
        """Return text that is centred on a point."""
        kind = Marker.TEXT_VIEW_FACING
        shape = self.shape(kind, size, colour, number=number, at=at, text=text)
        shape.scale.x *= _SPACE_WIDTH
        return shape


def printable(text: str) -> str:
    """Return the text on one line and in ASCII, which is all that RViz's font has."""
    letters = unicodedata.normalize('NFKD', ' '.join(text.split()))
    return re.sub('[^ -~]', '?', ''.join(c for c in letters if not unicodedata.combining(c)))


def serialized(shapes: Sequence[Marker]) -> bytes:
    """Return the MarkerArray that clears a display and draws the shapes, ready to send again."""
    drawn = [shape for shape in shapes if shape.points or shape.type not in _MADE_OF_POINTS]
    return bytes(serialize_message(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *drawn])))
