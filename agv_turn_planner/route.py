"""A planned route: its waypoints, the poses along it, and its timing."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .common.geometry import Floats
from .errors import SettingError
from .motion import timeline
from .motion.path_poses import MAX_POSES, path_rows
from .motion.route_parts import Run, Segment, Waypoint
from .motion.route_timing import RouteTiming
from .vehicle import Vehicle

__all__ = ['MAX_POSES', 'PATH_SPACING', 'Route', 'Run', 'Segment', 'Waypoint']

PATH_SPACING = 0.05  # m; the resolution of Nav2's stock costmap
_MAX_ROWS = 10_000_000


@dataclass(frozen=True)
class Route:
    """The fastest way from a start to a goal. It has at least one waypoint.

    `segments[n]` is the drive that leads to `waypoints[n]`, so the first has no length.
    """

    waypoints: tuple[Waypoint, ...] = field(repr=False)
    travel_time: float  # s, turns included
    expansions: int  # how many states the search expanded
    segments: tuple[Segment, ...] = field(default=(), repr=False, compare=False)
    vehicle: Vehicle = field(default_factory=Vehicle, repr=False, compare=False)

    def __post_init__(self) -> None:
        if len(self.segments) != len(self.waypoints):  # made from waypoints alone
            pairs = pairwise((*self.waypoints[:1], *self.waypoints))
            object.__setattr__(self, 'segments', tuple(_straight(*pair) for pair in pairs))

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
    def runs(self) -> list[Run]:
        """The drives between stops. Their times and the pivots' add up to `travel_time`."""
        return self._timing().runs()

    def poses(self, spacing: float = PATH_SPACING) -> Floats:
        """Return rows of (x, y, yaw) at most `spacing` metres apart, with the AGV's heading.

        A pivot is two poses at one point: the heading in, then the heading out. The start and
        the goal get no such pair, which would upset Nav2's controllers. The last pose has the
        goal's heading.
        """
        return path_rows(self.waypoints, self.segments, spacing)[:, :3].copy()

    def speed_limits(self, spacing: float = PATH_SPACING) -> Floats:
        """Return the limit from each row of `poses` to the next, negative when backing up.

        It is zero within a pivot, and at the goal.
        """
        return path_rows(self.waypoints, self.segments, spacing)[:, 3].copy()

    def polyline(self, tolerance: float = 0.01) -> Floats:
        """Return rows of (x, y) to draw: the waypoints, and enough points on each curve."""
        rows = []
        for point, segment in zip(self.waypoints, self.segments, strict=True):
            if curve := segment.curve:
                count = math.ceil(segment.length / math.sqrt(8 * tolerance * curve.min_radius))
                offsets = segment.offset + np.linspace(0, segment.length, count + 1)[1:-1]
                rows += curve.poses(offsets)[:, :2].tolist()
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

    def _at_goal(self) -> list[float]:
        goal = self.waypoints[-1]
        return [self.travel_time, goal.x, goal.y, goal.heading, 0.0, 0.0, 0.0]

    def _timing(self) -> RouteTiming:
        vehicle = self.vehicle
        turning = vehicle.max_rotation_acceleration, vehicle.pivot_overhead
        return RouteTiming(self.waypoints, self.segments, vehicle.ramps, *turning)


def _straight(begin: Waypoint, end: Waypoint) -> Segment:
    length = math.hypot(end.x - begin.x, end.y - begin.y)
    speed = length / end.drive_time if length and end.drive_time else math.inf
    return Segment(length, speed, entry_speed=speed, exit_speed=speed)
