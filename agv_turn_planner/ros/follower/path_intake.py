"""From a goal's Path, and the routes and trajectories that were sent before it, to a route."""

import math
from collections import deque
from functools import lru_cache
from itertools import islice
from typing import Any

import scipy.interpolate  # noqa: F401 (or the first route with a spline would wait for it)
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ...common.geometry import Floats
from ...control.errors import InvalidPathError, MissingTimingError
from ...control.path_reading import route_to_drive
from ...route import Route
from ..planner.path_message import path_rows
from ..planner.route_topics import ROUTE_QOS, opening_of, read_trajectory
from ..pose.polling import PolledSubscription
from ..pose.transforms import Transform
from .settings import Settings

_KEPT = 200  # a tree may send a path again long after it was planned; its stamp then finds it


class PathIntake:
    """Keeps the latest routes and trajectories, newest first, and reads them when a path comes."""

    def __init__(self, node: Node) -> None:
        self._route_topic = PolledSubscription(node, String, 'route', ROUTE_QOS)
        # As bytes: a long one takes 0.1 s to read, and most are never needed.
        self._trajectory_topic = PolledSubscription(
            node, MultiDOFJointTrajectory, 'trajectory', ROUTE_QOS, raw=True
        )
        self._routes: deque[str] = deque(maxlen=_KEPT)
        self._trajectories: deque[bytes] = deque(maxlen=_KEPT)

    def poll(self) -> None:
        """Take the messages that have come, before DDS drops them."""
        # Each route is sent before its trajectory, which tells less.
        self._trajectories.extendleft(self._trajectory_topic.take())
        self._routes.extendleft(message.data for message in self._route_topic.take())

    def route(self, path: Path, rows: Floats, settings: Settings) -> Route:
        """Return the route along a path, whose poses are `rows`. Raises a FollowingError."""
        self.poll()
        opening, stamp = opening_of(path.header), serialize_message(path.header.stamp)[4:12]
        routes = [each for each in self._routes if each.startswith(opening)]
        routes += islice(self._routes, ROUTE_QOS.depth)
        trajectories = [each for each in self._trajectories if each[4:12] == stamp]
        if not routes:  # from a planner that publishes none
            trajectories += islice(self._trajectories, ROUTE_QOS.depth)
        try:
            return route_to_drive(
                rows,
                settings.vehicle,
                routes,
                filter(None, map(_trajectory, trajectories)),
                require_route=settings.options.require_route,
                is_ours=_is_ours(path),
            )
        except MissingTimingError as error:
            topics = f'{self._route_topic.topic!r} and {self._trajectory_topic.topic!r}'
            where = f"plan again, and check that {topics} are the planner's topics"
            raise MissingTimingError(f'{error}; {where}') from None


def poses_of(path: Path) -> Floats:
    """Return rows of (x, y, yaw), which may be NaN. Raises InvalidPathError if there are none."""
    if not path.poses:
        raise InvalidPathError('the path is empty')
    return path_rows(path, Transform())


def _is_ours(path: Path) -> bool:
    """Our planner writes each height as a negative zero."""
    heights = (path.poses[end].pose.position.z for end in (0, -1))
    return all(z == 0 and math.copysign(1.0, z) < 0 for z in heights)


@lru_cache(maxsize=32)
def _trajectory(data: bytes) -> Any:
    return read_trajectory(deserialize_message(data, MultiDOFJointTrajectory))
