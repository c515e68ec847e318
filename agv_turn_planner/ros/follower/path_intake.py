"""From a goal's Path, and the trajectory that was sent before it, to a course."""

import math
from collections import deque

from nav_msgs.msg import Path
from rclpy.node import Node
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ...common.geometry import Floats
from ...control.course import Course
from ...control.errors import InvalidPathError, MissingTimingError
from ...control.path_reading import read_path
from ...vehicle import Vehicle
from ..planner.path_message import path_rows
from ..planner.trajectory_message import TRAJECTORY_QOS, read_trajectory
from ..pose.raw_messages import PolledSubscription
from ..pose.transforms import Transform

_KEPT = 200  # trajectories; a tree may send a path again long after it was planned


class PathIntake:
    """Keeps the latest trajectories, and reads one only when its path comes."""

    def __init__(self, node: Node) -> None:
        self._topic = PolledSubscription(
            node, MultiDOFJointTrajectory, 'trajectory', TRAJECTORY_QOS
        )
        self._trajectories: deque[bytes] = deque(maxlen=_KEPT)

    def poll(self) -> None:
        """Take the trajectories that have come, before DDS drops them."""
        self._trajectories.extendleft(self._topic.take())

    def course(self, path: Path, rows: Floats, vehicle: Vehicle) -> Course:
        """Return the course along a path, whose poses are `rows`. Raises a FollowingError."""
        self.poll()
        timings = filter(None, (read_trajectory(each, path.header) for each in self._trajectories))
        try:
            return read_path(rows, vehicle, timings, needs_timing=_is_ours(path))
        except MissingTimingError as error:
            where = f"plan again, and check that {self._topic.topic!r} is the planner's topic"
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
