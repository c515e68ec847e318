"""What a roadmap is built from: vertices and edges, and their rules."""

import math
from collections.abc import Iterable
from enum import IntFlag
from typing import Any, NamedTuple

from .common.keyword_tuple import KeywordFields
from .motion.nurbs import Nurbs
from .motion.shapes import Curve, reversed_curve

ARROW = '->'


class Pivot(IntFlag):
    """The directions in which the AGV may pivot. Rules that meet at a vertex combine with &."""

    NONE = 0
    CW = 1
    CCW = 2
    ANY = 3


class Drive(IntFlag):
    """Which end of the AGV may lead along an edge."""

    FORWARD = 1
    BACKWARD = 2
    EITHER = 3


class _VertexTuple(NamedTuple):
    id: str
    x: float
    y: float
    pivot: Pivot = Pivot.ANY


class Vertex(KeywordFields, _VertexTuple):  # type: ignore[misc]
    """A place where lanes meet, in metres. It unpacks to id, x, y and pivot."""

    yaw: float | None = None  # rad; the heading at a goal that gives none

    def __new__(
        cls,
        id: str,  # noqa: A002
        x: float,
        y: float,
        pivot: Pivot = Pivot.ANY,
        *,
        yaw: float | None = None,
    ) -> 'Vertex':
        vertex = tuple.__new__(cls, (id, x, y, pivot))
        if yaw is not None:
            vertex._keep(yaw=yaw)
        return vertex


class _EdgeTuple(NamedTuple):
    source: str
    target: str
    max_speed: float = math.inf  # m/s
    travel_time: float = 0.0  # s; the edge takes at least this long
    id: str | None = None  # need not be unique
    start_pivot: Pivot = Pivot.ANY  # at the source, onto this edge
    end_pivot: Pivot = Pivot.ANY  # at the target, after this edge
    speed_factor: float = 1.0  # the share of its top speed at which any vehicle may drive


_FORWARD = Drive.FORWARD  # looking up a member is slow, and a roadmap has many edges


class Edge(KeywordFields, _EdgeTuple):  # type: ignore[misc]
    """A one-way lane between two vertex ids. It unpacks to its first eight fields.

    >>> bay = Edge('a', 'b', drive=Drive.BACKWARD, radius=2.0)
    >>> len(bay), bay.reversed().source, bay.reversed().radius
    (8, 'b', -2.0)
    """

    drive: Drive = Drive.FORWARD
    radius: float = 0.0  # m; the shorter arc, bending left if positive. Zero is straight.
    curve: Curve | None = None  # the inner control points of a Bézier curve, or a Nurbs
    max_rotation_speed: float = math.inf  # rad/s, anywhere within the edge
    rotation_allowed: bool = True  # False: no pivot within the edge, even at a start or a goal
    replaces: tuple[
        str, ...
    ] = ()  # edges that it cuts or lies on; it is closed when any of them is

    def __new__(
        cls,
        source: str,
        target: str,
        max_speed: float = math.inf,
        travel_time: float = 0.0,
        id: str | None = None,  # noqa: A002
        start_pivot: Pivot = Pivot.ANY,
        end_pivot: Pivot = Pivot.ANY,
        speed_factor: float = 1.0,
        *,
        drive: Drive = Drive.FORWARD,
        radius: float = 0.0,
        curve: Curve | None = None,
        max_rotation_speed: float = math.inf,
        rotation_allowed: bool = True,
        replaces: Iterable[str] = (),
    ) -> 'Edge':
        fields = source, target, max_speed, travel_time, id, start_pivot, end_pivot, speed_factor
        edge = tuple.__new__(cls, fields)
        is_plain = drive is _FORWARD and radius == 0 and curve is None and rotation_allowed is True
        if not (is_plain and max_rotation_speed == math.inf):
            edge._keep(
                drive=drive,
                radius=radius,
                curve=_frozen(curve),
                max_rotation_speed=max_rotation_speed,
                rotation_allowed=rotation_allowed,
            )
        if replaces:
            edge._keep(**edge.keywords, replaces=tuple(replaces))
        return edge

    def reversed(self) -> 'Edge':
        """Return the edge from the target to the source, on the same shape.

        Each pivot rule stays at its vertex, and it replaces 'B->A' where this one does 'A->B'.
        """
        source, target, max_speed, travel_time, name, start_pivot, end_pivot, factor = self
        back = Edge(target, source, max_speed, travel_time, name, end_pivot, start_pivot, factor)
        if not self.keywords:
            return back
        shape = {'radius': -self.radius, 'curve': self.curve and reversed_curve(self.curve)}
        names = (ARROW.join(name.split(ARROW)[::-1]) for name in self.replaces[::-1])
        return back._replace(**{**self.keywords, **shape, 'replaces': tuple(names)})


def _frozen(curve: Curve | None) -> Curve | None:
    if isinstance(curve, Nurbs):
        points: Any = tuple(map(tuple, curve.points))  # which shares those that are tuples
        return Nurbs(points, curve.degree, tuple(curve.knots), tuple(curve.weights))
    return None if curve is None else tuple((x, y) for x, y in curve) or None
