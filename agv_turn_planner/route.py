"""A planned route: its stops and drives, the poses along it, and its timing."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise, takewhile
from typing import Any

import numpy as np

from .common.geometry import ZERO_LENGTH, Floats, Point
from .errors import SettingError
from .motion import route_json, timeline
from .motion.drives import RouteDrive
from .motion.path_poses import MAX_POSES, path_rows
from .motion.room import FREE, Room
from .motion.route_parts import Hold, Run, Segment, Stop, Wait, Waypoint, Zone, stop_to_stop
from .motion.route_timing import RouteTiming
from .vehicle import Vehicle

__all__ = [
    'MAX_POSES',
    'PATH_SPACING',
    'Hold',
    'Route',
    'RouteDrive',
    'Run',
    'Segment',
    'Stop',
    'Wait',
    'Waypoint',
    'Zone',
]

PATH_SPACING = 0.05  # m; the resolution of Nav2's stock costmap
_CAP_LENGTH = 0.01  # m of a drive that have the cap at a waypoint as their limit
_MAX_ROWS = 10_000_000


@dataclass(frozen=True)
class Route:
    """The fastest way from a start to a goal. It has at least one waypoint.

    The AGV makes `stops[i]`, then `drives[i]`, and ends with the last stop. Both are worked out
    from the lanes: `segments[n]` leads to `waypoints[n]`, so the first has no length.
    `rooms[n]` is the room to turn there, and `caps[n]` the highest speed for a bend or a joint of
    curves there. Between waypoints only the `zones` lack room. In a building, `levels[n]` is its
    level. The `waits` are those that its time counts, and the `holds` all that could stop the AGV.
    """

    waypoints: tuple[Waypoint, ...] = field(repr=False)
    travel_time: float  # s, turns included
    expansions: int  # how many states the search expanded
    segments: tuple[Segment, ...] = field(default=(), repr=False, compare=False)
    vehicle: Vehicle = field(default_factory=Vehicle, repr=False, compare=False)
    rooms: tuple[Room, ...] = field(default=(), repr=False, compare=False)
    zones: tuple[Zone, ...] = field(default=(), repr=False, compare=False)
    basis: object = field(default=None, repr=False, compare=False)  # for the planner's next plan
    caps: tuple[float, ...] = field(default=(), repr=False, compare=False)
    waits: tuple[Wait, ...] = field(default=(), repr=False, compare=False)
    holds: tuple[Hold, ...] = field(default=(), repr=False, compare=False)
    levels: tuple[str | None, ...] = field(default=(), repr=False, compare=False)
    load: str | None = field(default=None, repr=False, compare=False)  # that `vehicle` is under

    def __post_init__(self) -> None:
        if len(self.segments) != len(self.waypoints):  # made from waypoints alone
            pairs = pairwise((*self.waypoints[:1], *self.waypoints))
            object.__setattr__(self, 'segments', tuple(_straight(*pair) for pair in pairs))
        for name, default in ('rooms', FREE), ('caps', math.inf), ('levels', None):
            if len(getattr(self, name)) != len(self.waypoints):
                object.__setattr__(self, name, (default,) * len(self.waypoints))

    @classmethod
    def from_json(cls, text: str | bytes) -> 'Route':
        """Return the route that `to_json` wrote. Raises InvalidRequestError."""
        return cls(**route_json.read(text, Vehicle))

    def to_json(self) -> str:
        """Return the whole route as one JSON object, which has a `version`."""
        document = {
            'version': route_json.VERSION,
            'vertices': self.vertices,
            'travel_time': self.travel_time,
            'length': self.length,
            'expansions': self.expansions,
            'vehicle': asdict(self.vehicle),
            **route_json.written(self.waypoints, self.segments, self.rooms, self.caps, self.zones),
            'waits': [wait._asdict() for wait in self.waits],
            'holds': [hold._asdict() for hold in self.holds],
            'levels': self.levels if self.levels[0] else [],
            'load': self.load,
            **route_json.written_timetable(self.timetable(), self.waypoints),
        }
        return json.dumps(document, default=float)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The places where the AGV stands, from the start to the goal."""
        ends = [0, *(end for span in self._spans for end in span), len(self.waypoints) - 1]
        return tuple(map(self._stop, ends[::2], ends[1::2]))

    @cached_property
    def drives(self) -> tuple[RouteDrive, ...]:
        """The way from each stop to the next."""
        return tuple(self._drive(*span) for span in self._spans)

    @cached_property
    def distances(self) -> list[float]:
        """The metres from the start to each waypoint."""
        return list(accumulate(segment.length for segment in self.segments))

    @property
    def vertices(self) -> list[str]:
        """The ids of the vertices passed, in order."""
        return [point.vertex for point in self.waypoints if point.vertex is not None]

    @property
    def pivots(self) -> list[Waypoint]:
        """The waypoints at which the AGV stands and turns, the start and the goal included."""
        return [point for point in self.waypoints if point.is_pivot]

    @property
    def length(self) -> float:
        """The distance driven, in metres."""
        return sum((segment.length for segment in self.segments), 0.0)

    @property
    def obstacle(self) -> Point | None:
        """Where the obstacle is that one of its `holds` stops the AGV for, if any."""
        return next((hold.point for hold in self.holds if hold.point), None)

    @property
    def runs(self) -> list[Run]:
        """The drives between stops. With the pivots and waits, they take `travel_time`."""
        return self._timing().runs()

    def timetable(self) -> list[tuple[float, Run | Stop]]:
        """Return the runs, each pivot and each other end of a run, with the time of its start."""
        steps = list(self._steps())
        times = (step.time + getattr(step, 'wait', 0.0) for step in steps)
        return list(zip(accumulate(times, initial=0.0), steps, strict=False))

    def with_holds_open(self) -> 'Route':
        """Return it as a follower drives it: with no stop for a hold, and no time for a wait."""
        waits = tuple(wait._replace(seconds=0.0) for wait in self.waits if wait.reason != 'hold')
        return replace(self, waypoints=tuple(self._turning), waits=waits) if self.waits else self

    def part_on(self, level: str) -> 'Route | None':
        """Return its first stay on a level, to draw. It keeps the whole route's `travel_time`."""
        if level not in self.levels:
            return None
        first = self.levels.index(level)
        part = slice(first, first + len(list(takewhile(level.__eq__, self.levels[first:]))))
        start = self.waypoints[first]._replace(drive_time=0.0)
        segments = Segment(0.0, self.vehicle.max_speed), *self.segments[part][1:]
        return Route((start, *self._turning[part][1:]), self.travel_time, 0, segments, self.vehicle)

    def poses(self, spacing: float = PATH_SPACING, tolerance: float = math.inf) -> Floats:
        """Return rows of (x, y, yaw) at most `spacing` metres apart, with the AGV's heading.

        A pivot is two poses at one point: the heading in, then the heading out. The start and
        the goal get no such pair, which would upset Nav2's controllers. The last pose has the
        goal's heading. On a curve, the line between two poses stays within `tolerance` of it.
        """
        return path_rows(self.waypoints, self.segments, spacing, tolerance)[:, :3].copy()

    def speed_limits(self, spacing: float = PATH_SPACING) -> Floats:
        """Return the limit from each row of `poses` to the next, negative when backing up.

        It is zero within a pivot, and at the goal.
        """
        return path_rows(self.waypoints, self.segments, spacing)[:, 3].copy()

    def polyline(self, tolerance: float = 0.01) -> Floats:
        """Return rows of (x, y) to draw: the waypoints, and enough points on each curve."""
        rows = []
        for point, segment in zip(self.waypoints, self.segments, strict=True):
            if segment.curve:
                rows += _inner_points(segment, math.sqrt(8 * tolerance * segment.curve.min_radius))
            rows.append([point.x, point.y])
        return np.array(rows, dtype=float)

    def trajectory(self, step: float = 0.1) -> Floats:
        """Return rows of time, x, y, yaw, speed and rate of turn, `step` seconds apart.

        The speed is negative when backing up. The last row is the goal, at `travel_time`.
        """
        if not 0 < step < math.inf or self.travel_time / step > _MAX_ROWS:
            raise SettingError(
                f'the step must be above zero, and give at most {_MAX_ROWS} rows, not {step}'
            )
        times = np.arange(math.ceil(self.travel_time / step - 1e-9), dtype=np.float64) * step
        phases = self._timing().phases()
        moving = timeline.sampled(phases, times) if phases else np.zeros((0, 6))
        return np.vstack([moving, self._at_goal()[:6]])

    def key_points(self) -> Floats:
        """Return such rows wherever the motion changes, each with the signed speed limit ahead.

        Between two rows the accelerations are constant. Where a speed jumps, two have one time.
        """
        rows = timeline.key_points(self._timing().phases())
        if rows and not any(rows[-1][4:6]):
            rows.pop()
        points = np.array([*rows, self._at_goal()])
        points[:, 0] = np.minimum(points[:, 0], self.travel_time)
        return points

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        """The waypoints at which each drive sets off and arrives."""
        spans = []
        for first, last in stop_to_stop(self.waypoints, self.segments, self._waits):
            if driven := [n for n in range(first + 1, last + 1) if self._moves(n)]:
                spans.append((driven[0] - 1, driven[-1]))
        return spans

    @cached_property
    def _waits(self) -> dict[int, Wait]:
        return {wait.waypoint: wait for wait in self.waits}

    @cached_property
    def _turning(self) -> list[Waypoint]:
        """The waypoints, with no wait in their `turn_time`."""
        points = list(self.waypoints)
        for n, seconds, *_ in self.waits:
            points[n] = points[n]._replace(turn_time=max(points[n].turn_time - seconds, 0.0))
        return points

    def _moves(self, n: int) -> bool:
        begin, end = self.waypoints[n - 1][1:3], self.waypoints[n][1:3]
        span = self.segments[n].length if self.segments[n].curve else math.dist(begin, end)
        return span >= ZERO_LENGTH and self.segments[n].length > 0  # a ride may shift the AGV

    def _stop(self, first: int, last: int) -> Stop:
        """Return the stop at some waypoints that share one place."""
        points, here = self._turning, range(first, last + 1)
        pivots = [points[n] for n in here if points[n].is_pivot]
        turn, time = sum((p.turn for p in pivots), 0.0), sum((p.turn_time for p in pivots), 0.0)
        room = self.rooms[max(here, key=lambda n: (abs(points[n].turn), n))]
        waits = [self._waits[n] for n in here if n in self._waits]
        reason = waits[0].reason if waits else 'pivot' if pivots else 'reverse'
        reason = reason if first else 'start'
        reason = 'goal' if last == len(points) - 1 else reason
        wait = sum((points[n].drive_time for n in here[1:]), sum(w.seconds for w in waits) + 0.0)
        names = tuple(name for each in waits for name in each.names)
        return Stop(
            *points[last][1:3], points[last].heading, turn, room, reason, wait, last, time, names
        )

    def _drive(self, first: int, last: int) -> RouteDrive:
        points: list[Any] = [self.waypoints[first][1:3]]
        limits: list[float] = []
        for n in range(first + 1, last + 1):
            if self._moves(n):
                points += [*_inner_points(self.segments[n], PATH_SPACING), self.waypoints[n][1:3]]
                limits += [self.segments[n].speed_limit] * (len(points) - 1 - len(limits))
            if self.caps[n] < limits[-1]:
                share = min(0.5, _CAP_LENGTH / math.dist(*points[-2:]))
                points.insert(-1, np.average(points[-2:], axis=0, weights=(share, 1 - share)))
                limits.append(self.caps[n])
        zones = []
        for n, begin, end, room in (zone for zone in self.zones if first < zone.segment <= last):
            offset = self.distances[n - 1] - self.distances[first]
            zones.append((offset + begin, offset + end, room))
        return RouteDrive(np.array(points), np.array(limits), self.segments[last].backward, zones)

    def _steps(self) -> Iterator[Run | Stop]:
        runs = self.runs
        if braking := self.waypoints[0].drive_time:  # the first run's time includes it
            yield self._stop(0, 0)._replace(reason='brake', turn=0.0, time=braking, wait=0.0)
            runs[0] = runs[0]._replace(time=runs[0].time - braking)
        ending_at = {run.last: run for run in runs if run.length or run.time}
        for n, point in enumerate(self.waypoints):
            if n in ending_at:
                yield ending_at[n]
            if n in ending_at or point.is_pivot or n in self._waits:
                yield self._stop(n, n)

    def _at_goal(self) -> list[float]:
        goal = self.waypoints[-1]
        return [self.travel_time, goal.x, goal.y, goal.heading, 0.0, 0.0, 0.0]

    def _timing(self) -> RouteTiming:
        vehicle = self.vehicle
        waits = {wait.waypoint: wait.seconds for wait in self.waits}
        turning = vehicle.pivot_ramps, vehicle.pivot_overhead, vehicle.ramp_time
        return RouteTiming(self._turning, self.segments, vehicle.ramps, *turning, waits)


def _inner_points(segment: Segment, spacing: float) -> Any:
    """Return a list of the points that part a curve evenly. A straight line needs none."""
    if not segment.curve:
        return []
    count = min(math.ceil(segment.length / spacing - 1e-9), MAX_POSES)
    offsets = segment.offset + np.arange(1, count) * segment.length / count
    return segment.curve.poses(offsets)[:, :2].tolist()


def _straight(begin: Waypoint, end: Waypoint) -> Segment:
    length = math.hypot(end.x - begin.x, end.y - begin.y)
    speed = length / end.drive_time if length and end.drive_time else math.inf
    return Segment(length, speed, entry_speed=speed, exit_speed=speed)
