"""What a route is made of: waypoints, the segments between them, stops, and the runs between."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from ..common.geometry import Point, format_point, wrap
from .room import FREE, Room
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


class Stop(NamedTuple):
    """A place where the AGV stands, and the turn that it makes there."""

    x: float
    y: float
    heading: float  # rad, after the turn
    turn: float = 0.0  # rad as planned, counter-clockwise; 0 where it makes no pivot
    room: Room = FREE
    reason: str = 'pivot'  # or start, reverse, goal, a Wait's; in a timetable, brake to shed speed
    wait: float = 0.0  # s that it stands, before it turns
    waypoint: int = 0  # the index of the last one at this stop
    time: float = 0.0  # s that the turn takes
    names: tuple[str, ...] = ()  # of the holds that it waits for

    @property
    def heading_in(self) -> float:
        """The heading before the turn."""
        return wrap(self.heading - self.turn)

    def angle_from(self, yaw: float) -> float:
        """Return what is left to turn for an AGV that is before, in or just past this turn."""
        middle = self.turn / 2
        return middle + wrap(self.heading - yaw - middle)


class Zone(NamedTuple):
    """A part of a segment that lacks the room to turn freely. Zones may overlap."""

    segment: int
    begin: float  # m from the segment's start
    end: float
    room: Room


class Wait(NamedTuple):
    """A stand that the plan expects. Its seconds are part of its waypoint's `turn_time`."""

    waypoint: int
    seconds: float
    reason: str  # hold, ride, or wait for a plain pause
    names: tuple[str, ...] = ()  # of the holds


class Hold(NamedTuple):
    """A place where the follower may have to stand, whether or not the plan expects that.

    A `passage` needs a release to enter. A `ride` and a `pause` are waited out at rest. A `ramp`
    only marks where the AGV comes onto another level. At an `obstacle` it waits for a new route.
    """

    kind: str
    names: tuple[str, ...]
    begin: float  # m along the route; negative if it starts inside
    end: float
    seconds: float = 0.0  # of a pause, or of a ride that has no hold
    level: str | None = None  # at the end of a ride or a ramp
    point: Point | None = None  # of an obstacle


def stop_to_stop(
    waypoints: Sequence[Waypoint], segments: Sequence[Segment], stands: Container[int] = ()
) -> Iterator[tuple[int, int]]:
    """Yield the indices of the waypoints at the two ends of each run: this finds all stops."""
    first, backward = 0, None
    for index in range(len(waypoints) - 1):
        onward = segments[index + 1]
        changes_gear = onward.length and backward not in (None, onward.backward)
        if index and (waypoints[index].is_pivot or changes_gear or index in stands):
            yield first, index
            first, backward = index, None
        backward = onward.backward if onward.length else backward
    yield first, len(waypoints) - 1
