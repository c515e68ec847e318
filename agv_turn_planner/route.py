"""A planned route, and the poses along it."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .common.geometry import ZERO_LENGTH, Floats, format_point
from .errors import InvalidRequestError, SettingError

PATH_SPACING = 0.05  # m; the resolution of Nav2's stock costmap
MAX_POSES = 200_000  # 10 km at that spacing


class Waypoint(NamedTuple):
    """A place on a route: the drive that leads to it, and then the turn that is made there."""

    vertex: str | None  # None for a start, via point or goal that is not at a vertex
    x: float
    y: float
    edge: int | None  # the index of the edge that leads here, if one does
    drive_time: float  # s from the waypoint before; zero for the first
    heading: float  # rad, after the turn
    turn: float  # rad, counter-clockwise is positive; past pi when it goes the long way round
    turn_time: float  # s
    is_pivot: bool  # False when the AGV drives through

    @property
    def name(self) -> str:
        """The vertex's id, or else the position."""
        return format_point((self.x, self.y)) if self.vertex is None else self.vertex


@dataclass(frozen=True)
class Route:
    """The fastest way from a start to a goal. It has at least one waypoint."""

    waypoints: tuple[Waypoint, ...] = field(repr=False)
    travel_time: float  # s, turns included
    expansions: int  # how many states the search expanded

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
        return sum((_distance(*pair) for pair in pairwise(self.waypoints)), 0.0)

    def poses(self, spacing: float = PATH_SPACING) -> Floats:
        """Return rows of (x, y, yaw) at most `spacing` metres apart, each facing along its lane.

        A pivot is two poses at one point: the heading in, then the heading out. The start and
        the goal get no such pair, which would upset Nav2's controllers. The last pose has the
        goal's heading.
        """
        if not spacing >= ZERO_LENGTH:
            raise SettingError(f'the spacing must be {ZERO_LENGTH:g} m or more, not {spacing}')
        drives = [pair for pair in pairwise(self.waypoints) if _distance(*pair) >= ZERO_LENGTH]
        counts = [max(1, math.ceil(_distance(*pair) / spacing - 1e-9)) for pair in drives]
        if sum(counts) + len(self.pivots) >= MAX_POSES:
            raise InvalidRequestError(
                f'a path of {self.length:.0f} m with a pose every {spacing:g} m is past the '
                f'limit of {MAX_POSES} poses; raise path_spacing'
            )
        rows = []
        heading_in = None
        for (begin, end), count in zip(drives, counts, strict=True):
            if begin.is_pivot and heading_in is not None:
                rows.append(np.array([[begin.x, begin.y, heading_in]]))
            first = np.array([begin.x, begin.y, begin.heading])
            step = np.array([end.x - begin.x, end.y - begin.y, 0.0]) / count
            rows.append(first + np.arange(count)[:, np.newaxis] * step)
            heading_in = begin.heading
        goal = self.waypoints[-1]
        return np.vstack([*rows, [[goal.x, goal.y, goal.heading]]])


def _distance(begin: Waypoint, end: Waypoint) -> float:
    return math.hypot(end.x - begin.x, end.y - begin.y)
