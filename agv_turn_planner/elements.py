"""What a roadmap is built from: vertices and edges, and their rules."""

import math
from collections.abc import Iterable
from enum import IntFlag
from typing import Any, NamedTuple

from .common.keyword_tuple import KeywordFields
from .motion.nurbs import Nurbs
from .motion.shapes import Curve, reversed_curve

ARROW = '->'
EMPTY, LOADED = 'empty', 'loaded'  # among an edge's `loads`: no load, and every load
UNLESS_LOAD = 'is not checked unless a load is chosen'
UNLESS_HEIGHT = 'is not checked unless the vehicle has a height'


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
    level: str | None = None
    clearance: float | None = None  # m that are free all round; only a body that fits may pivot
    number: int | None = None  # by which Nav2's messages know it, whatever the file's order

    def __new__(
        cls,
        id: str,  # noqa: A002
        x: float,
        y: float,
        pivot: Pivot = Pivot.ANY,
        *,
        yaw: float | None = None,
        level: str | None = None,
        clearance: float | None = None,
        number: int | None = None,
    ) -> 'Vertex':
        vertex = tuple.__new__(cls, (id, x, y, pivot))
        if yaw is not None or level is not None or clearance is not None or number is not None:
            vertex._keep(yaw=yaw, level=level, clearance=clearance, number=number)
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
    replaces: tuple[str, ...] = ()  # edges that it cuts or lies on; it closes with any of them
    hold: tuple[str, ...] = ()  # the doors, lifts and corridors that must let the AGV through
    wait: float = 0.0  # s that it usually stands for those; with none, a pause
    loads: tuple[str, ...] = ()  # the only ones that may pass, if any are named
    max_height: float = math.inf  # m
    number: int | None = None  # as a vertex's; the two directions of a lane may share it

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
        number: int | None = None,
        replaces: Iterable[str] = (),
        hold: str | Iterable[str] = (),
        wait: float = 0.0,
        loads: str | Iterable[str] = (),
        max_height: float = math.inf,
    ) -> 'Edge':
        fields = source, target, max_speed, travel_time, id, start_pivot, end_pivot, speed_factor
        edge = tuple.__new__(cls, fields)
        is_plain = drive is _FORWARD and radius == 0 and curve is None and rotation_allowed is True
        if hold or wait or loads or not (is_plain and max_rotation_speed == max_height == math.inf):
            edge._keep(
                drive=drive,
                radius=radius,
                curve=_frozen(curve),
                max_rotation_speed=max_rotation_speed,
                rotation_allowed=rotation_allowed,
                hold=_names(hold) if hold else (),
                wait=wait,
                loads=_names(loads) if loads else (),
                max_height=max_height,
            )
        if replaces:
            edge._keep(**edge.keywords, replaces=tuple(replaces))
        if number is not None:
            edge._keep(**edge.keywords, number=number)
        return edge

    def held_by(self, name: str, wait: float = 0.0) -> 'Edge':
        """Return the edge with one more hold. It waits for the slowest of them."""
        return self._replace(hold=(*self.hold, name), wait=max(self.wait, wait))

    def takes(self, load: str | None, height: float) -> bool:
        """Say whether an AGV of this height may pass with this load. None is not asked about."""
        is_named = load in self.loads or (load != EMPTY and LOADED in self.loads)
        return height <= self.max_height and (load is None or not self.loads or is_named)

    def reversed(self) -> 'Edge':
        """Return the edge from the target to the source, on the same shape.

        Each pivot rule stays at its vertex, and it replaces 'B->A' where this one does 'A->B'.
        """
        source, target, max_speed, travel_time, name, start_pivot, end_pivot, factor = self
        back = Edge(target, source, max_speed, travel_time, name, end_pivot, start_pivot, factor)
        if not self.keywords:
            return back
        changed: dict[str, Any] = {
            'radius': -self.radius,
            'curve': self.curve and reversed_curve(self.curve),
        }
        if self.replaces:
            names = (ARROW.join(name.split(ARROW)[::-1]) for name in self.replaces[::-1])
            changed['replaces'] = tuple(names)
        back._keep(**{**self.keywords, **changed})
        return back


def _names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(dict.fromkeys(given or ()))


def _frozen(curve: Curve | None) -> Curve | None:
    if isinstance(curve, Nurbs):
        points: Any = tuple(map(tuple, curve.points))  # which shares those that are tuples
        return Nurbs(points, curve.degree, tuple(curve.knots), tuple(curve.weights))
    return None if curve is None else tuple([(x, y) for x, y in curve]) or None
