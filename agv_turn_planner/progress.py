"""How far an AGV has come along a route. The planner and the follower both ask here."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from .common.geometry import Point, Pose, wrap
from .motion.room import Room
from .route import Route, RouteDrive, Stop

# Where a route passes a place twice, each pass costs its distance in metres, and these besides.
_FOR_EACH_RAD = 0.2  # that the AGV's heading is off
_FOR_WRONG_GEAR = 0.3
_FOR_EACH_SKIPPED_METRE = 0.1
_MOST_FOR_GOING_BACK = 0.5
_FOR_LAST_PASS = 0.1  # with nothing known, the AGV has more likely just set off

_NOISE = 0.03  # m that a pose may seem to go back
_MOVING = 0.05  # m/s
_AT_START = 0.5  # m; an AGV so near is at the start of a loop, and not at its end


class Progress(NamedTuple):
    """A place on a route: `offset` metres along `drives[index]`, or with None at `stops[index]`."""

    route: Route
    index: int  # type: ignore[assignment]
    offset: float | None = None
    farthest: float = 0.0  # m; the most that `locate` has found `distance` to be

    @property
    def drive(self) -> RouteDrive | None:
        """The drive that the AGV is on, unless it is at a stop."""
        return None if self.offset is None else self.route.drives[self.index]

    @property
    def stop(self) -> Stop:
        """The stop that the AGV is at, or is driving to."""
        return self.route.stops[self.index + (self.offset is not None)]

    @property
    def pose(self) -> Pose:
        """The pose of an AGV that is exactly here, and at a stop has made its turn."""
        return self.drive.pose_at(self.offset or 0.0) if self.drive else Pose(*self.stop[:3])

    @property
    def room(self) -> Room:
        """The room to turn here."""
        return self.drive.room_at(self.offset or 0.0) if self.drive else self.stop.room

    @property
    def distance(self) -> float:
        """The metres from the route's start."""
        return self.route.distances[self.route.stops[self.index].waypoint] + (self.offset or 0.0)

    @property
    def distance_to_goal(self) -> float:
        """The metres that are left."""
        return max(0.0, self.route.distances[-1] - self.distance)

    @property
    def on_segment(self) -> tuple[int, float]:
        """The index of the segment here, and the metres along it. At a stop it is at their end."""
        route, last = self.route, self.stop.waypoint
        if self.offset is None:
            return last, route.segments[last].length
        while not route.segments[last].length and last:
            last -= 1
        n = bisect_right(route.distances, self.distance, route.stops[self.index].waypoint + 1, last)
        return n, self.distance - route.distances[n - 1]

    @property
    def levels(self) -> tuple[str | None, ...]:
        """The level here, or both of a ramp or a ride."""
        route, (last, _) = self.route, self.on_segment
        first = last - 1 if self.drive else route.distances.index(route.distances[last])
        return route.levels[max(first, 0) : last + 1]

    def gap(self, point: Point) -> float:
        """Return how far a point is from here."""
        return math.dist(point, self.pose[:2])

    def along(self, point: Point) -> 'Progress':
        """Return the place beside a point, on the same drive or straight on past either end."""
        if not self.drive:
            return self
        return self._replace(offset=self.drive.project(point, self.offset or 0.0)[0])

    def next(self) -> 'Progress':
        """Return the start of the drive after this stop, or the stop after this drive."""
        if self.offset is None:
            return self._replace(offset=0.0) if self.index < len(self.route.drives) else self
        return self._replace(index=self.index + 1, offset=None)


def locate(
    route: Route,
    point: Point,
    yaw: float | None = None,
    reach: float = math.inf,
    speed: float = 0.0,
    last: Progress | None = None,
    level: str | None = None,
) -> Progress | None:
    """Return where on a route an AGV is, or None if it is farther off than `reach`.

    `speed` is negative when backing up. `last` is where it was found before, on the same route.
    With a `level`, only the route's parts on that one count.
    """
    if last is None and math.dist(point, route.stops[0][:2]) <= min(reach, _AT_START):
        last = Progress(route, 0)
    farthest = max(last.farthest, last.distance) if last else 0.0

    def cost(place: Progress) -> tuple[float, bool]:
        pose, drive, ahead = place.pose, place.drive, place.distance - farthest
        total = math.dist(point, pose[:2])
        if yaw is not None:
            half_turn = 0.0 if drive else place.stop.turn / 2
            total += _FOR_EACH_RAD * max(
                0.0, abs(wrap(pose.yaw - half_turn - yaw)) - abs(half_turn)
            )
        if drive and speed * drive.sign < -_MOVING:
            total += _FOR_WRONG_GEAR
        if last:
            behind = min(-ahead - _NOISE, _MOST_FOR_GOING_BACK)
            total += max(0.0, _FOR_EACH_SKIPPED_METRE * ahead, behind)
        elif ahead:
            total += _FOR_LAST_PASS * ahead / max(route.distances[-1], 1.0)
        return round(total, 4), drive is not None

    places = (each for each in passes(route, point, reach) if not level or level in each.levels)
    found = min(places, key=cost, default=None)
    return found and found._replace(farthest=max(farthest, found.distance))


def passes(
    route: Route, point: Point, reach: float, among: slice = slice(None)
) -> Iterator[Progress]:
    """Yield in order each stop within reach of a point, and each pass of a drive."""
    for index in range(len(route.stops))[among]:
        if math.dist(point, route.stops[index][:2]) <= reach:
            yield Progress(route, index)
        if index < len(route.drives):
            yield from (
                Progress(route, index, at) for at in route.drives[index].passes(point, reach)
            )
