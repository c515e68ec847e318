"""What a route is made of: waypoints, the segments between them, and runs from stop to stop."""

from typing import NamedTuple

from ..common.geometry import format_point
from .shapes import Shape


class Segment(NamedTuple):
    """A lane, a part of one, or a straight leg. Speeds are never negative."""

    length: float  # m
    speed_limit: float  # m/s
    backward: bool = False
    curve: Shape | None = None  # None when it is straight
    offset: float = 0.0  # m along the curve at which it begins
    delay: float = 0.0  # s that a `travel_time` adds
    entry_speed: float = 0.0
    exit_speed: float = 0.0


class Waypoint(NamedTuple):
    """A place on a route: the drive that leads to it, and then the turn that is made there."""

    vertex: str | None  # None for a start, via point or goal that is not at a vertex
    x: float
    y: float
    edge: int | None  # the index of the edge that leads here, if one does
    drive_time: float  # s from the waypoint before; for the first, to shed excess speed
    heading: float  # rad, after the turn
    turn: float  # rad, counter-clockwise is positive; past pi when it goes the long way round
    turn_time: float  # s
    is_pivot: bool  # False when the AGV drives through

    @property
    def name(self) -> str:
        """The vertex's id, or else the position."""
        return format_point((self.x, self.y)) if self.vertex is None else self.vertex


class Run(NamedTuple):
    """The drive from one stop to the next. `first` and `last` are indices of waypoints."""

    first: int
    last: int
    length: float  # m
    time: float  # s, with its bends and delays, and without the pivots at its ends
    top_speed: float  # m/s, never negative
    backward: bool
